//! The description of one agent.

use glam::DVec2;

use super::force_area::{ForceArea, Resistance};
use super::membership::{Cohesion, Role};
use crate::error::{Checked, Explain, check_range, refuse, refuse_key};
use crate::ids::{BehaviourId, DestinationId, GroupId};
use crate::limits::{MAX_NEIGHBOUR_RANGE, MAX_NEIGHBOURS, MAX_RADIUS, MAX_SENSE_RANGE, MAX_SPEED};
use crate::storage::stored;

/// Where an agent wants to go. Points and destinations convert into it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub enum Goal {
    /// Nowhere. The agent moves with its group, or else keeps its place and gives way.
    #[default]
    None,
    /// A point, by a route.
    Point(DVec2),
    /// The nearest of these destinations by route, unless a queue makes another quicker.
    Destinations(Vec<DestinationId>),
    /// No route: this is the desired velocity, in metres per second.
    Velocity(DVec2),
    /// No route: the desired velocity is the last that the host's steering gave it, and at first
    /// none. See [`Simulation::set_steering`](crate::Simulation::set_steering).
    Steered,
}

impl Goal {
    /// Whether an agent can arrive at it.
    #[cfg(feature = "scenario")]
    pub(crate) fn has_an_end(&self) -> bool {
        matches!(self, Self::Point(_) | Self::Destinations(_))
    }
}

impl From<DVec2> for Goal {
    fn from(point: DVec2) -> Self {
        Self::Point(point)
    }
}

impl From<[f64; 2]> for Goal {
    fn from(point: [f64; 2]) -> Self {
        Self::Point(point.into())
    }
}

impl From<DestinationId> for Goal {
    fn from(destination: DestinationId) -> Self {
        Self::Destinations(vec![destination])
    }
}

impl From<Vec<DestinationId>> for Goal {
    fn from(destinations: Vec<DestinationId>) -> Self {
        Self::Destinations(destinations)
    }
}

/// What an agent does at its goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "snapshot",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "lowercase")
)]
#[non_exhaustive]
pub enum OnArrival {
    /// It is removed. The default at a destination.
    Leave,
    /// It stays, gives way to others, and returns. The default at a point.
    Stay,
}

/// The rules by which an agent moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "snapshot",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "lowercase")
)]
#[non_exhaustive]
pub enum Model {
    /// The model of Ren et al., with rules that keep bodies apart and give measured flows.
    #[default]
    Natural,
    /// The model of Ren et al. alone. Bodies overlap in a crowd; only walls are solid.
    Plain,
    /// BioCrowds, as in Hocevar's thesis: an agent claims the markers on the ground that are nearest to it,
    /// and moves by their weighted mean. Bodies stay apart, and make way, as in the default.
    BioCrowds,
}

/// The form of the term by which an agent avoids others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "snapshot",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "lowercase")
)]
#[non_exhaustive]
pub enum Avoidance {
    /// Reciprocal velocity obstacles: it may pass each neighbour on either side.
    #[default]
    Cones,
    /// The half-planes of optimal reciprocal collision avoidance (van den Berg et al.): it keeps to
    /// the side on which it is already passing.
    Orca,
}

/// An agent to add to a simulation: where it starts, where it goes, and how it walks.
///
/// ```
/// let child = throng::Agent::at([0.0, 0.0]).goal([20.0, 5.0]).speed(1.1).radius(0.15);
/// # let _ = child;
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Agent {
    pub(crate) position: DVec2,
    pub(crate) velocity: Option<DVec2>,
    pub(crate) start: f64,
    pub(crate) goal: Goal,
    pub(crate) on_arrival: Option<OnArrival>,
    pub(crate) model: Model,
    pub(crate) avoidance: Avoidance,
    pub(crate) host_moved: bool,
    pub(crate) radius: f64,
    pub(crate) speed: f64,
    pub(crate) max_speed: Option<f64>,
    pub(crate) max_acceleration: f64,
    pub(crate) max_turn_rate: Option<f64>,
    pub(crate) mass: Option<f64>,
    pub(crate) holds_ground: bool,
    pub(crate) arrival_radius: f64,
    pub(crate) nearest_reachable: bool,
    pub(crate) time_gap: f64,
    pub(crate) horizon: f64,
    pub(crate) neighbour_range: Option<f64>,
    pub(crate) neighbour_count: usize,
    pub(crate) velocity_weight: f64,
    pub(crate) preferred_distance: f64,
    pub(crate) distance_weight: f64,
    pub(crate) priority: Option<u32>,
    pub(crate) trail: Option<u32>,
    pub(crate) tags: u32,
    pub(crate) group: Option<GroupId>,
    pub(crate) role: Role,
    pub(crate) cohesion: Cohesion,
    pub(crate) behaviour: Option<BehaviourId>,
    /// Boxed, as few have one.
    pub(crate) force_area: Option<Box<ForceArea>>,
    pub(crate) resistance: Option<Box<Resistance>>,
    /// Whether its speed is that of an order.
    pub(crate) obeys: bool,
}

