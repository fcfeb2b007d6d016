//! Which proxies an agent sees (Yeh et al., §5), for an agent in each lane.

use fearless_simd::prelude::*;

use super::constants::*;
use super::kinds::sight_of;
use super::records::SeenProxy;
use super::sort::ProxyGrid;
use crate::common::constants::*;
use crate::common::lanes::{
    Integers, LANES, Lanes, Mask, Vectors, Words, all, choose, columns, has,
};
use crate::host::current_goal::Context;

pub(super) const SEEN: usize = SEEN_PROXIES as usize;

/// In each lane, what makes the obstacle of a [`SeenProxy`].
#[derive(Clone, Copy)]
pub(super) struct SeenProxies<S: Simd> {
    position: Vectors<S>,
    pub radius: Lanes<S>,
    pub kind: Words<S>,
    pub patience: Lanes<S>,
    pub velocity: Vectors<S>,
    pub heading: Vectors<S>,
}

impl<S: Simd> SeenProxies<S> {
    #[inline(always)]
    pub fn of(simd: S, records: [&SeenProxy; LANES]) -> Self {
        let rows = records.map(|record| &bytemuck::cast_ref::<_, [f32; 12]>(record)[..]);
        let [x, y, radius, _] = columns(simd, rows, 0);
        let [kind, _, _, patience] = columns(simd, rows, 4);
        let [velocity_x, velocity_y, heading, _] = columns(simd, rows, 8);
        Self {
            position: Vectors { x, y },
            radius,
            kind: kind.to_bits(),
            patience,
            velocity: Vectors { x: velocity_x, y: velocity_y },
            heading: Vectors::unpack_direction(heading.to_bits()),
        }
    }

    #[inline(always)]
    pub fn is_priority(&self) -> Mask<S> {
        self.kind.simd_eq(PROXY_PRIORITY) | self.kind.simd_eq(PROXY_DOOR_PRIORITY)
    }
}

/// What decides which proxies an agent sees.
pub(super) struct Onlookers<S: Simd> {
    pub position: Vectors<S>,
    pub radius: Lanes<S>,
    pub slot: Words<S>,
    /// As in its `ConnectionSettings`.
    pub priority: Words<S>,
    pub trail: Words<S>,
    pub tags: Words<S>,
    /// Its rank if it is aggressive or has priority, and else `FAR`.
    pub claim: Lanes<S>,
    /// Its group, and whether it is connected or in a block.
    pub group: Words<S>,
    pub is_member: Mask<S>,
    /// Whether it passes group spaces with its party, and so need not by itself.
    pub in_party: Mask<S>,
}

/// One of the nearest proxies that an agent sees.
pub(super) struct Sighting<S: Simd> {
    pub proxy: SeenProxies<S>,
    /// From the agent to it, and the room between the two.
    pub offset: Vectors<S>,
    pub gap: Lanes<S>,
    pub exists: Mask<S>,
}

/// The nearest proxies that each agent sees, nearest first.
pub(super) struct NearProxies<S: Simd> {
    gaps: [Lanes<S>; SEEN],
    indices: [Words<S>; SEEN],
    pub crowded: Mask<S>,
}

impl<S: Simd> NearProxies<S> {
    /// The newcomer takes the first place that is farther, and all from there move down one.
    #[inline(always)]
    fn insert(&mut self, gap: Lanes<S>, index: u32) {
        let (mut moving_gap, mut moving) = (gap, Words::splat(gap.token(), index));
        for (held_gap, held) in self.gaps.iter_mut().zip(&mut self.indices) {
            let farther = gap.simd_lt(*held_gap);
            (*held_gap, moving_gap) = (held_gap.min(moving_gap), held_gap.max(moving_gap));
            (*held, moving) = (farther.select(moving, *held), farther.select(*held, moving));
        }
    }

    /// `None` if no agent sees that many.
    #[inline(always)]
    pub fn sighting(
        &self,
        rank: usize,
        me: &Onlookers<S>,
        proxies: &ProxyGrid,
    ) -> Option<Sighting<S>> {
        let exists = self.gaps[rank].simd_lt(FAR);
        if !exists.any_true() {
            return None;
        }
        let proxy = SeenProxies::of(
            exists.token(),
            self.indices[rank].to_array().map(|it| &proxies.seen[it as usize]),
        );
        let gap = self.gaps[rank] - choose(proxy.kind.simd_eq(PROXY_TRAIL), TRAIL_MARGIN, 0.0);
        Some(Sighting { offset: proxy.position - me.position, gap, exists, proxy })
    }
}

