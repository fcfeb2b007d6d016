//! Constants of proxies.

use crate::common::layout::constants;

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

    // Proxies.
    /// The side of a cell in their layer of the grid, in metres.
    PROXY_CELL: f32 = 2.0;
    /// How many of the nearest an agent heeds, and from which gap in metres.
    SEEN_PROXIES: u32 = 3;
    PROXY_SIGHT: f32 = 1.2;
    /// The same gap for aggression, whose parent is seen coming itself.
    AGGRESSION_SIGHT: f32 = 0.1;
    /// One who is stuck at proxies tries round the right after this many seconds, and round the left
    /// after the second.
    TRY_RIGHT: f32 = 1.0;
    TRY_LEFT: f32 = 7.0;
    /// A child who is this far out of its parent's reach, in metres, must find its own way back.
    LOST_CHILD: f32 = 1.0;
    /// How many times as fast as time an agent forgets that proxies held it up.
    FORGETTING_RATE: f32 = 3.0;
    /// How many seconds ahead they are avoided, and in how many one is left.
    PROXY_HORIZON: f32 = 1.0;
    PROXY_LEAVING_TIME: f32 = 0.5;
    /// How deep in a proxy a person is, in metres, who wants only to get out of it.
    PROXY_DEPTH: f32 = 0.15;
    /// How much it then steps out of a moving proxy's path, against stepping back.
    PROXY_ASIDE: f32 = 1.5;
    /// The rank of one who is getting out of a proxy: before all who stand, and after all who walk.
    RANK_LEAVING_PROXY: f32 = 9e4;
    /// The metres of route by which full urgency advances an agent's right of way.
    URGENT_RANK: f32 = 6.0;
    /// The same for a priority proxy that has begun to grow.
    PRIORITY_RANK: f32 = 200.0;
    /// The time constant of urgency by velocity, and the seconds in which that by progress fills.
    URGENCY_TIME: f32 = 1.0;
    PROGRESS_URGENCY_TIME: f32 = 3.0;
    /// The widest place that is contested, in metres.
    CONTESTED_WIDTH: f32 = 4.0;
    /// How many seconds ahead a parent foresees what its child and strangers do.
    FORESIGHT: f32 = 1.5;
    /// A stranger who would come nearer than this to a child, in metres, is kept off.
    THREAT_DISTANCE: f32 = 1.5;
    /// But only if that is this much nearer than now: one who queues beside the child is no threat.
    THREAT_APPROACH: f32 = 0.3;

    /// The largest radius of a group space, in metres.
    SPACE_RADIUS: f32 = 2.0;
}