stored! { Agent {
    position: "position", velocity: "velocity", start: "start", goal: "goal",
    on_arrival: "on_arrival", model: "model", avoidance: "avoidance", host_moved: "host_moved",
    radius: "radius", speed: "speed", max_speed: "max_speed", max_acceleration: "max_acceleration",
    time_gap: "time_gap", horizon: "horizon", neighbour_range: "neighbour_range",
    neighbour_count: "neighbour_count", velocity_weight: "velocity_weight",
    preferred_distance: "preferred_distance", distance_weight: "distance_weight",
    priority: "priority", trail: "trail", tags: "tags", group: "group", role: "role",
    cohesion: "cohesion", behaviour: "behaviour", force_area: "force_area",
    resistance: "resistance", obeys: "obeys", max_turn_rate: "max_turn_rate" = None,
    mass: "mass" = None, holds_ground: "holds_ground" = false,
    arrival_radius: "arrival_radius" = 0.0, nearest_reachable: "nearest_reachable" = false,
} }

/// Defines builder methods that each set one field.
macro_rules! setters {
    ($($(#[$doc:meta])* $field:ident: $kind:ty;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $field(mut self, $field: $kind) -> Self {
            self.$field = $field.into();
            self
        }
    )*};
}

impl Agent {
    /// The radius of an agent that sets none, in metres.
    pub const DEFAULT_RADIUS: f64 = 0.18;
    /// The preferred speed of an agent that sets none, in metres per second.
    pub const DEFAULT_SPEED: f64 = 1.34;

    /// An agent at `position`, with no goal and the default parameters.
    pub fn at(position: impl Into<DVec2>) -> Self {
        Self {
            position: position.into(),
            velocity: None,
            start: 0.0,
            goal: Goal::None,
            on_arrival: None,
            model: Model::default(),
            avoidance: Avoidance::default(),
            host_moved: false,
            radius: Self::DEFAULT_RADIUS,
            speed: Self::DEFAULT_SPEED,
            max_speed: None,
            max_acceleration: 3.0,
            max_turn_rate: None,
            mass: None,
            holds_ground: false,
            arrival_radius: 0.0,
            nearest_reachable: false,
            time_gap: 0.685,
            horizon: 2.0,
            neighbour_range: None,
            neighbour_count: MAX_NEIGHBOURS,
            velocity_weight: 0.2,
            preferred_distance: 0.0,
            distance_weight: 0.3,
            priority: None,
            trail: None,
            tags: 0,
            group: None,
            role: Role::default(),
            cohesion: Cohesion::default(),
            behaviour: None,
            force_area: None,
            resistance: None,
            obeys: false,
        }
    }

    /// A body that others avoid, and that only the host moves: a player, or a vehicle.
    ///
    /// It ignores agents and walls, and keeps the velocity that it was last given by
    /// [`Simulation::place_agent`](crate::Simulation::place_agent).
    pub fn body_at(position: impl Into<DVec2>) -> Self {
        Self { host_moved: true, ..Self::at(position) }
    }

