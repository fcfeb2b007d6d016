//! The end of the grid pass: what agents see of each proxy, and whom each protector watches.

use glam::Vec2;

use super::Context;
use super::grid::Grid;
use super::proxies::claimed_rank;
use crate::model::constants::*;
use crate::model::layout::{ProxyRule, ProxyState, Shade, State};
use crate::world::geometry::{offset_to_segment, pack_direction};

pub(super) fn shade_of(rule: &ProxyRule, proxy: &ProxyState) -> Shade {
    let &ProxyRule { parent, kind, key, seen_by, patience, .. } = rule;
    let &ProxyState { position, radius, velocity, heading, .. } = proxy;
    let (heading, rank) = (pack_direction(heading), claimed_rank(rule, proxy));
    Shade { position, radius, parent, kind, key, seen_by, patience, velocity, heading, rank }
}

/// Returns how many searches were cut short.
pub(super) fn run(
    context: Context,
    grid: &Grid,
    states: &[State],
    proxies: &mut [ProxyState],
) -> u32 {
    let each = context.scene.proxy_rules.iter().zip(proxies);
    let protectors = each.filter(|(rule, _)| rule.kind == PROXY_PROTECTION);
    protectors
        .map(|(rule, proxy)| {
            u32::from(watch(context, grid, &states[rule.child as usize], rule, proxy))
        })
        .sum()
}

/// Chooses the stranger who is about to come nearest to the child, the sooner the more so (Yeh et
/// al., §4.4). Says whether the search was cut short.
fn watch(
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
        for (body, mind) in grid.bodies[run.clone()].iter().zip(&grid.minds[run]) {
            let (theirs, offset) =
                (&scene.profiles[mind.slot as usize], body.position - child.position);
            let known = [rule.parent, rule.child].contains(&mind.slot)
                || (theirs.group != NONE && family.contains(&theirs.group));
            let later = offset + (body.velocity - child.velocity) * FORESIGHT;
            let closest = offset_to_segment(Vec2::ZERO, offset, later).length();
            let threat = closest + 0.5 * offset.length();
            let watched = !known && body.flags & PRESENT != 0 && offset.length() < rule.reach;
            if watched && closest < TOO_NEAR.min(offset.length() - APPROACH) && threat < worst {
                (worst, proxy.stranger, proxy.stranger_id) = (threat, mind.slot, theirs.id);
            }
        }
    })
}
