//! Constants of state machines, places, herds, and force and resistance areas.

use super::limits;

shared_constants! {
    // `Profile::traits`.
    /// Has a `Part`.
    IS_CAST: u32 = 1 << 15;
    /// Has a behaviour, and so an `Errand`.
    IS_DRIVEN: u32 = 1 << 16;
    IS_HERDED: u32 = 1 << 17;
    /// In an `Errand`: the goal is the one that it would have without a behaviour.
    IS_OWN_ERRAND: u32 = 1 << 18;

    /// In `State::flags`: is in a state that takes it out of its group.
    APART: u32 = 1 << 25;

    // `Phase::aim`. One who stays keeps to a goal of the first three.
    AIM_OWN: u32 = 0;
    AIM_GOAL: u32 = 1;
    AIM_VISIT: u32 = 2;
    AIM_STAY: u32 = 3;
    AIM_WANDER: u32 = 4;
    AIM_CHASE: u32 = 5;
    AIM_FLEE: u32 = 6;

    // `Phase::traits`, beside the kind of its goal and `IS_LEAVER`.
    PHASE_APART: u32 = 8;
    PHASE_ANNOUNCED: u32 = 16;
    /// Has no transitions of its own.
    PHASE_LAST: u32 = 32;

    // `Resolve::stage`. From `STAGE_FREE` on, it makes for its target itself.
    STAGE_UNSTARTED: u32 = 0;
    /// Waits where it is for room at a place that has no queue.
    STAGE_ASKING: u32 = 1;
    /// Walks to the end of a queue.
    STAGE_COMING: u32 = 2;
    STAGE_IN_LINE: u32 = 3;
    STAGE_FREE: u32 = 4;
    /// Counts towards the capacity of its venue.
    STAGE_ADMITTED: u32 = 5;

    // The ledger. Its words start each step at 0, so the least of some keys is kept inverted.
    /// The buckets along each side of a channel's grid, which wraps round.
    SCENT_SIDE: u32 = 64;
    /// The words of a venue: who hold room, who ask for it, the best bid, and the end of its queue.
    VENUE_HELD: u32 = 0;
    VENUE_WANTED: u32 = 1;
    VENUE_BID: u32 = 2;
    VENUE_TAIL: u32 = 3;
    VENUE_WORDS: u32 = 4;
    /// The words of a group: who decides for it, how many go along, the shortest way that any has
    /// left, the signals that any heard, and the best bid to lead its herd.
    GROUP_HEAD: u32 = 0;
    GROUP_PARTY: u32 = 1;
    GROUP_WAY: u32 = 2;
    GROUP_HEARD: u32 = 3;
    GROUP_BID: u32 = 4;
    GROUP_WORDS: u32 = 5;

    /// With less than this to go, in metres, one who is to stay first walks on to its goal.
    STAYING_RANGE: f32 = 5.0;
    /// Visitors whose waits differ by less than this, in seconds, may be let in in any order.
    WAITING_GRADE: f32 = 4.0;
    /// What a shut door adds to a route, in metres: agents wait at one only if there is no other way.
    SHUT_DOOR_COST: f32 = 5_000.0;
    /// How often a visitor draws again for a place that is not full.
    VISIT_DRAWS: u32 = 4;
    /// This near to the end of a queue or to its front, in metres, a visitor is there.
    JOINING_RANGE: f32 = 1.5;
    /// How far those who talk may drift from the spot that they visit, in metres.
    VISIT_RANGE: f32 = 1.0;
    /// The impatience up to which an agent minds where it crosses onto slow ground.
    PICKY: f32 = 0.3;
    /// The most seconds by which a chaser leads its quarry.
    CHASE_LEAD: f32 = 1.0;
    /// The room that is kept between a body and a wall at a point that the device chooses, in metres.
    WALL_ROOM: f32 = 0.3;
    /// Forces and resistances are added in whole parts of this, so that their order does not matter.
    SUM_UNIT: f32 = 1.0 / 8192.0;

    // Herds.
    HERD_LEADERS: u32 = limits::MAX_HERD_LEADERS as u32;
    /// How many times as far out as its leaders a herd reaches. With three leaders, that is the
    /// most that keeps the weights within Liu and Chen's Eq. 6.
    HERD_REACH: f32 = 1.75;
    /// The followers' frame is never smaller than this share of the usual one, nor larger than that over it.
    HERD_LEAST_SCALE: f32 = 0.6;
    /// Nor more skewed than this, where 0 is a regular polygon and 1 a line.
    HERD_SKEW: f32 = 0.5;
    /// How far a follower lets itself be from its place, in spacings.
    HERD_SLACK: f32 = 0.25;
    /// The most that a straggler hurries: to this share of its highest speed, or to the herd's over it.
    HERD_HURRY: f32 = 0.5;
    /// The share of the range between the two distances that leaders keep clear of at each end.
    HERD_MARGIN: f32 = 0.15;
    /// The time constant with which they keep to that, in seconds.
    HERD_TIME: f32 = 1.5;
    /// The share that the earlier of two leaders takes of not parting, and the share of its way
    /// that the first of all makes whatever the others do. So they never pull each other to a stand.
    SENIOR_SHARE: f32 = 0.25;
    /// A herd is round its goal when its leaders' directions to it average less than this.
    HERD_BALANCE: f32 = 0.3;
}
