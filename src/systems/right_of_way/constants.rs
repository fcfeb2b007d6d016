//! Constants of the right of way. They are chosen.

use crate::common::layout::{Ramp, constants};

constants! {
    // `Turn::flags` and `Demand::flags`.
    /// The weight class that it has by its claim.
    TURN_WEIGHT: u32 = 15;
    /// The weight class in whose name it acts.
    TURN_LENT_WEIGHT: u32 = 15 << 4;
    TURN_LENT_SHIFT: u32 = 4;
    /// Is getting out of a path, and not going its own way.
    TURN_YIELDS: u32 = 1 << 8;
    /// Has put its claim off once.
    TURN_DEFERRED: u32 = 1 << 9;
    /// Is between walls that leave no room to pass it.
    TURN_CONFINED: u32 = 1 << 10;
    /// Is held up, and has cause to claim a turn.
    TURN_WANTED: u32 = 1 << 11;
    /// Has only just been lent a claim, and does not yet hand it on. So a push dies out when its cause is gone.
    TURN_FRESH: u32 = 1 << 12;
    /// Acts in a higher weight class than its mass gives it.
    TURN_BORROWS: u32 = 1 << 13;
    /// Is `STUCK`.
    TURN_STUCK: u32 = 1 << 14;

    // A key names a body that addresses another. The highest key wins.
    /// One more than the index of the body.
    KEY_INDEX: u32 = (1 << 21) - 1;
    /// The bits from this one up say how near it is, out of `KEY_NEARNESS`.
    KEY_SHIFT: u32 = 21;
    KEY_NEARNESS: f32 = 1022.0;
    /// Less than any other key. It names nobody.
    KEY_NOBODY: u32 = 1 << KEY_SHIFT;
    /// It outranks the one for whom the other makes way now.
    KEY_OUTRANKS: u32 = 1 << 31;
    /// In `looming`: the body waits to enter, and is in the path of one that the host moves.
    KEY_BARRED: u32 = 1 << 31;

    // Weight classes. Each of the others holds masses up to twice those of the one below.
    HOST_MOVED_WEIGHT: u32 = 14;
    STEADFAST_WEIGHT: u32 = 15;

    /// The rank of an agent that insists or makes way. It comes before every route, and after an overlap.
    RANK_INSISTING: f32 = -5e3;
    /// How far a claim is handed on. In a narrow place each width of a body counts 1, and elsewhere `OPEN_HOPS`.
    OPEN_HOPS: u32 = 8;
    MAX_HOPS: u32 = 400;
    /// Added to the step in a claim, so that there are older ones to take from the first step on.
    CLAIM_EPOCH: u32 = 1 << 20;

    /// The seconds for which one who has made way at a narrow place lets others come through it.
    TURN_TIME: f32 = 20.0;
    /// The seconds after which a claim lapses that is not needed.
    LAPSE_TIME: f32 = 2.0;
    /// After these seconds without headway, or up to twice as many, an agent gives up insisting, or making way.
    GIVING_UP_TIME: f32 = 5.0;
    /// The impatience from which an agent is held up.
    HELD_UP_IMPATIENCE: f32 = 0.3;
    /// It makes headway at more than this share of its desired speed.
    HEADWAY_SHARE: f32 = 0.15;
    /// Another opposes an agent below this cosine between their headings, and goes its way above the next.
    OPPOSING_COSINE: f32 = -0.3;
    ALONG_COSINE: f32 = 0.3;
    /// It meets the agent head-on below this one.
    HEAD_ON_COSINE: f32 = -0.7;
    /// An agent that touches more than these is in a crowd, in which it is usual to wait.
    FEW_TOUCHING: u32 = 1;
    /// A body can get past another where this many of its radii are free.
    PASSING_RADII: f32 = 2.4;

    /// The room that is left beside a path, in radii of the smaller body. Beyond it and up to twice that,
    /// an agent waits.
    PATH_MARGIN: f32 = 1.0;
    /// Bodies touch within this many of those radii.
    TOUCHING_RADII: f32 = 2.0;
    /// A path is as long as the two close in these seconds, and in `CLEARING_TIME` for each of its own
    /// widths that the other has to go aside; at most in `LONGEST_WARNING`.
    WARNING_TIME: f32 = 0.5;
    CLEARING_TIME: f32 = 1.0;
    LONGEST_WARNING: f32 = 8.0;
    /// The longest path, in metres, and the most pieces in which it is searched.
    LONGEST_PATH: f32 = 100.0;
    PATH_PIECES: f32 = 32.0;
    /// A path starts this share of the two radii behind the centre.
    PATH_BEHIND: f32 = 0.2;
    /// The shares of a path's length over which an agent comes to make way at its full speed.
    URGENT_SHARES: Ramp = Ramp(1.0, 0.6);
    /// An agent that makes way at less than this share of its speed asks nothing of others.
    WAITING_SHARE: f32 = 0.2;
    /// A large body is noticed from this many of an agent's own radii.
    LOOMING_RADII: f32 = 12.0;
    /// And from at most these metres off its centre.
    LOOMING_RANGE: f32 = 20.0;
    /// An agent with a lower rank than this is on a route.
    RANK_ROUTED: f32 = 5e3;

    /// The directions in which an agent looks for a way out, beside those along its two nearest walls.
    WAY_OUT_DIRECTIONS: u32 = 12;
    /// How far it looks, in its radii.
    ESCAPE_RADII: f32 = 3.0;
    /// A direction leads onwards above this cosine with the one away from the other.
    ONWARD_COSINE: f32 = -0.6;
    /// The share of its radius by which a direction may graze a wall.
    GRAZING_SHARE: f32 = 0.05;
    /// A direction must beat the best so far by this share of how far it looks, so that rounding decides few ties.
    ESCAPE_MARGIN: f32 = 1e-3;
    /// The least room that it leaves beside a path, as a share of `PATH_MARGIN`.
    LEAST_MARGIN_SHARE: f32 = 0.25;
    /// Room beside a path is ample if this many of its radii are to spare.
    AMPLE_RADII: f32 = 2.0;
    /// It has time to cross a path this many times the two radii ahead.
    CROSSING_RADII: f32 = 2.0;
    /// How much getting away counts, against getting aside.
    RETREAT_WEIGHT: f32 = 0.3;
    /// How much keeping its course counts.
    COURSE_WEIGHT: f32 = 0.15;
    /// It is cornered unless a way gains the first share of how far it looks, or leads onwards for the second.
    LEAST_GAIN: f32 = 0.06;
    OPEN_SHARE: f32 = 0.8;
    /// The impatience of the other at which it then pushes back.
    CORNERING_IMPATIENCE: f32 = 0.5;
}
