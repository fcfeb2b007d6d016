//! Constants of routes.

shared_constants! {
    /// The most triangles that an agent crosses in one step to find its own.
    MAX_LOCATE_STEPS: u32 = 1024;
    /// The most edges that a line of sight crosses.
    MAX_SIGHT_EDGES: u32 = 64;
    /// How many edges of its route an agent looks ahead.
    LOOK_AHEAD_EDGES: u32 = 24;
    /// The room that an agent leaves between its body and a corner, in metres.
    CORNER_MARGIN: f32 = 0.17;
    /// In a crowd an agent aims to pass a corner at this share of the distance at which it would now.
    LANE_KEEPING: f32 = 1.0;
    /// But at most at this multiple of the corner's berth, less `LANE_MARGIN` metres.
    WIDEST_BERTH: f32 = 1.97;
    LANE_MARGIN: f32 = 0.46;
    /// Nearer than this to its aim, an agent looks along its route in every step.
    NEAR_AIM: f32 = 1.0;
    /// With more than these seconds to its aim at its highest speed, an agent that is less impatient
    /// than this plans half as often; and so again at twice and at four times that.
    FAR_AIM: f32 = 3.0;
    FREE_IMPATIENCE: f32 = 0.1;
    /// The distance of an edge's outermost nodes from its ends.
    NODE_INSET: f32 = 0.35;
    /// A gap must be this much wider than a body to be part of its route.
    GAP_MARGIN: f32 = 0.01;
    /// The low bits of a field entry, which say where the route goes on; the rest is its length.
    ENTRY_LINK: u32 = 63;
    /// In a link: the route goes on in the triangle of the edge with the higher number.
    LINK_SIDE: u32 = 32;
    /// In a link, in place of an edge of that triangle: the goal is there.
    LINK_END: u32 = 3;
    /// A local field's first word is its reach times this, plus its capacity.
    FIELD_REACH: u32 = 1 << 16;
    /// How many agents with consecutive ids plan in one step. They often share a route.
    TURN_SHARERS: u32 = 8;
    /// How far an agent in a queue looks for another way, in metres.
    DETOUR_SIGHT: f32 = 40.0;
    /// Metres of walking that one person ahead costs at a bottleneck 1 m wide.
    QUEUE_COST: f32 = 0.7;
    /// People in a queue who are nearer than 1 m to its bottleneck; it grows with the square.
    QUEUE_PACKING: f32 = 4.0;
    /// A detour must cost less than this share of the wait that it avoids.
    DETOUR_GAIN: f32 = 0.7;
    /// The share of agents who look for a detour soon. The rest first bear a wait of `LONG_WAIT` metres.
    RESTLESS_SHARE: f32 = 0.45;
    LONG_WAIT: f32 = 400.0;
    /// A bottleneck this far from the last, in metres, is another door.
    OTHER_DOOR: f32 = 3.0;
    /// An agent keeps to a door for which more than this many wait.
    LEAST_QUEUE: u32 = 10;
    /// The impatience of one who has not moved for some seconds.
    STUCK: f32 = 0.8;
    /// One who is stuck leaves this much farther from its goal point, or two could circle it for ever.
    LEAVING_REACH: f32 = 0.25;
    /// A settled agent pushed farther than this from its place takes its route again.
    SETTLED_RANGE: f32 = 2.0;
    /// An agent this near to one who has settled at its goal, in metres, has arrived too.
    SETTLING_GAP: f32 = 0.25;
    /// The rank of an agent that follows a velocity, less its progress along it.
    RANK_DRIFTING: f32 = 1e4;
    /// The rank of a follower of one who is going nowhere, less its distance from that one.
    RANK_RESTING: f32 = 1e5;
    /// The rank of an agent that is going nowhere.
    RANK_IDLE: f32 = 1e6;

    /// The share of its acceleration limit with which an agent stops at its place.
    STOPPING_SHARE: f32 = 0.3;
    /// The time constant of the last centimetres to its place, in seconds.
    STOPPING_TIME: f32 = 0.3;
}
