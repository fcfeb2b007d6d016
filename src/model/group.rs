//! Groups, and the roles of their members.

use super::limits::MAX_CONNECTIONS;
use crate::error::{Result, check_range};

/// What an agent is to the rest of its group.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "scenario", derive(serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Role {
    /// An ordinary member. Its influence e_ij is 1, or 0.5 in a group that has a leader.
    #[default]
    #[cfg_attr(feature = "scenario", serde(alias = "follower"))]
    Member,
    /// Has influence 1 on everyone in its group, and is found by them at any distance.
    Leader,
}

/// How agents who want to move together keep together (Ren et al., §3.3 to 3.5).
///
/// These are defaults for the members: an [`Agent`](crate::Agent) can set each for itself.
///
/// ```
/// let tour = throng::Group::new().connection_count(5).connection_distance(1.5);
/// # let _ = tour;
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Group {
    weight: Option<f64>,
    distance: Option<f64>,
    count: Option<usize>,
}

impl Group {
    /// A group with the default parameters.
    pub fn new() -> Self {
        Self::default()
    }

    /// w_g, from 0 to 1: how much keeping together counts beside avoiding collisions. Default 0.5.
    #[must_use]
    pub fn group_weight(mut self, weight: f64) -> Self {
        self.weight = Some(weight);
        self
    }

    /// r^max, in metres: how near a member keeps to the bodies of its connection neighbours.
    /// Default 1.
    #[must_use]
    pub fn connection_distance(mut self, metres: f64) -> Self {
        self.distance = Some(metres);
        self
    }

    /// n^c: how many others a member keeps near. Default 3.
    #[must_use]
    pub fn connection_count(mut self, count: usize) -> Self {
        self.count = Some(count);
        self
    }

    /// These parameters, with those of `defaults` where none was set.
    pub(crate) fn or(self, defaults: Self) -> Self {
        Self {
            weight: self.weight.or(defaults.weight),
            distance: self.distance.or(defaults.distance),
            count: self.count.or(defaults.count),
        }
    }

    pub(crate) fn weight(&self) -> f64 {
        self.weight.unwrap_or(0.5)
    }

    pub(crate) fn distance(&self) -> f64 {
        self.distance.unwrap_or(1.0)
    }

    pub(crate) fn count(&self) -> usize {
        self.count.unwrap_or(3)
    }

    pub(crate) fn check(&self) -> Result<()> {
        check_range("group_weight", self.weight(), 0.0..=1.0)?;
        check_range("connection_distance", self.distance(), 0.0..=1000.0)?;
        check_range("connection_count", self.count(), 0..=MAX_CONNECTIONS)
    }
}