    setters! {
        /// Where it wants to go.
        goal: impl Into<Goal>;
        /// What it does at its goal.
        on_arrival: OnArrival;
        /// It has arrived when its way to the goal is shorter than this, in metres. Default: at a point
        /// its own radius, and at a destination 0.
        arrival_radius: f64;
        /// Whether it goes as near as it can to a goal that no way leads to. If not, which is the default,
        /// such a goal is refused.
        nearest_reachable: bool;
        /// It enters at this time of the simulation, or as soon after as there is room.
        ///
        /// With the default, 0, it enters at once, even on top of others.
        start: f64;
        /// The rules by which it moves.
        model: Model;
        /// The form of its avoidance, in either model.
        avoidance: Avoidance;
        /// r^min, the radius of its body in metres.
        radius: f64;
        /// Its preferred speed, in metres per second.
        speed: f64;
        /// |v|^max, in metres per second. Default: 1.25 times its speed, or times that of its fastest
        /// state. It is at least 1, or less in proportion for a body smaller than a child's.
        max_speed: f64;
        /// In metres per second squared; it brakes harder only to avoid touching. Default 3.
        max_acceleration: f64;
        /// The degrees per second by which it can turn. It then moves only the way that it faces, and
        /// slows down for a turn. Default: no limit, and it can step sideways.
        max_turn_rate: f64;
        /// Decides who makes way: an agent always does for one of twice its mass. Only ratios count.
        /// Default: 1 at the default radius, and in proportion to the radius.
        mass: f64;
        /// Whether it is heavier than any mass, so that it makes way for nobody. Default false.
        holds_ground: bool;
        /// The seconds that it keeps behind the one ahead. Default 0.685.
        time_gap: f64;
        /// τ, how many seconds ahead it avoids collisions. Default 2.
        horizon: f64;
        /// How far it looks for neighbours, in metres. Default: 5 at the default radius, and from 2 to
        /// 20 for other sizes.
        neighbour_range: f64;
        /// How many of the nearest it avoids. Default, and at most, 10.
        neighbour_count: usize;
        /// w_v, from 0 to 1: how much its desired velocity counts. Default 0.2.
        velocity_weight: f64;
        /// The room that it likes between its body and others, in metres, where that can be had
        /// (Ren et al., §3.7). Default 0.
        preferred_distance: f64;
        /// w_i, from 0 to 1: how much that counts. It leaves its way for that room only if this is more
        /// than its `velocity_weight`. Default 0.3.
        distance_weight: f64;
        /// It ignores the priority proxies of agents whose priority is no higher. Default: 1 while
        /// it has such a proxy itself, and else 0.
        priority: u32;
        /// It ignores the trails of agents with the same number. Default: 0 while it leaves a trail
        /// itself, and else none.
        trail: u32;
        /// Bits of the caller's choosing that say of what kinds it is, for proxies, force areas and
        /// behaviours.
        tags: u32;
        /// The group that it belongs to, if any.
        group: impl Into<Option<GroupId>>;
        /// Its role in its group.
        role: Role;
        /// The state machine that it runs, if any. A new one starts at its first state.
        behaviour: impl Into<Option<BehaviourId>>;
    }

    /// The force area that moves with it, if any.
    #[must_use]
    pub fn force_area(mut self, area: impl Into<Option<ForceArea>>) -> Self {
        self.force_area = area.into().map(Box::new);
        self
    }

    /// The resistance that others feel round its body, if any.
    #[must_use]
    pub fn resistance(mut self, resistance: impl Into<Option<Resistance>>) -> Self {
        self.resistance = resistance.into().map(Box::new);
        self
    }

    /// Its velocity when it enters. By default it enters already walking at its desired velocity.
    #[must_use]
    pub fn velocity(mut self, velocity: impl Into<DVec2>) -> Self {
        self.velocity = Some(velocity.into());
        self
    }

    /// w_g for this agent alone; see [`Group::group_weight`](crate::Group::group_weight).
    #[must_use]
    pub fn group_weight(mut self, weight: f64) -> Self {
        self.cohesion.weight = Some(weight);
        self
    }

    /// r^max for this agent alone; see [`Group::connection_distance`](crate::Group::connection_distance).
    #[must_use]
    pub fn connection_distance(mut self, metres: f64) -> Self {
        self.cohesion.distance = Some(metres);
        self
    }

