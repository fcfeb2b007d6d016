//! Itineraries, which are behaviours with a state for each stop and for each stay.

use std::ops::RangeInclusive;

use super::behaviour::{Behaviour, State};
use super::transition::Transition;
use crate::ids::DestinationId;
use crate::model::agent::Goal;

/// How near an agent comes to a point at which it does not stay, in metres; chosen.
const PASSING_RANGE: f64 = 1.5;

/// One stop of an [itinerary](Behaviour::itinerary).
#[derive(Clone, Debug, PartialEq)]
pub struct Stop {
    way: State,
    within: f64,
    stay: Option<RangeInclusive<f64>>,
    patience: Option<f64>,
}

impl Stop {
    fn new(way: State, within: f64) -> Self {
        Self { way, within, stay: None, patience: None }
    }

    /// A waypoint. Without a stay, coming within 1.5 m of a point is enough.
    pub fn at(goal: impl Into<Goal>) -> Self {
        let goal = goal.into();
        let within = if matches!(goal, Goal::Point(_)) { PASSING_RANGE } else { 0.0 };
        Self::new(State::new("").goal(goal), within)
    }

    /// One of these places; see [`State::visit`].
    pub fn visit(places: impl IntoIterator<Item = DestinationId>) -> Self {
        Self::new(State::new("").visit(places), 0.0)
    }

    /// A place that provides one of these resources; see [`State::seek`].
    pub fn seek(interests: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        Self::new(State::new("").seek(interests), 0.0)
    }

    /// The agent stays for some seconds, which are drawn from this range each time.
    #[must_use]
    pub fn stay(mut self, seconds: RangeInclusive<f64>) -> Self {
        (self.stay, self.within) = (Some(seconds), 0.0);
        self
    }

    /// The agent skips this stop if walking and queueing for it take longer than this, in seconds.
    #[must_use]
    pub fn patience(mut self, seconds: f64) -> Self {
        self.patience = Some(seconds);
        self
    }
}

impl Behaviour {
    /// Goes to each of the stops in turn, and then to the agent's own goal. A group goes together.
    ///
    /// The states are `"to 1"`, `"at 1"` if there is a stay, and so on, and then `"done"`.
    ///
    /// ```
    /// use throng::{Agent, Behaviour, Simulation, Stop};
    ///
    /// let mut simulation = Simulation::builder().build()?;
    /// let stops = [Stop::at([10.0, 0.0]), Stop::at([10.0, 10.0]).stay(5.0..=8.0)];
    /// let shopping = simulation.add_behaviour(Behaviour::itinerary(stops))?;
    /// simulation.add_agent(Agent::at([0.0, 0.0]).behaviour(shopping).goal([0.0, 10.0]))?;
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn itinerary(stops: impl IntoIterator<Item = Stop>) -> Self {
        Self::through(stops.into_iter().collect(), "done").state(State::new("done"))
    }

    /// Goes to each of the stops in turn, for ever.
    pub fn circuit(stops: impl IntoIterator<Item = Stop>) -> Self {
        Self::through(stops.into_iter().collect(), "to 1")
    }

    fn through(stops: Vec<Stop>, end: &str) -> Self {
        let (count, mut behaviour) = (stops.len(), Self::new());
        for (number, Stop { way, within, stay, patience }) in (1..).zip(stops) {
            let next = if number < count { format!("to {}", number + 1) } else { end.into() };
            let stay = stay.map(|seconds| {
                State::new(format!("at {number}")).stay().on(Transition::to(&next).after(seconds))
            });
            let arrival = Transition::to(stay.as_ref().map_or(&next, |it| &it.name)).within(within);
            let giving_up = patience.map(|seconds| Transition::to(next).after(seconds..=seconds));
            let way = State { name: format!("to {number}"), ..way }.on(arrival);
            behaviour.states.push(giving_up.into_iter().fold(way, State::on));
            behaviour.states.extend(stay);
        }
        behaviour
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_circuit_returns_to_its_first_stop_and_impatience_skips_a_stay() {
        let stops = [Stop::at([1.0, 0.0]).stay(1.0..=2.0).patience(9.0), Stop::at([2.0, 0.0])];
        let circuit = Behaviour::circuit(stops);
        let each = circuit.states.iter().flat_map(|state| {
            state.transitions.iter().map(|it| (state.name.as_str(), it.to.as_str()))
        });
        assert!(each.eq([("to 1", "at 1"), ("to 1", "to 2"), ("at 1", "to 2"), ("to 2", "to 1")]));
    }
}
