//! The walls that the agents of a batch avoid.

use fearless_simd::prelude::*;

use super::batch::Batch;
use crate::common::constants::*;
use crate::common::lanes::{LANES, Lanes, Vectors, all, lanes_in};
use crate::systems::navigation::walls::nearest_walls;
use crate::world::mesh::records::Wall;
use crate::world::mesh::wall_grid::WallGrid;

/// A [`NearWall`](crate::systems::navigation::walls::NearWall) in each lane.
#[derive(Clone, Copy)]
pub(crate) struct NearWalls<S: Simd> {
    pub normal: Vectors<S>,
    /// `FAR` if there is none.
    pub gap: Lanes<S>,
}

pub(crate) struct Walls<'a, S: Simd> {
    /// All that are listed where each agent stands.
    pub listed: [&'a [Wall]; LANES],
    /// The nearest, and the nearest that it does not hide.
    pub nearest: [NearWalls<S>; 2],
}

/// `None` if no agent could reach a wall within `WALL_HORIZON`, or in this step.
#[inline(always)]
pub(crate) fn find_walls<'a, S: Simd>(
    batch: &Batch<S>,
    wall_grid: &'a WallGrid,
    time_step: f32,
) -> Option<Walls<'a, S>> {
    if wall_grid.words.is_empty() {
        return None;
    }
    let none = NearWalls { normal: Vectors::zero(batch.simd), gap: all(batch.simd, FAR) };
    let mut walls = Walls { listed: [&[]; LANES], nearest: [none; 2] };
    for lane in lanes_in(batch.chooses) {
        walls.listed[lane] = wall_grid.walls_near(batch.body.position.at(lane));
    }
    for (lane, listed) in walls.listed.iter().enumerate().filter(|it| !it.1.is_empty()) {
        let reach = batch.max_speed[lane] * WALL_HORIZON.max(time_step);
        let found =
            nearest_walls(listed, batch.body.position.at(lane), batch.body.radius[lane], reach);
        for (nearest, found) in walls.nearest.iter_mut().zip(found) {
            nearest.normal.set(lane, found.normal);
            nearest.gap[lane] = found.gap;
        }
    }
    walls.nearest[0].gap.simd_lt(FAR).any_true().then_some(walls)
}
