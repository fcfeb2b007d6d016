//! How smoothly agents move.

use crate::Frame;
use crate::storage::stored;

/// The seconds between two positions in the tracked walks that acceleration is compared with.
#[cfg(feature = "scenario")]
pub(crate) const TRACKING_INTERVAL: f64 = 0.4;
/// Times that differ by less than this, in seconds, differ only by rounding.
const SAME_TIME: f64 = 1e-6;

/// Averages the size of acceleration, as second differences of positions some time apart.
///
/// That is how it is taken from tracked walks, so the two can be set side by side.
#[derive(Clone, Debug)]
pub struct AccelerationMeter {
    interval: f64,
    /// The two frames before, oldest first.
    earlier: Vec<Frame>,
    sum: f64,
    count: u64,
}

stored! { AccelerationMeter {
    interval: "interval", earlier: "earlier", sum: "sum", count: "count",
} }

impl AccelerationMeter {
    /// A meter that uses frames at least `interval` seconds apart, and skips those between.
    pub fn new(interval: f64) -> Self {
        Self { interval, earlier: Vec::new(), sum: 0.0, count: 0 }
    }

    /// Adds a frame, if it is due.
    pub fn observe(&mut self, frame: &Frame) {
        if self.earlier.last().is_some_and(|last| {
            frame.time() - last.time() < (self.interval - SAME_TIME).max(SAME_TIME)
        }) {
            return;
        }
        if let [first, second] = &self.earlier[..] {
            let (early, late) = (second.time() - first.time(), frame.time() - second.time());
            for agent in frame.agents() {
                let Some((a, b)) = first.get(agent.id).zip(second.get(agent.id)) else { continue };
                let change =
                    (agent.position - b.position) / late - (b.position - a.position) / early;
                self.sum += change.length() / early.midpoint(late);
                self.count += 1;
            }
            self.earlier.remove(0);
        }
        self.earlier.push(frame.clone());
    }

    /// Refuses frames from a snapshot whose differences would be no number.
    #[cfg(feature = "scenario")]
    pub(crate) fn check_restored(&self, origin: glam::DVec2) -> crate::error::Checked {
        use crate::storage::checks::{LARGEST_NUMBER, check_number, require};

        let ascend = self.earlier.is_sorted_by(|a, b| b.time() - a.time() >= SAME_TIME);
        require!(ascend, "the times of its frames do not ascend");
        let offsets = self.earlier.iter().flat_map(Frame::agents).map(|it| it.position - origin);
        let mut distances = offsets.map(|offset| offset.length());
        distances.try_for_each(|it| check_number("a distance from the origin", it, LARGEST_NUMBER))
    }

    /// The mean acceleration, in metres per second squared. `None` until there are three frames.
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }
}
