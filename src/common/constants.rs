//! Flags and constants that several systems share. Every shader sees them too.

use super::layout::{Ramp, constants};

constants! {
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
    /// Has no goal, and goes where its `FollowTarget` says.
    IS_FOLLOWER: u32 = 128;
    /// Walks no faster than its `FollowTarget` says.
    IS_PACED: u32 = 256;
    /// Has a preferred distance.
    KEEPS_DISTANCE: u32 = 512;
    /// Has a priority, a trail or tags, which decide what proxies it sees.
    FILTERS_PROXIES: u32 = 1024;
    /// Has an aggression proxy.
    IS_AGGRESSIVE: u32 = 2048;
    /// Is a member of a social group.
    IS_SOCIAL: u32 = 4096;
    /// Is a member of a block.
    IS_MARCHER: u32 = 8192;
    /// Avoids others by ORCA half-planes.
    IS_ORCA: u32 = 16384;
    /// Has `Extras`.
    USES_EXTRAS: u32 = 1 << 15;
    /// Has a behaviour, and so a `CurrentGoal`.
    RUNS_BEHAVIOUR: u32 = 1 << 16;
    /// Is a member of a herd.
    IS_HERDED: u32 = 1 << 17;
    /// In a `CurrentGoal`: the goal is the one that it would have without a behaviour.
    IS_OWN_GOAL: u32 = 1 << 18;
    /// Its desired velocity is what the host last put in its `aim`.
    IS_STEERED: u32 = 1 << 19;
    /// Has a `Handling`.
    IS_HANDLED: u32 = 1 << 20;
    /// Moves by the markers that it claims.
    IS_BIOCROWDS: u32 = 1 << 21;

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
    /// Chases someone who is near. Nobody makes way for it, or it would push its quarry along.
    CLOSING_IN: u32 = 512;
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
    AVOIDING_PROXY: u32 = 32768;
    /// Has a `Turn`.
    TAKING_TURNS: u32 = 1 << 16;
    /// The flags that a `Body` has as they are: all of the above, and one more.
    BODY_FLAGS: u32 = ((1 << 17) - 1) | IN_LINE;
    /// Takes its desired velocity at once.
    STARTING: u32 = 1 << 17;
    /// The `MemberState` of its slot has been set up for it, and is not left from another agent.
    IN_FORMATION: u32 = 1 << 18;
    /// Has the goal of its `MemberGoal`, in place of its own.
    SHARING: u32 = 1 << 19;
    /// Follows its `FollowTarget`, whatever goal it has.
    MARCHING: u32 = 1 << 20;
    /// Has arrived with its group, and keeps the place that the group gives it.
    HALTED: u32 = 1 << 21;
    /// These bits hold one of the values below. The three on the move go from wide to narrow.
    ARRANGEMENT: u32 = 7 << 22;
    SIDE_BY_SIDE: u32 = 1 << 22;
    V_LIKE: u32 = 2 << 22;
    RIVER: u32 = 3 << 22;
    CONVERSING: u32 = 4 << 22;
    TO_SLOT: u32 = 5 << 22;
    TO_SUBLEADER: u32 = 6 << 22;
    LEADING: u32 = 7 << 22;
    /// The flags that a formation decides anew in each step.
    POSE_FLAGS: u32 = IN_STEP | MARCHING | HALTED | ARRANGEMENT;
    /// Is in a state that takes it out of its group.
    APART: u32 = 1 << 25;
    /// These bits hold the sine of the turn that its route makes at `aim`, in sevenths.
    TURN_AHEAD: u32 = 7 << 26;
    TURN_UNIT: u32 = 1 << 26;
    /// Has got no nearer to its goal for `STUCK_TIME`.
    STUCK: u32 = 1 << 29;
    /// Has got no nearer to its goal for `STALL_TIME`, though a way is open.
    STALLED: u32 = 1 << 30;
    /// Waits behind someone in its lane, and so is not wedged.
    IN_LINE: u32 = 1 << 31;
    /// In a `Choice` only, where it takes the place of `WAITING`: a search met more than `MAX_VISITS` bodies.
    SEARCH_CUT_SHORT: u32 = 1;
    /// The flags that `steer` decides anew in each step.
    STEER_FLAGS: u32 = CROWDED_OUT | QUEUEING | OVERLAPPED | TAILED | AVOIDING_PROXY | IN_LINE;

    // The rest of `Body::flags`.
    /// Is getting out of the way of another, and wants nothing else.
    MAKING_WAY: u32 = 1 << 17;
    /// These bits hold twice its weight class, less one if it has only borrowed that.
    WEIGHT_CLASS: u32 = 31 << 18;
    WEIGHT_UNIT: u32 = 1 << 18;
    /// The eight bits from this one up hold its impatience, out of `IMPATIENCE_STEPS`.
    IMPATIENCE_SHIFT: u32 = 23;
    IMPATIENCE_STEPS: f32 = 255.0;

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
    EDIT_LEAVE_FORMATION: u32 = 64;
    /// Counts as `EDIT_GOAL` for an agent that shares its group's goal.
    EDIT_SHARED_GOAL: u32 = 128;

    // `EventRecord::kind`.
    EVENT_ENTERED: u32 = 0;
    EVENT_ARRIVED: u32 = 1;
    /// Arrived, and left.
    EVENT_LEFT: u32 = 2;
    EVENT_VISITED: u32 = 3;
    /// Its `destination` is the state.
    EVENT_BEGAN: u32 = 4;
    EVENT_STUCK: u32 = 5;
    EVENT_UNREACHABLE: u32 = 6;

    // `FormationRule::kind`.
    FORMATION_SOCIAL: u32 = 1;
    FORMATION_BLOCK: u32 = 2;
    FORMATION_HERD: u32 = 3;

    // `MemberGoal::own_goal`: how a member's own goal compares with its group's.
    OWN_GOAL_SAME: u32 = 0;
    OWN_GOAL_NONE: u32 = 1;
    OWN_GOAL_OTHER: u32 = 2;
    /// It cannot get to its group's goal, and so keeps its own.
    OWN_GOAL_ONLY: u32 = 3;

    // `State::rank`. The lower rank has the right of way.
    /// The rank of an agent that follows a velocity, less its progress along it.
    RANK_DRIFTING: f32 = 1e4;
    /// The same for a chaser that is near its quarry, and so makes way for it.
    RANK_CLOSING_IN: f32 = 8e4;
    /// The rank of a follower whose leader is going nowhere, less its distance from that leader.
    RANK_RESTING: f32 = 1e5;
    /// The rank of an agent that is going nowhere.
    RANK_IDLE: f32 = 1e6;

    // Chosen, unless they say otherwise.
    /// The radius for which the model's lengths and speeds are given, in metres. They grow with a body.
    USUAL_RADIUS: f32 = 0.18;
    /// The radii over which a small body comes to count as a child, who keeps the distances of adults.
    CHILD_RADII: Ramp = Ramp(0.08, 0.12);
    /// The threads in a workgroup of every shader but the scan.
    WORKGROUP: u32 = 64;
    /// The most bodies that one search looks at. Searches that meet more are counted.
    MAX_VISITS: u32 = 4096;
    /// How many seconds ahead an agent avoids walls.
    WALL_HORIZON: f32 = 0.3;
    /// The time constant of the facing direction, in seconds.
    FACING_TIME: f32 = 0.25;
    /// The speeds over which an agent begins to face the way that it moves, in metres per second.
    FACING_SPEEDS: Ramp = Ramp(0.05, 0.5);
    /// A heading behind the agent with a smaller sine than this is straight behind it.
    REVERSED_SINE: f32 = 1e-3;
    /// The shares of its desired speed over which an agent comes to count as blocked.
    BLOCKED_HEADWAY: Ramp = Ramp(0.3, 0.05);
    /// One who waits in line grows no more impatient than this.
    IN_LINE_IMPATIENCE: f32 = 0.55;
    /// Nothing blocks an agent whose squared desired speed is less than this, in m²/s².
    CONTENT_SPEED_SQUARED: f32 = 1e-4;
    /// The time constant of a change of velocity, in seconds.
    RELAXATION_TIME: f32 = 0.2;
    /// Shorter steps use the safe speeds of a step of these seconds, so that results do not depend on them.
    SAFETY_TIME: f32 = 0.1;
    /// How fast people make way, in metres per second. Fitted with the constants of courtesy.
    GIVE_WAY_SPEED: f32 = 0.83;
    /// An agent that gives way this much, from 0 to 1, takes over the other's rank, so that those
    /// behind it make way too. Fitted with the constants of courtesy.
    LENDING_ONSET: f32 = 0.58;
}

/// `bit` if `set`, and else 0.
pub(crate) fn bit(set: bool, bit: u32) -> u32 {
    if set { bit } else { 0 }
}
