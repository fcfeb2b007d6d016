//! The keys of groups and of relations.

use super::agents::goal_of;
use super::file::{GroupTable, OrderTable, RelationTable};
use super::labels::Labels;
use super::values::{ShapeValue, Who};
use crate::error::{Checked, Explain, refuse, refuse_key};
use crate::storage::stored;
use crate::{AgentId, Goal, Group, GroupId, Order, Party, Relation, Shape, Simulation};

/// A relation to one agent: from whom, to whom, and what.
pub(crate) type SingleRelation = (Party, AgentId, Relation);

/// What the keys `within` and `order` change of a group.
#[derive(Clone, Debug)]
pub(crate) struct ParentAndOrder {
    pub group: GroupId,
    parent: Option<Option<GroupId>>,
    /// The empty order ends the one that it has.
    pub order: Option<Order>,
    /// Whether members may then have a goal at which to arrive.
    pub gives_goal: bool,
}

stored! { ParentAndOrder { group: "group", parent: "parent" via Nested, order: "order", gives_goal: "sends" } }

impl ParentAndOrder {
    pub fn has_order(&self) -> bool {
        self.order.is_some()
    }

    pub fn apply(&self, simulation: &mut Simulation) -> Checked {
        self.parent
            .into_iter()
            .try_for_each(|it| simulation.update_group(self.group, |group| group.within(it)))
            .about(&["within"])?;
        match self.order.clone() {
            Some(order) if order == Order::new() => simulation.cancel_order(self.group),
            Some(order) => simulation.give_order(self.group, order),
            None => Ok(()),
        }
        .about(&["order"])
    }
}

impl OrderTable {
    fn order(&self, labels: &Labels) -> Checked<Order> {
        let mut order = self.speed.into_iter().fold(Order::new(), Order::speed);
        order = match goal_of(&self.goal, self.heading, &labels.destinations)? {
            Some(Goal::Velocity(_)) if self.speed.is_none() => {
                refuse!(["heading", "speed"], "an order with a heading needs a speed")
            }
            None if self.on_arrival.is_some() => {
                refuse!(["on_arrival", "goal"], "on_arrival in an order needs a goal")
            }
            goal => goal.into_iter().fold(order, Order::goal),
        };
        let behaviour =
            self.behaviour.as_ref().map(|name| labels.behaviours.get(name)).transpose()?;
        Ok(self
            .on_arrival
            .into_iter()
            .fold(behaviour.into_iter().fold(order, Order::behaviour), Order::on_arrival))
    }
}

impl GroupTable {
    pub fn parent_and_order(&self, labels: &Labels) -> Checked<ParentAndOrder> {
        let parent = self
            .within
            .as_ref()
            .map(|name| (!name.is_empty()).then(|| labels.group_named(name)).transpose());
        let order = self.order.as_ref().map(|it| it.order(labels)).transpose()?;
        let gives_goal = order.as_ref().is_some_and(|it| {
            *it == Order::new() || it.applied_to(crate::Agent::at([0.0; 2])).goal.has_an_end()
        });
        Ok(ParentAndOrder {
            group: labels.group_named(&self.name)?,
            parent: parent.transpose()?,
            order,
            gives_goal,
        })
    }

    /// `group`, with the keys that this table has.
    pub fn applied_to(&self, mut group: Group) -> Checked<Group> {
        group = self.columns.into_iter().fold(group, Group::columns);
        group = self.slots.clone().into_iter().fold(group, Group::slots);
        // Beside slots, the columns are for further members.
        group.style.columns = self.columns.unwrap_or(group.style.columns);
        group = self.formation.into_iter().fold(group, Group::formation);
        group = self.spacing.into_iter().fold(group, Group::spacing);
        group = self.social_distance.into_iter().fold(group, Group::social_distance);
        group = self.link_distance.into_iter().fold(group, Group::link_distance);
        group = self.group_space.into_iter().fold(group, Group::group_space);
        group = self.conversation.into_iter().fold(group, Group::conversation);
        group = self.look_ahead.into_iter().fold(group, Group::look_ahead);
        group = self.row_weight.into_iter().fold(group, Group::row_weight);
        group = self.subleader_ratio.into_iter().fold(group, Group::subleader_ratio);
        group = self.least_distance.into_iter().fold(group, Group::least_distance);
        group = self.greatest_distance.into_iter().fold(group, Group::greatest_distance);
        group = self.group_weight.into_iter().fold(group, Group::group_weight);
        group = self.connection_distance.into_iter().fold(group, Group::connection_distance);
        group = self.connection_count.into_iter().fold(group, Group::connection_count);
        group = self.extended_count.into_iter().fold(group, Group::extended_count);
        group = self.rally.into_iter().fold(group, Group::rally);
        for table in &self.relations {
            group = group.relation(table.from, table.to, relation(table.influence, &table.shape)?);
        }
        group.check().about(&["slots"]).map(|()| group)
    }
}

impl RelationTable {
    pub fn single_relations(&self, labels: &Labels) -> Checked<Vec<SingleRelation>> {
        let (to, relation) =
            (labels.agent_with_id(self.to)?, relation(self.influence, &self.shape)?);
        let parties = self.from.parties("from", labels)?;
        if parties.contains(&Party::Agent(to)) {
            refuse!(["to"], "agent {} cannot have a relation to itself", self.to);
        }
        Ok(parties.into_iter().map(|from| (from, to, relation.clone())).collect())
    }
}

impl Who {
    /// `key` is the one that it is written under.
    pub fn parties(&self, key: &str, labels: &Labels) -> Checked<Vec<Party>> {
        match self {
            Self::Id(id) => Ok(vec![labels.agent_with_id(*id)?.into()]),
            Self::Ids(ids) if ids.is_empty() => refuse!([key], "the list of ids is empty"),
            Self::Ids(ids) => ids.iter().map(|&id| Ok(labels.agent_with_id(id)?.into())).collect(),
            Self::Group(name) => Ok(vec![labels.group_named(name)?.into()]),
        }
    }
}

fn relation(influence: Option<f64>, shape: &Option<ShapeValue>) -> Checked<Relation> {
    let shape = match shape {
        None => Shape::Disc,
        Some(ShapeValue::Corners(corners)) => Shape::polygon(corners.iter().copied()),
        Some(ShapeValue::Name(name)) => match name.as_str() {
            "disc" => Shape::Disc,
            "abreast" => Shape::Abreast,
            "queue" => Shape::Queue,
            "guide" => Shape::Guide,
            _ => refuse_key!(
                "shape",
                "is {name:?}, but must be a name or corners{}",
                crate::error::hint(name, ["disc", "abreast", "queue", "guide"].into_iter())
            ),
        },
    };
    let relation = Relation::new(influence.unwrap_or(1.0)).shape(shape);
    relation.check().about(&["shape"]).map(|()| relation)
}
