//! Density by place.

use std::collections::HashMap;

use glam::{DVec2, I64Vec2};

use crate::Frame;

/// The least side of a cell, in metres. Finer cells would only show single agents.
const MIN_CELL: f64 = 0.1;

/// The mean density over some frames, on a grid. Each agent is shared among the four nearest cells.
#[derive(Clone, Debug)]
pub struct DensityGrid {
    cell: f64,
    frames: u64,
    sums: HashMap<I64Vec2, f64>,
}

impl DensityGrid {
    /// A grid with cells of this side, of at least 0.1 m.
    pub fn new(cell: f64) -> Self {
        Self { cell: cell.max(MIN_CELL), frames: 0, sums: HashMap::new() }
    }

    /// The side of a cell.
    pub fn cell(&self) -> f64 {
        self.cell
    }

    /// The four cells round `point`, with the share of each.
    fn shares(&self, point: DVec2) -> [(I64Vec2, f64); 4] {
        let at = point / self.cell - 0.5;
        let (first, beyond) = (at.floor().as_i64vec2(), at - at.floor());
        [[0, 0], [1, 0], [0, 1], [1, 1]]
            .map(I64Vec2::from)
            .map(|step| (first + step, (1.0 - (beyond - step.as_dvec2()).abs()).element_product()))
    }

    /// Adds a frame.
    pub fn observe(&mut self, frame: &Frame) {
        self.frames += 1;
        for agent in frame.agents() {
            self.shares(agent.position)
                .into_iter()
                .for_each(|(cell, share)| *self.sums.entry(cell).or_default() += share);
        }
    }

    fn density(&self, sum: f64) -> f64 {
        sum / (self.cell * self.cell * self.frames.max(1) as f64)
    }

    /// Persons to the square metre at `point`.
    pub fn at(&self, point: impl Into<DVec2>) -> f64 {
        self.density(
            self.shares(point.into())
                .iter()
                .map(|(cell, share)| share * self.sums.get(cell).unwrap_or(&0.0))
                .sum(),
        )
    }

    /// The middle and the density of each cell that anyone has been near, in no order.
    pub fn cells(&self) -> impl Iterator<Item = (DVec2, f64)> {
        self.sums
            .iter()
            .map(|(cell, &sum)| ((cell.as_dvec2() + 0.5) * self.cell, self.density(sum)))
    }
}
