//! The proxies that an agent sees, and how it defers to them (Yeh et al., §3.2 and 5).

use glam::Vec2;

use super::Context;
use super::grid::{Grid, Layer};
use super::preference::Cone;
use crate::model::constants::*;
use crate::model::layout::{Body, Bond, Profile, Shade};
use crate::world::geometry::{direction_or, in_frame, ramp, unpack_direction};

/// The nearest proxies that an agent sees, nearest first.
pub(super) struct NearProxies {
    gaps: [f32; PROXIES as usize],
    indices: [u32; PROXIES as usize],
    pub count: usize,
    pub crowded: bool,
}

/// What they ask of it.
#[derive(Default)]
pub(super) struct Deference {
    /// Their velocity obstacles, and what each counts for.
    pub obstacles: [(Cone, f32); PROXIES as usize],
    /// How much it wants to get out of them, from 0 to 1, and which way.
    pub urge: f32,
    pub way: Vec2,
}

/// The conditional neighbours of §5. Of two aggressive agents only one sees the other's proxy, or
/// each would wait for the other; `own_claim` is the agent's rank if it is one.
#[inline(always)]
fn sees(slot: u32, marks: &Bond, own_claim: f32, shade: &Shade) -> bool {
    let by_kind = match shade.kind {
        PROXY_PRIORITY | PROXY_DOOR_PRIORITY => marks.priority < shade.key,
        PROXY_TRAIL => marks.trail != shade.key,
        PROXY_PROTECTION => slot != shade.key,
        PROXY_GUIDANCE => slot == shade.key,
        PROXY_AGGRESSION | PROXY_TEMPER => {
            own_claim >= shade.rank && (marks.trail == 0 || marks.trail != shade.key)
        }
        _ => true,
    };
    by_kind && shade.parent != slot && (shade.seen_by == NONE || shade.seen_by & marks.tags != 0)
}

#[inline(always)]
pub(super) fn find_proxies(
    Context { scene, globals }: Context,
    grid: &Grid,
    me: &Body,
    slot: u32,
    profile: &Profile,
) -> NearProxies {
    let mut near =
        NearProxies { gaps: [PROXY_SIGHT; _], indices: [0; _], count: 0, crowded: false };
    let unmarked = Bond::default();
    let marks =
        if profile.traits & IS_MARKED != 0 { &scene.bonds[slot as usize] } else { &unmarked };
    let own_claim = if profile.traits & IS_PUSHY != 0 { me.rank } else { FAR };
    let radius = me.radius + globals.largest_proxy + PROXY_SIGHT;
    near.crowded = grid.for_each_run_in(
        Layer::of_proxies(globals),
        me.position,
        radius,
        #[inline(always)]
        |run| {
            for index in run.start - grid.bodies.len()..run.end - grid.bodies.len() {
                let shade = &grid.shades[index];
                let gap = shade.position.distance(me.position) - shade.radius - me.radius;
                if gap < near.gaps[PROXIES as usize - 1] && sees(slot, marks, own_claim, shade) {
                    let mut place = PROXIES as usize - 1;
                    while place > 0 && gap < near.gaps[place - 1] {
                        (near.gaps[place], near.indices[place]) =
                            (near.gaps[place - 1], near.indices[place - 1]);
                        place -= 1;
                    }
                    (near.gaps[place], near.indices[place]) = (gap, index as u32);
                    near.count = (near.count + 1).min(PROXIES as usize);
                }
            }
        },
    );
    near
}

/// `waited` is how long proxies have held the agent up.
#[inline(always)]
pub(super) fn defer(grid: &Grid, me: &Body, near: &NearProxies, waited: f32) -> Deference {
    let mut deference = Deference::default();
    for (obstacle, &index) in deference.obstacles.iter_mut().zip(&near.indices[..near.count]) {
        let shade = &grid.shades[index as usize];
        let offset = shade.position - me.position;
        let (heading, distance) = (unpack_direction(shade.heading), offset.length());
        let gap = distance - shade.radius - me.radius;
        // Whoever is inside one that sweeps is swept on, and not let out at the back.
        let normal =
            direction_or(if gap < 0.0 { offset - heading * shade.radius } else { offset }, Vec2::X);
        let heed = ramp(waited, shade.patience, 0.9 * shade.patience);
        *obstacle = (proxy_obstacle(shade, normal, distance, gap), PROXY_WEIGHT * heed);

        let urge = heed * ramp(gap, 0.0, -PROXY_DEPTH);
        let side = if heading.perp_dot(normal) > 0.0 { -PROXY_ASIDE } else { PROXY_ASIDE };
        deference.way += (heading.perp() * side - normal) * urge;
        deference.urge = deference.urge.max(urge);
    }
    deference
}

/// A proxy does not yield, so the agent takes all of the avoiding.
#[inline(always)]
fn proxy_obstacle(shade: &Shade, normal: Vec2, distance: f32, gap: f32) -> Cone {
    let grows = matches!(shade.kind, PROXY_PRIORITY | PROXY_DOOR_PRIORITY);
    // §5: a priority proxy comes towards whoever asks, as fast as it grows.
    let apex = if grows { -shade.velocity } else { in_frame(shade.velocity, normal) };
    let sine = (1.0 - gap / distance.max(TINY)).min(1.0);
    let cut = gap / if gap < 0.0 { PROXY_LEAVING_TIME } else { PROXY_HORIZON };
    Cone { normal, sine, cosine: (1.0 - sine * sine).max(0.0).sqrt(), apex, cut }
}
