//! The walls that an agent sees.

use glam::Vec2;

use super::constants::*;
use crate::common::constants::*;
use crate::common::geometry::{direction_or, offset_to_segment};
use crate::host::current_goal::Context;
use crate::world::mesh::records::Wall;

/// A wall as an agent sees it.
#[derive(Clone, Copy)]
pub(crate) struct NearWall {
    /// The unit vector towards its nearest point.
    pub normal: Vec2,
    /// The room between the body and the wall; negative if they overlap.
    pub gap: f32,
}

const NO_WALL: NearWall = NearWall { normal: Vec2::ZERO, gap: FAR };

#[inline(always)]
pub(crate) fn see_wall(wall: &Wall, position: Vec2, radius: f32) -> NearWall {
    let offset = offset_to_segment(position, wall.start, wall.end);
    // Walkable ground is on a wall's left.
    let normal = direction_or(offset, -direction_or(wall.end - wall.start, Vec2::X).perp());
    NearWall { normal, gap: offset.length() - radius }
}

/// The nearest wall within `reach` of the body, and the nearest that it does not hide.
#[inline(always)]
pub(crate) fn nearest_walls(
    walls: &[Wall],
    position: Vec2,
    radius: f32,
    reach: f32,
) -> [NearWall; 2] {
    let mut nearest = [NO_WALL; 2];
    for wall in walls {
        let seen = see_wall(wall, position, radius);
        if seen.gap < nearest[0].gap.min(reach) {
            nearest[0] = seen;
        }
    }
    if nearest[0].gap == FAR {
        return nearest;
    }
    let depth = nearest[0].gap + radius - HIDDEN_WALL_SLACK;
    for wall in walls {
        let seen = see_wall(wall, position, radius);
        let in_front = (seen.gap + radius) * seen.normal.dot(nearest[0].normal) < depth;
        if in_front && seen.gap < nearest[1].gap.min(reach) {
            nearest[1] = seen;
        }
    }
    nearest
}

/// The room that walls on both sides of a body at `position` leave beside it, or `FAR` if that is ample.
pub(crate) fn room_beside(context: Context, position: Vec2, radius: f32) -> f32 {
    let walls = context.scene.terrain.wall_grid.walls_near(position);
    let [near, _] = nearest_walls(walls, position, radius, 0.5 * CONFINED_RADII * radius);
    let others =
        walls.iter().take_while(|_| near.gap < FAR).map(|wall| see_wall(wall, position, radius));
    let facing = others.filter(|far| far.normal.dot(near.normal) < FACING_WALLS_COSINE);
    facing.map(|far| near.gap + far.gap).fold(FAR, f32::min)
}

/// Whether there is little room to pass a body at `position`.
pub(crate) fn is_confined(context: Context, position: Vec2, radius: f32) -> bool {
    room_beside(context, position, radius) < CONFINED_RADII * radius
}
