//! Force areas and resistance areas (Liu and Chen, §IV.A and V).

use crate::error::{Checked, Explain, check_range, refuse_key};
use crate::limits::{MAX_SENSE_RANGE, MAX_SPEED};
use crate::storage::stored;

/// A disc that moves with an agent and pushes others away from it (Liu and Chen, Eq. 1 to 4).
///
/// Its centre is a third of its radius ahead of the agent. The push is added to the desired velocity
/// of those inside, and falls to nothing at the edge.
///
/// ```
/// const DEER: u32 = 1;
/// let fear = throng::ForceArea::new(12.0).strength(4.0).felt_by(DEER);
/// let tiger = throng::Agent::at([0.0, 0.0]).force_area(fear);
/// # let _ = tiger;
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ForceArea {
    pub(crate) radius: f64,
    pub(crate) strength: f64,
    pub(crate) felt_by: u32,
}

stored! { ForceArea { radius: "radius", strength: "strength", felt_by: "felt_by" } }

impl ForceArea {
    /// One with the radius R, in metres, that everyone feels.
    pub fn new(radius: f64) -> Self {
        Self { radius, strength: 3.0, felt_by: u32::MAX }
    }

    /// About how fast it pushes right beside its source, in metres per second. Default 3. A negative
    /// strength draws others in.
    #[must_use]
    pub fn strength(mut self, strength: f64) -> Self {
        self.strength = strength;
        self
    }

    /// Only agents with any of these [`tags`](crate::Agent::tags) feel it.
    #[must_use]
    pub fn felt_by(mut self, tags: u32) -> Self {
        self.felt_by = tags;
        self
    }

    pub(crate) fn check(&self) -> Checked {
        check_range("the radius of the force area", self.radius, 0.1..=MAX_SENSE_RANGE)
            .about(&["radius"])?;
        check_range("the strength of the force area", self.strength, -MAX_SPEED..=MAX_SPEED)
            .about(&["strength"])?;
        check_felt(self.felt_by)
    }
}

/// A margin round an agent or an area, which takes away the part of a desired velocity that runs
/// towards it, and pushes nobody (Liu and Chen, Eq. 11 to 14).
///
/// Routes know nothing of it: one who heads straight for it stops there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resistance {
    pub(crate) least: f64,
    pub(crate) reach: f64,
    pub(crate) felt_by: u32,
}

stored! { Resistance { least: "least", reach: "reach", felt_by: "felt_by" } }

impl Resistance {
    /// One that everyone feels. It begins `reach` metres from a body (D_R), and is total at `least` (D_M).
    pub fn new(least: f64, reach: f64) -> Self {
        Self { least, reach, felt_by: u32::MAX }
    }

    /// Only agents with any of these [`tags`](crate::Agent::tags) feel it.
    #[must_use]
    pub fn felt_by(mut self, tags: u32) -> Self {
        self.felt_by = tags;
        self
    }

    pub(crate) fn check(&self) -> Checked {
        check_range("the least distance of the resistance", self.least, 0.0..=MAX_SENSE_RANGE)
            .about(&["least"])?;
        check_range("the reach of the resistance", self.reach, self.least + 0.01..=MAX_SENSE_RANGE)
            .about(&["reach"])?;
        check_felt(self.felt_by)
    }
}

fn check_felt(tags: u32) -> Checked {
    if tags == 0 {
        refuse_key!("felt_by", "has no tags, so nobody would feel it");
    }
    Ok(())
}
