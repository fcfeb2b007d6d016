//! Small functions of an agent's state that several systems need. Twin of `shaders/common/motion.wgsl`.

use glam::Vec2;

use super::constants::*;
use super::geometry::{direction_or, ramp_over};
use super::records::{Body, State};

/// By how much the model's lengths and speeds grow for a body of `radius`.
#[inline(always)]
pub(crate) fn scale_of(radius: f32) -> f32 {
    (radius / USUAL_RADIUS).max(ramp_over(radius, CHILD_RADII))
}

/// The share of the way to its target that a smoothed value goes in one step.
pub(crate) fn easing(time_constant: f32, time_step: f32) -> f32 {
    time_step / (time_constant + time_step)
}

/// `facing`, turned towards `heading`; the shorter that is, the more slowly.
pub(crate) fn turn_to_face(time_step: f32, facing: Vec2, heading: Vec2) -> Vec2 {
    let wanted = direction_or(heading, facing);
    let sine = facing.perp_dot(wanted);
    // Beyond a right angle it turns at the full rate, to the right if it is exactly reversed.
    let lag = if facing.dot(wanted) >= 0.0 {
        sine
    } else if sine > REVERSED_SINE {
        1.0
    } else {
        -1.0
    };
    let turn = lag * ramp_over(heading.length(), FACING_SPEEDS) * easing(FACING_TIME, time_step);
    if turn == 0.0 { facing } else { (facing + facing.perp() * turn).normalize() }
}

pub(crate) fn body_of(state: &State) -> Body {
    Body {
        position: state.position,
        velocity: state.velocity,
        intent: state.intent,
        radius: state.radius,
        rank: if state.flags & UNYIELDING != 0 { -FAR } else { state.rank.min(state.lent_rank) },
        flags: state.flags & BODY_FLAGS
            | ((state.impatience * IMPATIENCE_STEPS) as u32) << IMPATIENCE_SHIFT,
    }
}
