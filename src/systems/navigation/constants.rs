//! Constants of routes. They are chosen, unless they say otherwise. Lengths round a body are for one
//! of `USUAL_RADIUS`.

use crate::common::layout::{Ramp, constants};

constants! {
    /// The most triangles that an agent crosses in one step to find its own.
    MAX_LOCATE_STEPS: u32 = 1024;
    /// The most edges that a line of sight crosses.
    MAX_SIGHT_EDGES: u32 = 64;
    /// How many edges of its route an agent looks ahead.
    LOOK_AHEAD_EDGES: u32 = 24;
    /// A crowd passes a corner this many metres nearer than `corner_sweep` times its berth, at the farthest.
    LANE_MARGIN: f32 = 0.46;
    /// The densities over which an agent comes to count as crowded, in people per square metre.
    CROWDED_DENSITIES: Ramp = Ramp(0.4, 1.0);
    /// The least radius within which that density is measured, in metres.
    LEAST_CROWDED_RADIUS: f32 = 0.1;
    /// The sides of a new funnel that are farther apart than this cosine are wide open, not crossed.
    OPEN_FUNNEL_COSINE: f32 = -0.9;
    /// A goal that is within this cosine of a closed funnel's direction is straight ahead.
    STRAIGHT_FUNNEL_COSINE: f32 = 0.99;
    /// An aim at a corner is at least this far away, and a nearer goal is walked to directly, in metres.
    LEAST_AIM: f32 = 0.5;

    /// Nearer than this to its aim, in metres, an agent plans in every step.
    NEAR_AIM: f32 = 1.0;
    /// With more than these seconds to its aim at its highest speed, an agent that walks freely plans
    /// half as often; and so again at twice and at four times that.
    FAR_AIM: f32 = 3.0;
    /// The least speed that is assumed for that, in metres per second.
    FAR_AIM_SPEED: f32 = 1.0;
    /// An agent that is less impatient than this, from 0 to 1, walks freely.
    FREE_IMPATIENCE: f32 = 0.1;
    /// How many agents with consecutive ids plan in one step. They often share a route.
    TURN_SHARERS: u32 = 8;

    /// As a bottleneck, an edge this many metres away counts like a near one of twice its width.
    BOTTLENECK_RANGE: f32 = 10.0;
    /// A later edge is the bottleneck only if it scores less than this share of an earlier one.
    BOTTLENECK_GAIN: f32 = 0.99;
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

    /// Added to the distance from which an agent arrives at an area that it cannot enter, in metres.
    ARRIVAL_SLACK: f32 = 0.02;
    /// A body that reaches this little into a wall, in metres, only touches it.
    TOUCHING_SLACK: f32 = 1e-3;
    /// A stuck agent may leave this many metres farther from its goal, or two could circle it for ever.
    LEAVING_REACH: f32 = 0.25;
    /// A settled agent pushed more than this many metres from its place takes its route again.
    SETTLED_RANGE: f32 = 2.0;
    /// An agent this near to one who has settled at its goal, in metres, has arrived too.
    SETTLING_GAP: f32 = 0.25;
    /// A gap at a corner is a door if it is narrower than this many of an agent's radii.
    DOOR_RADII: f32 = 16.0;

    /// The share of its acceleration limit with which an agent stops at its place.
    STOPPING_SHARE: f32 = 0.3;
    /// The share of its acceleration limit with which it slows for a turn, or for a goal that it passes.
    BRAKING_SHARE: f32 = 0.6;
    /// How many of its radii it may be carried beyond those. Up to 2 m/s, a person then need not brake.
    OVERSHOOT_RADII: f32 = 4.0;
    /// After a turn, the speed that it wants to gain times its sideways speed is at most this share of the
    /// square of the speed at which it may pass a goal.
    DRIFTING_SHARE: f32 = 0.2;
    /// A turn is measured to where the route is this many metres beyond the corner.
    TURN_SPAN: f32 = 3.0;
    /// The time constant of the last centimetres to its place, in seconds.
    STOPPING_TIME: f32 = 0.3;
    /// An agent this near to its place stands still, in metres.
    STOPPING_SLACK: f32 = 0.005;

    /// The impatience and the crowdedness, from 0 to 1, up to which an agent crosses onto slow ground
    /// where its route does.
    BORDER_IMPATIENCE: f32 = 0.3;
    BORDER_CROWDEDNESS: f32 = 0.5;
    /// The room that is kept between a body and a wall at a point that the device chooses, in metres.
    WALL_ROOM: f32 = 0.3;
    /// A second wall counts only if it stands this far in front of the nearest one, in metres.
    HIDDEN_WALL_SLACK: f32 = 1e-3;
    /// A way is confined if it has less room beside an agent than this many of its radii.
    CONFINED_RADII: f32 = 3.0;
    /// Walls are on both sides of it below this cosine between them.
    FACING_WALLS_COSINE: f32 = -0.5;

    // Following a leader, a slot in a block, or a place in a herd.
    /// The time constant with which a follower catches up, in seconds.
    CATCH_UP_TIME: f32 = 1.5;
    /// A follower may walk this many times as fast as the agent that it follows.
    CATCH_UP_PACE: f32 = 1.25;
    /// From this many crowd radii away, a follower heads for the other instead of walking alongside.
    HEADING_FOR_RADII: f32 = 2.0;
    /// From this many crowd radii away, a member of a herd hurries all that it may.
    STRAGGLER_RADII: f32 = 3.0;
    /// The time constant with which a member takes its slot, in seconds.
    SLOT_TIME: f32 = 0.7;
    /// What a leader adds to the half width of its block at a corner, in metres: the block cuts in.
    BLOCK_MARGIN: f32 = 0.5;
    /// How many times as far out as its leaders a herd reaches. With three leaders, that is the
    /// most that keeps the weights within Liu and Chen's Eq. 6.
    HERD_REACH: f32 = 1.75;
    /// A straggler hurries to this share of its highest speed, or to its usual speed divided by this.
    HERD_HURRY: f32 = 0.5;
}