    /// n^c for this agent alone; see [`Group::connection_count`](crate::Group::connection_count).
    #[must_use]
    pub fn connection_count(mut self, count: usize) -> Self {
        self.cohesion.count = Some(count);
        self
    }

    /// n^ic for this agent alone; see [`Group::extended_count`](crate::Group::extended_count).
    #[must_use]
    pub fn extended_count(mut self, count: usize) -> Self {
        self.cohesion.extended_count = Some(count);
        self
    }

    pub(crate) fn preferred_speed(&self) -> f64 {
        match self.goal {
            Goal::Velocity(velocity) => velocity.length(),
            _ => self.speed,
        }
    }

    pub(crate) fn top_speed(&self) -> f64 {
        self.top_speed_for(self.preferred_speed())
    }

    /// Its highest speed, if it ever wants to go at `speed`.
    pub(crate) fn top_speed_for(&self, speed: f64) -> f64 {
        self.max_speed.unwrap_or((1.25 * speed).max(self.scale().min(1.0)).min(MAX_SPEED))
    }

    /// By how much its defaults grow with its body.
    fn scale(&self) -> f64 {
        crate::common::motion::scale_of(self.radius as f32).into()
    }

    pub(crate) fn sight(&self) -> f64 {
        self.neighbour_range.unwrap_or((5.0 * self.scale()).clamp(2.0, MAX_NEIGHBOUR_RANGE))
    }

    pub(crate) fn leaves(&self) -> bool {
        self.on_arrival
            .map_or(matches!(self.goal, Goal::Destinations(_)), |it| it == OnArrival::Leave)
    }

    /// Refuses values that no world could accept.
    pub(crate) fn check(&self) -> Checked {
        check_range("start", self.start, 0.0..=1e9)?;
        check_range("radius", self.radius, 0.01..=MAX_RADIUS)?;
        check_range("speed", self.speed, 0.0..=MAX_SPEED)?;
        check_range("the desired velocity's length", self.preferred_speed(), 0.0..=MAX_SPEED)?;
        check_range("max_speed", self.top_speed(), 0.0..=MAX_SPEED)?;
        check_velocity(self.velocity.unwrap_or_default())?;
        check_range("max_acceleration", self.max_acceleration, 0.01..=1000.0)?;
        check_range("max_turn_rate", self.max_turn_rate.unwrap_or(1.0), 1.0..=1e5)?;
        check_range("mass", self.mass.unwrap_or(1.0), 1e-3..=1e6)?;
        check_range("arrival_radius", self.arrival_radius, 0.0..=MAX_SENSE_RANGE)?;
        check_range("time_gap", self.time_gap, 0.0..=10.0)?;
        check_range("horizon", self.horizon, 0.1..=60.0)?;
        check_range("neighbour_range", self.sight(), 0.1..=MAX_NEIGHBOUR_RANGE)?;
        check_range("neighbour_count", self.neighbour_count, 1..=MAX_NEIGHBOURS)?;
        check_range("velocity_weight", self.velocity_weight, 0.0..=1.0)?;
        check_range("preferred_distance", self.preferred_distance, 0.0..=MAX_NEIGHBOUR_RANGE)?;
        check_range("distance_weight", self.distance_weight, 0.0..=1.0)?;
        if !matches!(self.goal, Goal::Velocity(_)) && self.top_speed() < self.speed {
            refuse_key!(
                "max_speed",
                "is {}, which is less than speed, {}",
                self.top_speed(),
                self.speed
            );
        }
        if self.host_moved && (self.goal != Goal::None || self.behaviour.is_some()) {
            refuse!(
                ["goal", "heading", "behaviour", "itinerary"],
                "a body that the host moves cannot have a goal or a behaviour"
            );
        }
        self.force_area.iter().try_for_each(|area| area.check())?;
        self.resistance.iter().try_for_each(|resistance| resistance.check())?;
        self.cohesion.check()
    }
}

pub(crate) fn check_velocity(velocity: DVec2) -> Checked {
    check_range("the velocity's length", velocity.length(), 0.0..=MAX_SPEED).about(&["velocity"])
}
