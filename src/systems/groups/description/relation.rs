//! Relations: who wants to stay near whom, how much, and where.

use glam::DVec2;

use crate::error::{Checked, check_range, invalid};
use crate::ids::{AgentId, GroupId};
use crate::limits::{MAX_CONNECTION_DISTANCE, MAX_SHAPE_CORNERS};
use crate::storage::stored;

/// Where an agent wants to be, as seen by the one that it is connected to (Ren et al., §3.4).
///
/// All but a polygon grow with the agent's `connection_distance`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub enum Shape {
    /// Anywhere within reach.
    #[default]
    Disc,
    /// Beside the other agent.
    Abreast,
    /// In line behind the other agent.
    Queue,
    /// Anywhere behind the other agent.
    Guide,
    /// In a convex polygon of either winding, in metres ahead of the other (x) and to its left (y).
    Polygon(Vec<DVec2>),
}

impl Shape {
    /// A [`Self::Polygon`] with these corners.
    pub fn polygon(corners: impl IntoIterator<Item = impl Into<DVec2>>) -> Self {
        Self::Polygon(corners.into_iter().map(Into::into).collect())
    }
}

/// One entry of the relation matrix (Ren et al., §3.2): how one agent relates to another.
///
/// ```
/// use throng::{Relation, Shape};
///
/// let at_the_right_hand = Shape::polygon([[-0.1, -0.8], [0.1, -0.8], [0.1, -0.5], [-0.1, -0.5]]);
/// let child = Relation::new(1.0).shape(at_the_right_hand);
/// # let _ = child;
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Relation {
    pub(crate) influence: f64,
    pub(crate) shape: Shape,
}

stored! { Relation { influence: "influence", shape: "shape" } }

impl Relation {
    /// A relation with `influence` e_ij, from 0 for none to 1, in the shape of a disc.
    pub fn new(influence: f64) -> Self {
        Self { influence, shape: Shape::Disc }
    }

    /// Where the agent wants to be.
    #[must_use]
    pub fn shape(mut self, shape: Shape) -> Self {
        self.shape = shape;
        self
    }

    pub(crate) fn check(&self) -> Checked {
        check_range("influence", self.influence, 0.0..=1.0)?;
        let Shape::Polygon(corners) = &self.shape else { return Ok(()) };
        check_range("the number of the shape's corners", corners.len(), 3..=MAX_SHAPE_CORNERS)?;
        for corner in corners {
            let limit = 0.0..=MAX_CONNECTION_DISTANCE;
            check_range("the distance of a corner of the shape", corner.length(), limit)?;
        }
        let corners = anticlockwise(corners);
        if double_area(&corners) < 1e-4 {
            invalid!("the shape has no area");
        }
        for (start, end) in sides(&corners) {
            let beyond = |&corner: &DVec2| (end - start).perp_dot(corner - start) < -1e-9;
            if corners.iter().any(beyond) {
                invalid!("the shape is not convex at its side from {start} to {end}");
            }
        }
        Ok(())
    }
}

fn sides(corners: &[DVec2]) -> impl Iterator<Item = (DVec2, DVec2)> {
    corners.iter().copied().zip(corners.iter().copied().cycle().skip(1))
}

pub(crate) fn double_area(corners: &[DVec2]) -> f64 {
    sides(corners).map(|(start, end)| start.perp_dot(end)).sum()
}

/// The corners of a polygon, anticlockwise and each once.
pub(crate) fn anticlockwise(corners: &[DVec2]) -> Vec<DVec2> {
    let distinct = sides(corners).filter(|(start, end)| start.distance(*end) > 1e-4);
    let mut corners: Vec<DVec2> = distinct.map(|(start, _)| start).collect();
    if double_area(&corners) < 0.0 {
        corners.reverse();
    }
    corners
}

/// Who has a relation. The ids of agents and of groups convert into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub enum Party {
    /// One agent.
    Agent(AgentId),
    /// Each member of a group, those who join later too.
    Group(GroupId),
}

impl From<AgentId> for Party {
    fn from(id: AgentId) -> Self {
        Self::Agent(id)
    }
}

impl From<GroupId> for Party {
    fn from(id: GroupId) -> Self {
        Self::Group(id)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shape_is_accepted_in_either_winding_but_only_if_it_is_convex_and_has_an_area() {
        let accepts = |corners: &[[f64; 2]]| {
            Relation::new(1.0).shape(Shape::polygon(corners.iter().copied())).check().is_ok()
        };
        assert!(accepts(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]));
        assert!(accepts(&[[0.0, 1.0], [1.0, 0.0], [0.0, 0.0]]));
        assert!(!accepts(&[[0.0, 0.0], [1.0, 0.0], [0.2, 0.2], [0.0, 1.0]]));
        assert!(!accepts(&[[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]]));
    }
}
