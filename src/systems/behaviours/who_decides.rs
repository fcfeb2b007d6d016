//! Who runs a state machine in this step, and who does so for a whole group.

use super::commands::Behaviours;
use super::constants::*;
use super::records::MachineState;
use crate::common::constants::*;
use crate::common::records::{Profile, State};
use crate::host::scene::Scene;
use crate::systems::navigation::plan_schedule::is_due;

/// Whether an agent decides in this step: it is in the world, or about to be.
pub(super) fn decides_now(profile: &Profile, state: &State, step: u32) -> bool {
    profile.traits & RUNS_BEHAVIOUR != 0
        && (state.flags & PRESENT != 0 || is_due(profile, state, step))
}

/// Whether an agent decides together with its group.
pub(super) fn decides_with_group(
    scene: &Scene,
    tables: &Behaviours,
    slot: usize,
    machine: &MachineState,
) -> bool {
    let rule = &tables.state_rules[(scene.extras[slot].script + machine.decision.rule) as usize];
    scene.profiles[slot].group != NONE && rule.traits & STATE_APART == 0
}

/// The member with the greatest of these decides for its group: one who was with it before, then the
/// widest in whole centimetres, whose way is open to all, and then the lowest id.
pub(super) fn right_to_decide(profile: &Profile, machine: &MachineState) -> u32 {
    let narrowness = 511 - (100.0 * profile.radius + 0.95) as u32;
    !(machine.fresh << 31 | narrowness << 22 | profile.id & 0x3f_ffff)
}

/// The metres to the end of its goal: 0 once it has arrived, and `FAR` if it does not know.
pub(super) fn way_left(profile: &Profile, state: &State, machine: &MachineState) -> f32 {
    let traits = if machine.traits & IS_OWN_GOAL != 0 { profile.traits } else { machine.traits };
    let ends = matches!(traits & GOAL_KIND, GOAL_POINT | GOAL_AREA);
    match state.flags {
        flags if flags & ARRIVED != 0 => 0.0,
        flags if ends && flags & (STALE_PLAN | MARCHING) == 0 => {
            (state.beyond + state.aim.distance(state.position)).max(TINY)
        }
        _ => FAR,
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec2;

    use super::*;

    #[test]
    fn the_widest_member_decides_and_the_lowest_id_among_equals_but_not_a_newcomer() {
        let right = |(id, radius, fresh)| {
            let profile = Profile { id, radius, ..Profile::default() };
            right_to_decide(&profile, &MachineState { fresh, ..MachineState::default() })
        };
        let in_order = [(7, 5.0, 0), (3, 0.2, 0), (4, 0.2, 0), (1, 0.19, 0), (0, 5.0, 1)];
        assert!(in_order.map(right).is_sorted_by(|a, b| a > b));
    }

    #[test]
    fn the_way_left_is_the_length_of_the_route_and_unknown_while_the_plan_is_stale() {
        let machine = MachineState { traits: GOAL_POINT, ..MachineState::default() };
        let way = |flags| {
            let state = State { flags, aim: Vec2::new(3.0, 4.0), beyond: 2.0, ..State::default() };
            way_left(&Profile::default(), &state, &machine)
        };
        assert_eq!([PRESENT, STALE_PLAN, ARRIVED].map(way), [7.0, FAR, 0.0]);
    }
}
