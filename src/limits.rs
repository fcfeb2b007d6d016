//! The largest values that a simulation accepts. Beyond them a call is refused.

/// Agents in a simulation at once, those who wait to enter included.
///
/// With this many, the largest buffer still fits a binding of `wgpu::Limits::default()`.
pub const MAX_AGENTS: usize = 1_250_000;

/// The nearest neighbours that an agent can avoid by velocity obstacles.
///
/// The rule that keeps bodies apart covers every body within reach, however many there are.
pub const MAX_NEIGHBOURS: usize = 10;

/// The farthest that an agent can look for neighbours, in metres.
pub const MAX_NEIGHBOUR_RANGE: f64 = 20.0;

/// The connection neighbours that an agent can keep near (n^c).
pub const MAX_CONNECTIONS: usize = 64;

/// The extended connections of an agent (n^ic).
pub const MAX_EXTENDED_CONNECTIONS: usize = 8;

/// The connection counts of all agents who have any relation, extended ones included, added.
pub const MAX_TOTAL_CONNECTIONS: usize = 4 << 20;

/// The largest r^max, and the farthest corner of a shape, in metres.
pub const MAX_CONNECTION_DISTANCE: f64 = 1_000.0;

/// The single relations of one agent, or of one group. Those by role do not count.
pub const MAX_RELATIONS: usize = 256;

/// The single relations of a simulation, and the corners of their shapes, added.
pub const MAX_TOTAL_RELATIONS: usize = 2 << 20;

/// The corners of the shape of a relation.
pub const MAX_SHAPE_CORNERS: usize = 32;

/// The members of a social group.
pub const MAX_SOCIAL_MEMBERS: usize = 8;

/// The columns of a block, or the slots that are drawn for it.
pub const MAX_SLOTS: usize = 100_000;

/// The farthest that a drawn slot can be from its leader, in metres.
pub const MAX_SLOT_DISTANCE: f64 = 1_000.0;

/// Proxies in a simulation at once. Each mark of a trail counts as one.
pub const MAX_PROXIES: usize = 1_000_000;

/// The largest radius of a proxy, in metres.
pub const MAX_PROXY_RADIUS: f64 = 10.0;

/// The largest reach or offset of a proxy, in metres.
pub const MAX_PROXY_REACH: f64 = 20.0;

/// The marks of one trail.
pub const MAX_TRAIL_MARKS: usize = 64;

/// The corners of the region of a guidance proxy.
pub const MAX_REGION_CORNERS: usize = 256;

/// The largest radius of a body, in metres.
pub const MAX_RADIUS: f64 = 5.0;

/// The highest speed, in metres per second.
pub const MAX_SPEED: f64 = 20.0;

/// The longest step, in seconds.
pub const MAX_TIME_STEP: f64 = 0.5;

/// The farthest that a wall, a start or a goal can be from the simulation's origin, in metres.
///
/// Positions are `f32` offsets from the origin: they resolve 0.06 mm at 1 km and 4 mm at this limit.
pub const MAX_EXTENT: f64 = 50_000.0;

/// The vertices of a world, or of one area. Each crossing of two walls counts as one.
pub const MAX_VERTICES: usize = 200_000;

/// The pieces of wall within an agent's reach, about 2 m, of any one place.
pub const MAX_NEARBY_WALLS: usize = 4_096;

/// The parked bodies that routes go round. Of more, the largest count.
pub const MAX_PARKED_BODIES: usize = 1_024;

/// The vertices of all the destinations of one goal.
pub const MAX_DESTINATION_VERTICES: usize = 2_000;

/// The memory of all route tables, in bytes: one binding of `wgpu::Limits::default()`.
pub const MAX_ROUTE_BYTES: usize = 128 << 20;

/// The events that a simulation keeps until they are taken. Further ones are counted and dropped.
pub const MAX_KEPT_EVENTS: usize = 4 << 20;

/// The leaders of a herd. Further members with that role stand in for those who are lost.
pub const MAX_HERD_LEADERS: usize = 8;

/// The states of a behaviour.
pub const MAX_STATES: usize = 4_096;

/// The transitions that are tried in one state.
pub const MAX_TRANSITIONS: usize = 64;

/// The signals that one behaviour listens for.
pub const MAX_SIGNALS: usize = 32;

/// The different sets of tags that the behaviours of a simulation look out for.
pub const MAX_WATCHED_KINDS: usize = 15;

/// The farthest that an agent looks out for a kind, wanders at once, or is felt, in metres.
pub const MAX_SENSE_RANGE: f64 = 1_000.0;

/// The vertices of all the slow ground and resistance areas of a world.
pub const MAX_ZONE_VERTICES: usize = 8_192;

/// The places in one queue. More who come wait at its end, in no order.
pub const MAX_QUEUE_LENGTH: usize = 4_096;

/// The agents that a source brings in a second.
pub const MAX_SOURCE_RATE: f64 = 100_000.0;

/// The length of all the walls of a world, in metres.
pub const MAX_WALL_LENGTH: f64 = 2_000_000.0;

/// How deep places can be within each other.
pub const MAX_PLACE_DEPTH: usize = 256;

/// The size of a scenario file, in bytes. Longer lists of agents go in an agents file.
pub const MAX_SCENARIO_BYTES: usize = 16 << 20;

/// The size of an agents file or a floor plan, in bytes.
pub const MAX_FILE_BYTES: usize = 128 << 20;
