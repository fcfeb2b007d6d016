//! The tables of a scenario file, as they are written.
//!
//! A key for a point or an area of the plan is a [`Position`] or an [`AreaText`], which apply the units.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use super::behaviours::{BehaviourTable, ForceTable, ResistanceTable, StopValue};
use super::geometry::{AreaList, AreaText, Position, Vector};
use super::places::{PlaceTable, ZoneTable};
use super::proxies::{ProxyTable, ProxyValue};
use super::values::{GoalValue, Interests, Quantity, ShapeValue, Who};
use crate::world::plan::units::Units;
use crate::{Avoidance, Conversation, Formation, Model, OnArrival, Role, Side};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ScenarioFile {
    version: i64,
    pub description: String,
    pub agents_file: Option<String>,
    pub encoding: Option<String>,
    pub simulation: Option<Spanned<SimulationTable>>,
    pub manners: Option<Spanned<BTreeMap<String, f64>>>,
    pub world: Option<Spanned<WorldTable>>,
    pub doors: Vec<Spanned<DoorTable>>,
    pub destinations: Vec<Spanned<DestinationTable>>,
    pub spaces: Vec<Spanned<PlaceTable>>,
    pub objects: Vec<Spanned<PlaceTable>>,
    pub zones: Vec<Spanned<ZoneTable>>,
    pub behaviours: Vec<Spanned<BehaviourTable>>,
    pub sources: Vec<Spanned<AgentTable>>,
    pub populations: Vec<Spanned<PopulationTable>>,
    pub groups: Vec<Spanned<GroupTable>>,
    pub agents: Vec<Spanned<AgentTable>>,
    pub crowds: Vec<Spanned<AgentTable>>,
    pub relations: Vec<Spanned<RelationTable>>,
    pub proxies: Vec<Spanned<ProxyTable>>,
    pub events: Vec<Spanned<EventTable>>,
    pub measures: Vec<Spanned<MeasureTable>>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SimulationTable {
    pub time_step: Option<f64>,
    pub duration: Option<f64>,
    pub seed: u64,
    pub model: Model,
    pub avoidance: Avoidance,
    pub side: Option<Side>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct WorldTable {
    pub units: Units,
    pub walkable: Option<String>,
    pub walkable_file: Option<String>,
    pub cell_size: Option<f64>,
    pub obstacles: Vec<AreaText>,
    pub walls: Vec<Vec<Position>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DoorTable {
    pub name: String,
    pub line: [Position; 2],
    pub open: Option<bool>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DestinationTable {
    pub name: String,
    pub area: AreaText,
}

#[derive(Clone, Debug, Deserialize, serde::Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct GroupTable {
    pub name: String,
    pub formation: Option<Formation>,
    pub group_weight: Option<f64>,
    pub connection_distance: Option<f64>,
    pub connection_count: Option<usize>,
    pub extended_count: Option<usize>,
    pub rally: Option<bool>,
    pub spacing: Option<f64>,
    pub social_distance: Option<f64>,
    pub link_distance: Option<f64>,
    pub group_space: Option<bool>,
    pub conversation: Option<Conversation>,
    pub columns: Option<usize>,
    pub slots: Option<Vec<Vector>>,
    pub look_ahead: Option<f64>,
    pub row_weight: Option<f64>,
    pub subleader_ratio: Option<f64>,
    pub least_distance: Option<f64>,
    pub greatest_distance: Option<f64>,
    pub within: Option<String>,
    pub order: Option<OrderTable>,
    #[serde(default)]
    pub relations: Vec<RoleRelationTable>,
}

#[derive(Clone, Debug, Default, Deserialize, serde::Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct OrderTable {
    pub goal: Option<GoalValue>,
    pub heading: Option<Vector>,
    pub on_arrival: Option<OnArrival>,
    pub behaviour: Option<String>,
    pub speed: Option<f64>,
}

#[derive(Clone, Debug, Deserialize, serde::Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RoleRelationTable {
    pub from: Role,
    pub to: Role,
    pub influence: Option<f64>,
    pub shape: Option<ShapeValue>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RelationTable {
    pub from: Who,
    pub to: u64,
    pub influence: Option<f64>,
    pub shape: Option<ShapeValue>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct EndedRelationTable {
    pub from: Who,
    pub to: u64,
}

/// An entry of `[[agents]]`, `[[crowds]]` or `[[sources]]`, or a row of the agents file.
#[derive(Clone, Debug, Default, Deserialize, serde::Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct AgentTable {
    // One agent only.
    pub id: Option<u64>,
    pub position: Option<Position>,
    pub moved_by_host: bool,

    // A source only.
    pub name: Option<String>,
    pub rate: Option<f64>,
    pub until: Option<f64>,
    pub random: bool,

    // A crowd, and some of them a source.
    pub count: Option<usize>,
    pub density: Option<f64>,
    pub area: Option<AreaText>,
    pub goal_area: Option<AreaText>,
    pub group_sizes: Option<Vec<f64>>,
    pub in_slots: bool,
    pub formation: Option<Formation>,

    pub goal: Option<GoalValue>,
    pub heading: Option<Vector>,
    pub velocity: Option<Vector>,
    pub on_arrival: Option<OnArrival>,
    pub model: Option<Model>,
    pub avoidance: Option<Avoidance>,
    pub group: Option<String>,
    pub role: Option<Role>,
    pub proxies: Option<Vec<ProxyValue>>,
    pub priority: Option<u32>,
    pub trail: Option<u32>,
    pub tags: Option<Vec<String>>,
    pub behaviour: Option<String>,
    pub itinerary: Option<Vec<StopValue>>,
    pub repeat: bool,
    pub force_area: Option<ForceTable>,
    pub resistance: Option<ResistanceTable>,
    pub start: Option<Quantity>,
    pub speed: Option<Quantity>,
    pub radius: Option<Quantity>,
    pub max_speed: Option<Quantity>,
    pub max_acceleration: Option<Quantity>,
    pub max_turn_rate: Option<Quantity>,
    pub mass: Option<Quantity>,
    pub holds_ground: Option<bool>,
    pub arrival_radius: Option<Quantity>,
    pub nearest_reachable: Option<bool>,
    pub time_gap: Option<Quantity>,
    pub horizon: Option<Quantity>,
    pub neighbour_range: Option<Quantity>,
    pub velocity_weight: Option<Quantity>,
    pub group_weight: Option<Quantity>,
    pub connection_distance: Option<Quantity>,
    pub preferred_distance: Option<Quantity>,
    pub distance_weight: Option<Quantity>,
    pub neighbour_count: Option<usize>,
    pub connection_count: Option<usize>,
    pub extended_count: Option<usize>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct EventTable {
    // What sets it off.
    pub time: Option<f64>,
    pub area: Option<AreaText>,
    pub by: Option<Who>,
    pub when: Option<When>,

    // What it does.
    pub open: Option<String>,
    pub shut: Option<String>,
    pub group: Option<GroupTable>,
    pub who: Option<Who>,
    pub set: Option<AgentTable>,
    pub relations: Vec<RelationTable>,
    pub end_relations: Vec<EndedRelationTable>,
    pub add_proxy: Option<ProxyTable>,
    pub remove_proxy: Option<String>,
    pub signal: Option<String>,
    pub population: Option<InterestsTable>,
    pub stop_source: Option<String>,
}

/// Whose coming into an area sets an event off.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum When {
    First,
    Each,
    Last,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MeasureTable {
    pub kind: MeasureKind,
    pub name: Option<String>,
    pub line: Option<[Position; 2]>,
    pub area: Option<AreaText>,
    pub group: Option<String>,
    pub link_distance: Option<f64>,
    pub share: Option<f64>,
    pub from: Option<f64>,
    pub until: Option<f64>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum MeasureKind {
    Flow,
    SpecificFlow,
    Density,
    Speed,
    Overlap,
    WallOverlap,
    Acceleration,
    TimeToLeave,
    Clusters,
    Linkage,
    Spacing,
    Angle,
    Abreast,
    SideBySide,
    VLike,
    River,
    GroupSpeed,
    Completion,
    MeanArrival,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PopulationTable {
    pub name: Option<String>,
    pub entrances: AreaList,
    pub exits: GoalValue,
    pub duration: Option<f64>,
    pub start: Option<f64>,
    pub seed: Option<u64>,
    pub peak_density: Option<f64>,
    pub peak_time: Option<f64>,
    pub space: Option<String>,
    pub interests: Option<Interests>,
    pub stay: Option<Quantity>,
    pub group_sizes: Option<Vec<f64>>,
    pub formation: Option<Formation>,
    #[serde(default)]
    pub guests: AgentTable,
}

/// What an event changes of a population.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct InterestsTable {
    pub name: String,
    pub interests: Interests,
}
