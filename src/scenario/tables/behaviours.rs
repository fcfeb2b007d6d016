//! The `[[behaviours]]` of a scenario, itineraries, and the areas round agents.

use serde::Deserialize;

use super::agents::{goal_of, refuse_keys};
use super::geometry::Vector;
use super::labels::Labels;
use super::values::{GoalValue, Interests, NameList, Quantity};
use crate::error::{Checked, Explain, Part, Refusal, invalid, refuse, refuse_key};
use crate::{Behaviour, DestinationId, ForceArea, Resistance, State, Stop, Transition};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BehaviourTable {
    pub name: String,
    states: Vec<StateTable>,
    #[serde(default)]
    transitions: Vec<TransitionTable>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct StateTable {
    name: String,
    goal: Option<GoalValue>,
    heading: Option<Vector>,
    visit: Option<NameList>,
    seek: Option<Interests>,
    within: Option<String>,
    #[serde(default)]
    stay: bool,
    wander: Option<f64>,
    chase: Option<TagRangeTable>,
    flee: Option<TagRangeTable>,
    #[serde(default)]
    leave: bool,
    speed: Option<f64>,
    pace: Option<f64>,
    stamina: Option<f64>,
    #[serde(default)]
    apart: bool,
    #[serde(default)]
    announce: bool,
    #[serde(default)]
    transitions: Vec<TransitionTable>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct TagRangeTable {
    tags: NameList,
    range: f64,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct TransitionTable {
    to: String,
    after: Option<Quantity>,
    time: Option<f64>,
    arrived: Option<bool>,
    within: Option<f64>,
    near: Option<TagRangeTable>,
    clear_of: Option<TagRangeTable>,
    stamina_above: Option<f64>,
    stamina_below: Option<f64>,
    chance: Option<f64>,
    signal: Option<String>,
}

#[derive(Clone, Debug, Deserialize, serde::Serialize)]
#[serde(
    untagged,
    expecting = "expected a destination's name, a point [x, y], or a table with goal, visit or seek, and perhaps stay and patience"
)]
pub(crate) enum StopValue {
    Goal(GoalValue),
    Table(StopTable),
}

#[derive(Clone, Debug, Deserialize, serde::Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StopTable {
    goal: Option<GoalValue>,
    visit: Option<NameList>,
    seek: Option<Interests>,
    stay: Option<Quantity>,
    patience: Option<f64>,
}

/// The empty table means none.
#[derive(Clone, Debug, Deserialize, serde::Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ForceTable {
    radius: Option<f64>,
    strength: Option<f64>,
    felt_by: Option<NameList>,
}

#[derive(Clone, Debug, Deserialize, serde::Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ResistanceTable {
    pub least: Option<f64>,
    pub reach: Option<f64>,
    pub felt_by: Option<NameList>,
}

fn places(list: &NameList, labels: &Labels) -> Checked<Vec<DestinationId>> {
    list.names().iter().map(|name| labels.destinations.get(name)).collect()
}

fn felt_by(list: &Option<NameList>, labels: &Labels) -> Checked<u32> {
    list.as_ref().map_or(Ok(u32::MAX), |list| labels.tag_mask(list.names()))
}

impl ForceTable {
    pub fn force_area(&self, labels: &Labels) -> Checked<Option<ForceArea>> {
        let Some(radius) = self.radius else {
            let others =
                [("strength", self.strength.is_some()), ("felt_by", self.felt_by.is_some())];
            return refuse_keys(&others, "needs the radius of the force area")
                .about(&["radius"])
                .map(|()| None);
        };
        let area = self.strength.into_iter().fold(ForceArea::new(radius), ForceArea::strength);
        Ok(Some(area.felt_by(felt_by(&self.felt_by, labels)?)))
    }
}

impl ResistanceTable {
    pub fn is_empty(&self) -> bool {
        self.least.is_none() && self.reach.is_none() && self.felt_by.is_none()
    }

    pub fn resistance(&self, labels: &Labels) -> Checked<Resistance> {
        let Some(reach) = self.reach else {
            refuse!(["reach", "resistance"], "a resistance needs a reach")
        };
        Ok(Resistance::new(self.least.unwrap_or(0.0), reach)
            .felt_by(felt_by(&self.felt_by, labels)?))
    }
}

impl BehaviourTable {
    pub fn behaviour(&self, labels: &Labels) -> Checked<Behaviour> {
        let mut behaviour = Behaviour::new();
        for table in &self.states {
            if behaviour.state_number(&table.name).is_some() {
                let refusal =
                    Refusal::new(format!("there is already a state named {:?}", table.name));
                return Err(refusal.about(&["name"]).with_value(&table.name));
            }
            behaviour = behaviour.state(
                table.state(labels).map_err(|it| it.in_part(Part::State(table.name.clone())))?,
            );
        }
        self.transitions
            .iter()
            .try_fold(behaviour, |behaviour, it| Ok(behaviour.in_any_state(it.transition(labels)?)))
    }
}

