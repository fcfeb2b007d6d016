//! Single relations, and the lists of ties that the passes read.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::Vec2;

use super::{Host, Simulation};
use crate::error::{Error, Result, invalid};
use crate::model::constants::*;
use crate::model::ids::AgentId;
use crate::model::layout::{Bond, Tie};
use crate::model::limits::{MAX_RELATIONS, MAX_TOTAL_RELATIONS};
use crate::model::relation::{Party, Relation, Shape, anticlockwise};
use crate::model::table::Blocks;
use crate::storage::stored;
use crate::world::scene::Scene;

#[derive(Clone, Debug, Default)]
pub(super) struct Ties {
    lists: HashMap<Party, List>,
    /// Who has a single relation to an agent.
    admirers: HashMap<AgentId, BTreeSet<Party>>,
    tie_blocks: Blocks,
    corner_blocks: Blocks,
    /// The single relations and their corners.
    total: usize,
}

stored! { Ties {
    lists: "lists", admirers: "admirers", tie_blocks: "tie_blocks", corner_blocks: "corner_blocks",
    total: "total",
} }

#[derive(Clone, Debug, Default)]
struct List {
    singles: BTreeMap<AgentId, Relation>,
    /// The first index and the size of its blocks.
    ties: (u32, u32),
    corners: (u32, u32),
}

stored! { List { singles: "singles", ties: "ties", corners: "corners" } }

/// A relation by role, and whether its shape is `SHAPE_FRIENDLY` instead.
pub(super) type RoleRelation = (Relation, bool);

impl Simulation {
    /// Sets how an agent, or each member of a group, relates to the agent `to`.
    ///
    /// It goes one way, and `to` may be in any group or in none. An agent's own relation replaces
    /// its group's, and either replaces the one by role; an influence of 0 makes them strangers.
    /// It ends when either agent is gone.
    ///
    /// ```
    /// use throng::{Agent, Relation, Shape, Simulation};
    ///
    /// let mut simulation = Simulation::builder().build()?;
    /// let walker = simulation.add_agent(Agent::at([0.0, 0.0]).goal([20.0, 0.0]).speed(1.0))?;
    /// let dog = simulation.add_agent(Agent::at([-2.0, 1.0]))?;
    /// simulation.set_relation(dog, walker, Relation::new(1.0).shape(Shape::Abreast))?;
    /// simulation.run(150)?;
    /// assert!(simulation.read()?.get(dog).is_some_and(|dog| dog.position.x > 14.5));
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn set_relation(
        &mut self,
        from: impl Into<Party>,
        to: AgentId,
        relation: Relation,
    ) -> Result<()> {
        let from = from.into();
        relation.check()?;
        self.host.slots.get(to)?;
        if from == Party::Agent(to) {
            invalid!("{to} cannot have a relation to itself");
        }
        self.host.ties.check_room(from, to, &relation)?;
        self.host.set_tied(from, true)?;
        self.host.ties.insert(from, to, relation);
        self.host.scene.has_ties = true;
        self.host.write_ties(from);
        Ok(())
    }

    /// Ends a relation of [`Self::set_relation`], if there is one.
    pub fn remove_relation(&mut self, from: impl Into<Party>, to: AgentId) -> Result<()> {
        let (host, from) = (&mut self.host, from.into());
        let mut singles = host.ties.lists.get(&from).into_iter().flat_map(|it| it.singles.keys());
        let keeps_any = singles.any(|&other| other != to);
        host.set_tied(from, keeps_any)?;
        host.ties.remove(from, to);
        host.write_ties(from);
        Ok(())
    }
}

impl Host {
    /// Makes an agent one that has single relations, or not. Refuses an unknown party.
    fn set_tied(&mut self, party: Party, tied: bool) -> Result<()> {
        match party {
            Party::Group(id) => self.groups.get(id).map(drop),
            Party::Agent(id) => {
                let occupant = self.slots.get(id)?;
                let agent = (occupant.tied != tied).then(|| occupant.described().clone());
                agent.map_or(Ok(()), |agent| self.reinstall(id, agent, tied))
            }
        }
    }

    /// Writes the list of `party` anew, and points its record at it.
    pub(super) fn write_ties(&mut self, party: Party) {
        match party {
            Party::Agent(id) => {
                let (first_tie, tie_count) = self.ties.write(&mut self.scene, party, &[]);
                if let Some(&bond) = self.scene.bonds.get(id.slot as usize) {
                    self.scene.bonds.set(id.slot, Bond { first_tie, tie_count, ..bond });
                }
            }
            Party::Group(id) => {
                let mut roster = self.scene.rosters[id.index()];
                let by_role = self.groups.relations_by_role(id, &roster);
                (roster.first_tie, roster.tie_count) =
                    self.ties.write(&mut self.scene, party, &by_role);
                self.scene.rosters.set(id.row, roster);
            }
        }
    }

