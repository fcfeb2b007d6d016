//! The keys of groups and of relations.

use super::file::{GroupTable, RelationTable};
use super::labels::Labels;
use super::values::{ShapeValue, Who};
use crate::error::{Result, invalid};
use crate::{AgentId, Group, Party, Relation, Shape};

/// One single relation: from whom, to whom, and what.
pub(super) type Single = (Party, AgentId, Relation);

impl GroupTable {
    /// `group`, with the keys that this table has.
    pub fn applied_to(&self, mut group: Group) -> Result<Group> {
        group = self.formation.into_iter().fold(group, Group::formation);
        group = self.group_weight.into_iter().fold(group, Group::group_weight);
        group = self.connection_distance.into_iter().fold(group, Group::connection_distance);
        group = self.connection_count.into_iter().fold(group, Group::connection_count);
        group = self.extended_count.into_iter().fold(group, Group::extended_count);
        group = self.rally.into_iter().fold(group, Group::rally);
        for table in &self.relations {
            group = group.relation(table.from, table.to, relation(table.influence, &table.shape)?);
        }
        group.check().map(|()| group)
    }
}

impl RelationTable {
    pub fn singles(&self, labels: &Labels) -> Result<Vec<Single>> {
        let (to, relation) = (labels.find_agent(self.to)?, relation(self.influence, &self.shape)?);
        let parties = self.from.parties(labels)?;
        if parties.contains(&Party::Agent(to)) {
            invalid!("agent {} cannot have a relation to itself", self.to);
        }
        Ok(parties.into_iter().map(|from| (from, to, relation.clone())).collect())
    }
}

impl Who {
    pub fn parties(&self, labels: &Labels) -> Result<Vec<Party>> {
        match self {
            Self::Id(id) => Ok(vec![labels.find_agent(*id)?.into()]),
            Self::Ids(ids) => ids.iter().map(|&id| Ok(labels.find_agent(id)?.into())).collect(),
            Self::Group(name) => Ok(vec![labels.find_group(name)?.into()]),
        }
    }
}

fn relation(influence: Option<f64>, shape: &Option<ShapeValue>) -> Result<Relation> {
    let shape = match shape {
        None => Shape::Disc,
        Some(ShapeValue::Corners(corners)) => Shape::polygon(corners.iter().copied()),
        Some(ShapeValue::Name(name)) => match name.as_str() {
            "disc" => Shape::Disc,
            "abreast" => Shape::Abreast,
            "queue" => Shape::Queue,
            "guide" => Shape::Guide,
            _ => invalid!("shape is {name:?}, but must be disc, abreast, queue, guide or corners"),
        },
    };
    let relation = Relation::new(influence.unwrap_or(1.0)).shape(shape);
    relation.check().map(|()| relation)
}
