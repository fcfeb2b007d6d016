//! Keeps the leaders of each herd between their two distances (Liu and Chen, Eq. 5 and 7).

use glam::Vec2;

use super::constants::*;
use super::leader_frame::{bounded_frame, conjugate, leader_direction, leaders_of};
use super::records::{HerdLeader, HerdState};
use super::{HERD_LEADER_STATES, HERD_STATES};
use crate::backend::pass::cpu_stage::CpuStage;
use crate::common::constants::*;
use crate::common::geometry::{direction_or, limit_length};
use crate::common::records::State;
use crate::common::shared_records::FormationRule;
use crate::host::current_goal::Context;
use crate::host::shared_arrays::STATES;
use crate::systems::navigation::line_of_sight::Viewpoint;

pub(super) fn run(cpu: &CpuStage) {
    let (context, states) = (cpu.context(), &mut *cpu.array(STATES));
    let (herds, all_leaders) = (&*cpu.array(HERD_STATES), &*cpu.array(HERD_LEADER_STATES));
    for formation in context.scene.formations.iter().filter(|it| it.kind == FORMATION_HERD) {
        let herd = &herds[formation.state_index as usize];
        hold_leaders(context, formation, herd, leaders_of(all_leaders, formation), states);
    }
}

/// Whether `leader` is a leader now. The list goes stale while no herd has members, because the herd
/// pass is then skipped.
fn is_current(
    context: Context,
    formation: &FormationRule,
    herd: &HerdState,
    leader: &HerdLeader,
) -> bool {
    let known = herd.serial == formation.serial && herd.filled > 0;
    let profile = context.scene.profiles.get(leader.slot as usize);
    profile.is_some_and(|it| known && it.id == leader.id && it.traits & IS_HERDED != 0)
}

/// Liu and Chen, Eq. 5 and 7. Leaders who cannot see each other go their own ways, and so do
/// two of whom one has stalled, if a wall is before either: their routes may lead round different ends of it.
fn hold_leaders(
    context: Context,
    formation: &FormationRule,
    herd: &HerdState,
    herd_leaders: &[HerdLeader],
    states: &mut [State],
) {
    if herd.end_traits & IS_LEAVER != 0 {
        return;
    }
    let leaders = || {
        herd_leaders
            .iter()
            .enumerate()
            .filter(|(_, leader)| is_current(context, formation, herd, leader))
    };
    let (skew, margin) = (
        herd.odd - bounded_frame(formation, herd).1,
        HERD_MARGIN * (formation.greatest - formation.least),
    );
    let (mut velocities, mut in_sight) =
        ([Vec2::ZERO; HERD_LEADERS as usize], [0; HERD_LEADERS as usize]);
    let are_held = |one: &HerdLeader, other: &HerdLeader| {
        let [one, other] = [one, other].map(|leader| states[leader.slot as usize].flags);
        one & other & LAST_LEG != 0 || (one | other) & (STALLED | TAKING_TURNS) == 0
    };
    for (one, leader) in leaders() {
        let limit = HERD_UNSKEWING_SHARE * context.scene.profiles[leader.slot as usize].max_speed;
        let unskewing = limit_length(
            -skew.rotate(conjugate(leader_direction(one, herd.count))) / HERD_TIME,
            limit,
        );
        velocities[one] =
            states[leader.slot as usize].desired + unskewing * f32::from(are_held(leader, leader));
        let viewpoint = Viewpoint::at(context, leader.position, leader.triangle);
        for (other, _) in leaders().filter(|it| {
            it.0 > one && are_held(leader, it.1) && viewpoint.sees(context, it.1.position)
        }) {
            in_sight[one] |= 1 << other;
        }
    }
    // In the later rounds, the first leader holds its course, unless it is about to come too near.
    for round in 0..HERD_ROUNDS {
        let senior = leaders().next().filter(|_| round >= HERD_FREE_ROUNDS);
        if let Some((one, leader)) = senior {
            let desired = states[leader.slot as usize].desired;
            let along = direction_or(desired, Vec2::ZERO);
            velocities[one] +=
                along * (SENIOR_SHARE * desired - velocities[one]).dot(along).max(0.0);
        }
        for (one, other) in (0..herd_leaders.len())
            .flat_map(|one| (one..herd_leaders.len()).map(move |other| (one, other)))
        {
            if in_sight[one] >> other & 1 == 0 {
                continue;
            }
            let offset = herd_leaders[other].position - herd_leaders[one].position;
            let (along, away) =
                (direction_or(offset, leader_direction(other, herd.count)), offset.length());
            let parting = (velocities[other] - velocities[one]).dot(along);
            let excess = parting
                - parting.clamp(
                    (formation.least + margin - away) / HERD_TIME,
                    (formation.greatest - margin - away) / HERD_TIME,
                );
            let keeps_course =
                senior.is_some_and(|it| it.0 == one) && away > formation.least + 0.5 * margin;
            let share = if keeps_course {
                0.0
            } else if excess > 0.0 {
                SENIOR_SHARE
            } else {
                0.5
            };
            velocities[one] += along * excess * share;
            velocities[other] -= along * excess * (1.0 - share);
        }
    }
    for (one, leader) in leaders() {
        let state = &mut states[leader.slot as usize];
        if state.flags & SETTLED != 0 && velocities[one].distance(state.desired) > HERD_NUDGE_SPEED
        {
            state.aim = state.position;
        }
        state.desired =
            limit_length(velocities[one], context.scene.profiles[leader.slot as usize].max_speed);
    }
}
