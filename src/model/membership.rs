//! What an agent is in its group: its role, and how closely it keeps to the others.

use crate::error::{Checked, check_range};
use crate::limits::{MAX_CONNECTION_DISTANCE, MAX_CONNECTIONS, MAX_EXTENDED_CONNECTIONS};
use crate::storage::stored;

/// What an agent is to the rest of its group.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "snapshot",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "lowercase")
)]
#[non_exhaustive]
pub enum Role {
    /// An ordinary member. Its influence e_ij is 1, or 0.5 in a group that has a leader and
    /// does not walk in line.
    #[default]
    #[cfg_attr(feature = "snapshot", serde(alias = "follower"))]
    Member,
    /// Has influence 1 on everyone in its group, and is found by them at any distance.
    Leader,
}

/// The parameters that a group gives its members, and that each can set for itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cohesion {
    pub weight: Option<f64>,
    pub distance: Option<f64>,
    pub count: Option<usize>,
    pub extended_count: Option<usize>,
}

stored! { Cohesion {
    weight: "weight", distance: "distance", count: "count", extended_count: "extended_count",
} }

impl Cohesion {
    /// These parameters, with those of `defaults` where none was set.
    pub fn or(self, defaults: Self) -> Self {
        Self {
            weight: self.weight.or(defaults.weight),
            distance: self.distance.or(defaults.distance),
            count: self.count.or(defaults.count),
            extended_count: self.extended_count.or(defaults.extended_count),
        }
    }

    pub fn weight(&self) -> f64 {
        self.weight.unwrap_or(0.5)
    }

    pub fn distance(&self) -> f64 {
        self.distance.unwrap_or(1.0)
    }

    pub fn count(&self) -> usize {
        self.count.unwrap_or(3)
    }

    pub fn extended_count(&self) -> usize {
        self.extended_count.unwrap_or(0)
    }

    pub fn check(&self) -> Checked {
        check_range("group_weight", self.weight(), 0.0..=1.0)?;
        check_range("connection_distance", self.distance(), 0.0..=MAX_CONNECTION_DISTANCE)?;
        check_range("connection_count", self.count(), 0..=MAX_CONNECTIONS)?;
        check_range("extended_count", self.extended_count(), 0..=MAX_EXTENDED_CONNECTIONS)
    }
}
