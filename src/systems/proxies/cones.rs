//! The velocity obstacles of proxies, and the way out of them (Yeh et al., §3.2 and 5), for an agent in each lane.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::constants::*;
use super::sight::Sighting;
use crate::common::constants::*;
use crate::common::lanes::{Lanes, Mask, Vectors, all, choose, ramp_over, when};

/// The velocity obstacle of a proxy, which does not yield, in the frame of its axis.
#[derive(Clone, Copy)]
pub(super) struct Cone<S: Simd> {
    /// The direction from the agent to the proxy.
    pub normal: Vectors<S>,
    /// Of half the angle between the legs.
    sine: Lanes<S>,
    cosine: Lanes<S>,
    /// The proxy's velocity.
    apex: Vectors<S>,
    /// The closing speed that would reach the proxy within the horizon.
    cutoff: Lanes<S>,
    /// Whether the agent walks round it, or else waits.
    walks_round: Mask<S>,
    /// The side on which it must be passed: 1 for the left, -1 for the right, or 0 for the nearer.
    side: Lanes<S>,
    /// From 1, down to 0 for one who has lost patience, or sees no such proxy.
    pub weight: Lanes<S>,
}

#[inline(always)]
pub(super) fn proxy_obstacle<S: Simd>(sighting: &Sighting<S>, waited: Lanes<S>) -> Cone<S> {
    let &Sighting { ref proxy, offset, gap, exists } = sighting;
    // Whoever is inside one that sweeps is swept on, and not let out at the back.
    let sweep = proxy.heading * when(gap.simd_lt(0.0), proxy.radius);
    let normal = (offset - sweep).direction_or(Vectors::splat(gap.token(), Vec2::X));
    let walks_round = proxy.kind.simd_ge(PROXY_PROTECTION) & gap.simd_gt(-PROXY_DEPTH);
    let sine = (-gap / offset.length().max(TINY) + 1.0).min(1.0);
    let fading =
        (waited - proxy.patience) * (proxy.patience * PROXY_FADING_ONSET - proxy.patience).recip();
    Cone {
        normal,
        sine,
        cosine: (-sine * sine + 1.0).max(0.0).sqrt(),
        // §5: a priority proxy comes towards whoever asks, as fast as it grows.
        apex: (proxy.velocity * -1.0).if_else(proxy.is_priority(), proxy.velocity.in_frame(normal)),
        cutoff: gap / choose(gap.simd_lt(0.0), PROXY_LEAVING_TIME, PROXY_HORIZON),
        walks_round,
        side: when(
            walks_round & waited.simd_gt(TRY_RIGHT),
            choose(waited.simd_lt(TRY_LEFT), -1.0, 1.0),
        ),
        weight: when(exists, fading.clamp(0.0, 1.0)),
    }
}

/// How far inside the cone's legs, and beyond its near end, a velocity in its frame is.
#[inline(always)]
fn cone_depths<S: Simd>(cone: &Cone<S>, relative: Vectors<S>) -> (Lanes<S>, Lanes<S>) {
    (relative.x * cone.sine - relative.y.abs() * cone.cosine, relative.x - cone.cutoff)
}

#[inline(always)]
fn depth_in_cones<S: Simd>(cones: &[Cone<S>], velocity: Vectors<S>) -> Lanes<S> {
    let mut deepest = all(velocity.x.token(), 0.0);
    for cone in cones {
        let (in_legs, beyond_end) = cone_depths(cone, velocity.in_frame(cone.normal) - cone.apex);
        deepest = deepest.max(cone.weight * in_legs.min(beyond_end));
    }
    deepest
}

/// The velocity nearest to `velocity` that is outside `cone`.
#[inline(always)]
fn leave_cone<S: Simd>(cone: &Cone<S>, velocity: Vectors<S>) -> Vectors<S> {
    let relative = velocity.in_frame(cone.normal) - cone.apex;
    let (in_legs, beyond_end) = cone_depths(cone, relative);
    // Straight at it, it is passed on the right.
    let on_left = (relative.y + cone.side * FAR).simd_gt(1e-3);
    let leg = Vectors { x: cone.cosine, y: choose(on_left, cone.sine, -cone.sine) };
    let along = relative.dot(leg);
    let along =
        choose(cone.walks_round, along.max(relative.length() * PROXY_ROUNDING_SHARE), along);
    let back = Vectors { x: -beyond_end, y: all(along.token(), 0.0) };
    let change =
        (leg * along - relative).if_else(cone.walks_round | in_legs.simd_lt(beyond_end), back);
    velocity + cone.normal.rotate(change.when(in_legs.min(beyond_end).simd_gt(0.0))) * cone.weight
}

/// Moves `wish` out of each cone in turn, twice over and the nearest last. If it is then still deeper
/// in one than standing would be, the agent stands.
#[inline(always)]
pub(super) fn avoid_cones<S: Simd>(cones: &[Cone<S>], wish: Vectors<S>) -> Vectors<S> {
    let mut moved = wish;
    for _ in 0..2 {
        for cone in cones.iter().rev() {
            moved = leave_cone(cone, moved);
        }
    }
    let standing = Vectors::zero(wish.x.token());
    moved
        * ramp_over(
            depth_in_cones(cones, moved) - depth_in_cones(cones, standing),
            PROXY_HARMLESS_DEPTH,
        )
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::common::geometry::offset_to_segment;
    use crate::systems::proxies::records::SeenProxy;
    use crate::systems::proxies::sight::SeenProxies;

    /// A proxy that stands 1 m east of the agent. Their radii add up to 0.6 m.
    fn cone_of<S: Simd>(simd: S, kind: u32, waited: f32) -> Cone<S> {
        let seen = SeenProxy { kind, radius: 0.4, patience: 30.0, ..SeenProxy::default() };
        let (proxy, offset) = (SeenProxies::of(simd, [&seen; _]), Vectors::splat(simd, Vec2::X));
        let sighting =
            Sighting { proxy, offset, gap: all(simd, 0.4), exists: Mask::splat(simd, true) };
        proxy_obstacle(&sighting, all(simd, waited))
    }

    #[test]
    fn a_velocity_that_has_left_the_cone_does_not_hit_the_proxy_within_the_horizon() {
        for (kind, degrees) in
            [PROXY_TRAIL, PROXY_PLACED].into_iter().flat_map(|it| (0..360).map(move |to| (it, to)))
        {
            let wish = Vec2::from_angle((degrees as f32).to_radians()) * 1.5;
            let end = dispatch!(Level::new(), simd => leave_cone(&cone_of(simd, kind, 0.0), Vectors::splat(simd, wish)).at(0))
                * PROXY_HORIZON;
            assert!(offset_to_segment(Vec2::X, Vec2::ZERO, end).length() > 0.6 - 1e-4, "{wish}");
        }
    }

    #[test]
    fn a_proxy_straight_ahead_is_passed_on_the_right_then_on_the_left_and_at_last_ignored() {
        let after = |waited| dispatch!(Level::new(), simd => avoid_cones(&[cone_of(simd, PROXY_PLACED, waited)], Vectors::splat(simd, Vec2::X)).at(0));
        assert!(after(0.0).y < 0.0 && after(10.0).y > 0.0);
        assert_eq!(after(31.0), Vec2::X);
    }
}
