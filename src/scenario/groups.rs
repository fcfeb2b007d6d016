//! The keys of groups and of relations.

use super::Scenario;
use super::file::{GroupTable, OrderTable, RelationTable};
use super::keys::goal_of;
use super::labels::Labels;
use super::mistakes::Mistakes;
use super::values::{ShapeValue, Who};
use crate::error::{Result, invalid};
use crate::model::constants::{DRILL_BLOCK, DRILL_HERD, DRILL_SOCIAL};
use crate::{
    AgentId, Formation, Goal, Group, GroupId, Order, Party, Relation, Role, Shape, Simulation,
};

/// One single relation: from whom, to whom, and what.
pub(super) type Single = (Party, AgentId, Relation);

/// What the keys `within` and `order` change of a group.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Standing {
    pub group: GroupId,
    #[serde(with = "crate::storage::change")]
    parent: Option<Option<GroupId>>,
    /// The empty order ends the one that it has.
    order: Option<Order>,
    /// Whether members may then have a goal at which to arrive.
    pub sends: bool,
}

impl Standing {
    pub fn has_order(&self) -> bool {
        self.order.is_some()
    }

    pub fn apply(&self, simulation: &mut Simulation) -> Result<()> {
        self.parent
            .into_iter()
            .try_for_each(|it| simulation.update_group(self.group, |group| group.within(it)))?;
        match self.order.clone() {
            Some(order) if order == Order::new() => simulation.cancel_order(self.group),
            Some(order) => simulation.give_order(self.group, order),
            None => Ok(()),
        }
    }
}

impl OrderTable {
    fn order(&self, labels: &Labels) -> Result<Order> {
        let mut order = self.speed.into_iter().fold(Order::new(), Order::speed);
        order = match goal_of(&self.goal, self.heading, &labels.destinations)? {
            Some(Goal::Velocity(_)) if self.speed.is_none() => {
                invalid!("an order with a heading needs a speed")
            }
            None if self.on_arrival.is_some() => invalid!("on_arrival in an order needs a goal"),
            goal => goal.into_iter().fold(order, Order::goal),
        };
        let behaviour =
            self.behaviour.as_ref().map(|name| labels.find_behaviour(name)).transpose()?;
        Ok(self
            .on_arrival
            .into_iter()
            .fold(behaviour.into_iter().fold(order, Order::behaviour), Order::on_arrival))
    }
}

impl GroupTable {
    pub fn standing(&self, labels: &Labels) -> Result<Standing> {
        let parent = self
            .within
            .as_ref()
            .map(|name| (!name.is_empty()).then(|| labels.find_group(name)).transpose());
        let order = self.order.as_ref().map(|it| it.order(labels)).transpose()?;
        let sends = order.as_ref().is_some_and(|it| {
            *it == Order::new() || it.applied_to(crate::Agent::at([0.0; 2])).goal.has_an_end()
        });
        Ok(Standing {
            group: labels.find_group(&self.name)?,
            parent: parent.transpose()?,
            order,
            sends,
        })
    }

    /// `group`, with the keys that this table has.
    pub fn applied_to(&self, mut group: Group) -> Result<Group> {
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
        group.check().map(|()| group)
    }

    /// The first of its keys that the formation of `group` has no use for, and what would.
    fn idle_key(&self, group: &Group) -> Option<(&'static str, &'static str)> {
        let [social, block, herd] =
            [DRILL_SOCIAL, DRILL_BLOCK, DRILL_HERD].map(|it| it == group.drill_kind());
        let keys = [
            (
                "spacing",
                self.spacing.is_some() && group.drill_kind() == 0,
                "\"social\", \"columns\" and \"herd\"",
            ),
            ("least_distance", self.least_distance.is_some() && !herd, "\"herd\""),
            ("greatest_distance", self.greatest_distance.is_some() && !herd, "\"herd\""),
            ("social_distance", self.social_distance.is_some() && !social, "\"social\""),
            ("link_distance", self.link_distance.is_some() && !social, "\"social\""),
            ("group_space", self.group_space.is_some() && !social, "\"social\""),
            ("conversation", self.conversation.is_some() && !social, "\"social\""),
            ("columns", self.columns.is_some() && !block, "\"columns\""),
            ("slots", self.slots.is_some() && !block, "\"columns\""),
            ("look_ahead", self.look_ahead.is_some() && !block, "\"columns\""),
            ("row_weight", self.row_weight.is_some() && !block, "\"columns\""),
            ("subleader_ratio", self.subleader_ratio.is_some() && !block, "\"columns\""),
        ];
        keys.into_iter().find(|&(_, idle, _)| idle).map(|(key, _, formation)| (key, formation))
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
            Self::Ids(ids) if ids.is_empty() => invalid!("the list of ids is empty"),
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
            _ => invalid!(
                "shape is {name:?}, but must be a name or corners{}",
                crate::error::hint(name, ["disc", "abreast", "queue", "guide"].into_iter())
            ),
        },
    };
    let relation = Relation::new(influence.unwrap_or(1.0)).shape(shape);
    relation.check().map(|()| relation)
}

