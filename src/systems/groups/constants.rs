//! Constants of relations, their shapes, and rallying.

use crate::common::layout::constants;

constants! {
    /// A larger group finds its connections through the grid instead of its list of members.
    SMALL_GROUP: u32 = 128;
    /// How many of its picks a thread of the GPU keeps in registers: the default n^c.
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
    /// The relations by role, with which a group's relations begin.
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
    /// The nearest and the farthest place abreast, as shares of the reach.
    ABREAST_NEAR: f32 = 0.52;
    ABREAST_FAR: f32 = 0.65;
    /// The nearest place in a queue, likewise.
    QUEUE_NEAR: f32 = 0.7;
    /// How far a place may be out of line, in metres.
    LINE_SLACK: f32 = 0.08;
    /// How far a friend drifts ahead of the line and behind it, in metres, and in how many seconds.
    ABREAST_DRIFT: f32 = 0.4;
    ABREAST_DRIFT_TIME: f32 = 6.0;
    /// The least room between two bodies in a shape, in metres.
    SHAPE_GAP: f32 = 0.1;
    /// A shape is given up if a wall is less than this far ahead of its place, in metres.
    SHAPE_FORESIGHT: f32 = 1.5;

    // Rallying.
    /// The most members who keep to the pace of the slowest.
    MAX_PACED_MEMBERS: u32 = 8;
    /// How near those with other goals must be to count, in metres.
    PACING_RANGE: f32 = 8.0;
    /// Goals this near to each other, in metres, are one goal.
    SAME_GOAL_RANGE: f32 = 4.0;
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
    /// The share that a follower takes of the velocity of one who only follows too. It is less than
    /// 1, so that a ring of followers comes to rest.
    FOLLOWER_SHARE: f32 = 0.9;
}
