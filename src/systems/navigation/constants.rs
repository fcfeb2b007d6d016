//! Constants of routes.

use crate::common::layout::constants;

constants! {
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
    STUCK_IMPATIENCE: f32 = 0.8;
    /// One who is stuck leaves this much farther from its goal point, or two could circle it for ever.
    LEAVING_REACH: f32 = 0.25;
    /// A settled agent pushed farther than this from its place takes its route again.
    SETTLED_RANGE: f32 = 2.0;
    /// An agent this near to one who has settled at its goal, in metres, has arrived too.
    SETTLING_GAP: f32 = 0.25;

    /// The share of its acceleration limit with which an agent stops at its place.
    STOPPING_SHARE: f32 = 0.3;
    /// The time constant of the last centimetres to its place, in seconds.
    STOPPING_TIME: f32 = 0.3;

    /// The impatience up to which an agent minds where it crosses onto slow ground.
    BORDER_IMPATIENCE: f32 = 0.3;
    /// The room that is kept between a body and a wall at a point that the device chooses, in metres.
    WALL_ROOM: f32 = 0.3;

    // Following a leader, a slot in a block, or a place in a herd.
    /// The time constant with which a follower catches up, in seconds.
    CATCH_UP_TIME: f32 = 1.5;
    /// The time constant with which a member takes its slot.
    SLOT_TIME: f32 = 0.7;
    /// What a leader adds to the half width of its block at a corner, in metres: the block cuts in.
    BLOCK_MARGIN: f32 = 0.5;
    /// How many times as far out as its leaders a herd reaches. With three leaders, that is the
    /// most that keeps the weights within Liu and Chen's Eq. 6.
    HERD_REACH: f32 = 1.75;
    /// The most that a straggler hurries: to this share of its highest speed, or to the herd's over it.
    HERD_HURRY: f32 = 0.5;
}
