//! Finds the key for an error of the simulation, which knows no keys.

use crate::error::{Error, Part, Refusal};
use crate::{Agent, Goal, Simulation};

/// The keys that give an agent somewhere to go.
const GOAL_KEYS: [&str; 5] = ["goal", "goal_area", "exits", "behaviour", "itinerary"];

/// Finds the key for an `error` with which `simulation` refused `agent`, whose values are in range.
/// It tries the agent's place alone, then with its goal, and then with its behaviour.
pub(crate) fn blame_agent(simulation: &mut Simulation, agent: &Agent, error: Error) -> Refusal {
    let with_goal = agent.clone().behaviour(None);
    let trials: [(Agent, &[&str]); 3] = [
        (with_goal.clone().goal(Goal::None), &["position"]),
        (with_goal, &["goal", "goal_area"]),
        (agent.clone(), &["behaviour", "itinerary"]),
    ];
    let failed = trials.iter().find(|(trial, _)| simulation.check_agent(trial).is_err());
    Refusal::from(error).about(failed.map_or(&["group"], |it| it.1))
}

/// Adds the keys for a failure to place agents in an area from which they can reach their goal.
pub(crate) fn blame_area(failure: impl Into<Refusal>) -> Refusal {
    let refusal = failure.into();
    match refusal.error {
        Error::Unreachable(_) => refusal.about(&GOAL_KEYS),
        _ => refusal.about(&["area"]),
    }
}

/// Turns the states of the behaviour that a population makes into the keys that describe them.
pub(crate) fn blame_population(mut refusal: Refusal) -> Refusal {
    match refusal.subject.part.take() {
        Some(Part::State(state)) if state == "seek" => refusal.about(&["interests", "space"]),
        Some(Part::State(state)) if state == "stay" => refusal.about(&["stay"]),
        Some(_) => refusal.about(&["exits"]),
        None => refusal,
    }
}
