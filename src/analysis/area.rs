//! Density and speed in an area.

use crate::storage::stored;
use crate::{Area, Frame};

/// Averages the density and the speed of the agents whose centres are in an area.
#[derive(Clone, Debug)]
pub struct AreaMeter {
    area: Area,
    frames: u64,
    sightings: u64,
    most_at_once: u64,
    speed_sum: f64,
}

stored! { AreaMeter {
    area: "area", frames: "frames", sightings: "sightings", most_at_once: "most_at_once",
    speed_sum: "speed_sum",
} }

impl AreaMeter {
    /// A meter on `area`. Walls inside it count as ground, so keep it to the walkable part.
    pub fn new(area: Area) -> Self {
        Self { area, frames: 0, sightings: 0, most_at_once: 0, speed_sum: 0.0 }
    }

    /// Adds a frame to the averages.
    pub fn observe(&mut self, frame: &Frame) {
        let (before, [min, max]) = (self.sightings, self.area.bounds());
        let near =
            frame.agents().iter().filter(|agent| agent.position.clamp(min, max) == agent.position);
        for agent in near.filter(|agent| self.area.contains(agent.position)) {
            self.sightings += 1;
            self.speed_sum += agent.velocity.length();
        }
        self.frames += 1;
        self.most_at_once = self.most_at_once.max(self.sightings - before);
    }

    /// The mean density, in persons per square metre. `None` before the first frame.
    pub fn density(&self) -> Option<f64> {
        (self.frames > 0).then(|| self.sightings as f64 / self.frames as f64 / self.area.size())
    }

    /// The highest density of any frame, in persons per square metre.
    pub fn peak_density(&self) -> f64 {
        self.most_at_once as f64 / self.area.size()
    }

    /// The mean speed, in metres per second. `None` until somebody was in the area.
    pub fn speed(&self) -> Option<f64> {
        (self.sightings > 0).then(|| self.speed_sum / self.sightings as f64)
    }
}
