//! What is likely a mistake in a scenario, though it can run.

use glam::DVec2;
use toml::Spanned;

use crate::common::constants::{FORMATION_BLOCK, FORMATION_HERD, FORMATION_SOCIAL};
use crate::error::closest;
use crate::scenario::mistakes::report::Mistakes;
use crate::scenario::reading::document::Document;
use crate::scenario::tables::{AreaText, GroupTable, Labels, MeasureTable, Position};
use crate::world::plan::area::bounds_of;
use crate::{Agent, Area, Formation, Group, Role, Simulation, World};

/// How many group names are compared in the search for misspelt ones, which is quadratic.
const MAX_DECLARED_NAMES: usize = 100;
const MAX_UNDECLARED_NAMES: usize = 1_000;
/// Names of up to this many letters are too alike to suggest a misspelling.
const SHORT_NAME: usize = 3;

impl Document {
    pub(crate) fn warnings(
        &self,
        simulation: &Simulation,
        labels: &Labels,
        mistakes: &Mistakes,
    ) -> Vec<String> {
        let outside_world = self.outside_world(simulation.world(), mistakes);
        [
            mistakes.warnings.clone(),
            self.group_warnings(simulation, labels, mistakes),
            outside_world,
        ]
        .concat()
    }

    /// The doors, zones and measures that are wholly beside the walkable area.
    fn outside_world(&self, world: &World, mistakes: &Mistakes) -> Vec<String> {
        let Some([min, max]) = world.walkable().map(Area::bounds) else { return Vec::new() };
        let of_line = |line: [Position; 2]| bounds_of(line.into_iter().map(Into::into));
        let of_area = |text: &AreaText| text.area().ok().map(|area| area.bounds());
        let file = &self.file;
        let doors =
            file.doors.iter().map(|it| ("[[doors]]", it.span(), of_line(it.get_ref().line)));
        let zones =
            file.zones.iter().map(|it| ("[[zones]]", it.span(), of_area(&it.get_ref().area)));
        let measures = file.measures.iter().map(|it| {
            let MeasureTable { line, area, .. } = it.get_ref();
            ("[[measures]]", it.span(), line.and_then(of_line).or_else(|| of_area(area.as_ref()?)))
        });
        let is_outside = |[low, high]: [DVec2; 2]| low.cmpgt(max).any() || high.cmplt(min).any();
        let outside = doors.chain(zones).chain(measures).filter(|it| it.2.is_some_and(is_outside));
        let places =
            outside.map(|(table, span, _)| mistakes.place_of(table, &Spanned::new(span, ())));
        places.map(|place| format!("{place}: it is outside the walkable area")).collect()
    }

    fn group_warnings(
        &self,
        simulation: &Simulation,
        labels: &Labels,
        mistakes: &Mistakes,
    ) -> Vec<String> {
        let sets = || self.file.events.iter().filter_map(|event| event.get_ref().set.as_ref());
        let changes = || sets().chain(self.file.sources.iter().map(|source| source.get_ref()));
        let regroups = changes().any(|set| set.group.is_some());
        let mut warnings = Vec::new();
        for table in &self.file.groups {
            let GroupTable { name, formation, .. } = table.get_ref();
            let Ok(id) = labels.find_group(name) else { continue };
            let (Ok(group), members) = (simulation.group(id), simulation.members(id)) else {
                continue;
            };
            let members: Vec<&Agent> =
                members.iter().flat_map(|&id| simulation.agent(id)).collect();
            let place = mistakes.place_of("[[groups]]", table);
            let mut warn = |cause: String| warnings.push(format!("{place}: {cause}"));
            let mut events = self.file.events.iter().filter_map(|it| it.get_ref().group.as_ref());
            if let Some((key, user)) = table.get_ref().unused_key(group)
                && !events.any(|it| it.name == *name)
            {
                warn(format!("{key} does nothing here; it is for the formation {user}"));
            }
            let width = 2.0 * members.iter().map(|it| it.radius).fold(0.0, f64::max);
            if group.formation_kind() == FORMATION_BLOCK && group.spacing_or_default() <= width {
                warn(format!("the spacing leaves no room between bodies {width:.2} m wide"));
            }
            let has_leader = members.iter().any(|it| it.role == Role::Leader);
            let lack = if members.is_empty() && simulation.subgroups(id).is_empty() {
                "members"
            } else if *formation == Some(Formation::Guide) && !has_leader {
                "leader to keep behind"
            } else {
                continue;
            };
            if !changes().any(|set| set.group.as_ref() == Some(name) || set.role.is_some()) {
                warn(format!("the group {name:?} has no {lack}"));
            }
        }
        // Naming a group makes it, so a misspelt name is no error.
        let declared =
            self.file.groups.iter().take(MAX_DECLARED_NAMES).map(|it| it.get_ref().name.as_str());
        let letters = |name: &str| name.replace(|it: char| it.is_ascii_digit(), "");
        for name in labels.groups.iter().skip(self.file.groups.len()).take(MAX_UNDECLARED_NAMES) {
            if let Some(meant) = closest(name, declared.clone())
                .filter(|it| name.len() > SHORT_NAME && letters(it) != letters(name))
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

impl GroupTable {
    /// The first of its keys that the formation of `group` does not use, and the formations that do.
    fn unused_key(&self, group: &Group) -> Option<(&'static str, &'static str)> {
        let [social, block, herd] = [FORMATION_SOCIAL, FORMATION_BLOCK, FORMATION_HERD]
            .map(|it| it == group.formation_kind());
        let keys = [
            (
                "spacing",
                self.spacing.is_some() && group.formation_kind() == 0,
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
