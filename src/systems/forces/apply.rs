//! Force areas, resistance and slow ground change desired velocities (Liu and Chen, §IV.A and V).

use std::f32::consts::E;

use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::constants::*;
use super::records::Zone;
use super::zones::Zones;
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, is_crossed, limit_length, offset_to_segment};
use crate::common::shared_records::Extras;
use crate::host::current_goal::Context;
use crate::host::shared_arrays::STATES;
use crate::systems::tags::TALLY;
use crate::systems::tags::agent_tags::Tags;
use crate::systems::tags::search::TagSearch;

/// A force area reaches four thirds of R straight ahead, and less elsewhere.
const FORCE_REACH: f32 = 1.34;

pub(super) fn run(cpu: &CpuStage) {
    let (context, tally, states) = (cpu.context(), &*cpu.array(TALLY), &mut *cpu.array(STATES));
    let (grids, zones) = (&cpu.host.get::<Tags>().grids[..], &cpu.host.get::<Zones>().table[..]);
    let slots = (0..states.len() as u32).into_par_iter().with_min_len(CHUNK);
    let search = |slot| TagSearch { context, grids, tally, states, slot, crowded: false };
    let changed: Vec<_> = slots.map(|slot| apply_forces(search(slot), zones)).collect();
    states.iter_mut().zip(&changed).for_each(|(state, &(desired, _))| state.desired = desired);
    cpu.count_crowded(changed.iter().filter(|&&(_, crowded)| crowded).count() as u32);
}

fn is_felt(felt_by: u32, tags: u32) -> bool {
    felt_by == NONE || felt_by & tags != 0
}

fn in_units(vector: Vec2) -> IVec2 {
    (vector / SUM_UNIT).as_ivec2()
}

/// Liu and Chen, Eq. 1 to 3, times R and the strength, and over e − 1.
fn force(source: &Extras, heading: Vec2, offset: Vec2) -> Vec2 {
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

/// From the nearest point of `zone` to `point`, or zero if that is inside.
fn offset_from(Context { scene, .. }: Context, zone: &Zone, point: Vec2) -> Vec2 {
    let (mut nearest, mut inside) = (Vec2::splat(FAR), false);
    for &[start, end] in
        scene.spots[zone.first_spot as usize..][..zone.spot_count as usize].as_chunks().0
    {
        let offset = offset_to_segment(point, start, end);
        nearest = if offset.length() < nearest.length() { offset } else { nearest };
        inside ^= is_crossed(point, start, end);
    }
    if inside { Vec2::ZERO } else { -nearest }
}

/// The new desired velocity, and whether a search was cut short.
fn apply_forces(mut search: TagSearch, zones: &[Zone]) -> (Vec2, bool) {
    let (context @ Context { scene, globals, .. }, slot) = (search.context, search.slot as usize);
    let (profile, state) = (&scene.profiles[slot], &search.states[slot]);
    if state.flags & (PRESENT | UNYIELDING) != PRESENT {
        return (state.desired, false);
    }
    let tags = if profile.traits & USES_EXTRAS != 0 { scene.extras[slot].tags } else { 0 };
    let (mut forces, mut resistances) = (IVec2::ZERO, IVec2::ZERO);
    if let Some(tag_grid) = search.grids.get(globals.force_grid as usize) {
        search.visit_near(globals.force_grid, tag_grid.range + state.radius, |source, other| {
            let (extra, offset) = (&scene.extras[source as usize], state.position - other.position);
            let may_reach = offset.length_squared() < (FORCE_REACH * extra.force_radius).powi(2);
            if may_reach && is_felt(extra.force_felt_by, tags) {
                forces += in_units(force(extra, other.facing, offset));
            }
            if is_felt(extra.resistance_felt_by, tags) {
                let gap = offset.length() - state.radius - other.radius;
                resistances +=
                    in_units(resistance(offset, gap, (extra.least, extra.reach), state.desired));
            }
        });
    }
    // Eq. 4.
    let mut desired = match forces {
        IVec2::ZERO => state.desired,
        _ => limit_length(state.desired + forces.as_vec2() * SUM_UNIT, profile.max_speed),
    };
    let mut pace = 1.0_f32;
    for zone in zones.iter().filter(|zone| is_felt(zone.felt_by, tags)) {
        let away = state.position.clamp(zone.low, zone.high).distance(state.position);
        if away <= (zone.reach + state.radius).max(0.0) {
            let offset = offset_from(context, zone, state.position);
            resistances += in_units(resistance(
                offset,
                offset.length() - state.radius,
                (zone.least, zone.reach),
                desired,
            ));
            pace = pace.min(if offset == Vec2::ZERO { zone.pace } else { 1.0 });
        }
    }
    if resistances != IVec2::ZERO {
        // Eq. 13, and Eq. 14: it loses that share of the part of its velocity that runs against them.
        let total = limit_length(resistances.as_vec2() * SUM_UNIT, 1.0);
        desired -= total * desired.dot(direction_or(total, Vec2::ZERO)).min(0.0);
    }
    (desired * pace, search.crowded)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_force_pushes_away_from_its_source_within_a_circle_whose_centre_is_a_third_ahead() {
        let source = Extras { force_radius: 6.0, force_strength: 1.0, ..Extras::default() };
        for spoke in (0..12).map(|it| Vec2::from_angle(it as f32 / 2.0)) {
            let [inside, outside] = [5.9, 6.1].map(|it| Vec2::new(2.0, 0.0) + spoke * it);
            assert!(force(&source, Vec2::X, inside).angle_to(inside).abs() < 1e-2);
            assert!(force(&source, Vec2::X, inside).length() > 0.0);
            assert_eq!(force(&source, Vec2::X, outside), Vec2::ZERO);
        }
    }

    #[test]
    fn a_resistance_rises_linearly_from_its_reach_and_holds_back_only_those_who_approach() {
        let at = |gap, velocity| resistance(Vec2::X, gap, (1.0, 3.0), velocity).x;
        assert_eq!([4.0, 3.0, 2.0, 1.0, 0.5].map(|it| at(it, -Vec2::X)), [0.0, 0.0, 0.5, 1.0, 1.0]);
        assert_eq!(at(1.0, Vec2::X), 0.0);
    }
}
