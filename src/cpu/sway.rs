//! The sway pass: force areas, resistance and slow ground change desired velocities, and then the
//! leaders of each herd keep to their distances (Liu and Chen, §IV and V).

use std::f32::consts::E;

use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::herd::{conjugate, corner, heads_of, sound_frame};
use super::scent::Nose;
use super::sight::Viewpoint;
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Barrier, Drill, Flock, Head, Part, State};
use crate::model::memories::FormationMemories;
use crate::world::geometry::{direction_or, is_crossed, limit_length, offset_to_segment};

/// Returns how many searches were cut short.
pub(super) fn run(
    context: Context,
    ledger: &[u32],
    states: &mut [State],
    memories: &FormationMemories,
) -> u32 {
    let Context { scene, globals, .. } = context;
    let mut crowded = 0;
    if globals.has_influences() {
        let slots = (0..states.len() as u32).into_par_iter().with_min_len(CHUNK);
        let swayed: Vec<_> = slots
            .map(|slot| sway(Nose { context, ledger, states, slot, crowded: false }))
            .collect();
        for (state, (desired, cut_short)) in states.iter_mut().zip(swayed) {
            state.desired = desired;
            crowded += u32::from(cut_short);
        }
    }
    for drill in scene.drills.iter().filter(|drill| drill.kind == DRILL_HERD) {
        hold_leaders(
            context,
            drill,
            &memories.flocks[drill.van as usize],
            heads_of(memories, drill),
            states,
        );
    }
    crowded
}

fn is_felt(felt_by: u32, tags: u32) -> bool {
    felt_by == NONE || felt_by & tags != 0
}

fn in_units(vector: Vec2) -> IVec2 {
    (vector / SUM_UNIT).as_ivec2()
}

/// Liu and Chen, Eq. 1 to 3, times R and the strength, and over e − 1.
fn force(source: &Part, heading: Vec2, offset: Vec2) -> Vec2 {
    let away = direction_or(offset, heading);
    let cosine = away.dot(heading);
    // l_D over R: the way from the source to the edge of a circle whose centre is a third ahead.
    let to_edge = (cosine + (8.0 + cosine * cosine).sqrt()) / 3.0;
    let depth = (1.0 - offset.length() / (to_edge * source.force_radius)).max(0.0);
    away * source.force_strength * (depth.exp() - 1.0) / ((E - 1.0) * to_edge)
}

/// Liu and Chen, Eq. 12. `offset` is from the nearest point of the other to the agent.
fn resistance(offset: Vec2, gap: f32, (least, reach): (f32, f32), velocity: Vec2) -> Vec2 {
    let share = ((reach - gap) / (reach - least)).clamp(0.0, 1.0);
    direction_or(offset, Vec2::ZERO) * share * f32::from(offset.dot(velocity) < 0.0)
}

/// From the nearest point of `barrier` to `point`, or zero if that is inside.
fn offset_from(Context { scene, .. }: Context, barrier: &Barrier, point: Vec2) -> Vec2 {
    let (mut nearest, mut inside) = (Vec2::splat(FAR), false);
    for &[start, end] in
        scene.lore.spots[barrier.first_spot as usize..][..barrier.spot_count as usize].as_chunks().0
    {
        let offset = offset_to_segment(point, start, end);
        nearest = if offset.length() < nearest.length() { offset } else { nearest };
        inside ^= is_crossed(point, start, end);
    }
    if inside { Vec2::ZERO } else { -nearest }
}

