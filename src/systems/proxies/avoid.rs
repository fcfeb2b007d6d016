//! The defer pass: those who are near a proxy keep out of its way (Yeh et al., §3.2 and 5).
//!
//! Few agents are, so the proxies list them, and only they search for proxies. The pass changes their
//! desired velocity, and `steer` then makes that as safe as any other.

use glam::Vec2;
use rayon::prelude::*;

use super::constants::*;
use super::kinds::{is_priority, sight_of};
use super::list_nearby::list_nearby;
use super::records::SeenProxy;
use super::sort::ProxyGrid;
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::{
    direction_or, in_frame, pack_direction, ramp, ramp_over, unpack_direction,
};
use crate::common::motion::blockage;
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
    let decide = |listed: &[u32]| -> Vec<Evasion> {
        // Slots are scattered in memory. In a loop of their own, the cache misses overlap.
        let slots = listed.iter().map(|&index| grid.intentions[index as usize].slot);
        let gather =
            |slot: u32| (slot, states[slot as usize], context.scene.profiles[slot as usize].traits);
        let evaders: Vec<(u32, State, u32)> = slots.map(gather).collect();
        let each = listed.iter().zip(evaders).map(|(&index, (slot, state, traits))| {
            Evader {
                context,
                proxies,
                settings,
                me: &grid.bodies[index as usize],
                slot,
                traits,
                in_party: in_party(&state),
            }
            .avoid_proxies(&state, step)
        });
        each.collect()
    };
    let decisions: Vec<Vec<Evasion>> = listed.par_chunks(CHUNK).map(decide).collect();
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

struct Evader<'a> {
    context: Context<'a>,
    proxies: &'a ProxyGrid,
    settings: &'a [ConnectionSettings],
    me: &'a Body,
    slot: u32,
    traits: u32,
    in_party: bool,
}

/// Whether an agent passes group spaces with its party, and so need not by itself.
fn in_party(state: &State) -> bool {
    (SIDE_BY_SIDE..=CONVERSING).contains(&(state.flags & ARRANGEMENT))
}

/// The nearest proxies that an agent sees, nearest first.
struct NearProxies {
    gaps: [f32; SEEN_PROXIES as usize],
    indices: [u32; SEEN_PROXIES as usize],
    crowded: bool,
}

/// The velocity obstacle of a proxy, which does not yield, in the frame of its axis.
#[derive(Clone, Copy, Default)]
struct Cone {
    /// The direction from the agent to the proxy.
    normal: Vec2,
    /// Of half the angle between the legs.
    sine: f32,
    cosine: f32,
    /// The proxy's velocity.
    apex: Vec2,
    /// The closing speed that would reach the proxy within the horizon.
    cutoff: f32,
    /// Whether the agent walks round it, or else waits.
    walks_round: bool,
    /// The side on which it must be passed: 1 for the left, -1 for the right, or 0 for the nearer.
    side: f32,
    /// From 1, down to 0 for one who has lost patience.
    weight: f32,
}

