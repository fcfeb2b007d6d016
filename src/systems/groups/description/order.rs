//! Orders to groups (Liu and Chen, §III).

use crate::common::constants::FAR;
use crate::error::{Checked, check_range};
use crate::ids::BehaviourId;
use crate::limits::MAX_SPEED;
use crate::model::agent::{Agent, Goal, OnArrival};
use crate::storage::stored;

/// What every member of a group, and of all groups within it, is to do.
///
/// It says where to go or how to behave, how fast, or both. For each of those two, the highest group
/// whose order says anything wins. See [`Simulation::give_order`](crate::Simulation::give_order).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Order {
    goal: Option<Goal>,
    on_arrival: Option<OnArrival>,
    behaviour: Option<BehaviourId>,
    pub(crate) speed: Option<f64>,
}

stored! { Order { goal: "goal", on_arrival: "on_arrival", behaviour: "behaviour", speed: "speed" } }

impl Order {
    /// An order that says nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Where to go. Each member's own behaviour is set aside while the order lasts.
    #[must_use]
    pub fn goal(mut self, goal: impl Into<Goal>) -> Self {
        self.goal = Some(goal.into());
        self
    }

    /// What to do at that goal, in place of the default for its kind.
    #[must_use]
    pub fn on_arrival(mut self, on_arrival: OnArrival) -> Self {
        self.on_arrival = Some(on_arrival);
        self
    }

    /// How to behave, from the first state on.
    #[must_use]
    pub fn behaviour(mut self, behaviour: BehaviourId) -> Self {
        self.behaviour = Some(behaviour);
        self
    }

    /// How fast to go, in metres per second, whatever a state or a member's `max_speed` says.
    #[must_use]
    pub fn speed(mut self, speed: f64) -> Self {
        self.speed = Some(speed);
        self
    }

    pub(crate) fn check(&self) -> Checked {
        check_range("speed", self.speed.unwrap_or(0.0), 0.0..=MAX_SPEED)?;
        match self.goal {
            // With a speed, only its direction counts, so it may be longer than any agent's own.
            Some(Goal::Velocity(velocity)) => {
                check_range("the velocity's length", velocity.length(), 0.0..=FAR.into())
            }
            _ => Ok(()),
        }
    }

    /// Merges this order with that of a `higher` group, which wins wherever it says anything.
    pub(crate) fn under(self, higher: &Self) -> Self {
        let speed = higher.speed.or(self.speed);
        let directs = higher.goal.is_some() || higher.behaviour.is_some();
        Self { speed, ..if directs { higher.clone() } else { self } }
    }

    /// `agent` as it is while it obeys.
    pub(crate) fn applied_to(&self, mut agent: Agent) -> Agent {
        if self.goal.is_some() || self.behaviour.is_some() {
            agent.behaviour = self.behaviour;
        }
        if let Some(goal) = &self.goal {
            (agent.goal, agent.on_arrival) = (goal.clone(), self.on_arrival);
        }
        if let Some(speed) = self.speed {
            (agent.speed, agent.obeys) = (speed, true);
            agent.max_speed = agent.max_speed.map(|most| most.max(speed));
            if let Goal::Velocity(velocity) = &mut agent.goal {
                *velocity = velocity.normalize_or_zero() * speed;
            }
        }
        agent
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_higher_order_wins_the_goal_and_the_speed_separately() {
        let (east, west) = (Order::new().goal([9.0, 0.0]), Order::new().goal([-9.0, 0.0]));
        assert_eq!(west.clone().speed(2.0).under(&east), east.speed(2.0));
        assert_eq!(west.clone().speed(2.0).under(&Order::new().speed(1.0)), west.speed(1.0));
    }
}