    /// Ends every relation from and to an agent.
    pub(super) fn forget_ties(&mut self, id: AgentId) {
        for admirer in self.ties.admirers.remove(&id).unwrap_or_default() {
            self.ties.remove(admirer, id);
            self.write_ties(admirer);
        }
        self.drop_ties(id.into());
    }

    /// Frees the list of an agent or a group that is gone.
    pub(super) fn drop_ties(&mut self, party: Party) {
        let Some(list) = self.ties.lists.get(&party) else { return };
        for to in list.singles.keys().copied().collect::<Vec<_>>() {
            self.ties.remove(party, to);
        }
        self.ties.write(&mut self.scene, party, &[]);
    }
}

/// What a relation counts for towards `MAX_TOTAL_RELATIONS`.
fn bulk(relation: &Relation) -> usize {
    1 + if let Shape::Polygon(corners) = &relation.shape { corners.len() } else { 0 }
}

impl Ties {
    /// The first of an agent's ties, and their number.
    pub fn list_of(&self, id: AgentId) -> (u32, u32) {
        let list = self.lists.get(&Party::Agent(id));
        list.map_or((0, 0), |list| (list.ties.0, list.singles.len() as u32))
    }

    fn check_room(&self, from: Party, to: AgentId, relation: &Relation) -> Result<()> {
        let singles = self.lists.get(&from).map(|list| &list.singles);
        let old = singles.and_then(|singles| singles.get(&to));
        if old.is_none() && singles.is_some_and(|singles| singles.len() >= MAX_RELATIONS) {
            return Err(Error::Limit(format!(
                "an agent or a group can have {MAX_RELATIONS} single relations; relate roles instead"
            )));
        }
        if self.total - old.map_or(0, bulk) + bulk(relation) > MAX_TOTAL_RELATIONS {
            return Err(Error::Limit(format!(
                "a simulation holds {MAX_TOTAL_RELATIONS} single relations and corners of shapes"
            )));
        }
        Ok(())
    }

    fn insert(&mut self, from: Party, to: AgentId, relation: Relation) {
        self.total += bulk(&relation);
        let old = self.lists.entry(from).or_default().singles.insert(to, relation);
        self.total -= old.as_ref().map_or(0, bulk);
        self.admirers.entry(to).or_default().insert(from);
    }

    fn remove(&mut self, from: Party, to: AgentId) {
        let old = self.lists.get_mut(&from).and_then(|list| list.singles.remove(&to));
        self.total -= old.as_ref().map_or(0, bulk);
        if let Some(admirers) = self.admirers.get_mut(&to) {
            admirers.remove(&from);
        }
    }

    /// Writes `by_role` and then the single relations of `party`. Returns the first index, and the
    /// number of single ones.
    fn write(&mut self, scene: &mut Scene, party: Party, by_role: &[RoleRelation]) -> (u32, u32) {
        let list = self.lists.entry(party).or_default();
        let nobody = AgentId { serial: NONE, slot: NONE };
        let relations = by_role
            .iter()
            .map(|(relation, friendly)| (nobody, relation, *friendly))
            .chain(list.singles.iter().map(|(&to, relation)| (to, relation, false)));
        let mut corners: Vec<Vec2> = Vec::new();
        let mut ties: Vec<Tie> = relations
            .map(|(to, relation, friendly)| Tie {
                slot: to.slot,
                id: to.serial,
                influence: relation.influence as f32,
                shape: if friendly {
                    SHAPE_FRIENDLY
                } else {
                    encode(&relation.shape, &mut corners)
                },
            })
            .collect();
        self.tie_blocks.resize(&mut list.ties, ties.len());
        self.corner_blocks.resize(&mut list.corners, corners.len());
        for tie in ties.iter_mut().filter(|tie| tie.shape & SHAPE_CORNERS != 0) {
            tie.shape += list.corners.0 * (SHAPE_CORNERS + 1);
        }
        scene.ties.set_all(list.ties.0, &ties);
        scene.corners.set_all(list.corners.0, &corners);
        let written = (list.ties.0, list.singles.len() as u32);
        if ties.is_empty() {
            self.lists.remove(&party);
        }
        written
    }
}

/// `Tie::shape`, with any corners added to `corners`.
fn encode(shape: &Shape, corners: &mut Vec<Vec2>) -> u32 {
    match shape {
        Shape::Disc => SHAPE_DISC,
        Shape::Abreast => SHAPE_ABREAST,
        Shape::Queue => SHAPE_QUEUE,
        Shape::Guide => SHAPE_GUIDE,
        Shape::Polygon(own) => {
            let first = corners.len() as u32;
            corners.extend(anticlockwise(own).iter().map(|corner| corner.as_vec2()));
            first * (SHAPE_CORNERS + 1) + (corners.len() as u32 - first)
        }
    }
}
