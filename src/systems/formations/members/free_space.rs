//! The walls in a region: before a party, round a conversation, and in the ellipse of a marcher.

use glam::Vec2;

use super::constants::*;
use crate::common::constants::*;
use crate::common::geometry::{in_frame, offset_to_segment};
use crate::host::current_goal::Context;

/// Shows `visit` every wall that reaches into the box from `low` to `high`, some more than once,
/// and others too. All is in the frame of `heading` at `centre`.
fn for_each_wall(
    context: Context,
    (centre, heading): (Vec2, Vec2),
    (low, high): (Vec2, Vec2),
    mut visit: impl FnMut(Vec2, Vec2),
) {
    let patches = ((high - low) / WALL_PATCH)
        .ceil()
        .clamp(Vec2::ONE, Vec2::splat(MAX_WALL_PATCHES))
        .as_uvec2();
    let count = if context.globals.edge_count == 0 { 0 } else { patches.x * patches.y };
    for patch in 0..count {
        let share = (Vec2::new((patch % patches.x) as f32, (patch / patches.x) as f32) + 0.5)
            / patches.as_vec2();
        let middle = centre + heading.rotate(low + (high - low) * share);
        for wall in context.scene.terrain.wall_grid.walls_near(middle) {
            visit(in_frame(wall.start - centre, heading), in_frame(wall.end - centre, heading));
        }
    }
}

/// The nearest walls to the right and to the left of a line, from `span.x` behind `centre` to
/// `span.y` ahead of it, and at most `reach` aside.
pub(crate) fn free_lane(
    context: Context,
    centre: Vec2,
    heading: Vec2,
    span: Vec2,
    reach: f32,
) -> Vec2 {
    let mut lane = Vec2::new(-reach, reach);
    let corners = (Vec2::new(-span.x, -reach), Vec2::new(span.y, reach));
    for_each_wall(context, (centre, heading), corners, |start, end| {
        if start.x.max(end.x) < -span.x || start.x.min(end.x) > span.y {
            return;
        }
        let run = end.x - start.x;
        let cut = |at: Vec2| match run.abs() > TINY {
            true => at.y + (at.x.clamp(-span.x, span.y) - at.x) * (end.y - start.y) / run,
            false => at.y,
        };
        let (least, most) = (cut(start).min(cut(end)), cut(start).max(cut(end)));
        if most > 0.0 {
            lane.y = lane.y.min(least.max(0.0));
        }
        if least < 0.0 {
            lane.x = lane.x.max(most.min(0.0));
        }
    });
    lane
}

/// How a circle must move to be clear of the walls. Between two, it moves to their middle.
pub(crate) fn room_for_circle(context: Context, centre: Vec2, radius: f32) -> Vec2 {
    let (mut least, mut most) = (Vec2::ZERO, Vec2::ZERO);
    let corners = (Vec2::splat(-radius), Vec2::splat(radius));
    for_each_wall(context, (centre, Vec2::X), corners, |start, end| {
        let offset = offset_to_segment(Vec2::ZERO, start, end);
        let push = offset * (1.0 - radius / offset.length().max(TINY)).min(0.0);
        (least, most) = (least.min(push), most.max(push));
    });
    least + most
}

/// Whether a wall reaches into the ellipse that goes `length` ahead of `position` along `heading`,
/// and `half_width` to each side (Salehi and Sung, Eq. 2).
pub(crate) fn wall_in_ellipse(
    context: Context,
    position: Vec2,
    heading: Vec2,
    length: f32,
    half_width: f32,
) -> bool {
    let radii = Vec2::new(0.5 * length + half_width, half_width);
    let (centre, mut found) = (position + heading * 0.5 * length, false);
    for_each_wall(context, (centre, heading), (-radii, radii), |start, end| {
        found |= offset_to_segment(Vec2::ZERO, start / radii, end / radii).length() < 1.0;
    });
    found
}