impl Evader<'_> {
    fn avoid_proxies(&self, state: &State, step: u32) -> Evasion {
        let (time_step, near) = (self.context.globals.time_step, self.find_proxies());
        let away = step.wrapping_sub(state.waited_until).saturating_sub(1) as f32 * time_step;
        let waited = (state.waited - FORGETTING_RATE * away).max(0.0);
        let count = near.gaps.iter().filter(|&&gap| gap < FAR).count();
        let (mut cones, mut way_out, mut escape_share) =
            ([Cone::default(); SEEN_PROXIES as usize], Vec2::ZERO, 0.0_f32);
        let mut is_driven = false;
        for (cone, (&gap, &index)) in
            cones[..count].iter_mut().zip(near.gaps.iter().zip(&near.indices))
        {
            let seen = &self.proxies.seen[index as usize];
            let heading = unpack_direction(seen.heading);
            let gap = gap - if seen.kind == PROXY_TRAIL { TRAIL_MARGIN } else { 0.0 };
            *cone = proxy_obstacle(seen, seen.position - self.me.position, gap, waited);
            is_driven |= seen.kind <= PROXY_DOOR_PRIORITY;
            let inside = cone.weight * ramp(gap, 0.0, -PROXY_DEPTH);
            let side = if heading.perp_dot(cone.normal) > 0.0 { -PROXY_ASIDE } else { PROXY_ASIDE };
            way_out += (heading.perp() * side - cone.normal) * inside;
            escape_share = escape_share.max(inside);
        }
        let clear = avoid_cones(&cones[..count], state.desired);
        let desired = clear.lerp(direction_or(way_out, Vec2::ZERO) * GIVE_WAY_SPEED, escape_share);
        let waiting = if count > 0 { blockage(state) } else { -FORGETTING_RATE };
        let waited = (waited + waiting * time_step).max(0.0);
        Evasion { desired, escape_share, waited, is_driven, crowded: near.crowded }
    }

    /// Members ignore the proxies with which their own group keeps others off. Nor do they avoid a
    /// group space singly, if it is their own or their party passes it as a whole.
    fn ignores_as_member(&self, seen: &SeenProxy) -> bool {
        let group_of = |slot: u32| self.context.scene.profiles[slot as usize].group;
        if seen.kind == PROXY_SPACE {
            return self.in_party || group_of(self.slot) == seen.key;
        }
        self.traits & (IS_CONNECTED | IS_MARCHER) != 0
            && seen.kind <= PROXY_PROTECTION
            && group_of(self.slot) != NONE
            && group_of(self.slot) == group_of(seen.parent)
    }

    fn find_proxies(&self) -> NearProxies {
        let (globals, me) = (self.context.globals, self.me);
        let traits = self.traits;
        let own = if traits & FILTERS_PROXIES != 0 {
            self.settings[self.slot as usize]
        } else {
            ConnectionSettings::default()
        };
        let own_claim = if traits & IS_AGGRESSIVE != 0 || own.priority > 0 { me.rank } else { FAR };
        let mut near = NearProxies { gaps: [FAR; _], indices: [0; _], crowded: false };
        let radius = me.radius + globals.proxy_range;
        near.crowded = self.proxies.for_each_run(globals, me.position, radius, |run| {
            for index in run {
                let seen = &self.proxies.seen[index];
                let gap = seen.position.distance(me.position) - seen.radius - me.radius;
                if gap < sight_of(seen.kind, seen.radius)
                    && sees_proxy(self.slot, &own, own_claim, seen)
                    && !self.ignores_as_member(seen)
                {
                    let mut moving = (gap, index as u32);
                    for (held_gap, held) in
                        near.gaps.iter_mut().zip(&mut near.indices).filter(|it| gap < *it.0)
                    {
                        moving = (
                            std::mem::replace(held_gap, moving.0),
                            std::mem::replace(held, moving.1),
                        );
                    }
                }
            }
        });
        near
    }
}

/// The conditional neighbours of §5. Of two aggressive agents only one sees the other's proxy, or
/// each would wait for the other; `own_claim` is the agent's rank if it is one, or has priority.
fn sees_proxy(slot: u32, own: &ConnectionSettings, own_claim: f32, seen: &SeenProxy) -> bool {
    let by_kind = match seen.kind {
        PROXY_AGGRESSION | PROXY_BLENDED_AGGRESSION => {
            own_claim >= seen.rank && (own.trail == 0 || own.trail != seen.key)
        }
        PROXY_PRIORITY | PROXY_DOOR_PRIORITY => own.priority < seen.key,
        PROXY_TRAIL => own.trail != seen.key,
        PROXY_PROTECTION => slot != seen.key,
        PROXY_GUIDANCE => slot == seen.key,
        _ => true,
    };
    by_kind && seen.parent != slot && (seen.seen_by == NONE || seen.seen_by & own.tags != 0)
}

fn proxy_obstacle(seen: &SeenProxy, offset: Vec2, gap: f32, waited: f32) -> Cone {
    // Whoever is inside one that sweeps is swept on, and not let out at the back.
    let sweep = unpack_direction(seen.heading) * if gap < 0.0 { seen.radius } else { 0.0 };
    let normal = direction_or(offset - sweep, Vec2::X);
    let walks_round = seen.kind >= PROXY_PROTECTION && gap > -PROXY_DEPTH;
    let sine = (1.0 - gap / offset.length().max(TINY)).min(1.0);
    Cone {
        normal,
        sine,
        cosine: (1.0 - sine * sine).max(0.0).sqrt(),
        // §5: a priority proxy comes towards whoever asks, as fast as it grows.
        apex: if is_priority(seen.kind) { -seen.velocity } else { in_frame(seen.velocity, normal) },
        cutoff: gap / if gap < 0.0 { PROXY_LEAVING_TIME } else { PROXY_HORIZON },
        walks_round,
        side: if walks_round && waited > TRY_RIGHT {
            1_f32.copysign(waited - TRY_LEFT)
        } else {
            0.0
        },
        weight: ramp(waited, seen.patience, PROXY_FADING_ONSET * seen.patience),
    }
}

