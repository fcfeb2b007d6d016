//! The defer pass: those who are near a proxy keep out of its way (Yeh et al., §3.2 and 5).
//!
//! Few agents are, so the proxies list them, and only they search for proxies. The pass changes their
//! desired velocity, and `steer` then makes that as safe as any other.

use glam::Vec2;
use rayon::prelude::*;

use super::advance::blockage;
use super::grid::{Grid, Layer};
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Body, Bond, Shade, State};
use crate::model::proxy::sight_of;
use crate::world::geometry::{direction_or, in_frame, pack_direction, ramp, unpack_direction};

/// Returns how many searches were cut short.
pub(super) fn run(context: Context, step: u32, grid: &mut Grid, states: &mut [State]) -> u32 {
    let (listed, mut crowded) = alert(context, grid);
    let decide = |listed: &[u32]| -> Vec<Deference> {
        // Slots are scattered in memory. In a loop of their own, the cache misses overlap.
        let slots = listed.iter().map(|&index| grid.minds[index as usize].slot);
        let gather =
            |slot: u32| (slot, states[slot as usize], context.scene.profiles[slot as usize].traits);
        let viewers: Vec<(u32, State, u32)> = slots.map(gather).collect();
        let each = listed.iter().zip(viewers).map(|(&index, (slot, state, traits))| {
            Viewer {
                context,
                grid,
                me: &grid.bodies[index as usize],
                slot,
                traits,
                in_party: in_party(&state),
            }
            .defer(&state, step)
        });
        each.collect()
    };
    let decisions: Vec<Vec<Deference>> = listed.par_chunks(CHUNK).map(decide).collect();
    for (&index, deference) in listed.iter().zip(decisions.into_iter().flatten()) {
        let (body, mind) = (&mut grid.bodies[index as usize], &mut grid.minds[index as usize]);
        let state = &mut states[mind.slot as usize];
        show(&deference, state.desired, body);
        (mind.desired, state.desired) = (deference.desired, deference.desired);
        (state.waited, state.waited_until) = (deference.waited, step);
        crowded += u32::from(deference.crowded);
    }
    crowded
}

/// The bodies that may see a proxy, and how many searches for them were cut short.
fn alert(Context { globals, .. }: Context, grid: &Grid) -> (Vec<u32>, u32) {
    let (mut alerted, mut crowded) = (vec![false; grid.bodies.len()], 0);
    for shade in &grid.shades {
        let reach = shade.radius + sight_of(shade.kind) + globals.largest_radius;
        let parent =
            grid.places.get(shade.parent as usize).map_or(usize::MAX, |&index| index as usize);
        crowded += u32::from(grid.for_each_run(globals, shade.position, reach, |run| {
            for index in run {
                let near = Vec2::new(grid.xs[index], grid.ys[index])
                    .distance_squared(shade.position)
                    < reach * reach;
                alerted[index] |= near & (index != parent);
            }
        }));
    }
    let mut listed = vec![0; alerted.len() + 1];
    let count = (0..).zip(alerted).fold(0, |count, (index, alerted)| {
        listed[count] = index;
        count + usize::from(alerted)
    });
    listed.truncate(count);
    (listed, crowded)
}

/// What the proxies make of an agent's wish.
struct Deference {
    desired: Vec2,
    /// How much it wants only to get out of them, from 0 to 1.
    urge: f32,
    waited: f32,
    crowded: bool,
}

/// Lets the neighbours, and the agent's own connections, know that it is making way.
fn show(deference: &Deference, wish: Vec2, body: &mut Body) {
    if deference.desired.distance(wish) > 0.1 {
        body.flags |= DEFERRING;
    }
    if deference.urge > LENDING_ONSET {
        body.rank = body.rank.min(RANK_DEFERRING);
        body.intent = pack_direction(direction_or(deference.desired, Vec2::ZERO));
    }
}

