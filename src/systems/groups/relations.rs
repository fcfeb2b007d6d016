//! Single relations, and the lists of relations that the passes read.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::Vec2;

use super::connection_settings::Connections;
use super::constants::*;
use super::description::relation::{Party, Relation, Shape, anticlockwise};
use super::membership::Groups;
use super::records::{ConnectionSettings, RelationEntry};
use crate::common::constants::*;
use crate::common::table::{Ranges, Table};
use crate::error::{Error, Result, invalid};
use crate::host::Host;
use crate::host::state::stored_state;
use crate::ids::AgentId;
use crate::limits::{MAX_RELATIONS, MAX_TOTAL_RELATIONS};
use crate::simulation::Simulation;
use crate::storage::stored;

#[derive(Clone, Debug, Default)]
pub(super) struct Relations {
    pub(super) lists: foldhash::HashMap<Party, List>,
    /// Who has a single relation to an agent.
    pub(super) related_from: HashMap<AgentId, BTreeSet<Party>>,
    pub(super) entry_ranges: Ranges,
    pub(super) corner_ranges: Ranges,
    /// The single relations and their corners.
    pub(super) total: usize,
    pub entries: Table<RelationEntry>,
    /// The corners of the polygons of the entries.
    pub corners: Table<Vec2>,
    /// Whether there has been a single relation.
    pub has_singles: bool,
}

stored_state! { Relations {
    lists: "ties.lists", related_from: "ties.admirers", entry_ranges: "ties.tie_blocks",
    corner_ranges: "ties.corner_blocks", total: "ties.total", entries: "scene.ties",
    corners: "scene.corners", has_singles: "scene.has_ties" = true,
} }

#[derive(Clone, Debug, Default)]
pub(super) struct List {
    pub(super) singles: BTreeMap<AgentId, Relation>,
    /// The first index and the size of its blocks.
    pub(super) relations: (u32, u32),
    pub(super) corners: (u32, u32),
}

stored! { List { singles: "singles", relations: "ties", corners: "corners" } }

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
        self.host.get::<Relations>().check_room(from, to, &relation)?;
        set_has_relations(&mut self.host, from, true)?;
        self.host.get_mut::<Relations>().insert(from, to, relation);
        self.host.get_mut::<Relations>().has_singles = true;
        write_relations(&mut self.host, from);
        Ok(())
    }

    /// Ends a relation of [`Self::set_relation`], if there is one.
    pub fn remove_relation(&mut self, from: impl Into<Party>, to: AgentId) -> Result<()> {
        let (host, from) = (&mut self.host, from.into());
        let mut singles =
            host.get::<Relations>().lists.get(&from).into_iter().flat_map(|it| it.singles.keys());
        let keeps_any = singles.any(|&other| other != to);
        set_has_relations(host, from, keeps_any)?;
        host.get_mut::<Relations>().remove(from, to);
        write_relations(host, from);
        Ok(())
    }
}

/// Makes an agent one that has single relations, or not. Refuses an unknown party.
fn set_has_relations(host: &mut Host, party: Party, has_relations: bool) -> Result<()> {
    match party {
        Party::Group(id) => host.get::<Groups>().get(id).map(drop),
        Party::Agent(id) => {
            let entry = host.slots.get(id)?;
            let agent = (entry.has_relations != has_relations).then(|| entry.described().clone());
            agent.map_or(Ok(()), |agent| host.change_agent(id, agent, has_relations))
        }
    }
}

/// Writes the list of `party` anew, and points its record at it.
pub(super) fn write_relations(host: &mut Host, party: Party) {
    match party {
        Party::Agent(id) => {
            let (first_relation, relation_count) = host.get_mut::<Relations>().write(party, &[]);
            let table = &mut host.get_mut::<Connections>().settings;
            if let Some(&settings) = table.get(id.slot as usize) {
                table.set(
                    id.slot,
                    ConnectionSettings { first_relation, relation_count, ..settings },
                );
            }
        }
        Party::Group(id) => {
            let mut roster = host.get::<Groups>().rosters[id.index()];
            let by_role = host.get::<Groups>().relations_by_role(id, &roster);
            (roster.first_relation, roster.relation_count) =
                host.get_mut::<Relations>().write(party, &by_role);
            host.get_mut::<Groups>().rosters.set(id.row, roster);
        }
    }
}

