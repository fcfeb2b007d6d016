//! Constants of relations, their shapes, and rallying.
//!
//! A value was chosen for throng, and not measured, unless its comment names a source.

use crate::common::layout::{Ramp, constants};

constants! {
    /// A larger group finds its connections through the grid instead of its list of members.
    SMALL_GROUP: u32 = 128;
    /// How many of its picks a thread of the GPU keeps in registers: the default n^c.
    KEPT_PICKS: u32 = 3;
    /// How far the members of a large group look for each other, in metres.
    GROUP_SEARCH_RANGE: f32 = 16.0;
    /// The radius of their first search, in metres. It doubles until enough are found.
    FIRST_GROUP_SEARCH: f32 = GROUP_SEARCH_RANGE / 8.0;
    /// k in f(e) = exp(k (1 - e)). Ren et al., Eq. 1, say only that f falls exponentially. With this,
    /// four connections are enough to bring a whole crowd after a leader, as in their Fig. 11.
    INFLUENCE_FALLOFF: f32 = 5.0;
    /// τ_min of a velocity connection, in seconds (Ren et al., Fig. 3).
    CONNECTION_MIN_TIME: f32 = 1.0;
    /// τ of a velocity connection, in seconds. The paper gives none.
    CONNECTION_HORIZON: f32 = 3.0;
    /// The weight of the extended connections, as a share of that of the others.
    EXTENDED_SHARE: f32 = 0.5;
    /// Members who are no more than this out of each other's reach, in metres, are of one subgroup.
    SUBGROUP_SLACK: f32 = 0.6;
    /// How many relations by role a group has. Its list of relations begins with them.
    ROLE_RELATIONS: u32 = 4;

    // `RelationEntry::shape`. That of a polygon is its first corner times 64, plus its number of corners.
    SHAPE_CORNERS: u32 = 63;
    SHAPE_DISC: u32 = 0;
    SHAPE_ABREAST: u32 = 64;
    /// Abreast where there is room.
    SHAPE_FRIENDLY: u32 = 128;
    SHAPE_QUEUE: u32 = 192;
    SHAPE_GUIDE: u32 = 256;
    /// What the four above become in a `Connection`.
    SHAPE_BOX: u32 = 320;
    /// The nearest and the farthest place abreast, as shares of the reach. The tracked walks of
    /// `docs/validation.md` compare these, and the drift, with real pairs.
    ABREAST_NEAR: f32 = 0.54;
    ABREAST_FAR: f32 = 0.67;
    /// The nearest place in a queue, likewise.
    QUEUE_NEAR: f32 = 0.7;
    /// The nearest place behind a guide, and the depth of the box for a small group, likewise.
    GUIDE_NEAR: f32 = 0.6;
    GUIDE_DEPTH: f32 = 1.5;
    /// Half the width of that box, as a share of its depth.
    GUIDE_HALF_WIDTH: f32 = 0.6;
    /// How far a place may be out of line, in metres.
    LINE_SLACK: f32 = 0.08;
    /// How far a friend drifts ahead of the line and behind it, in metres, and in how many seconds.
    ABREAST_DRIFT: f32 = 0.4;
    ABREAST_DRIFT_TIME: f32 = 6.0;
    /// The drift grows to these metres over these densities, in people per square metre.
    BUSY_DRIFT: f32 = 0.8;
    BUSY_DENSITIES: Ramp = Ramp(0.1, 0.25);
    /// The least room between two bodies in a shape, in metres.
    SHAPE_GAP: f32 = 0.1;
    /// A shape is given up if a wall is less than this far ahead of its place, in metres.
    SHAPE_FORESIGHT: f32 = 1.5;
    /// A box that loosens grows to this share of the disc's radius.
    LOOSE_SHAPE_SHARE: f32 = 0.75;
    /// The sines of the angle between two friends' ways over which their line loosens: 4° to 9°.
    CROSSING_SINES: Ramp = Ramp(0.07, 0.15);
    /// From this cosine between their facings, 60°, both count equally in deciding who is on the left.
    SHARED_FACING_COSINE: f32 = 0.5;
    /// Added to an offset, in metres, so that two who are exactly level choose opposite sides.
    TIE_BREAK_OFFSET: f32 = 0.01;
    /// A leader's disc holds this many members. For each more, its squared radius grows by the square
    /// of `CROWD_SPACING` body radii.
    MEMBERS_WITHIN_REACH: u32 = 4;
    CROWD_SPACING: f32 = 4.0;
    /// The same for how near a connection neighbour can be, with the nearer ones between: these radii, and these
    /// lengths of a step, for which the safety rule needs room.
    PACKED_RADII: f32 = 1.5;
    PACKED_STRIDES: f32 = 0.95;
    /// The weight of one who is that near, and the shares of that distance over which it comes to count in full.
    PACKED_WEIGHT: f32 = 0.03;
    LAGGING_SHARES: Ramp = Ramp(1.0, 1.05);

    // Judging a companion.
    /// The speeds from which it counts as moving at all, and as walking, in metres per second.
    COMPANION_MOVING_SPEED: f32 = 0.1;
    COMPANION_WALKING_SPEED: f32 = 0.3;
    /// The cosines between two ways at which they are the same, 37°, and have parted, 73°.
    SAME_WAY_COSINE: f32 = 0.8;
    PARTING_WAY_COSINE: f32 = 0.3;
    /// The impatience, from 0 to 1, from which a connection is gone, and up to which it holds in
    /// full.
    LOYAL_IMPATIENCE: Ramp = Ramp(0.6, 0.2);

    // Rallying.
    /// The most members who keep to the pace of the slowest.
    MAX_PACED_MEMBERS: u32 = 8;
    /// Nobody keeps to the pace of one who prefers less than this, in metres per second.
    LEAST_PACING_SPEED: f32 = 0.05;
    /// One who is more than this behind a slower companion, in metres, may go faster to catch up.
    PACING_SLACK: f32 = 0.5;
    /// A follower's lag is measured from this far inside the edge of its formation, in metres.
    FOLLOWER_LAG_MARGIN: f32 = 1.0;
    /// How near those with other goals must be to count, in metres.
    PACING_RANGE: f32 = 8.0;
    /// Goals this near to each other, in metres, are one goal.
    SAME_GOAL_RANGE: f32 = 4.0;
    /// One who is this far ahead of a companion, in metres, begins to slow for it.
    WAITING_LEAD: f32 = 2.5;
    /// From this far ahead it walks at `WAITING_PACE` of their pace.
    FULL_WAITING_LEAD: f32 = 6.0;
    WAITING_PACE: f32 = 0.4;
    /// From this far ahead it goes on alone.
    LOST_LEAD: f32 = 25.0;
    /// How much of another's wish to change its velocity a follower counts on, in metres per second.
    ANTICIPATION: f32 = 0.15;
    /// How fast a follower who is ahead of its leader leaves that one's line, in metres per second.
    STEP_ASIDE: f32 = 0.8;
    /// It stops when their bodies would pass this far apart, in metres.
    STEP_ASIDE_GAP: f32 = 0.3;
    /// The cosines off its leader's heading over which a follower comes to be in its way: 78° to 46°.
    IN_PATH_COSINES: Ramp = Ramp(0.2, 0.7);
    /// The most by which a follower changes its speed to draw abreast, in metres per second.
    LEVELLING_SPEED: f32 = 0.3;
    /// The share that a follower takes of the velocity of one who only follows too. It is less than
    /// 1, so that a ring of followers comes to rest.
    FOLLOWER_SHARE: f32 = 0.9;
}