struct Viewer<'a> {
    context: Context<'a>,
    grid: &'a Grid,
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
    gaps: [f32; PROXIES as usize],
    indices: [u32; PROXIES as usize],
    crowded: bool,
}

/// The velocity obstacle of a proxy, which does not yield, in the frame of its axis.
#[derive(Clone, Copy, Default)]
struct Cone {
    normal: Vec2,
    sine: f32,
    cosine: f32,
    apex: Vec2,
    cut: f32,
    /// Whether the agent walks round it, or else waits.
    skirted: bool,
    /// The side on which it must be passed: 1 for the left, -1 for the right, or 0 for the nearer.
    side: f32,
    /// From 1, down to 0 for one who has lost patience.
    heed: f32,
}

impl Viewer<'_> {
    fn defer(&self, state: &State, step: u32) -> Deference {
        let (time_step, near) = (self.context.globals.time_step, self.find_proxies());
        let away = step.wrapping_sub(state.waited_until).saturating_sub(1) as f32 * time_step;
        let waited = (state.waited - FORGETTING * away).max(0.0);
        let count = near.gaps.iter().filter(|&&gap| gap < FAR).count();
        let (mut cones, mut way, mut urge) =
            ([Cone::default(); PROXIES as usize], Vec2::ZERO, 0.0_f32);
        for (cone, (&gap, &index)) in
            cones[..count].iter_mut().zip(near.gaps.iter().zip(&near.indices))
        {
            let shade = &self.grid.shades[index as usize];
            let heading = unpack_direction(shade.heading);
            *cone = proxy_obstacle(shade, shade.position - self.me.position, gap, waited);
            let inside = cone.heed * ramp(gap, 0.0, -PROXY_DEPTH);
            let side = if heading.perp_dot(cone.normal) > 0.0 { -PROXY_ASIDE } else { PROXY_ASIDE };
            way += (heading.perp() * side - cone.normal) * inside;
            urge = urge.max(inside);
        }
        let clear = avoid(&cones[..count], state.desired);
        let desired = clear.lerp(direction_or(way, Vec2::ZERO) * GIVE_WAY_SPEED, urge);
        let waiting = if count > 0 { blockage(state) } else { -FORGETTING };
        let waited = (waited + waiting * time_step).max(0.0);
        Deference { desired, urge, waited, crowded: near.crowded }
    }

    /// Whether it is one with which a member of the agent's own group keeps others off, or a group
    /// space that is not for it to heed.
    fn is_a_friends(&self, shade: &Shade) -> bool {
        let group_of = |slot: u32| self.context.scene.profiles[slot as usize].group;
        if shade.kind == PROXY_SPACE {
            return self.in_party || group_of(self.slot) == shade.key;
        }
        self.traits & (IS_CONNECTED | IS_MARCHER) != 0
            && shade.kind <= PROXY_PROTECTION
            && group_of(self.slot) != NONE
            && group_of(self.slot) == group_of(shade.parent)
    }

    fn find_proxies(&self) -> NearProxies {
        let (Context { scene, globals, .. }, grid, me) = (self.context, self.grid, self.me);
        let traits = self.traits;
        let marks =
            if traits & IS_MARKED != 0 { scene.bonds[self.slot as usize] } else { Bond::default() };
        let own_claim = if traits & IS_PUSHY != 0 || marks.priority > 0 { me.rank } else { FAR };
        let mut near = NearProxies { gaps: [FAR; _], indices: [0; _], crowded: false };
        let radius = me.radius + globals.proxy_range;
        near.crowded =
            grid.for_each_run_in(Layer::of_proxies(globals), me.position, radius, |run| {
                for index in run.start - grid.bodies.len()..run.end - grid.bodies.len() {
                    let shade = &grid.shades[index];
                    let gap = shade.position.distance(me.position) - shade.radius - me.radius;
                    if gap < sight_of(shade.kind)
                        && sees(self.slot, &marks, own_claim, shade)
                        && !self.is_a_friends(shade)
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
fn sees(slot: u32, marks: &Bond, own_claim: f32, shade: &Shade) -> bool {
    let by_kind = match shade.kind {
        PROXY_AGGRESSION | PROXY_TEMPER => {
            own_claim >= shade.rank && (marks.trail == 0 || marks.trail != shade.key)
        }
        PROXY_PRIORITY | PROXY_DOOR_PRIORITY => marks.priority < shade.key,
        PROXY_TRAIL => marks.trail != shade.key,
        PROXY_PROTECTION => slot != shade.key,
        PROXY_GUIDANCE => slot == shade.key,
        _ => true,
    };
    by_kind && shade.parent != slot && (shade.seen_by == NONE || shade.seen_by & marks.tags != 0)
}

fn proxy_obstacle(shade: &Shade, offset: Vec2, gap: f32, waited: f32) -> Cone {
    // Whoever is inside one that sweeps is swept on, and not let out at the back.
    let sweep = unpack_direction(shade.heading) * if gap < 0.0 { shade.radius } else { 0.0 };
    let normal = direction_or(offset - sweep, Vec2::X);
    let grows = matches!(shade.kind, PROXY_PRIORITY | PROXY_DOOR_PRIORITY);
    let skirted = shade.kind >= PROXY_PROTECTION && gap > -PROXY_DEPTH;
    let sine = (1.0 - gap / offset.length().max(TINY)).min(1.0);
    Cone {
        normal,
        sine,
        cosine: (1.0 - sine * sine).max(0.0).sqrt(),
        // §5: a priority proxy comes towards whoever asks, as fast as it grows.
        apex: if grows { -shade.velocity } else { in_frame(shade.velocity, normal) },
        cut: gap / if gap < 0.0 { PROXY_LEAVING_TIME } else { PROXY_HORIZON },
        skirted,
        side: if skirted && waited > TRY_RIGHT { 1_f32.copysign(waited - TRY_LEFT) } else { 0.0 },
        heed: ramp(waited, shade.patience, 0.9 * shade.patience),
    }
}

/// How far inside the cone's legs, and beyond its near end, a velocity in its frame is.
fn depths(cone: &Cone, relative: Vec2) -> Vec2 {
    Vec2::new(relative.x * cone.sine - relative.y.abs() * cone.cosine, relative.x - cone.cut)
}

fn depth(cones: &[Cone], velocity: Vec2) -> f32 {
    let each = cones
        .iter()
        .map(|it| it.heed * depths(it, in_frame(velocity, it.normal) - it.apex).min_element());
    each.fold(0.0, f32::max)
}

/// The velocity next to `velocity` that is outside `cone`.
fn leave(cone: &Cone, velocity: Vec2) -> Vec2 {
    let relative = in_frame(velocity, cone.normal) - cone.apex;
    let depths = depths(cone, relative);
    // Straight at it, it is passed on the right.
    let leg = Vec2::new(
        cone.cosine,
        if relative.y + FAR * cone.side > 1e-3 { cone.sine } else { -cone.sine },
    );
    let change = match depths.min_element() {
        ..=0.0 => Vec2::ZERO,
        _ if cone.skirted => leg * relative.dot(leg).max(0.6 * relative.length()) - relative,
        _ if depths.x < depths.y => leg * relative.dot(leg) - relative,
        _ => Vec2::new(-depths.y, 0.0),
    };
    velocity + cone.normal.rotate(change) * cone.heed
}

/// `wish`, moved out of each cone in turn, twice over and the nearest last. Between two it may have to stand.
fn avoid(cones: &[Cone], wish: Vec2) -> Vec2 {
    let moved = cones.iter().chain(cones).rev().fold(wish, |velocity, cone| leave(cone, velocity));
    moved * ramp(depth(cones, moved) - depth(cones, Vec2::ZERO), 0.1, 0.01)
}
