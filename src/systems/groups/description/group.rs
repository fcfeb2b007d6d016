//! Groups, and the roles of their members.

use super::formation::{Formation, Style};
use super::relation::{Relation, Shape};
use crate::error::Checked;
use crate::ids::GroupId;
use crate::model::membership::{Cohesion, Role};
use crate::storage::stored;

/// The most members who walk side by side when their group has no formation; chosen.
const FRIENDS: u32 = 4;
/// e_ij of an ordinary member in a group that has a leader (Ren et al., §4.1.1).
const LED_MEMBER_INFLUENCE: f64 = 0.5;

/// How agents who want to move together keep together (Ren et al., §3.2 to 3.6).
///
/// The numbers are defaults for the members: an [`Agent`](crate::Agent) can set each for itself.
///
/// ```
/// use throng::{Formation, Group};
///
/// let tour = Group::new().formation(Formation::Guide).connection_distance(1.5);
/// # let _ = tour;
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Group {
    cohesion: Cohesion,
    pub(super) formation: Option<Formation>,
    pub(crate) style: Style,
    /// In the order of [`ROLE_PAIRS`].
    relations: [Option<Relation>; 4],
    rally: Option<bool>,
    pub(crate) parent: Option<GroupId>,
}

stored! { Group {
    cohesion: "cohesion", formation: "formation", style: "style", relations: "relations",
    rally: "rally", parent: "parent",
} }

/// The role of an agent, and that of the one it relates to.
pub(crate) const ROLE_PAIRS: [(Role, Role); 4] = [
    (Role::Member, Role::Member),
    (Role::Member, Role::Leader),
    (Role::Leader, Role::Member),
    (Role::Leader, Role::Leader),
];

fn place_of(from: Role, to: Role) -> usize {
    2 * usize::from(from == Role::Leader) + usize::from(to == Role::Leader)
}

impl Group {
    /// A group with the default parameters.
    pub fn new() -> Self {
        Self::default()
    }

    /// w_g, from 0 to 1: how much keeping together counts beside avoiding collisions. Default 0.5.
    #[must_use]
    pub fn group_weight(mut self, weight: f64) -> Self {
        self.cohesion.weight = Some(weight);
        self
    }

    /// r^max, in metres: how near a member keeps to the bodies of its connection neighbours.
    /// Default 1.
    #[must_use]
    pub fn connection_distance(mut self, metres: f64) -> Self {
        self.cohesion.distance = Some(metres);
        self
    }

    /// n^c: how many others a member keeps near. Default 3, but 1 in a queue and in a social
    /// group, and 0 in a block and in a herd.
    #[must_use]
    pub fn connection_count(mut self, count: usize) -> Self {
        self.cohesion.count = Some(count);
        self
    }

    /// n^ic: to how many members of other subgroups each member also connects, so that a group that
    /// has split merges again. Default 0.
    #[must_use]
    pub fn extended_count(mut self, count: usize) -> Self {
        self.cohesion.extended_count = Some(count);
        self
    }

    /// How the members arrange themselves. Without one, up to four walk side by side where there
    /// is room, and more are [`Formation::Free`].
    #[must_use]
    pub fn formation(mut self, formation: Formation) -> Self {
        self.formation = Some(formation);
        self
    }

    /// How each member with the role `from` relates to each with the role `to`, in place of what
    /// the roles and the formation give.
    #[must_use]
    pub fn relation(mut self, from: Role, to: Role, relation: Relation) -> Self {
        self.relations[place_of(from, to)] = Some(relation);
        self
    }

    /// Whether members look out for each other beyond their connections. Default `true`.
    ///
    /// Those without a goal then follow their leader by a route, however far it is, and groups of
    /// up to eight keep to the pace of the slowest. Agents of the plain model never do, and social
    /// groups, blocks and herds have rules of their own.
    #[must_use]
    pub fn rally(mut self, rally: bool) -> Self {
        self.rally = Some(rally);
        self
    }

    /// The group that it is part of, whose orders and signals reach it. Groups nest to any depth.
    #[must_use]
    pub fn within(mut self, parent: impl Into<Option<GroupId>>) -> Self {
        self.parent = parent.into();
        self
    }

    pub(crate) fn rallies(&self) -> bool {
        self.rally.unwrap_or(true) && self.formation_kind() == 0
    }

    pub(crate) fn cohesion(&self) -> Cohesion {
        let queues = self.relation_between(Role::Member, Role::Member, false).shape == Shape::Queue;
        let count = match self.formation {
            Some(Formation::Columns | Formation::Herd) => Some(0),
            Some(Formation::Social) => Some(1),
            _ => queues.then_some(1),
        };
        self.cohesion.or(Cohesion { count, ..Cohesion::default() })
    }

    /// Whether `size` members with these roles walk side by side, because nothing else is set.
    pub(crate) fn are_friends(&self, from: Role, to: Role, size: u32) -> bool {
        self.formation.is_none() && self.relations[place_of(from, to)].is_none() && size <= FRIENDS
    }

    pub(crate) fn relation_between(&self, from: Role, to: Role, has_leader: bool) -> Relation {
        // In a line each keeps to the next, which a leader of more influence would overshadow.
        let in_line = from == Role::Member
            && matches!(
                self.formation,
                Some(Formation::Abreast | Formation::Queue | Formation::Social)
            );
        let led = has_leader && to == Role::Member && !in_line;
        let influence = if led { LED_MEMBER_INFLUENCE } else { 1.0 };
        let shape = match (self.formation, from, to) {
            (Some(Formation::Abreast), ..) => Shape::Abreast,
            (Some(Formation::Queue), Role::Member, _) => Shape::Queue,
            (Some(Formation::Guide), Role::Member, Role::Leader) => Shape::Guide,
            _ => Shape::Disc,
        };
        self.relations[place_of(from, to)].clone().unwrap_or(Relation { influence, shape })
    }

    pub(crate) fn check(&self) -> Checked {
        self.relations.iter().flatten().try_for_each(Relation::check)?;
        self.style.check()?;
        self.cohesion.check()
    }
}
