//! The records of social groups and of marching blocks.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;

#[cfg(any(feature = "gpu", feature = "snapshot"))]
use super::{Field, Layout};

records! {
    /// What the host says of a group's formation.
    struct Drill {
        /// One of the `DRILL_` kinds, or 0.
        kind: u32 = "kind",
        /// One of the `TALK_` values.
        conversation: u32 = "conversation",
        spacing: f32 = "spacing",
        social_distance: f32 = "social_distance",
        link_distance: f32 = "link_distance",
        /// The length of the ellipse, W₁, and d_max (Salehi and Sung, §3.2 to 3.5).
        look_ahead: f32 = "look_ahead",
        row_weight: f32 = "row_weight",
        subleader_ratio: f32 = "subleader_ratio",
        /// The slot of a block's leader, or `NONE`, and its id.
        leader: u32 = "leader",
        leader_id: u32 = "leader_id",
        /// The way that the block faces, if its leader has yet to start; where a herd starts.
        heading: Vec2 = "heading",
        /// Its `Van` or its `Flock`, and a number that is new whenever that starts afresh.
        van: u32 = "van",
        serial: u32 = "serial",
        first_post: u32 = "first_post",
        post_count: u32 = "post_count",
        /// About how many slots a row has, and how far the outermost is from the middle.
        columns: u32 = "columns",
        half_width: f32 = "half_width",
        /// The metres between the points of its track.
        crumb_gap: f32 = "crumb_gap",
        /// How many followers it had before its latest change.
        veterans: u32 = "veterans",
        /// How many leaders a herd has, how far they usually are from its centre, and D_L and D_H.
        leader_count: u32 = "leader_count",
        radius: f32 = "radius",
        least: f32 = "least",
        greatest: f32 = "greatest",
    }

    /// What the host says of a member of a formation, by slot.
    struct Duty {
        /// The goal that it shares, as a `Profile` has it; the traits are its kind, and `IS_LEAVER`.
        goal: Vec2 = "goal",
        traits: u32 = "traits",
        route: u32 = "route",
        /// The route by which it follows in a block or a herd.
        anywhere: u32 = "anywhere",
        /// The place that it tries first in a block.
        place: u32 = "place",
        /// One of the `OWN_GOAL_` values.
        own_goal: u32 = "own_goal",
        speed: f32 = "speed",
    }

    /// One slot of a block. They are in order from the front, and a place is an index among them.
    struct Post {
        /// Ahead of the leader, and to its left.
        offset: Vec2 = "offset",
        /// How far behind the row ahead it is.
        link: f32 = "link",
        padding: u32,
    }

    /// What the passes know of a member of a formation from one step to the next, by slot.
    struct Stance {
        /// These are of its party, or of its slot.
        centre: Vec2 = "centre",
        heading: Vec2 = "heading",
        velocity: Vec2 = "velocity",
        /// The right and the left edge of the free space ahead. In conversation, how far the circle
        /// must move to have room.
        lane: Vec2 = "lane",
        /// How far behind and ahead of the centre to look. Only the first of a party has any.
        span: Vec2 = "span",
        /// Half the party's width side by side, and the radius of its group space.
        half_width: f32 = "half_width",
        space: f32 = "space",
        pace: f32 = "pace",
        /// The shape that a party aims for, from `ARRANGEMENT`. In a block, `HALTED` if its subleader is.
        shape: u32 = "shape",
        /// The seconds for which a wider shape would have fitted; negative just after widening. In
        /// conversation, how long that has lasted.
        held: f32 = "held",
        /// Strangers to the square metre; negative before the first survey.
        density: f32 = "density",
        /// Its place in a block, or `NONE`, and how far it is from its slot.
        place: u32 = "place",
        lag: f32 = "lag",
        /// The slot of its subleader, or `NONE`, and its id.
        subleader: u32 = "subleader",
        subleader_id: u32 = "subleader_id",
    }

    /// The front of a block, from one step to the next. `CRUMBS` points of its track go with it.
    struct Van {
        /// Where the leader would be without its dodges.
        tip: Vec2 = "tip",
        heading: Vec2 = "heading",
        velocity: Vec2 = "velocity",
        /// Where the leader is, and its rank and its flags. The flags are 0 once it is gone.
        position: Vec2 = "position",
        rank: f32 = "rank",
        flags: u32 = "flags",
        serial: u32 = "serial",
        crumb_gap: f32 = "crumb_gap",
        /// The speed that its members allow the leader.
        pace: f32 = "pace",
        /// One more than the last place that is taken.
        end: u32 = "end",
    }
}
