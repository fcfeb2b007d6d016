//! Constants of the passes. Each is stated here once, and the shader composer declares it in WGSL.

use super::limits;

macro_rules! shared_constants {
    ($($(#[$doc:meta])* $name:ident: $kind:ident = $value:expr;)*) => {
        $($(#[$doc])* pub(crate) const $name: $kind = $value;)*

        #[cfg(feature = "gpu")]
        pub(in crate::model::constants) fn declarations() -> String {
            [$(format!("const {}: {} = {:?};\n", stringify!($name), stringify!($kind), $name)),*]
                .concat()
        }
    };
}

mod behaviours;
mod formations;

pub(crate) use self::behaviours::*;
pub(crate) use self::formations::*;

/// All the constants as WGSL declarations.
#[cfg(feature = "gpu")]
pub(crate) fn wgsl() -> String {
    declarations() + &formations::declarations() + &behaviours::declarations()
}

shared_constants! {
    /// No slot, edge, group or route.
    NONE: u32 = u32::MAX;
    /// Stands in for an infinite length, which fast math does not allow.
    FAR: f32 = 1e9;
    /// Guards divisions.
    TINY: f32 = 1e-6;

    // `Profile::traits`.
    GOAL_NONE: u32 = 0;
    GOAL_POINT: u32 = 1;
    GOAL_AREA: u32 = 2;
    GOAL_VELOCITY: u32 = 3;
    GOAL_KIND: u32 = 3;
    /// Leaves when it arrives.
    IS_LEAVER: u32 = 4;
    /// Moves by the paper's plain model.
    IS_PLAIN: u32 = 8;
    IS_LEADER: u32 = 16;
    IS_HOST_MOVED: u32 = 32;
    /// Has connection neighbours.
    IS_CONNECTED: u32 = 64;
    /// Has no goal, and goes where its `Cue` says.
    IS_FOLLOWER: u32 = 128;
    /// Walks no faster than its `Cue` says.
    IS_PACED: u32 = 256;
    /// Has a preferred distance.
    IS_ALOOF: u32 = 512;
    /// Has a priority, a trail or tags, which decide what proxies it sees.
    IS_MARKED: u32 = 1024;
    /// Has an aggression proxy.
    IS_PUSHY: u32 = 2048;
    /// Is of a social group, or of a block.
    IS_SOCIAL: u32 = 4096;
    IS_MARCHER: u32 = 8192;
    /// Avoids others by ORCA half-planes.
    IS_ORCA: u32 = 16384;
    /// Its desired velocity is what the host last put in its `aim`.
    IS_STEERED: u32 = 1 << 19;

    // `State::flags`. A slot with none is empty.
    /// Added, and not yet in the world.
    WAITING: u32 = 1;
    /// Waiting, and due: it enters when there is room.
    DUE: u32 = 2;
    PRESENT: u32 = 4;
    /// Has reached its goal.
    ARRIVED: u32 = 8;
    /// Keeps the place `aim` instead of following a route.
    SETTLED: u32 = 16;
    /// Must look along its route in the next step.
    STALE_PLAN: u32 = 32;
    /// `aim` is the goal itself.
    LAST_LEG: u32 = 64;
    /// Takes no share in avoiding others.
    UNYIELDING: u32 = 128;
    /// Can come no nearer to its goal, because others who arrived stand there.
    CROWDED_OUT: u32 = 256;
    /// Touches a wall that lies square across its way.
    WALL_AHEAD: u32 = 512;
    /// Slowed by those ahead.
    QUEUEING: u32 = 1024;
    /// Overlaps another body or a wall.
    OVERLAPPED: u32 = 2048;
    /// Is at its place in a block, or in a party that has room.
    IN_STEP: u32 = 4096;
    /// Moves as someone else does.
    FOLLOWING: u32 = 8192;
    /// Followed closely.
    TAILED: u32 = 16384;
    /// In a `Body` only: a proxy has changed its desired velocity.
    DEFERRING: u32 = 32768;
    /// The flags that a `Body` has room for: all of the above.
    BODY_FLAGS: u32 = 65535;
    /// In a `Choice` only: a search met more than `MAX_VISITS` bodies.
    SEARCH_CUT_SHORT: u32 = 65536;
    /// Takes its desired velocity at once.
    STARTING: u32 = 1 << 17;
    /// The flags that `steer` decides anew in each step.
    STEER_FLAGS: u32 = CROWDED_OUT | WALL_AHEAD | QUEUEING | OVERLAPPED | TAILED | DEFERRING;

    // `Edit::actions`.
    EDIT_ADD: u32 = 1;
    /// With `EDIT_ADD`: waits for its start, and for room.
    EDIT_WAIT: u32 = 2;
    EDIT_PLACE: u32 = 4;
    EDIT_GOAL: u32 = 8;
    EDIT_REMOVE: u32 = 16;
    /// With `EDIT_ADD`: enters at its desired velocity.
    EDIT_WALKING: u32 = 32;
    /// Has left its formation.
    EDIT_DISCHARGE: u32 = 64;
    /// `EDIT_GOAL`, if it shares its group's.
    EDIT_SHARED_GOAL: u32 = 128;

    // `Notice::kind`.
    NOTICE_ENTERED: u32 = 0;
    NOTICE_ARRIVED: u32 = 1;
    /// Arrived, and left.
    NOTICE_LEFT: u32 = 2;
    NOTICE_VISITED: u32 = 3;
    /// Its `destination` is the state.
    NOTICE_BEGAN: u32 = 4;

    // The grid.
    /// The least side of a cell, in metres.
    CELL: f32 = 1.0;
    /// The most bodies that one search looks at. Searches that meet more are counted.
    MAX_VISITS: u32 = 4096;
    NEIGHBOURS: u32 = limits::MAX_NEIGHBOURS as u32;
    /// An agent's neighbours, and its two nearest walls.
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    OBSTACLES: u32 = NEIGHBOURS + 2;
    /// How much farther than last step's farthest neighbour a search starts, in metres.
    SEARCH_SLACK: f32 = 0.25;

    // Routes.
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

    // Groups.
    /// A larger group finds its connections through the grid instead of its list of members.
    SMALL_GROUP: u32 = 128;
    /// How many of its picks a thread of the GPU keeps in registers: the default n^c.
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    KEPT_PICKS: u32 = 3;
    /// How far the members of a large group look for each other, in metres.
    GROUP_SEARCH_RANGE: f32 = 16.0;
    /// k in f(e) = exp(k (1 - e)) (Ren et al., Eq. 1).
    INFLUENCE_FALLOFF: f32 = 4.0;
    /// τ_min of a velocity connection, in seconds (Ren et al., Fig. 3).
    CONNECTION_MIN_TIME: f32 = 1.0;
    /// τ of a velocity connection, in seconds.
    CONNECTION_HORIZON: f32 = 3.0;
    /// What the extended connections count for, against the others.
    EXTENDED_SHARE: f32 = 0.5;
    /// Members who are no more than this out of each other's reach, in metres, are of one subgroup.
    SUBGROUP_SLACK: f32 = 0.6;
    /// The relations by role, with which a group's ties begin.
    ROLE_TIES: u32 = 4;

    // `Tie::shape`. That of a polygon is its first corner times 64, plus its number of corners.
    SHAPE_CORNERS: u32 = 63;
    SHAPE_DISC: u32 = 0;
    SHAPE_ABREAST: u32 = 64;
    /// Abreast where there is room.
    SHAPE_FRIENDLY: u32 = 128;
    SHAPE_QUEUE: u32 = 192;
    SHAPE_GUIDE: u32 = 256;
    /// What the four above become in a `Connection`.
    SHAPE_BOX: u32 = 320;
    /// The nearest and the farthest place abreast, as shares of the reach.
    ABREAST_NEAR: f32 = 0.52;
    ABREAST_FAR: f32 = 0.65;
    /// The nearest place in a queue, likewise.
    QUEUE_NEAR: f32 = 0.7;
    /// How far a place may be out of line, in metres.
    LINE_SLACK: f32 = 0.08;
    /// How far a friend drifts ahead of the line and behind it, in metres, and in how many seconds.
    SWAY: f32 = 0.4;
    SWAY_TIME: f32 = 6.0;
    /// The least room between two bodies in a shape, in metres.
    SHAPE_GAP: f32 = 0.1;
    /// A shape is given up if a wall is less than this far ahead of its place, in metres.
    SHAPE_FORESIGHT: f32 = 1.5;

    // Rallying.
    /// The most members who keep to the pace of the slowest.
    COMPANY: u32 = 8;
    /// How near those with other errands must be to count, in metres.
    COMPANY_RANGE: f32 = 8.0;
    /// Goals this near to each other, in metres, are one errand.
    SAME_ERRAND: f32 = 4.0;
    /// One who is this far ahead of a companion, in metres, begins to slow for it.
    WAITING_LEAD: f32 = 2.5;
    /// From this far ahead it walks at `WAITING_PACE` of their pace.
    FULL_WAITING_LEAD: f32 = 6.0;
    WAITING_PACE: f32 = 0.4;
    /// From this far ahead it goes on without it.
    LOST_LEAD: f32 = 25.0;
    /// How much of another's wish to change its velocity a follower counts on, in metres per second.
    ANTICIPATION: f32 = 0.15;
    /// How fast a follower who is ahead of its leader leaves that one's line, in metres per second.
    STEP_ASIDE: f32 = 0.8;
    /// The time constant with which a follower catches up, in seconds.
    CATCH_UP_TIME: f32 = 1.5;
    /// The share that a follower takes of the velocity of one who only follows too. It is less than
    /// 1, so that a ring of followers comes to rest.
    ECHO: f32 = 0.9;

    // `ProxyRule::kind`. Agents walk round those from `PROXY_PROTECTION` on, and wait at the others.
    PROXY_NONE: u32 = 0;
    PROXY_AGGRESSION: u32 = 1;
    /// Aggression with blended urgency.
    PROXY_TEMPER: u32 = 2;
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
    PROXIES: u32 = 3;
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
    FORGETTING: f32 = 3.0;
    /// How many seconds ahead they are avoided, and in how many one is left.
    PROXY_HORIZON: f32 = 1.0;
    PROXY_LEAVING_TIME: f32 = 0.5;
    /// How deep in a proxy a person is, in metres, who wants only to get out of it.
    PROXY_DEPTH: f32 = 0.15;
    /// How much it then steps out of a moving proxy's path, against stepping back.
    PROXY_ASIDE: f32 = 1.5;
    /// The rank of one who is getting out of a proxy: before all who stand, and after all who walk.
    RANK_DEFERRING: f32 = 9e4;
    /// The metres of route by which full urgency advances an agent's right of way.
    URGENT_RANK: f32 = 6.0;
    /// The same for a priority proxy that has begun to grow.
    PRIORITY_RANK: f32 = 200.0;
    /// The time constant of urgency by velocity, and the seconds in which that by progress fills.
    URGENCY_TIME: f32 = 1.0;
    TEMPER_TIME: f32 = 3.0;
    /// The widest place that is contested, in metres.
    CONTESTED_WIDTH: f32 = 4.0;
    /// How many seconds ahead a parent foresees what its child and strangers do.
    FORESIGHT: f32 = 1.5;
    /// A stranger who would come nearer than this to a child, in metres, is kept off.
    TOO_NEAR: f32 = 1.5;
    /// But only if that is this much nearer than now: one who queues beside the child is no threat.
    APPROACH: f32 = 0.3;

    // Steering.
    /// How many seconds ahead an agent avoids walls.
    WALL_HORIZON: f32 = 0.3;
    /// Bodies that overlap by more than this may pass through each other while they separate.
    DEEP_OVERLAP: f32 = 0.05;
    /// Added to every safe speed, so that rounding cannot stop an agent that slides along another.
    SAFE_SLACK: f32 = 1e-5;
    /// A candidate must beat the best so far by this much, so that rounding decides few ties.
    SCORE_MARGIN: f32 = 1e-5;
    /// The time constant of the facing direction, in seconds.
    FACING_TIME: f32 = 0.25;
    /// The time constant of impatience, in seconds.
    PATIENCE_TIME: f32 = 1.5;
    /// The time constant of a change of velocity, in seconds.
    RELAXATION_TIME: f32 = 0.2;
    /// The least share of the gap between two bodies that either may close in one step.
    LEAST_GAP_SHARE: f32 = 0.2;
    /// Shorter steps use the safe speeds of a step this long, so that results do not depend on them.
    SAFETY_TIME: f32 = 0.1;
    /// No two bodies that are farther apart can touch in one step, within the limits.
    MAX_SAFETY_REACH: f32 = (2.0 * (limits::MAX_RADIUS + limits::MAX_SPEED * limits::MAX_TIME_STEP)) as f32;
    /// The seconds in which overlapping bodies try to part.
    PARTING_TIME: f32 = 0.25;
    /// Overlaps smaller than this, in metres, are rounding.
    OVERLAP_TOLERANCE: f32 = 0.005;
    /// The least speed of the coarse candidates, as a share of the highest speed.
    FAN_SPEED: f32 = 0.31;
    /// The horizon in a dense crowd, in seconds.
    DENSE_HORIZON: f32 = 0.1;
    /// The crowding at which the horizon has shrunk to that.
    DENSE_CROWDING: f32 = 2.15;

    // Manners. These were fitted together to the figures in `docs/validation.md`.
    /// The width of the lane in which another is ahead, as a share of the two radii.
    LANE_WIDTH: f32 = 0.59;
    /// The width of the lane's soft edge, in metres.
    LANE_EDGE: f32 = 0.09;
    /// The share of the speed of the one ahead that a follower adds to what the time gap allows.
    LEAD_SHARE: f32 = 0.12;
    /// Others add to crowding from this distance, in metres.
    CROWDING_RANGE: f32 = 1.96;
    /// Added to the cosine by which those ahead count for more than those behind.
    PRESSURE_BEHIND: f32 = -0.13;
    /// How much someone who goes another way adds to pressure.
    PRESSURE_OPPOSED: f32 = 0.55;
    /// The pressure at which people begin to slow.
    PRESSURE_ONSET: f32 = 0.7;
    /// How much more pressure slows them to `SHUFFLE_SHARE`.
    PRESSURE_SPAN: f32 = 0.29;
    /// The share of their speed at which they then shuffle.
    SHUFFLE_SHARE: f32 = 0.55;
    /// How much each further unit of pressure slows them.
    PRESSURE_DRAG: f32 = 0.2;
    /// How far pressure yields to those ahead walking faster.
    DRAW: f32 = 0.97;
    /// How much faster someone walks who is followed closely.
    HURRY: f32 = 0.12;
    /// The gap from which people turn for others, in metres.
    TURN_RANGE: f32 = 3.97;
    /// How far aside someone oncoming still makes them keep right, in metres.
    KEEP_RIGHT_WIDTH: f32 = 0.93;
    /// The turns below are tangents of an angle. To the right, for each who is oncoming:
    KEEP_RIGHT: f32 = 0.83;
    /// To the right, when blocked by someone who goes another way.
    IMPATIENT_TURN: f32 = 0.62;
    /// Away from someone ahead, for each metre per second by which they are slower.
    OVERTAKE: f32 = 0.23;
    /// The room that is wanted beside them, in metres.
    OVERTAKE_ROOM: f32 = 0.36;
    /// Towards the emptier side.
    SPREAD: f32 = 1.21;
    /// How much more someone who goes another way counts for that.
    SPREAD_OPPOSED: f32 = 2.22;
    /// The limit of all those turns together.
    MAX_TURN: f32 = 0.83;
    /// Away from a shoulder that is about to touch.
    SHY: f32 = 1.0;
    /// The gap at which that begins, in metres.
    SHY_GAP: f32 = 0.37;
    /// How much a wall counts for that, and from which gap.
    WALL_SHYNESS: f32 = 0.26;
    WALL_SHY_GAP: f32 = 0.25;
    /// The gap from which people make way for one who has the right of way, in metres.
    GIVE_WAY_GAP: f32 = 0.33;
    /// The cosine, between that one's intent and the way to them, from which they do.
    GIVE_WAY_ONSET: f32 = -0.14;
    /// How much lower that cosine is for one who stays stuck.
    WEDGED_ONSET: f32 = 0.5;
    /// How much they make way for one who is not yet impatient.
    GIVE_WAY_READINESS: f32 = 0.12;
    /// How much they step aside, against stepping back.
    GIVE_WAY_ASIDE: f32 = 0.24;
    /// How fast, in metres per second.
    GIVE_WAY_SPEED: f32 = 0.83;
    /// One who makes way this much takes over the other's rank, so that those behind make way too.
    LENDING_ONSET: f32 = 0.58;
    /// What a rank loses each time that it is handed on.
    LENDING_LOSS: f32 = 0.15;
}
