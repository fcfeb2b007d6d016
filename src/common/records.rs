//! The records of the agents themselves, which every system uses.
//!
//! Positions are metres from the simulation's origin.

use glam::{UVec2, Vec2};

use super::coefficients::Coefficients;
use super::constants::{IMPATIENCE_SHIFT, IMPATIENCE_STEPS};
use super::layout::{Atomic, records};

records! {
    /// The parameter block of every pass.
    struct Globals {
        time_step: f32,
        seed: u32,
        /// Slots in use, empty ones among them included.
        slot_count: u32,
        /// The buckets of the grid: a power of two.
        bucket_count: u32,
        /// Buckets from a cell to the cell above it.
        row_stride: u32,
        /// No body has a larger radius.
        largest_radius: f32,
        /// No body moves faster.
        highest_speed: f32,
        /// Steps between an agent's looks along its route.
        plan_period: u32,
        /// Changes whenever the mesh is rebuilt, which voids every edge that agents remember.
        mesh_epoch: u32,
        /// Zero in a world without walls.
        edge_count: u32,
        mesh_min: Vec2,
        mesh_max: Vec2,
        wall_grid_min: Vec2,
        wall_grid_size: UVec2,
        wall_cell: f32,
        /// The nodes of the route graph.
        node_count: u32,
        group_count: u32,
        /// Records of proxies in use, empty ones among them included.
        proxy_count: u32,
        /// The buckets of the proxies' layer, which follow those of the agents, and their stride.
        proxy_buckets: u32,
        proxy_stride: u32,
        /// No proxy is seen from farther off its centre.
        proxy_range: f32,
        /// Groups, as far as the last that has a `FormationRule`.
        formation_count: u32,
        tag_grid_count: u32,
        /// The tag grid of those who have an area round them, or `NONE`.
        force_grid: u32,
        venue_count: u32,
        /// The standing places in the queues of all venues.
        cell_count: u32,
        zone_count: u32,
        /// The side of the agents' cells, in metres: a power of two, so that dividing by it is exact.
        cell: f32,
        /// No agent has been smaller, or lighter.
        smallest_radius: f32,
        least_mass: f32,
        /// A struct in a uniform must start at a multiple of 16 bytes.
        padding: UVec2,
        manners: Coefficients,
    }

    /// What the host says of an agent. No pass writes it.
    struct Profile {
        /// The goal point, the middle of the destinations, or the desired velocity.
        goal: Vec2 = "goal",
        id: u32 = "id",
        /// One of the `GOAL_` kinds, and `IS_` bits.
        traits: u32 = "traits",
        radius: f32 = "radius",
        speed: f32 = "speed",
        max_speed: f32 = "max_speed",
        max_acceleration: f32 = "max_acceleration",
        time_gap: f32 = "time_gap",
        horizon: f32 = "horizon",
        neighbour_range: f32 = "neighbour_range",
        neighbour_count: u32 = "neighbour_count",
        velocity_weight: f32 = "velocity_weight",
        group: u32 = "group",
        route: u32 = "route",
        /// The first frame in which the agent may appear.
        start_step: u32 = "start_step",
    }

    /// What the passes know of an agent from one step to the next.
    struct State {
        position: Vec2 = "position",
        velocity: Vec2 = "velocity",
        facing: Vec2 = "facing",
        /// The velocity that the agent would take if it were alone.
        desired: Vec2 = "desired",
        /// The direction in which others see it trying to go; zero when it is content. Two `i16`.
        intent: u32 = "intent",
        /// From 0 while it makes headway towards 1 while it is blocked.
        impatience: f32 = "impatience",
        /// The point on its route that it walks towards or, once settled, the place that it keeps.
        aim: Vec2 = "aim",
        /// The length of its route beyond `aim`.
        beyond: f32 = "beyond",
        /// The lower rank has the right of way. It is the length of the route still to go.
        rank: f32 = "rank",
        /// A rank taken over from someone whom it makes way for.
        lent_rank: f32 = "lent_rank",
        /// How far away its farthest neighbour was, which bounds the next search.
        search_radius: f32 = "search_radius",
        flags: u32 = "flags",
        /// The mesh triangle in which it was last found.
        triangle: u32 = "triangle",
        /// The edge that is the next bottleneck on its route.
        bottleneck: u32 = "bottleneck",
        /// The waypoint that it heads for to avoid a queue.
        detour: u32 = "detour",
        mesh_epoch: u32 = "mesh_epoch",
        /// A copy of the profile's, which spares the grid pass a scattered read.
        radius: f32 = "radius",
        /// The seconds for which proxies had held it up, and the step in which that was last so.
        waited: f32 = "waited",
        waited_until: u32 = "waited_until",
    }

    /// A change by the host to the state of one slot.
    struct Edit {
        position: Vec2,
        velocity: Vec2,
        slot: u32,
        /// `EDIT_` bits.
        actions: u32,
    }

    /// What neighbours see of an agent, in cell order.
    struct Body {
        position: Vec2,
        velocity: Vec2,
        /// `State::intent`.
        intent: u32,
        radius: f32,
        rank: f32,
        /// The `BODY_FLAGS` of its state, its weight class and its impatience.
        flags: u32,
    }

    /// What only the agent itself needs beside its body, in cell order.
    struct Intention {
        desired: Vec2,
        search_radius: f32,
        slot: u32,
    }

    /// What `steer` decides for an agent, in cell order.
    struct Choice {
        velocity: Vec2,
        intent: u32,
        lent_rank: f32,
        search_radius: f32,
        /// The state flags in `STEER_FLAGS`.
        flags: u32,
        /// The preference m(v) of the best candidate.
        score: f32,
        /// The angle by which it turns to the left, if its rate of turning is limited, and else `FAR`.
        turn: f32,
    }

    /// Something that happened to an agent.
    struct EventRecord {
        step: u32,
        id: u32,
        slot: u32,
        /// One of the `EVENT_` kinds.
        kind: u32,
        destination: u32,
    }

    /// The head of the status buffer, which the events follow.
    struct Counters {
        step: u32,
        /// Events raised since the last read-back, also those that did not fit.
        event_count: Atomic,
        /// Searches that met more than `MAX_VISITS` bodies.
        crowded_searches: Atomic,
    }

    /// What a frame holds of one slot.
    struct FrameRecord {
        position: Vec2,
        velocity: Vec2,
        facing: Vec2,
        radius: f32,
        id: u32,
        group: u32,
        flags: u32,
        /// The state of its behaviour, or `NONE`.
        rule: u32,
        stamina: f32,
    }
}

impl Body {
    #[inline(always)]
    pub fn impatience(&self) -> f32 {
        (self.flags >> IMPATIENCE_SHIFT & IMPATIENCE_STEPS as u32) as f32 * (1.0 / IMPATIENCE_STEPS)
    }
}
