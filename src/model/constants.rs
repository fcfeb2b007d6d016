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
mod groups;
mod manners;
mod proxies;
mod routes;
mod steering;

pub(crate) use self::behaviours::*;
pub(crate) use self::formations::*;
pub(crate) use self::groups::*;
pub(crate) use self::manners::*;
pub(crate) use self::proxies::*;
pub(crate) use self::routes::*;
pub(crate) use self::steering::*;

/// All the constants as WGSL declarations.
#[cfg(feature = "gpu")]
pub(crate) fn wgsl() -> String {
    [
        declarations(),
        behaviours::declarations(),
        formations::declarations(),
        groups::declarations(),
        manners::declarations(),
        proxies::declarations(),
        routes::declarations(),
        steering::declarations(),
    ]
    .concat()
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
}
