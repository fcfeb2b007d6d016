//! The keys that describe an agent.

use glam::DVec2;
use rand_chacha::ChaCha8Rng;

use super::file::AgentTable;
use super::geometry::Vector;
use super::labels::Names;
use super::values::{GoalValue, Quantity};
use crate::error::{Checked, Explain, Refusal, refuse, refuse_key};
use crate::storage::stored;
use crate::{Agent, BehaviourId, DestinationId, ForceArea, Goal, GroupId, Resistance};

type Setter = fn(Agent, f64) -> Agent;

/// The keys of an agent that hold names, with ids in their place. `None` is a key that is not given,
/// and `Some(None)` one that takes the thing away.
#[derive(Clone, Debug)]
pub(crate) struct ResolvedKeys {
    /// A heading is a velocity of length 1 here.
    pub goal: Option<Goal>,
    pub group: Option<Option<GroupId>>,
    pub tags: Option<u32>,
    pub behaviour: Option<Option<BehaviourId>>,
    pub force_area: Option<Option<ForceArea>>,
    pub resistance: Option<Option<Resistance>>,
}

stored! { ResolvedKeys {
    goal: "goal", group: "group" via Nested, tags: "tags", behaviour: "behaviour" via Nested,
    force_area: "force_area" via Nested, resistance: "resistance" via Nested,
} }

/// Refuses the first of `keys` that is present.
pub(crate) fn refuse_keys(keys: &[(&str, bool)], reason: &str) -> Checked {
    match keys.iter().find(|(_, present)| *present) {
        Some((key, _)) => Err(Refusal::of_key(key, reason)),
        None => Ok(()),
    }
}

impl AgentTable {
    /// The keys that only one agent has, and whether each is there.
    pub fn agent_only_keys(&self) -> [(&'static str, bool); 3] {
        [
            ("id", self.id.is_some()),
            ("position", self.position.is_some()),
            ("moved_by_host", self.moved_by_host),
        ]
    }

    /// The keys that only a source has, and whether each is there.
    pub fn source_keys(&self) -> [(&'static str, bool); 4] {
        [
            ("name", self.name.is_some()),
            ("rate", self.rate.is_some()),
            ("until", self.until.is_some()),
            ("random", self.random),
        ]
    }

    /// The keys that only a crowd has, and whether each is there.
    pub fn crowd_keys(&self) -> [(&'static str, bool); 7] {
        [
            ("count", self.count.is_some()),
            ("density", self.density.is_some()),
            ("area", self.area.is_some()),
            ("goal_area", self.goal_area.is_some()),
            ("group_sizes", self.group_sizes.is_some()),
            ("in_slots", self.in_slots),
            ("formation", self.formation.is_some()),
        ]
    }

    fn quantities(&self) -> [(&'static str, Option<Quantity>, Setter); 16] {
        [
            ("start", self.start, Agent::start),
            ("speed", self.speed, Agent::speed),
            ("radius", self.radius, Agent::radius),
            ("max_speed", self.max_speed, Agent::max_speed),
            ("max_acceleration", self.max_acceleration, Agent::max_acceleration),
            ("time_gap", self.time_gap, Agent::time_gap),
            ("horizon", self.horizon, Agent::horizon),
            ("neighbour_range", self.neighbour_range, Agent::neighbour_range),
            ("velocity_weight", self.velocity_weight, Agent::velocity_weight),
            ("group_weight", self.group_weight, Agent::group_weight),
            ("connection_distance", self.connection_distance, Agent::connection_distance),
            ("preferred_distance", self.preferred_distance, Agent::preferred_distance),
            ("distance_weight", self.distance_weight, Agent::distance_weight),
            ("max_turn_rate", self.max_turn_rate, Agent::max_turn_rate),
            ("mass", self.mass, Agent::mass),
            ("arrival_radius", self.arrival_radius, Agent::arrival_radius),
        ]
    }

    /// What is wrong with each of its numbers by itself.
    pub fn bad_quantities(&self, random: &mut ChaCha8Rng) -> Vec<Refusal> {
        let each = self.quantities().into_iter().filter_map(|(key, quantity, set)| {
            quantity?
                .draw(key, random)
                .and_then(|it| set(Agent::at(DVec2::ZERO).speed(0.0), it).check())
                .err()
        });
        each.collect()
    }

    /// `agent` with the keys that this table has, each distribution drawn from once.
    pub fn applied_to(
        &self,
        mut agent: Agent,
        resolved: &ResolvedKeys,
        random: &mut ChaCha8Rng,
    ) -> Checked<Agent> {
        for (key, quantity, set) in self.quantities() {
            if let Some(quantity) = quantity {
                agent = set(agent, quantity.draw(key, random)?);
            }
        }
        // An agent is large, so it is moved only for the keys that are there.
        macro_rules! apply {
            ($keys:ident: $($key:ident),*) => {$(
                if let Some(value) = &$keys.$key {
                    agent = agent.$key(Clone::clone(value));
                }
            )*};
        }
        apply!(self: neighbour_count, connection_count, extended_count, velocity, on_arrival);
        apply!(self: holds_ground, nearest_reachable, model, avoidance, role, priority, trail);
        apply!(resolved: tags, behaviour, force_area, resistance, group, goal);
        if let Goal::Velocity(heading) = agent.goal {
            agent.goal = Goal::Velocity(heading.normalize_or_zero() * agent.speed);
        }
        agent.check().map(|()| agent)
    }

    /// Refuses keys for groups that do not go together.
    pub fn check_groups(&self) -> Checked {
        if self.group.is_some() && self.group_sizes.is_some() {
            refuse!(["group", "group_sizes"], "give group or group_sizes, not both");
        }
        if self.formation.is_some() && self.group_sizes.is_none() {
            let cause = "is for the groups of group_sizes; a named group has it in [[groups]]";
            return Err(Refusal::of_key("formation", cause).about(&["group_sizes"]));
        }
        Ok(())
    }

    pub fn goal(&self, destinations: &Names<DestinationId>) -> Checked<Option<Goal>> {
        let given = [self.goal.is_some(), self.heading.is_some(), self.goal_area.is_some()];
        if given.iter().filter(|&&given| given).count() > 1 {
            refuse!(
                ["goal", "heading", "goal_area"],
                "give only one of goal, heading and goal_area"
            );
        }
        goal_of(&self.goal, self.heading, destinations)
    }
}

/// What the keys `goal` and `heading` say. A heading is a velocity of length 1.
pub(crate) fn goal_of(
    goal: &Option<GoalValue>,
    heading: Option<Vector>,
    destinations: &Names<DestinationId>,
) -> Checked<Option<Goal>> {
    if goal.is_some() && heading.is_some() {
        refuse!(["goal", "heading"], "give goal or heading, not both");
    }
    if let Some(heading @ [x, y]) = heading {
        let Some(direction) = DVec2::from(heading).try_normalize() else {
            refuse_key!("heading", "is [{x}, {y}], which is not a direction")
        };
        return Ok(Some(Goal::Velocity(direction)));
    }
    let Some(goal) = goal else { return Ok(None) };
    Ok(Some(match goal {
        GoalValue::Point(point) => Goal::Point((*point).into()),
        GoalValue::Name(name) if name.is_empty() => Goal::None,
        GoalValue::Name(name) => destinations.get(name).about(&["goal"])?.into(),
        GoalValue::Names(names) => Goal::Destinations(
            names
                .iter()
                .map(|name| destinations.get(name))
                .collect::<Checked<_>>()
                .about(&["goal"])?,
        ),
    }))
}