/// Agents who are next to each other meet mostly the same proxies, so each proxy is shown to all the lanes at once.
#[inline(always)]
pub(super) fn find_proxies<S: Simd>(
    context: Context,
    proxies: &ProxyGrid,
    me: &Onlookers<S>,
) -> NearProxies<S> {
    let simd = me.radius.token();
    let mut near = NearProxies {
        gaps: [all(simd, FAR); SEEN],
        indices: [Words::splat(simd, 0); SEEN],
        crowded: Mask::splat(simd, false),
    };
    let mut budget = Integers::splat(simd, MAX_VISITS as i32);
    proxies.for_each_run_in_lanes(
        context.globals,
        me.position,
        me.radius + context.globals.proxy_range,
        #[inline(always)]
        |first, count| {
            let (mut first, end) = (first.cast_signed(), first.cast_signed() + count.min(budget));
            budget -= count;
            while first.simd_lt(end).any_true() {
                // The run that starts first, and all that it shares with the others.
                let start =
                    first.simd_lt(end).select(first, Integers::splat(simd, i32::MAX)).reduce_min();
                let stop = first.simd_eq(start).select(end, Integers::splat(simd, 0)).reduce_max();
                for (index, proxy) in (start..).zip(&proxies.seen[start as usize..stop as usize]) {
                    let gap = (Vectors::splat(simd, proxy.position) - me.position).length()
                        - proxy.radius
                        - me.radius;
                    let in_sight = first.simd_le(index)
                        & end.simd_gt(index)
                        & gap.simd_lt(sight_of(proxy.kind, proxy.radius));
                    if (in_sight & gap.simd_lt(near.gaps[SEEN - 1])).any_true() {
                        let is_seen = in_sight
                            & sees_proxy(me, proxy)
                            & !ignores_as_member(context, me, proxy);
                        near.insert(choose(is_seen, gap, FAR), index as u32);
                    }
                }
                first = first.max(stop);
            }
        },
    );
    NearProxies { crowded: budget.simd_lt(0), ..near }
}

/// The conditional neighbours of §5. Of two aggressive agents only one sees the other's proxy, or
/// each would wait for the other.
#[inline(always)]
fn sees_proxy<S: Simd>(me: &Onlookers<S>, proxy: &SeenProxy) -> Mask<S> {
    let everyone = Mask::splat(me.slot.token(), true);
    let by_kind = match proxy.kind {
        PROXY_AGGRESSION | PROXY_BLENDED_AGGRESSION => {
            me.claim.simd_ge(proxy.rank) & (me.trail.simd_eq(0) | me.trail.simd_ne(proxy.key))
        }
        PROXY_PRIORITY | PROXY_DOOR_PRIORITY => me.priority.simd_lt(proxy.key),
        PROXY_TRAIL => me.trail.simd_ne(proxy.key),
        PROXY_PROTECTION => me.slot.simd_ne(proxy.key),
        PROXY_GUIDANCE => me.slot.simd_eq(proxy.key),
        _ => everyone,
    };
    by_kind
        & me.slot.simd_ne(proxy.parent)
        & if proxy.seen_by == NONE { everyone } else { has(me.tags, proxy.seen_by) }
}

/// Members ignore the proxies with which their own group keeps others off. Nor do they avoid a
/// group space singly, if it is their own or their party passes it as a whole.
#[inline(always)]
fn ignores_as_member<S: Simd>(context: Context, me: &Onlookers<S>, proxy: &SeenProxy) -> Mask<S> {
    match proxy.kind {
        PROXY_SPACE => me.in_party | me.group.simd_eq(proxy.key),
        ..=PROXY_PROTECTION if me.is_member.any_true() => {
            let group = context.scene.profiles[proxy.parent as usize].group;
            me.is_member & me.group.simd_ne(NONE) & me.group.simd_eq(group)
        }
        _ => Mask::splat(me.slot.token(), false),
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    /// Whether the agents in the first three slots see `proxy`.
    fn seen_by<S: Simd>(simd: S, proxy: &SeenProxy) -> [bool; 3] {
        let (none, no) = (Words::splat(simd, 0), Mask::splat(simd, false));
        let me = Onlookers {
            position: Vectors::zero(simd),
            radius: all(simd, 0.2),
            slot: Words::from_fn(simd, |lane| lane as u32),
            priority: none,
            trail: none,
            tags: none,
            claim: all(simd, FAR),
            group: none,
            is_member: no,
            in_party: no,
        };
        [0, 1, 2].map(|slot| sees_proxy(&me, proxy).test(slot))
    }

    #[test]
    fn only_the_child_sees_guidance_and_only_strangers_see_protection() {
        let seen_by = |kind| {
            let proxy =
                SeenProxy { kind, parent: 0, key: 1, seen_by: NONE, ..SeenProxy::default() };
            dispatch!(Level::new(), simd => seen_by(simd, &proxy))
        };
        assert_eq!(seen_by(PROXY_GUIDANCE), [false, true, false]);
        assert_eq!(seen_by(PROXY_PROTECTION), [false, false, true]);
    }
}
