//! Constants of social groups and of marching blocks.

use super::limits;

shared_constants! {
    // `Drill::kind`.
    DRILL_SOCIAL: u32 = 1;
    DRILL_BLOCK: u32 = 2;
    DRILL_HERD: u32 = 3;

    // `Drill::conversation`.
    TALK_EITHER: u32 = 0;
    TALK_FACE_TO_FACE: u32 = 1;
    TALK_L_SHAPED: u32 = 2;

    // `Duty::own_goal`: how a member's own goal compares with its group's.
    OWN_GOAL_SAME: u32 = 0;
    OWN_GOAL_NONE: u32 = 1;
    OWN_GOAL_OTHER: u32 = 2;
    /// It cannot get to its group's.
    OWN_GOAL_ONLY: u32 = 3;

    // `State::flags`.
    /// Its `Stance` is its own.
    MUSTERED: u32 = 1 << 18;
    /// Has the goal of its `Duty`, in place of its own.
    SHARING: u32 = 1 << 19;
    /// Follows its `Cue`, whatever goal it has.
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
    POSE_FLAGS: u32 = super::IN_STEP | MARCHING | HALTED | ARRANGEMENT;

    // Social groups.
    PARTY: u32 = limits::MAX_SOCIAL_MEMBERS as u32;
    /// More than this many walk in two rows, `ROW_GAP` spacings apart.
    PARTY_ROW: u32 = 4;
    ROW_GAP: f32 = 1.4;
    /// The cosines of α₁ and α₂ (Hocevar, §3.3.1): 97.8° and 87.1° side by side, 107.9° and 70.6° in a V.
    SIDE_LEFT_COSINE: f32 = -0.135_716;
    SIDE_RIGHT_COSINE: f32 = 0.050_593;
    V_LEFT_COSINE: f32 = -0.307_357;
    V_RIGHT_COSINE: f32 = 0.332_161;
    /// The distance to the next member in a V, in a river and in conversation, in spacings.
    V_SPACING: f32 = 0.72;
    RIVER_SPACING: f32 = 1.1;
    TALK_SPACING: f32 = 1.2;
    /// The room that a shape needs on each side, in metres.
    LANE_CLEARANCE: f32 = 0.1;
    /// The strangers to the square metre from which a party walks in a V, and in a river.
    V_DENSITY: f32 = 0.45;
    RIVER_DENSITY: f32 = 0.9;
    /// The same for a packed crowd, in which even a conversation has no group space. On the move
    /// that ends at `RIVER_DENSITY`.
    PACKED_DENSITY: f32 = 2.0;
    /// How far from its centre a party counts strangers, in metres, and with which time constant.
    DENSITY_RANGE: f32 = 2.5;
    DENSITY_TIME: f32 = 1.5;
    /// A party widens only after this many seconds with `WIDENING_ROOM` metres to spare, at this
    /// share of the densities.
    WIDENING_TIME: f32 = 1.5;
    WIDENING_ROOM: f32 = 0.1;
    WIDENING_DENSITY: f32 = 0.8;
    /// How far ahead it tests for walls, in seconds beyond the first metre.
    REGION_TIME: f32 = 1.2;
    /// The side of a square that one look into the wall grid covers, in metres.
    WALL_PATCH: f32 = 1.4;
    /// How far off it sees other parties, in metres, and how many seconds before they meet it makes way.
    PARTY_SIGHT: f32 = 10.0;
    MEETING_TIME: f32 = 2.5;
    /// A party that has narrowed looks this many seconds farther, so as not to widen for a moment.
    WARINESS: f32 = 1.0;
    /// The time constant with which a member takes its place, and the most that it moves aside
    /// for that, in metres per second.
    PLACE_TIME: f32 = 0.8;
    PLACE_SPEED: f32 = 0.7;
    /// How far ahead of its place it stays, in metres, with someone close behind.
    PLACE_SLACK: f32 = 0.6;
    /// In a crowd before a place that is narrower than this, in metres, each takes its own turn.
    QUEUE_WIDTH: f32 = 3.2;
    /// This near to its place, in metres, a member has arrived.
    HALTING_RANGE: f32 = 0.6;
    /// The room that a conversation leaves to others who stand, in metres.
    TALK_ROOM: f32 = 0.4;
    /// The seconds after which it no longer shifts for that.
    SETTLING_TIME: f32 = 40.0;
    /// The largest radius of a group space, in metres.
    SPACE_RADIUS: f32 = 2.0;

    // Blocks.
    /// The points of its track that a block remembers.
    CRUMBS: u32 = 32;
    /// The highest rank from which a block's members count theirs.
    RANK_MARCHING: f32 = 0.5 * super::RANK_RESTING;
    /// The words of a block's tally.
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    TALLIES: u32 = 6;
    /// The slowest member's highest speed is at least this many times the leader's pace.
    CATCHING_UP: f32 = 1.1;
    /// The time constant with which the tip of a block follows its leader's dodges, in seconds.
    TIP_TIME: f32 = 2.0;
    /// What a leader adds to the half width of its block at a corner, in metres: the block cuts in.
    BLOCK_MARGIN: f32 = 0.5;
    /// The time constant with which a member takes its slot.
    SLOT_TIME: f32 = 0.7;
    /// T: nearer than this to its slot, in metres, a member has no half-planes towards it.
    SLOT_TOLERANCE: f32 = 0.25;
    /// The tangent by which a member turns from each in line with it who marches the other way,
    /// until there is `FILE_ROOM` between their shoulders.
    FILE_TURN: f32 = 0.4;
    FILE_ROOM: f32 = 0.25;
    /// Two swap slots if that takes this many squared spacings off their squared distances.
    SWAP_GAIN: f32 = 0.4;
    /// A member lags by its distance from its slot beyond `LEAST_LAG`, up to `MOST_LAG`, in metres.
    /// The leader is at `WAITING_PACE` when the lags, over the root of their number, add up to `FULL_LAG`.
    LEAST_LAG: f32 = 0.5;
    MOST_LAG: f32 = 6.0;
    FULL_LAG: f32 = 2.0;
    /// The room between a member and its subleader, in metres.
    SUBLEADER_GAP: f32 = 0.4;
    /// How far it looks for one, in spacings, but at most `GROUP_SEARCH_RANGE`.
    SUBLEADER_RANGE: f32 = 3.0;
}