impl Scenario {
    /// What is likely a mistake about its groups, though it can run.
    pub(super) fn group_warnings(
        &self,
        simulation: &Simulation,
        labels: &Labels,
        mistakes: &Mistakes,
    ) -> Vec<String> {
        let sets = || self.file.events.iter().filter_map(|event| event.get_ref().set.as_ref());
        let changes = || sets().chain(self.file.sources.iter().map(|source| source.get_ref()));
        let regroups = changes().any(|set| set.group.is_some());
        let mut warnings = mistakes.warnings.clone();
        for table in &self.file.groups {
            let GroupTable { name, formation, .. } = table.get_ref();
            let mut events =
                self.file.events.iter().filter_map(|event| event.get_ref().group.as_ref());
            let group = labels.find_group(name).and_then(|id| simulation.group(id));
            let idle = group.ok().and_then(|group| table.get_ref().idle_key(group));
            if let Some((key, user)) = idle.filter(|_| !events.any(|it| it.name == *name)) {
                let place = mistakes.place_of("[[groups]]", table);
                warnings.push(format!(
                    "{place}: {key} does nothing here; it is for the formation {user}"
                ));
            }
            let members =
                labels.find_group(name).map(|id| simulation.members(id)).unwrap_or_default();
            let holds_groups =
                labels.find_group(name).is_ok_and(|id| !simulation.subgroups(id).is_empty());
            let radii =
                members.iter().filter_map(|&id| simulation.agent(id).ok()).map(|it| it.radius);
            let width = 2.0 * radii.fold(0.0, f64::max);
            let block = labels.find_group(name).and_then(|id| simulation.group(id)).ok();
            if block.is_some_and(|it| {
                it.drill_kind() == DRILL_BLOCK && it.spacing_or_default() <= width
            }) {
                let place = mistakes.place_of("[[groups]]", table);
                warnings.push(format!(
                    "{place}: the spacing leaves no room between bodies {width:.2} m wide"
                ));
            }
            let leads =
                |&id: &AgentId| simulation.agent(id).is_ok_and(|it| it.role == Role::Leader);
            let lack = if members.is_empty() && !holds_groups {
                "members"
            } else if *formation == Some(Formation::Guide) && !members.iter().any(leads) {
                "leader to keep behind"
            } else {
                continue;
            };
            if !changes().any(|set| set.group.as_ref() == Some(name) || set.role.is_some()) {
                warnings.push(format!(
                    "{}: the group {name:?} has no {lack}",
                    mistakes.place_of("[[groups]]", table)
                ));
            }
        }
        // Naming a group makes it, so a misspelt name is no error.
        let declared = self.file.groups.iter().take(100).map(|it| it.get_ref().name.as_str());
        let letters = |name: &str| name.replace(|it: char| it.is_ascii_digit(), "");
        for name in labels.groups.iter().skip(self.file.groups.len()).take(1_000) {
            if let Some(meant) = crate::error::closest(name, declared.clone())
                .filter(|it| name.len() > 3 && letters(it) != letters(name))
            {
                warnings.push(format!(
                    "{}: the group {name:?} is not in [[groups]]; did you mean {meant:?}?",
                    self.text.name
                ));
            }
        }
        for (kind, tables) in [("[[agents]]", &self.file.agents), ("[[crowds]]", &self.file.crowds)]
        {
            for table in tables.iter().filter(|_| !regroups) {
                let keys = table.get_ref();
                if keys.role == Some(Role::Leader)
                    && keys.group.is_none()
                    && keys.group_sizes.is_none()
                {
                    warnings.push(format!(
                        "{}: a leader without a group leads nobody",
                        mistakes.place_of(kind, table)
                    ));
                }
            }
        }
        warnings
    }
}
