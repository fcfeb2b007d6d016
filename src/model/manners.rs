//! The customs of a crowd.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::common::coefficients::{COEFFICIENTS, Coefficient, Coefficients};
use crate::error::{Checked, Refusal, Result, check_range, hint};
use crate::storage::stored;

/// The side to which people tend when they meet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "snapshot", serde(rename_all = "lowercase"))]
pub enum Side {
    /// They keep right, and overtake on the left.
    #[default]
    Right,
    /// They keep left, and overtake on the right.
    Left,
}

/// How the people of a simulation treat each other: the side that they keep to, and the fitted numbers
/// of courtesy. `docs/calibration.md` lists the numbers, and says how to fit them to a crowd of your own.
///
/// ```
/// use throng::{Manners, Side, Simulation};
///
/// let manners = Manners::new().side(Side::Left).with("shuffle_share", 0.4)?;
/// let simulation = Simulation::builder().manners(manners).build()?;
/// assert_eq!(simulation.manners().get("shuffle_share")?, 0.4);
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Manners {
    side: Side,
    /// The numbers that were set, by name.
    changes: BTreeMap<String, f64>,
}

stored! { Manners { side: "side", changes: "changes" } }

fn coefficient(name: &str) -> Checked<&'static Coefficient> {
    COEFFICIENTS.iter().find(|it| it.name == name).ok_or_else(|| {
        let message = format!("there is no parameter {name:?}{}", hint(name, Manners::names()));
        Refusal::new(message).about(&[name])
    })
}

impl Manners {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The side that people keep to.
    pub fn side(mut self, side: Side) -> Self {
        self.side = side;
        self
    }

    /// Sets the number with this name. It is refused outside its [range](Self::range).
    pub fn with(self, name: &str, value: f64) -> Result<Self> {
        Ok(self.try_with(name, value)?)
    }

    pub(crate) fn try_with(mut self, name: &str, value: f64) -> Checked<Self> {
        let Coefficient { name, range, .. } = coefficient(name)?;
        check_range(name, value, range.clone())?;
        self.changes.insert((*name).into(), value);
        Ok(self)
    }

    /// The number with this name.
    pub fn get(&self, name: &str) -> Result<f64> {
        Ok(self.value_of(coefficient(name)?))
    }

    /// The names of all numbers.
    pub fn names() -> impl Iterator<Item = &'static str> + Clone {
        COEFFICIENTS.iter().map(|it| it.name)
    }

    /// The values that the number with this name may have.
    pub fn range(name: &str) -> Result<RangeInclusive<f64>> {
        Ok(coefficient(name)?.range.clone())
    }

    fn value_of(&self, coefficient: &Coefficient) -> f64 {
        self.changes.get(coefficient.name).copied().unwrap_or(coefficient.usual)
    }

    /// What the passes read.
    pub(crate) fn coefficients(&self) -> Coefficients {
        let handedness = if self.side == Side::Left { -1.0 } else { 1.0 };
        let mut record = Coefficients { handedness, ..Coefficients::default() };
        let fields: &mut [f32] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut record));
        for (field, coefficient) in fields.iter_mut().zip(COEFFICIENTS) {
            *field = self.value_of(coefficient) as f32;
        }
        record
    }

    #[cfg(feature = "snapshot")]
    pub(crate) fn check_restored(&self) -> Checked {
        self.changes.iter().try_for_each(|(name, &it)| Self::new().try_with(name, it).map(drop))
    }
}
