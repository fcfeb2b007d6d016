//! The defer pass: those who are near a proxy keep out of its way (Yeh et al., §3.2 and 5).
//!
//! Few agents are, so the proxies list them, and only they search for proxies. The pass changes their
//! desired velocity, and `steer` then makes that as safe as any other.

use fearless_simd::{Level, dispatch, prelude::*};
use glam::Vec2;
use rayon::prelude::*;

use super::cones::{avoid_cones, proxy_obstacle};
use super::constants::*;
use super::list_nearby::list_nearby;
use super::sight::{Onlookers, SEEN, find_proxies};
use super::sort::ProxyGrid;
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, pack_direction};
use crate::common::lanes::{
    LANES, Lanes, Mask, Vectors, Words, all, blockage, choose, has, lanes_in, ramp,
};
use crate::common::records::{Body, State};
use crate::host::current_goal::Context;
use crate::host::shared_arrays::STATES;
use crate::systems::grid::sort::Grid;
use crate::systems::groups::connection_settings::Connections;
use crate::systems::groups::records::ConnectionSettings;

pub(super) fn run(cpu: &CpuStage) {
    let (context, step, states) = (cpu.context(), cpu.step(), &mut *cpu.array(STATES));
    let (grid, proxies) = (&mut *cpu.workspace::<Grid>(), &*cpu.workspace::<ProxyGrid>());
    let settings = &cpu.host.get::<Connections>().settings[..];
    let (listed, mut crowded) = list_nearby(context, grid, proxies);
    let inputs = Inputs { context, step, grid, proxies, states, settings };
    let decisions: Vec<Vec<Evasion>> =
        listed.par_chunks(CHUNK).map(|some| evade(&inputs, some)).collect();
    for (&index, evasion) in listed.iter().zip(decisions.into_iter().flatten()) {
        let (body, intention) =
            (&mut grid.bodies[index as usize], &mut grid.intentions[index as usize]);
        let state = &mut states[intention.slot as usize];
        tell_neighbours(&evasion, state.desired, body);
        (intention.desired, state.desired) = (evasion.desired, evasion.desired);
        // One who only stood about stays where it is driven to.
        let is_idle = body.flags & (SETTLED | ARRIVED | AVOIDING_PROXY) == SETTLED | AVOIDING_PROXY;
        if is_idle && evasion.is_driven {
            state.aim = state.position;
        }
        (state.waited, state.waited_until) = (evasion.waited, step);
        crowded += u32::from(evasion.crowded);
    }
    cpu.count_crowded(crowded);
}

/// An agent's desired velocity, as the proxies near it have changed it.
struct Evasion {
    desired: Vec2,
    /// How much it wants only to get out of them, from 0 to 1.
    escape_share: f32,
    waited: f32,
    /// Whether one of them shows aggression or priority.
    is_driven: bool,
    crowded: bool,
}

/// Lets the neighbours, and the agent's own connections, know that it is making way.
fn tell_neighbours(evasion: &Evasion, wish: Vec2, body: &mut Body) {
    if evasion.desired.distance(wish) > PROXY_NOTICED_CHANGE {
        body.flags |= AVOIDING_PROXY;
    }
    if evasion.escape_share > LENDING_ONSET {
        body.rank = body.rank.min(RANK_LEAVING_PROXY);
        body.intent = pack_direction(direction_or(evasion.desired, Vec2::ZERO));
    }
}

/// What the pass reads.
struct Inputs<'a> {
    context: Context<'a>,
    step: u32,
    grid: &'a Grid,
    proxies: &'a ProxyGrid,
    states: &'a [State],
    settings: &'a [ConnectionSettings],
}

/// What each of the `listed` bodies makes of the proxies.
#[inline(never)]
fn evade(inputs: &Inputs, listed: &[u32]) -> Vec<Evasion> {
    let mut evasions = Vec::with_capacity(listed.len() + LANES);
    dispatch!(Level::new(), simd => for some in listed.chunks(LANES) {
        let indices = std::array::from_fn(|lane| some[lane.min(some.len() - 1)] as usize);
        avoid_proxies(simd, inputs, indices, &mut evasions);
    });
    evasions.truncate(listed.len());
    evasions
}

