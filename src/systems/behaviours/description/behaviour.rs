//! State machines as data (Liu and Chen, §VI).

use std::collections::HashMap;

use super::transition::{Transition, check_watch};
use crate::error::{
    Checked, Explain, Missing, Part, Refusal, check_range, invalid, refuse, refuse_key,
};
use crate::ids::DestinationId;
use crate::limits::{MAX_SENSE_RANGE, MAX_SIGNALS, MAX_SPEED, MAX_STATES, MAX_TRANSITIONS};
use crate::model::agent::{Goal, check_velocity};
use crate::storage::stored;

/// Where a state sends an agent.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Aim {
    #[cfg_attr(feature = "snapshot", serde(rename = "Own"))]
    Own,
    #[cfg_attr(feature = "snapshot", serde(rename = "Goal"))]
    Goal(Goal),
    #[cfg_attr(feature = "snapshot", serde(rename = "Visit"))]
    Visit(Vec<DestinationId>),
    /// Resources with their shares.
    #[cfg_attr(feature = "snapshot", serde(rename = "Seek"))]
    Seek(Vec<(String, f64)>),
    #[cfg_attr(feature = "snapshot", serde(rename = "Stay"))]
    Stay,
    #[cfg_attr(feature = "snapshot", serde(rename = "Wander"))]
    Wander(f64),
    #[cfg_attr(feature = "snapshot", serde(rename = "Chase"))]
    Chase(u32, f64),
    #[cfg_attr(feature = "snapshot", serde(rename = "Flee"))]
    Flee(u32, f64),
}

/// One state of a [`Behaviour`]: a target, a speed, whether the agent keeps with its group, and the
/// transitions to other states.
///
/// By default the agent makes for its own goal at its own speed, together with its group.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub(crate) name: String,
    pub(crate) aim: Aim,
    pub(crate) space: Option<DestinationId>,
    /// The speed is the first, plus the agent's own times the second.
    pub(crate) speed: [f64; 2],
    pub(crate) stamina: f64,
    pub(crate) leaves: bool,
    pub(crate) apart: bool,
    pub(crate) announced: bool,
    pub(crate) transitions: Vec<Transition>,
}

stored! { State {
    name: "name", aim: "aim", space: "space", speed: "speed", stamina: "stamina", leaves: "leaves",
    apart: "apart", announced: "announced", transitions: "transitions",
} }

