//! The records of social groups and of marching blocks.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;

#[cfg(any(feature = "gpu", feature = "snapshot"))]
use super::{Field, Layout};

records! {
    /// What the host says of a group's formation.
    struct Drill {
        /// One of the `DRILL_` kinds, or 0.
        kind: u32,
        /// One of the `TALK_` values.
        conversation: u32,
        spacing: f32,
        social_distance: f32,
        link_distance: f32,
        /// The length of the ellipse, W₁, and d_max (Salehi and Sung, §3.2 to 3.5).
        look_ahead: f32,
        row_weight: f32,
        subleader_ratio: f32,
        /// The slot of a block's leader, or `NONE`, and its id.
        leader: u32,
        leader_id: u32,
        /// The way that the block faces, if its leader has yet to start; where a herd starts.
        heading: Vec2,
        /// Its `Van` or its `Flock`, and a number that is new whenever that starts afresh.
        van: u32,
        serial: u32,
        first_post: u32,
        post_count: u32,
        /// About how many slots a row has, and how far the outermost is from the middle.
        columns: u32,
        half_width: f32,
        /// The metres between the points of its track.
        crumb_gap: f32,
        /// How many followers it had before its latest change.
        veterans: u32,
        /// How many leaders a herd has, how far they usually are from its centre, and D_L and D_H.
        leader_count: u32,
        radius: f32,
        least: f32,
        greatest: f32,
    }

    /// What the host says of a member of a formation, by slot.
    struct Duty {
        /// The goal that it shares, as a `Profile` has it; the traits are its kind, and `IS_LEAVER`.
        goal: Vec2,
        traits: u32,
        route: u32,
        /// The route by which it follows in a block or a herd.
        anywhere: u32,
        /// The place that it tries first in a block.
        place: u32,
        /// One of the `OWN_GOAL_` values.
        own_goal: u32,
        speed: f32,
    }

    /// One slot of a block. They are in order from the front, and a place is an index among them.
    struct Post {
        /// Ahead of the leader, and to its left.
        offset: Vec2,
        /// How far behind the row ahead it is.
        link: f32,
        padding: u32,
    }

    /// What the passes know of a member of a formation from one step to the next, by slot.
    struct Stance {
        /// These are of its party, or of its slot.
        centre: Vec2,
        heading: Vec2,
        velocity: Vec2,
        /// The right and the left edge of the free space ahead. In conversation, how far the circle
        /// must move to have room.
        lane: Vec2,
        /// How far behind and ahead of the centre to look. Only the first of a party has any.
        span: Vec2,
        /// Half the party's width side by side, and the radius of its group space.
        half_width: f32,
        space: f32,
        pace: f32,
        /// The shape that a party aims for, from `ARRANGEMENT`. In a block, `HALTED` if its subleader is.
        shape: u32,
        /// The seconds for which a wider shape would have fitted; negative just after widening. In
        /// conversation, how long that has lasted.
        held: f32,
        /// Strangers to the square metre; negative before the first survey.
        density: f32,
        /// Its place in a block, or `NONE`, and how far it is from its slot.
        place: u32,
        lag: f32,
        /// The slot of its subleader, or `NONE`, and its id.
        subleader: u32,
        subleader_id: u32,
    }

    /// The front of a block, from one step to the next. `CRUMBS` points of its track go with it.
    struct Van {
        /// Where the leader would be without its dodges.
        tip: Vec2,
        heading: Vec2,
        velocity: Vec2,
        /// Where the leader is, and its rank and its flags. The flags are 0 once it is gone.
        position: Vec2,
        rank: f32,
        flags: u32,
        serial: u32,
        crumb_gap: f32,
        /// The speed that its members allow the leader.
        pace: f32,
        /// One more than the last place that is taken.
        end: u32,
    }
}
