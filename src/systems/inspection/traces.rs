//! Traces the connections, the slots and the routes that go into a step, as lines for a viewer.

use glam::Vec2;

use crate::common::constants::*;
use crate::host::current_goal::current_profile;
use crate::systems::navigation::plan::Planner;
use crate::systems::steering::perception::crowd::Crowd;

/// The most turns of a route that are traced.
const LEGS: usize = 96;

pub(super) fn connections(crowd: Crowd) -> Vec<[Vec2; 2]> {
    let (states, profiles) = (crowd.states, &crowd.context.scene.profiles);
    let connected = (0..states.len()).filter(|&slot| {
        states[slot].flags & PRESENT != 0 && profiles[slot].traits & IS_CONNECTED != 0
    });
    let lines = |slot: usize| {
        crowd
            .connections
            .of(slot)
            .map(move |it| [states[slot].position, states[it.slot as usize].position])
    };
    connected.flat_map(lines).collect()
}

pub(super) fn slots(crowd: Crowd) -> Vec<[Vec2; 2]> {
    let placed = crowd.follow_targets.iter().zip(crowd.states).filter(|(followed, state)| {
        state.flags & (PRESENT | ARRANGEMENT) == PRESENT | TO_SLOT && followed.triangle != NONE
    });
    placed.map(|(followed, state)| [state.position, followed.position]).collect()
}

/// Plans again and again, each time from where the last plan aimed.
pub(super) fn route(crowd: Crowd, queues: &[u32], step: u32, slot: u32) -> Vec<Vec2> {
    let context = crowd.context;
    let planner = Planner { context, step, queues, follow_targets: crowd.follow_targets };
    let mut state = crowd.states[slot as usize];
    let (profile, mut points) = (current_profile(context, slot, state.flags), vec![state.position]);
    let routed = profile.route != NONE && profile.traits & (GOAL_KIND | IS_FOLLOWER) != 0;
    while routed
        && points.len() < LEGS
        && state.flags & (SETTLED | PRESENT) == PRESENT
        && state.beyond < RANK_IDLE
    {
        points.push(state.aim);
        if state.flags & LAST_LEG != 0 {
            break;
        }
        (state.position, state.search_radius, state.flags) =
            (state.aim, FAR, state.flags & !QUEUEING);
        planner.plan(slot, &profile, &mut state);
    }
    points
}