#[inline(always)]
fn onlookers<S: Simd>(
    simd: S,
    inputs: &Inputs,
    indices: [usize; LANES],
    states: [&State; LANES],
) -> Onlookers<S> {
    let (bodies, slots) = (
        indices.map(|it| &inputs.grid.bodies[it]),
        indices.map(|it| inputs.grid.intentions[it].slot),
    );
    let profiles = slots.map(|slot| &inputs.context.scene.profiles[slot as usize]);
    let traits = Words::from_fn(simd, |lane| profiles[lane].traits);
    let [mut priority, mut trail, mut tags] = [[0; LANES]; 3];
    for lane in lanes_in(has(traits, FILTERS_PROXIES)) {
        let own = &inputs.settings[slots[lane] as usize];
        (priority[lane], trail[lane], tags[lane]) = (own.priority, own.trail, own.tags);
    }
    let priority = Words::load_array(simd, priority);
    let claims = has(traits, IS_AGGRESSIVE) | priority.simd_ne(0);
    let arrangement = Words::from_fn(simd, |lane| states[lane].flags) & ARRANGEMENT;
    Onlookers {
        position: Vectors::from_fn(simd, |lane| bodies[lane].position),
        radius: Lanes::from_fn(simd, |lane| bodies[lane].radius),
        slot: Words::load_array(simd, slots),
        priority,
        trail: Words::load_array(simd, trail),
        tags: Words::load_array(simd, tags),
        claim: choose(claims, Lanes::from_fn(simd, |lane| bodies[lane].rank), FAR),
        group: Words::from_fn(simd, |lane| profiles[lane].group),
        is_member: has(traits, IS_CONNECTED | IS_MARCHER),
        in_party: arrangement.simd_ge(SIDE_BY_SIDE) & arrangement.simd_le(CONVERSING),
    }
}

/// Adds the evasions of the bodies at `indices`.
#[inline(always)]
fn avoid_proxies<S: Simd>(
    simd: S,
    inputs: &Inputs,
    indices: [usize; LANES],
    evasions: &mut Vec<Evasion>,
) {
    let states = indices.map(|index| &inputs.states[inputs.grid.intentions[index].slot as usize]);
    let (me, time_step) =
        (onlookers(simd, inputs, indices, states), inputs.context.globals.time_step);
    let near = find_proxies(inputs.context, inputs.proxies, &me);
    let waited = Lanes::from_fn(simd, |lane| {
        let away = inputs.step.wrapping_sub(states[lane].waited_until).saturating_sub(1) as f32
            * time_step;
        states[lane].waited - FORGETTING_RATE * away
    })
    .max(0.0);
    let (mut cones, mut way_out, mut escape_share) =
        (Vec::with_capacity(SEEN), Vectors::zero(simd), all(simd, 0.0));
    let [mut is_driven, mut sees_any] = [Mask::splat(simd, false); 2];
    for rank in 0..SEEN {
        let Some(sighting) = near.sighting(rank, &me, inputs.proxies) else { break };
        let (cone, heading) = (proxy_obstacle(&sighting, waited), sighting.proxy.heading);
        sees_any |= sighting.exists;
        is_driven |= sighting.exists & sighting.proxy.kind.simd_le(PROXY_DOOR_PRIORITY);
        let inside = cone.weight * ramp(sighting.gap, 0.0, -PROXY_DEPTH);
        let side = choose(heading.perp_dot(cone.normal).simd_gt(0.0), -PROXY_ASIDE, PROXY_ASIDE);
        way_out = way_out + (heading.perp() * side - cone.normal) * inside;
        escape_share = escape_share.max(inside);
        cones.push(cone);
    }
    let wish = Vectors::from_fn(simd, |lane| states[lane].desired);
    let desired =
        avoid_cones(&cones, wish).lerp(way_out.direction() * GIVE_WAY_SPEED, escape_share);
    let blocked = blockage(Vectors::from_fn(simd, |lane| states[lane].velocity), wish);
    let waited = (waited + choose(sees_any, blocked, -FORGETTING_RATE) * time_step).max(0.0);
    let (is_driven, crowded) = (is_driven.to_bitmask(), near.crowded.to_bitmask());
    evasions.extend((0..LANES).map(|lane| Evasion {
        desired: desired.at(lane),
        escape_share: escape_share[lane],
        waited: waited[lane],
        is_driven: is_driven >> lane & 1 != 0,
        crowded: crowded >> lane & 1 != 0,
    }));
}
