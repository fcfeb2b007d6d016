//! Constants of proxies. Every value was chosen for throng; none is measured or from the paper.

use crate::common::layout::{Ramp, constants};

constants! {
    // `ProxyRule::kind`. Agents walk round those from `PROXY_PROTECTION` on, and wait at the others.
    PROXY_NONE: u32 = 0;
    PROXY_AGGRESSION: u32 = 1;
    /// Aggression with blended urgency.
    PROXY_BLENDED_AGGRESSION: u32 = 2;
    PROXY_PRIORITY: u32 = 3;
    /// Priority at the narrow place of its parent's route.
    PROXY_DOOR_PRIORITY: u32 = 4;
    PROXY_TRAIL: u32 = 5;
    PROXY_PROTECTION: u32 = 6;
    PROXY_GUIDANCE: u32 = 7;
    PROXY_PLACED: u32 = 8;
    PROXY_OFFSET: u32 = 9;
    /// The group space of the party that its parent is the first of.
    PROXY_SPACE: u32 = 10;

    // Seeing and avoiding them.
    /// The side of a cell in their layer of the grid, in metres.
    PROXY_CELL: f32 = 2.0;
    /// How many of the nearest an agent avoids, and within which gap, in metres.
    SEEN_PROXIES: u32 = 3;
    PROXY_SIGHT: f32 = 1.2;
    /// The same for a group space, which is wide and may come head-on.
    SPACE_SIGHT: f32 = 1.8;
    /// How far agents keep from the marks of a trail, in metres. Else they would edge into its line as the marks shrink.
    TRAIL_MARGIN: f32 = 0.4;
    /// The seconds after which one who is stuck at a proxy tries to pass on the right, and on the left.
    TRY_RIGHT: f32 = 1.0;
    TRY_LEFT: f32 = 7.0;
    /// The seconds of waiting at proxies that an agent forgets in each second away from them.
    FORGETTING_RATE: f32 = 3.0;
    /// The share of its patience from which a proxy begins to count for less.
    PROXY_FADING_ONSET: f32 = 0.9;
    /// How many seconds ahead they are avoided, and in how many one is left.
    PROXY_HORIZON: f32 = 1.0;
    PROXY_LEAVING_TIME: f32 = 0.5;
    /// How deep in a proxy a person is, in metres, who wants only to get out of it.
    PROXY_DEPTH: f32 = 0.15;
    /// How much it then steps out of a moving proxy's path, against stepping back.
    PROXY_ASIDE: f32 = 0.3;
    /// The least share of its speed that an agent keeps when it walks round a proxy.
    PROXY_ROUNDING_SHARE: f32 = 0.6;
    /// How deep a velocity is still in the cones, in metres per second, when the agent stops, and
    /// when it keeps its full speed.
    PROXY_HARMLESS_DEPTH: Ramp = Ramp(0.1, 0.01);
    /// From this change of its desired velocity, in metres per second, an agent counts as making way.
    PROXY_NOTICED_CHANGE: f32 = 0.1;
    /// The rank of one who is getting out of a proxy: before all who stand, and after all who walk.
    RANK_LEAVING_PROXY: f32 = 9e4;

    // Moving and sizing them.
    /// The time constant of urgency by velocity, and the seconds in which that by progress fills.
    URGENCY_TIME: f32 = 1.0;
    PROGRESS_URGENCY_TIME: f32 = 3.0;
    /// Urgency by progress rises while the goal nears at less than the desired speed over this.
    URGENCY_PROGRESS_WEIGHT: f32 = 3.0;
    /// The desired speeds, in metres per second, over which an aggression proxy grows from nothing.
    URGENCY_LEAST_SPEED: f32 = 0.05;
    URGENCY_FULL_SPEED: f32 = 0.3;
    /// A priority proxy has its full size when its parent is within this share of the reach.
    PRIORITY_FULL_SHARE: f32 = 0.3;
    /// The first step of a mark's cycle is the one whose age is from minus the first of these to the
    /// second, in steps. They are off one half, so that rounding decides no tie.
    TRAIL_STEP_SLACK: f32 = 0.501;
    TRAIL_FIRST_STEP: f32 = 0.499;
    /// The widest place that is contested, in metres.
    CONTESTED_WIDTH: f32 = 4.0;
    /// How many seconds ahead a parent foresees what its child and strangers do.
    FORESIGHT: f32 = 1.5;
    /// A stranger who would come nearer than this to a child, in metres, is kept off.
    THREAT_DISTANCE: f32 = 1.5;
    /// But only if that is this much nearer than now: one who queues beside the child is no threat.
    THREAT_APPROACH: f32 = 0.3;
    /// What a stranger's distance now counts for, beside the nearest that it would come.
    THREAT_NEARNESS_WEIGHT: f32 = 0.5;
    /// A child who is this far out of its parent's reach, in metres, must find its own way back.
    LOST_CHILD: f32 = 1.0;
    /// A child who heads back into its region this fast, in metres per second, needs no guidance.
    CHILD_RETURNING_SPEED: f32 = 0.1;

    /// The largest radius of a group space, in metres.
    SPACE_RADIUS: f32 = 2.0;
}
