//! Applies the host's changes to the state of a slot.

use glam::Vec2;

use crate::backend::pass::cpu_stage::CpuStage;
use crate::common::constants::*;
use crate::common::geometry::direction_or;
use crate::common::records::{Edit, Profile, State};
use crate::host::shared_arrays::STATES;

pub(super) fn run(cpu: &CpuStage) {
    let (profiles, states) = (&cpu.host.scene.profiles, &mut *cpu.array(STATES));
    for edit in cpu.workspace::<Vec<Edit>>().iter() {
        apply_edit(edit, &profiles[edit.slot as usize], &mut states[edit.slot as usize]);
    }
}

fn apply_edit(edit: &Edit, profile: &Profile, state: &mut State) {
    if edit.actions & EDIT_REMOVE != 0 {
        state.flags = 0;
        return;
    }
    if edit.actions & EDIT_ADD != 0 {
        let waits = if edit.actions & EDIT_WAIT != 0 { WAITING } else { PRESENT };
        let walks = bit(edit.actions & EDIT_WALKING != 0, STARTING);
        *state = State {
            facing: direction_or(edit.velocity, Vec2::X),
            rank: RANK_IDLE,
            lent_rank: RANK_IDLE,
            search_radius: profile.neighbour_range,
            flags: waits | walks,
            ..State::default()
        };
    }
    if edit.actions & (EDIT_ADD | EDIT_PLACE) != 0 {
        state.position = edit.position;
        state.velocity = edit.velocity;
    }
    if state.flags == 0 {
        return;
    }
    // It has been given a velocity, and so does not start at its desired one.
    if edit.actions & EDIT_PLACE != 0 && state.flags & STARTING != 0 {
        state.flags &= !STARTING;
        state.facing = direction_or(edit.velocity, Vec2::X);
    }
    let shared_goal = bit(state.flags & SHARING != 0, EDIT_SHARED_GOAL | EDIT_LEAVE_FORMATION);
    if edit.actions & (EDIT_GOAL | shared_goal) != 0 {
        state.flags &= !(ARRIVED | CROWDED_OUT | HALTED);
    }
    if edit.actions & EDIT_LEAVE_FORMATION != 0 {
        state.flags &= !(IN_FORMATION | SHARING | POSE_FLAGS);
    }
    // Any edit may have changed the goal, the place or the radius that the plan was made for.
    let unyielding = bit(profile.traits & IS_HOST_MOVED != 0, UNYIELDING);
    state.flags = state.flags & !(SETTLED | LAST_LEG | UNYIELDING | APART | CLOSING_IN)
        | STALE_PLAN
        | unyielding;
    if profile.traits & IS_STEERED != 0 && edit.actions & EDIT_GOAL != 0 {
        state.aim = Vec2::ZERO;
    }
    state.radius = profile.radius;
    state.bottleneck = NONE;
    state.detour = NONE;
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flags_after(actions: u32, flags: u32) -> u32 {
        let mut state = State { flags, ..State::default() };
        apply_edit(&Edit { actions, ..Edit::default() }, &Profile::default(), &mut state);
        state.flags
    }

    #[test]
    fn an_edit_does_not_bring_back_an_agent_that_has_left() {
        assert_eq!(flags_after(EDIT_GOAL | EDIT_PLACE, 0), 0);
    }

    #[test]
    fn a_new_goal_of_a_group_undoes_the_arrival_only_of_those_who_share_it() {
        assert_eq!(flags_after(EDIT_SHARED_GOAL, PRESENT | ARRIVED | SHARING) & ARRIVED, 0);
        assert_eq!(flags_after(EDIT_SHARED_GOAL, PRESENT | ARRIVED) & ARRIVED, ARRIVED);
    }
}
