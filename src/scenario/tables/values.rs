//! Values that a scenario file can write in more than one way.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde::Deserialize;

use super::geometry::{Position, Vector};
use crate::error::{Checked, refuse_key};

/// The latest time that a scenario can name, in seconds: about 30 years, and the API's limit.
pub(crate) const MAX_TIME: f64 = 1e9;
/// A normal distribution is cut at this many deviations, and at this share of its mean, so that
/// no speed or radius is absurd or negative.
const MAX_DEVIATIONS: f64 = 3.0;
const LEAST_SHARE_OF_MEAN: f64 = 0.1;

#[derive(Clone, Debug, Deserialize, serde::Serialize)]
#[serde(untagged, expecting = "expected a destination's name, a list of names, or a point [x, y]")]
pub(crate) enum GoalValue {
    Point(Position),
    Name(String),
    Names(Vec<String>),
}

/// One name, or a list of them.
#[derive(Clone, Debug, Deserialize, serde::Serialize)]
#[serde(untagged, expecting = "expected a name, or a list of names")]
pub(crate) enum NameList {
    One(String),
    Several(Vec<String>),
}

impl NameList {
    pub fn names(&self) -> &[String] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Several(names) => names,
        }
    }
}

/// Resources, with their shares or with equal ones.
#[derive(Clone, Debug, Deserialize, serde::Serialize)]
#[serde(untagged, expecting = "expected a resource's name, a list of names, or a table of shares")]
pub(crate) enum Interests {
    Equal(NameList),
    Shares(std::collections::BTreeMap<String, f64>),
}

impl Interests {
    pub fn shares(&self) -> Vec<(String, f64)> {
        match self {
            Self::Equal(list) => list.names().iter().map(|name| (name.clone(), 1.0)).collect(),
            Self::Shares(shares) => shares.clone().into_iter().collect(),
        }
    }
}

/// Some agents.
#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "expected an agent's id, a list of ids, or a group's name")]
pub(crate) enum Who {
    Id(u64),
    Ids(Vec<u64>),
    Group(String),
}

#[derive(Clone, Debug, Deserialize, serde::Serialize)]
#[serde(untagged, expecting = "expected a shape's name, or a list of corners [[x, y], ...]")]
pub(crate) enum ShapeValue {
    Name(String),
    Corners(Vec<Vector>),
}

/// A number, or a distribution to draw one from.
#[derive(Clone, Copy, Debug, Deserialize, serde::Serialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected a number, { min, max } or { mean, sd }"
)]
pub(crate) enum Quantity {
    Fixed(f64),
    Uniform { min: f64, max: f64 },
    Normal { mean: f64, sd: f64 },
}

impl Quantity {
    /// As a range, for a time that the simulation draws itself.
    pub fn range(self, key: &str) -> Checked<std::ops::RangeInclusive<f64>> {
        match self {
            Self::Fixed(value) => Ok(value..=value),
            Self::Uniform { min, max } => Ok(min..=max),
            Self::Normal { .. } => refuse_key!(key, "must be a number or {{ min, max }}"),
        }
    }

    /// Draws one value.
    pub fn draw(self, key: &str, random: &mut ChaCha8Rng) -> Checked<f64> {
        match self {
            Self::Fixed(value) => Ok(value),
            Self::Uniform { min, max } if 0.0 <= min && min <= max && max.is_finite() => {
                Ok(min + (max - min) * random.random::<f64>())
            }
            Self::Uniform { min, max } => {
                refuse_key!(key, "has min = {min} and max = {max}, but needs 0 <= min <= max")
            }
            Self::Normal { mean, sd } if mean > 0.0 && sd >= 0.0 && (mean + sd).is_finite() => {
                loop {
                    let deviations: f64 = random.sample(StandardNormal);
                    if deviations.abs() <= MAX_DEVIATIONS
                        && mean + sd * deviations >= LEAST_SHARE_OF_MEAN * mean
                    {
                        return Ok(mean + sd * deviations);
                    }
                }
            }
            Self::Normal { mean, sd } => {
                refuse_key!(key, "has mean = {mean} and sd = {sd}, but needs mean > 0 and sd >= 0")
            }
        }
    }
}