/// Ends every relation from and to an agent.
pub(super) fn forget_relations(host: &mut Host, id: AgentId) {
    for from in host.get_mut::<Relations>().related_from.remove(&id).unwrap_or_default() {
        host.get_mut::<Relations>().remove(from, id);
        write_relations(host, from);
    }
    drop_relations(host, id.into());
}

/// Frees the list of an agent or a group that is gone.
pub(super) fn drop_relations(host: &mut Host, party: Party) {
    let Some(list) = host.get::<Relations>().lists.get(&party) else { return };
    for to in list.singles.keys().copied().collect::<Vec<_>>() {
        host.get_mut::<Relations>().remove(party, to);
    }
    host.get_mut::<Relations>().write(party, &[]);
}

/// What a relation counts for towards `MAX_TOTAL_RELATIONS`.
pub(super) fn entry_count(relation: &Relation) -> usize {
    1 + if let Shape::Polygon(corners) = &relation.shape { corners.len() } else { 0 }
}

impl Relations {
    /// The first of an agent's relations, and their number.
    pub fn list_of(&self, id: AgentId) -> (u32, u32) {
        let list = self.lists.get(&Party::Agent(id));
        list.map_or((0, 0), |list| (list.relations.0, list.singles.len() as u32))
    }

    fn check_room(&self, from: Party, to: AgentId, relation: &Relation) -> Result<()> {
        let singles = self.lists.get(&from).map(|list| &list.singles);
        let old = singles.and_then(|singles| singles.get(&to));
        if old.is_none() && singles.is_some_and(|singles| singles.len() >= MAX_RELATIONS) {
            return Err(Error::Limit(format!(
                "an agent or a group can have {MAX_RELATIONS} single relations; relate roles instead"
            )));
        }
        if self.total - old.map_or(0, entry_count) + entry_count(relation) > MAX_TOTAL_RELATIONS {
            return Err(Error::Limit(format!(
                "a simulation holds {MAX_TOTAL_RELATIONS} single relations and corners of shapes"
            )));
        }
        Ok(())
    }

    fn insert(&mut self, from: Party, to: AgentId, relation: Relation) {
        self.total += entry_count(&relation);
        let old = self.lists.entry(from).or_default().singles.insert(to, relation);
        self.total -= old.as_ref().map_or(0, entry_count);
        self.related_from.entry(to).or_default().insert(from);
    }

    fn remove(&mut self, from: Party, to: AgentId) {
        let old = self.lists.get_mut(&from).and_then(|list| list.singles.remove(&to));
        self.total -= old.as_ref().map_or(0, entry_count);
        if let Some(related_from) = self.related_from.get_mut(&to) {
            related_from.remove(&from);
        }
    }

    /// Writes `by_role` and then the single relations of `party`. Returns the first index, and the
    /// number of single ones.
    fn write(&mut self, party: Party, by_role: &[RoleRelation]) -> (u32, u32) {
        let list = self.lists.entry(party).or_default();
        let nobody = AgentId { serial: NONE, slot: NONE };
        let relations = by_role
            .iter()
            .map(|(relation, friendly)| (nobody, relation, *friendly))
            .chain(list.singles.iter().map(|(&to, relation)| (to, relation, false)));
        let mut corners: Vec<Vec2> = Vec::new();
        let mut relations: Vec<RelationEntry> = relations
            .map(|(to, relation, friendly)| RelationEntry {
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
        self.entry_ranges.resize(&mut list.relations, relations.len());
        self.corner_ranges.resize(&mut list.corners, corners.len());
        for entry in relations.iter_mut().filter(|entry| entry.shape & SHAPE_CORNERS != 0) {
            entry.shape += list.corners.0 * (SHAPE_CORNERS + 1);
        }
        self.entries.set_all(list.relations.0, &relations);
        self.corners.set_all(list.corners.0, &corners);
        let written = (list.relations.0, list.singles.len() as u32);
        if relations.is_empty() {
            self.lists.remove(&party);
        }
        written
    }
}

/// `RelationEntry::shape`, with any corners added to `corners`.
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