/// The new desired velocity, and whether a search was cut short.
fn sway(mut nose: Nose) -> (Vec2, bool) {
    let (context @ Context { scene, globals, .. }, slot) = (nose.context, nose.slot as usize);
    let (profile, state) = (&scene.profiles[slot], &nose.states[slot]);
    if state.flags & (PRESENT | UNYIELDING) != PRESENT {
        return (state.desired, false);
    }
    let tags = if profile.traits & IS_CAST != 0 { scene.lore.parts[slot].tags } else { 0 };
    let (mut forces, mut resistances) = (IVec2::ZERO, IVec2::ZERO);
    if let Some(channel) = scene.lore.channels.get(globals.aura_channel as usize) {
        nose.sniff(globals.aura_channel, channel.range + state.radius, |source, other| {
            let (part, offset) =
                (&scene.lore.parts[source as usize], state.position - other.position);
            if is_felt(part.force_felt_by, tags) {
                forces += in_units(force(part, other.facing, offset));
            }
            if is_felt(part.resistance_felt_by, tags) {
                let gap = offset.length() - state.radius - other.radius;
                resistances +=
                    in_units(resistance(offset, gap, (part.least, part.reach), state.desired));
            }
        });
    }
    // Eq. 4.
    let mut desired = match forces {
        IVec2::ZERO => state.desired,
        _ => limit_length(state.desired + forces.as_vec2() * SUM_UNIT, profile.max_speed),
    };
    let mut pace = 1.0_f32;
    for barrier in scene.lore.barriers.iter().filter(|barrier| is_felt(barrier.felt_by, tags)) {
        let away = state.position.clamp(barrier.low, barrier.high).distance(state.position);
        if away <= (barrier.reach + state.radius).max(0.0) {
            let offset = offset_from(context, barrier, state.position);
            resistances += in_units(resistance(
                offset,
                offset.length() - state.radius,
                (barrier.least, barrier.reach),
                desired,
            ));
            pace = pace.min(if offset == Vec2::ZERO { barrier.pace } else { 1.0 });
        }
    }
    // Eq. 13, and Eq. 14: it loses that share of the part of its velocity that runs against them.
    let total = limit_length(resistances.as_vec2() * SUM_UNIT, 1.0);
    desired -= total * desired.dot(direction_or(total, Vec2::ZERO)).min(0.0);
    (desired * pace, nose.crowded)
}

/// Whether `head` is a leader now. The herd pass does not run, to say so, while no herd has members.
fn is_current(context: Context, drill: &Drill, flock: &Flock, head: &Head) -> bool {
    let profile = context
        .scene
        .profiles
        .get(head.slot as usize)
        .filter(|_| flock.serial == drill.serial && flock.filled > 0);
    profile.is_some_and(|it| it.id == head.id && it.traits & IS_HERDED != 0)
}

/// Liu and Chen, Eq. 5 and 7. Leaders who cannot see each other go their own ways.
fn hold_leaders(
    context: Context,
    drill: &Drill,
    flock: &Flock,
    heads: &[Head],
    states: &mut [State],
) {
    if flock.end_traits & IS_LEAVER != 0 {
        return;
    }
    let leaders =
        || heads.iter().enumerate().filter(|(_, head)| is_current(context, drill, flock, head));
    let (skew, margin) =
        (flock.odd - sound_frame(drill, flock).1, HERD_MARGIN * (drill.greatest - drill.least));
    let (mut velocities, mut in_sight) =
        ([Vec2::ZERO; HERD_LEADERS as usize], [0; HERD_LEADERS as usize]);
    for (one, head) in leaders() {
        let limit = 0.5 * context.scene.profiles[head.slot as usize].max_speed;
        let unskewing =
            limit_length(-skew.rotate(conjugate(corner(one, flock.count))) / HERD_TIME, limit);
        velocities[one] = states[head.slot as usize].desired + unskewing;
        let viewpoint = Viewpoint::at(context, head.position, head.triangle);
        for (other, _) in
            leaders().filter(|it| it.0 > one && viewpoint.sees(context, it.1.position))
        {
            in_sight[one] |= 1 << other;
        }
    }
    // In the later rounds, the first leader holds its course, unless it is about to come too near.
    for round in 0..6 {
        let holder = leaders().next().filter(|_| round >= 2);
        if let Some((one, head)) = holder {
            let desired = states[head.slot as usize].desired;
            let along = direction_or(desired, Vec2::ZERO);
            velocities[one] +=
                along * (SENIOR_SHARE * desired - velocities[one]).dot(along).max(0.0);
        }
        for (one, other) in
            (0..heads.len()).flat_map(|one| (one..heads.len()).map(move |other| (one, other)))
        {
            if in_sight[one] >> other & 1 == 0 {
                continue;
            }
            let offset = heads[other].position - heads[one].position;
            let (along, away) = (direction_or(offset, corner(other, flock.count)), offset.length());
            let parting = (velocities[other] - velocities[one]).dot(along);
            let excess = parting
                - parting.clamp(
                    (drill.least + margin - away) / HERD_TIME,
                    (drill.greatest - margin - away) / HERD_TIME,
                );
            let holds = holder.is_some_and(|it| it.0 == one) && away > drill.least + 0.5 * margin;
            let share = if holds {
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
    for (one, head) in leaders() {
        let state = &mut states[head.slot as usize];
        if state.flags & SETTLED != 0 && velocities[one].distance(state.desired) > 0.05 {
            state.aim = state.position;
        }
        state.desired =
            limit_length(velocities[one], context.scene.profiles[head.slot as usize].max_speed);
    }
}