/// How far inside the cone's legs, and beyond its near end, a velocity in its frame is.
fn cone_depths(cone: &Cone, relative: Vec2) -> Vec2 {
    Vec2::new(relative.x * cone.sine - relative.y.abs() * cone.cosine, relative.x - cone.cutoff)
}

fn depth_in_cones(cones: &[Cone], velocity: Vec2) -> f32 {
    let each = cones.iter().map(|it| {
        it.weight * cone_depths(it, in_frame(velocity, it.normal) - it.apex).min_element()
    });
    each.fold(0.0, f32::max)
}

/// The velocity nearest to `velocity` that is outside `cone`.
fn leave_cone(cone: &Cone, velocity: Vec2) -> Vec2 {
    let relative = in_frame(velocity, cone.normal) - cone.apex;
    let depths = cone_depths(cone, relative);
    // Straight at it, it is passed on the right.
    let leg = Vec2::new(
        cone.cosine,
        if relative.y + FAR * cone.side > 1e-3 { cone.sine } else { -cone.sine },
    );
    let change = match depths.min_element() {
        ..=0.0 => Vec2::ZERO,
        _ if cone.walks_round => {
            leg * relative.dot(leg).max(PROXY_ROUNDING_SHARE * relative.length()) - relative
        }
        _ if depths.x < depths.y => leg * relative.dot(leg) - relative,
        _ => Vec2::new(-depths.y, 0.0),
    };
    velocity + cone.normal.rotate(change) * cone.weight
}

/// Moves `wish` out of each cone in turn, twice over and the nearest last. If it is then still deeper
/// in one than standing would be, the agent stands.
fn avoid_cones(cones: &[Cone], wish: Vec2) -> Vec2 {
    let moved =
        cones.iter().chain(cones).rev().fold(wish, |velocity, cone| leave_cone(cone, velocity));
    moved
        * ramp_over(
            depth_in_cones(cones, moved) - depth_in_cones(cones, Vec2::ZERO),
            PROXY_HARMLESS_DEPTH,
        )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::geometry::offset_to_segment;

    /// A proxy that stands 1 m east of the agent. Their radii add up to 0.6 m.
    fn cone_of(kind: u32, waited: f32) -> Cone {
        let seen = SeenProxy { kind, radius: 0.4, patience: 30.0, ..SeenProxy::default() };
        proxy_obstacle(&seen, Vec2::X, 0.4, waited)
    }

    #[test]
    fn a_velocity_that_has_left_the_cone_does_not_hit_the_proxy_within_the_horizon() {
        for (kind, degrees) in
            [PROXY_TRAIL, PROXY_PLACED].into_iter().flat_map(|it| (0..360).map(move |to| (it, to)))
        {
            let wish = Vec2::from_angle((degrees as f32).to_radians()) * 1.5;
            let end = leave_cone(&cone_of(kind, 0.0), wish) * PROXY_HORIZON;
            assert!(offset_to_segment(Vec2::X, Vec2::ZERO, end).length() > 0.6 - 1e-4, "{wish}");
        }
    }

    #[test]
    fn a_proxy_straight_ahead_is_passed_on_the_right_then_on_the_left_and_at_last_ignored() {
        let after = |waited| avoid_cones(&[cone_of(PROXY_PLACED, waited)], Vec2::X);
        assert!(after(0.0).y < 0.0 && after(10.0).y > 0.0);
        assert_eq!(after(31.0), Vec2::X);
    }

    #[test]
    fn only_the_child_sees_guidance_and_only_strangers_see_protection() {
        let (parent, child, stranger) = (0, 1, 2);
        let seen_by = |kind| {
            let seen =
                SeenProxy { kind, parent, key: child, seen_by: NONE, ..SeenProxy::default() };
            [parent, child, stranger].map(|it| sees_proxy(it, &Default::default(), FAR, &seen))
        };
        assert_eq!(seen_by(PROXY_GUIDANCE), [false, true, false]);
        assert_eq!(seen_by(PROXY_PROTECTION), [false, false, true]);
    }
}