impl TagRangeTable {
    /// Calls `set` on `item` with these tags and this range, if they are given.
    fn applied<T>(
        table: &Option<Self>,
        item: T,
        set: fn(T, u32, f64) -> T,
        labels: &Labels,
    ) -> Checked<T> {
        let Some(Self { tags, range }) = table else { return Ok(item) };
        Ok(set(item, labels.tag_mask(tags.names())?, *range))
    }
}

/// The keys that give a state its target.
const TARGET_KEYS: [&str; 8] =
    ["goal", "heading", "visit", "seek", "stay", "wander", "chase", "flee"];

impl StateTable {
    fn state(&self, labels: &Labels) -> Checked<State> {
        let goal = goal_of(&self.goal, self.heading, &labels.destinations)?;
        let targets = [
            goal.is_some(),
            self.visit.is_some(),
            self.seek.is_some(),
            self.stay,
            self.wander.is_some(),
            self.chase.is_some(),
            self.flee.is_some(),
        ];
        if targets.iter().filter(|&&given| given).count() > 1 {
            refuse!(
                TARGET_KEYS,
                "give only one of goal, heading, visit, seek, stay, wander, chase and flee"
            );
        }
        if self.speed.is_some() && self.pace.is_some() {
            refuse!(["speed", "pace"], "give speed or pace, not both");
        }
        let mut state = goal.into_iter().fold(State::new(&self.name), State::goal);
        if let Some(visit) = &self.visit {
            state = state.visit(places(visit, labels)?);
        }
        state = self.seek.iter().map(Interests::shares).fold(state, State::seek);
        if let Some(within) = &self.within {
            state = state.within(labels.destinations.get(within)?);
        }
        state = self.wander.into_iter().fold(state, State::wander);
        state = TagRangeTable::applied(&self.chase, state, State::chase, labels)?;
        state = TagRangeTable::applied(&self.flee, state, State::flee, labels)?;
        state = self.speed.into_iter().fold(state, State::speed);
        state = self.pace.into_iter().fold(state, State::pace);
        state = self.stamina.into_iter().fold(state, State::stamina);
        state = if self.stay { state.stay() } else { state };
        (state.leaves, state.apart, state.announced) = (self.leave, self.apart, self.announce);
        self.transitions.iter().try_fold(state, |state, it| Ok(state.on(it.transition(labels)?)))
    }
}

impl TransitionTable {
    fn transition(&self, labels: &Labels) -> Checked<Transition> {
        if self.arrived == Some(false) {
            refuse_key!(
                "arrived",
                "is false, but a transition can only wait for an arrival; leave the key out"
            );
        }
        let mut it = Transition::to(&self.to);
        if let Some(after) = self.after {
            it = it.after(after.range("after")?);
        }
        it = self.time.into_iter().fold(it, Transition::time);
        it = self.within.or(self.arrived.map(|_| 0.0)).into_iter().fold(it, Transition::within);
        it = TagRangeTable::applied(&self.near, it, Transition::near, labels)?;
        it = TagRangeTable::applied(&self.clear_of, it, Transition::clear_of, labels)?;
        it = self.stamina_above.into_iter().fold(it, Transition::stamina_above);
        it = self.stamina_below.into_iter().fold(it, Transition::stamina_below);
        it = self.chance.into_iter().fold(it, Transition::chance);
        Ok(self.signal.iter().fold(it, Transition::signal))
    }
}

/// The behaviour that an agent's keys `itinerary` and `repeat` describe.
pub(crate) fn itinerary(
    values: &[StopValue],
    repeats: bool,
    labels: &Labels,
) -> Checked<Behaviour> {
    if values.is_empty() {
        refuse!(["itinerary"], "the itinerary has no stops");
    }
    let stops = (1..).zip(values).map(|(number, value)| {
        value.stop(labels).map_err(|it| it.at(format!("stop {number} of the itinerary")))
    });
    let stops = stops.collect::<Checked<Vec<_>>>()?;
    Ok(if repeats { Behaviour::circuit(stops) } else { Behaviour::itinerary(stops) })
}

impl StopValue {
    fn stop(&self, labels: &Labels) -> Checked<Stop> {
        let at = |goal: &GoalValue| match goal_of(&Some(goal.clone()), None, &labels.destinations)?
        {
            Some(goal) if goal.has_an_end() => Ok(Stop::at(goal)),
            _ => invalid!("its goal is empty"),
        };
        let table = match self {
            Self::Goal(goal) => return at(goal),
            Self::Table(table) => table,
        };
        let mut stop = match (&table.goal, &table.visit, &table.seek) {
            (Some(goal), None, None) => at(goal)?,
            (None, Some(list), None) => Stop::visit(places(list, labels)?),
            (None, None, Some(interests)) => Stop::seek(interests.shares()),
            _ => invalid!("give one of goal, visit and seek"),
        };
        if let Some(stay) = table.stay {
            stop = stop.stay(stay.range("stay")?);
        }
        Ok(table.patience.into_iter().fold(stop, Stop::patience))
    }
}
