//! Finds the walls near a point with one look-up.

use glam::{UVec2, Vec2};

use super::records::Wall;
use crate::common::constants::NONE;
use crate::common::geometry::offset_to_segment;
use crate::common::table::Table;
use crate::error::{Error, Result};
use crate::limits::{MAX_NEARBY_WALLS, MAX_ROUTE_BYTES};
use crate::storage::stored;

/// Cells grow beyond 1 m when there would be more of them than this.
const MAX_CELLS: f32 = 1e6;

/// A grid whose cells list every wall within `reach` of any point in them.
#[derive(Clone, Debug, Default)]
pub(crate) struct WallGrid {
    pub reach: f32,
    pub min: Vec2,
    pub size: UVec2,
    pub cell: f32,
    /// The walls of cell c, four floats each, are `words[words[c]..words[c + 1]]`.
    pub words: Table<u32>,
}

stored! { WallGrid { reach: "reach", min: "min", size: "size", cell: "cell", words: "words" } }

impl WallGrid {
    pub fn new(walls: &[Wall], reach: f32) -> Result<Self> {
        let ends = walls.iter().flat_map(|wall| [wall.start, wall.end]);
        let (Some(min), Some(max)) = (ends.clone().reduce(Vec2::min), ends.reduce(Vec2::max))
        else {
            return Ok(Self { reach, cell: 1.0, ..Self::default() });
        };
        let (min, extent) = (min - reach, max - min + 2.0 * reach);
        let cell = (extent.element_product() / MAX_CELLS).sqrt().max(1.0).max(reach / 2.0);
        let size = (extent / cell).as_uvec2() + 1;
        let mut grid = Self { reach, min, size, cell, ..Self::default() };

        let cells = size.element_product() as usize;
        let (mut starts, mut last_walls) = (vec![0; cells + 1], vec![NONE; cells]);
        let mut listed: Vec<(u32, u32)> = Vec::new();
        for (index, wall) in (0..).zip(walls) {
            grid.for_each_cell_near(wall, |cell| {
                if std::mem::replace(&mut last_walls[cell as usize], index) != index {
                    starts[cell as usize] += 4;
                    listed.push((cell, index));
                }
            });
        }
        let too_dense = starts.iter().any(|&words| words as usize > 4 * MAX_NEARBY_WALLS);
        if too_dense || 4 * (starts.len() + 4 * listed.len()) > MAX_ROUTE_BYTES {
            return Err(Error::Limit(format!(
                "the walls are too finely drawn for agents that see them from {reach} m: at most \
                 {MAX_NEARBY_WALLS} pieces may be near one place, and their index may take {} MiB",
                MAX_ROUTE_BYTES >> 20
            )));
        }
        // Each cell is filled from its end, which leaves its start behind.
        let (mut words, mut end) = (starts, cells as u32 + 1);
        for word in &mut words {
            end += *word;
            *word = end;
        }
        words.resize(end as usize, 0);
        for &(cell, wall) in listed.iter().rev() {
            words[cell as usize] -= 4;
            let start = words[cell as usize] as usize;
            words[start..start + 4].copy_from_slice(bytemuck::cast_slice(&[walls[wall as usize]]));
        }
        grid.words = words.into();
        Ok(grid)
    }

    /// Visits a long wall piece by piece, so that the cost follows its length and not its box.
    /// A cell may come more than once.
    fn for_each_cell_near(&self, wall: &Wall, mut visit: impl FnMut(u32)) {
        let near = self.reach + self.cell * std::f32::consts::FRAC_1_SQRT_2;
        let pieces = (wall.start.distance(wall.end) / (4.0 * self.cell)).ceil().max(1.0);
        let cell_of = |point: Vec2| ((point - self.min) / self.cell).as_uvec2().min(self.size - 1);
        for piece in 0..pieces as u32 {
            let [a, b] =
                [piece, piece + 1].map(|end| wall.start.lerp(wall.end, end as f32 / pieces));
            let (low, high) = (cell_of(a.min(b) - self.reach), cell_of(a.max(b) + self.reach));
            for y in low.y..=high.y {
                for x in low.x..=high.x {
                    let centre = self.min + (UVec2::new(x, y).as_vec2() + 0.5) * self.cell;
                    if offset_to_segment(centre, wall.start, wall.end).length() <= near {
                        visit(y * self.size.x + x);
                    }
                }
            }
        }
    }

    /// The walls within `reach` of `point`, and some beyond.
    #[inline(always)]
    pub fn walls_near(&self, point: Vec2) -> &[Wall] {
        let at = (point - self.min) / self.cell;
        if at.min_element() < 0.0 || at.cmpge(self.size.as_vec2()).any() {
            return &[];
        }
        let cell = (at.y as u32 * self.size.x + at.x as u32) as usize;
        bytemuck::cast_slice(&self.words[self.words[cell] as usize..self.words[cell + 1] as usize])
    }
}