impl State {
    /// A state with this name.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            aim: Aim::Own,
            space: None,
            speed: [0.0, 1.0],
            stamina: 0.0,
            leaves: false,
            apart: false,
            announced: false,
            transitions: Vec::new(),
        }
    }

    fn aim(self, aim: Aim) -> Self {
        Self { aim, ..self }
    }

    /// Its target is this goal. Of a velocity, only the direction counts.
    #[must_use]
    pub fn goal(self, goal: impl Into<Goal>) -> Self {
        self.aim(Aim::Goal(goal.into()))
    }

    /// Its target is a spot, chosen by chance, in one of these places or destinations. It keeps to
    /// their capacities and their queues.
    #[must_use]
    pub fn visit(self, places: impl IntoIterator<Item = DestinationId>) -> Self {
        self.aim(Aim::Visit(places.into_iter().collect()))
    }

    /// Like [`Self::visit`], in a place that provides one of these resources, which are chosen by
    /// their shares. Of the places with one resource, the larger are chosen more often.
    #[must_use]
    pub fn seek(self, interests: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        self.aim(Aim::Seek(interests.into_iter().map(|(name, it)| (name.into(), it)).collect()))
    }

    /// It [seeks](Self::seek) only in this space.
    #[must_use]
    pub fn within(mut self, space: DestinationId) -> Self {
        self.space = Some(space);
        self
    }

    /// The agent stays at the target that it has come to, and keeps its room there. If it is not near
    /// one, it stays where it is.
    #[must_use]
    pub fn stay(self) -> Self {
        self.aim(Aim::Stay)
    }

    /// It walks from one point in sight to the next, each up to `metres` from the last.
    #[must_use]
    pub fn wander(self, metres: f64) -> Self {
        self.aim(Aim::Wander(metres))
    }

    /// It makes for the nearest agent with any of these tags within `metres`, or else stands.
    #[must_use]
    pub fn chase(self, tags: u32, metres: f64) -> Self {
        self.aim(Aim::Chase(tags, metres))
    }

    /// It runs from the nearest agent with any of these tags within `metres`, and keeps clear of
    /// corners. If there is none, it stands.
    #[must_use]
    pub fn flee(self, tags: u32, metres: f64) -> Self {
        self.aim(Aim::Flee(tags, metres))
    }

    /// It leaves the simulation at its target or, if it is to [stay](Self::stay), at once.
    #[must_use]
    pub fn leave(mut self) -> Self {
        self.leaves = true;
        self
    }

    /// Its speed, in metres per second.
    #[must_use]
    pub fn speed(mut self, speed: f64) -> Self {
        self.speed = [speed, 0.0];
        self
    }

    /// Its speed, as a multiple of the agent's own.
    #[must_use]
    pub fn pace(mut self, multiple: f64) -> Self {
        self.speed = [0.0, multiple];
        self
    }

    /// How much its stamina changes in a second. Stamina starts at 1, and stays between 0 and 1.
    #[must_use]
    pub fn stamina(mut self, per_second: f64) -> Self {
        self.stamina = per_second;
        self
    }

    /// In this state the agent leaves its formation, has no connections, and decides for itself.
    ///
    /// In all other states a group decides as one. The member with the widest body runs the machine,
    /// or the one with the lowest id among equals, and those with the same behaviour take its state.
    /// A member that has only just joined or come back decides only if all are as new. Each member
    /// takes a transition to a state that is apart by itself.
    #[must_use]
    pub fn apart(mut self) -> Self {
        self.apart = true;
        self
    }

    /// Coming into it raises [`EventKind::Began`](crate::EventKind::Began).
    #[must_use]
    pub fn announce(mut self) -> Self {
        self.announced = true;
        self
    }

    /// Adds a transition. Of those that could fire, the first does.
    #[must_use]
    pub fn on(mut self, transition: Transition) -> Self {
        self.transitions.push(transition);
        self
    }

    pub(crate) fn watch(&self) -> Option<(u32, f64)> {
        match self.aim {
            Aim::Chase(tags, range) | Aim::Flee(tags, range) => Some((tags, range)),
            _ => None,
        }
    }

    fn check(&self) -> Checked {
        check_range("speed", self.speed[0], 0.0..=MAX_SPEED)?;
        check_range("pace", self.speed[1], 0.0..=100.0)?;
        check_range("stamina", self.stamina, -100.0..=100.0)?;
        self.watch().into_iter().try_for_each(check_watch)?;
        if self.space.is_some() && !matches!(self.aim, Aim::Seek(_)) {
            refuse_key!("within", "is only for a state that seeks");
        }
        match &self.aim {
            Aim::Wander(_)
            | Aim::Chase(..)
            | Aim::Flee(..)
            | Aim::Goal(Goal::Velocity(_) | Goal::None)
                if self.leaves =>
            {
                refuse!(["leave"], "it is to leave, but its target has no end")
            }
            Aim::Goal(Goal::Steered) => {
                invalid!("it cannot be steered; give the agent that goal, and the state none")
            }
            &Aim::Goal(Goal::Velocity(velocity)) => check_velocity(velocity),
            &Aim::Wander(range) => check_range("wander", range, 0.1..=MAX_SENSE_RANGE),
            Aim::Visit(places) if places.is_empty() => {
                refuse!(["visit"], "it has no place to visit")
            }
            Aim::Seek(interests) => {
                for (name, share) in interests {
                    check_range(&format!("the share of {name:?}"), *share, 0.0..=1e9)?;
                }
                if !interests.iter().any(|(_, share)| *share > 0.0) {
                    invalid!("it has no interest with a share above 0");
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

/// A state machine, which any number of agents run, each from its first state.
///
/// ```
/// use throng::{Agent, Behaviour, Simulation, State, Transition};
///
/// let mut simulation = Simulation::builder().build()?;
/// let jogger = Behaviour::new()
///     .state(State::new("run").speed(3.0).stamina(-0.2).on(Transition::to("rest").stamina_below(0.0)))
///     .state(State::new("rest").stay().stamina(0.1).on(Transition::to("run").stamina_above(1.0)));
/// let jogger = simulation.add_behaviour(jogger)?;
/// simulation.add_agent(Agent::at([0.0, 0.0]).goal([100.0, 0.0]).behaviour(jogger))?;
/// simulation.run(80)?;
/// assert_eq!(simulation.read()?.agents()[0].state, simulation.behaviour(jogger)?.state_number("rest"));
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Behaviour {
    pub(crate) states: Vec<State>,
    from_any: Vec<Transition>,
}

stored! { Behaviour { states: "states", from_any: "from_any" } }

impl Behaviour {
    /// A behaviour with no states yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a state, or replaces the one with its name.
    #[must_use]
    pub fn state(mut self, state: State) -> Self {
        match self.state_number(&state.name) {
            Some(number) => self.states[number] = state,
            None => self.states.push(state),
        }
        self
    }

    /// Adds a transition from every state but the one it leads to. These are tried first.
    #[must_use]
    pub fn in_any_state(mut self, transition: Transition) -> Self {
        self.from_any.push(transition);
        self
    }

    /// The number that frames and events give for the state with this name.
    pub fn state_number(&self, name: &str) -> Option<usize> {
        self.states.iter().position(|state| state.name == name)
    }

    /// The name of the state with this number.
    pub fn state_name(&self, number: usize) -> Option<&str> {
        self.states.get(number).map(|state| state.name.as_str())
    }

    /// The transitions that are tried in `state`, in order.
    pub(crate) fn transitions_from<'a>(
        &'a self,
        state: &'a State,
    ) -> impl Iterator<Item = &'a Transition> {
        self.from_any.iter().filter(|it| it.to != state.name).chain(&state.transitions)
    }

    pub(crate) fn transitions(&self) -> impl Iterator<Item = &Transition> {
        self.from_any.iter().chain(self.states.iter().flat_map(|state| &state.transitions))
    }

    /// The signals that it listens for, in the order of their bits.
    pub(crate) fn signals(&self) -> Vec<String> {
        let mut names: Vec<String> =
            self.transitions().filter_map(|it| it.signal.clone()).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The tags that it looks out for, and how far.
    pub(crate) fn watches(&self) -> impl Iterator<Item = (u32, f64)> {
        self.states
            .iter()
            .filter_map(State::watch)
            .chain(self.transitions().flat_map(Transition::watches))
    }

    /// The number of each state, by its name.
    pub(crate) fn numbers(&self) -> HashMap<&str, u32> {
        self.states.iter().map(|state| state.name.as_str()).zip(0..).collect()
    }

    pub(crate) fn check(&self) -> Checked {
        check_range("the number of states", self.states.len(), 1..=MAX_STATES)
            .about(&["states"])?;
        check_range("the number of signals", self.signals().len(), 0..=MAX_SIGNALS)?;
        let numbers = self.numbers();
        let check_transition = |transition: &Transition| {
            if !numbers.contains_key(transition.to.as_str()) {
                let hint = crate::error::hint(
                    &transition.to,
                    self.states.iter().map(|it| it.name.as_str()),
                );
                let to = &transition.to;
                let message =
                    format!("a transition leads to {to:?}, but no state has that name{hint}");
                return Err(Refusal::unknown(Missing::Named, to, message).about(&["to"]));
            }
            transition.check().map_err(|it| it.at(format!("the transition to {:?}", transition.to)))
        };
        self.from_any.iter().try_for_each(check_transition)?;
        self.states.iter().try_for_each(|state| {
            let count = self.transitions_from(state).count();
            (state.check())
                .and_then(|()| check_range("the number of transitions", count, 0..=MAX_TRANSITIONS))
                .and_then(|()| state.transitions.iter().try_for_each(check_transition))
                .map_err(state.blame())
        })
    }
}

impl State {
    /// A function that adds this state's name to an error, and keeps the kind of the error.
    pub(crate) fn blame<E: Into<Refusal> + From<Refusal>>(&self) -> impl Fn(E) -> E {
        move |error| error.into().in_part(Part::State(self.name.clone())).into()
    }
}
