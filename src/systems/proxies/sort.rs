//! Sorts the proxies into a layer of the grid, and chooses whom each protector watches.
//!
//! The layer is their own, so that no proxy can take the place of a body in a search.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::PROXY_STATES;
use super::commands::Proxies;
use super::constants::*;
use super::records::{ProxyRule, ProxyState, SeenProxy};
use crate::backend::pass::cpu_stage::CpuStage;
use crate::common::constants::*;
use crate::common::geometry::{offset_to_segment, pack_direction};
use crate::common::lanes::{Integers, Lanes, Mask, Vectors, Words};
use crate::common::records::{Globals, State};
use crate::host::current_goal::Context;
use crate::host::shared_arrays::STATES;
use crate::systems::grid::buckets::Buckets;
use crate::systems::grid::cells::{Layer, bucket_at};
use crate::systems::grid::sort::Grid;

pub(super) fn seen_proxy_of(rule: &ProxyRule, proxy: &ProxyState) -> SeenProxy {
    let &ProxyRule { parent, kind, key, seen_by, patience, .. } = rule;
    let &ProxyState { position, radius, velocity, heading, .. } = proxy;
    let (heading, rank) = (pack_direction(heading), proxy.rank);
    SeenProxy { position, radius, parent, kind, key, seen_by, patience, velocity, heading, rank }
}

/// What agents see of the proxies, in the order of their cells.
#[derive(Debug, Default)]
pub(crate) struct ProxyGrid {
    buckets: Buckets,
    pub seen: Vec<SeenProxy>,
}

#[inline(always)]
fn proxy_layer(globals: &Globals) -> Layer {
    Layer { cell: PROXY_CELL, count: globals.proxy_buckets, stride: globals.proxy_stride }
}

impl ProxyGrid {
    /// Calls `visit` with runs of `seen` that hold every proxy within `radius` of `centre`, and says
    /// whether the search was cut short. There must be proxies.
    #[inline(always)]
    pub fn for_each_run(
        &self,
        globals: &Globals,
        centre: Vec2,
        radius: f32,
        visit: impl FnMut(std::ops::Range<usize>),
    ) -> bool {
        self.buckets.for_each_run(proxy_layer(globals), centre, radius, visit)
    }

    /// Calls `visit` with the start and the length of such a run for a circle in each lane.
    #[inline(always)]
    pub fn for_each_run_in_lanes<S: Simd>(
        &self,
        globals: &Globals,
        centre: Vectors<S>,
        radius: Lanes<S>,
        visit: impl FnMut(Words<S>, Integers<S>),
    ) {
        let everyone = Mask::splat(radius.token(), true);
        self.buckets.for_each_run_in_lanes(proxy_layer(globals), everyone, centre, radius, visit);
    }
}

pub(super) fn run(cpu: &CpuStage) {
    let (rules, proxies) = (&cpu.host.get::<Proxies>().rules, &mut *cpu.array(PROXY_STATES));
    let (layer, ProxyGrid { buckets, seen }) = (proxy_layer(cpu.globals), &mut *cpu.workspace());
    let bucket = |proxy: &ProxyState| {
        if proxy.radius == 0.0 { NONE } else { bucket_at(layer, proxy.position) }
    };
    let unsorted: Vec<u32> = proxies.iter().map(bucket).collect();
    let mut crowded = buckets.sort(layer, &unsorted, |number| proxies[number].serial);
    seen.clear();
    let numbers = buckets.order.iter().map(|it| it[1] as usize);
    seen.extend(numbers.map(|it| seen_proxy_of(&rules[it], &proxies[it])));

    let (grid, states) = (&*cpu.workspace::<Grid>(), &*cpu.array(STATES));
    for (rule, proxy) in rules.iter().zip(proxies).filter(|it| it.0.kind == PROXY_PROTECTION) {
        crowded +=
            u32::from(find_threat(cpu.context(), grid, &states[rule.child as usize], rule, proxy));
    }
    cpu.count_crowded(crowded);
}

/// Chooses the stranger who is about to come nearest to the child, favouring near ones (Yeh et
/// al., §4.4). Says whether the search was cut short.
fn find_threat(
    Context { scene, globals, .. }: Context,
    grid: &Grid,
    child: &State,
    rule: &ProxyRule,
    proxy: &mut ProxyState,
) -> bool {
    let family = [rule.parent, rule.child].map(|slot| scene.profiles[slot as usize].group);
    let mut worst = FAR;
    proxy.stranger = NONE;
    grid.for_each_run(globals, child.position, rule.reach, |run| {
        for (body, intention) in grid.bodies[run.clone()].iter().zip(&grid.intentions[run]) {
            let (theirs, offset) =
                (&scene.profiles[intention.slot as usize], body.position - child.position);
            let known = [rule.parent, rule.child].contains(&intention.slot)
                || (theirs.group != NONE && family.contains(&theirs.group));
            let later = offset + (body.velocity - child.velocity) * FORESIGHT;
            let closest = offset_to_segment(Vec2::ZERO, offset, later).length();
            let threat = closest + THREAT_NEARNESS_WEIGHT * offset.length();
            let watched = !known && body.flags & PRESENT != 0 && offset.length() < rule.reach;
            if watched
                && closest < THREAT_DISTANCE.min(offset.length() - THREAT_APPROACH)
                && threat < worst
            {
                (worst, proxy.stranger, proxy.stranger_id) = (threat, intention.slot, theirs.id);
            }
        }
    })
}
