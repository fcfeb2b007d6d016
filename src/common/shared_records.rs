//! The records that one system writes and a lower one reads. Through them a behaviour, a group or a
//! formation tells an agent where to go, though navigation knows nothing of those systems.

use glam::Vec2;

use super::constants::{FAR, USUAL_RADIUS};
use super::layout::records;

records! {
    /// Where its behaviour sends an agent in this step, by slot.
    struct CurrentGoal {
        /// As a `Profile` has them; the traits are the kind, `IS_LEAVER` and `IS_OWN_GOAL`.
        goal: Vec2,
        traits: u32,
        route: u32,
        speed: f32,
        /// The triangle of a point that the device chose, or `NONE`.
        triangle: u32,
        /// What arriving there raises: an `EVENT_` kind or `NONE`, and the destination.
        event: u32,
        destination: u32,
    }

    /// The rest of the profile of an agent that has a behaviour, tags, an area round it, or a herd.
    struct Extras {
        /// The first `StateRule` of its behaviour, as that was written for its size and its region.
        script: u32 = "script",
        behaviour: u32 = "behaviour",
        /// New whenever its behaviour starts afresh.
        serial: u32 = "serial",
        /// Whether an order sets its speed, which no state may then change.
        obeys: u32 = "obeys",
        /// The signals that it hears in one step.
        signals: u32 = "signals",
        signal_step: u32 = "signal_step",
        tags: u32 = "tags",
        /// Who feels its force area, or 0, and R and the strength of that.
        force_felt_by: u32 = "force_felt_by",
        force_radius: f32 = "force_radius",
        force_strength: f32 = "force_strength",
        /// Its place in its herd, within the unit disc.
        place: Vec2 = "place",
        /// Who feels its resistance area, or 0, and D_M and D_R of that.
        resistance_felt_by: u32 = "resistance_felt_by",
        least: f32 = "least",
        reach: f32 = "reach",
        padding: u32,
    }

    /// The rest of the profile of an agent that has a mass, an arrival radius or a limit on turning.
    struct Handling {
        /// `FAR` if it holds its ground.
        mass: f32 = "mass",
        arrival_radius: f32 = "arrival_radius",
        /// In radians per second, or `FAR`.
        max_turn_rate: f32 = "max_turn_rate",
        padding: u32,
    }

    /// What the rest of its group tells an agent, by slot.
    struct FollowTarget {
        /// Where the one whom it follows is, and how that one moves.
        position: Vec2,
        velocity: Vec2,
        rank: f32,
        /// The triangle of that place; `NONE` if there is nobody to follow.
        triangle: u32,
        /// How far the followers reach from that one as a crowd, and in their formation.
        crowd_radius: f32,
        extent: f32,
        /// The highest speed that its companions allow.
        pace: f32,
        /// The share of `velocity` at which the two half-planes of a member of a block meet.
        apex_share: f32,
        /// The direction between those half-planes. Its length, from 0 to 1, is how much they count.
        wedge: Vec2,
    }

    /// What the host says of a group's formation.
    struct FormationRule {
        /// One of the `FORMATION_` kinds, or 0.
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
        /// The index of its `BlockFront` or its `HerdState`, and a number that is new whenever that starts afresh.
        state_index: u32 = "van",
        serial: u32 = "serial",
        first_block_slot: u32 = "first_post",
        block_slot_count: u32 = "post_count",
        /// About how many slots a row has, and how far the outermost is from the middle.
        columns: u32 = "columns",
        half_width: f32 = "half_width",
        /// The metres between the points of its track.
        point_gap: f32 = "crumb_gap",
        /// How many followers it had before its latest change.
        earlier_members: u32 = "veterans",
        /// How many leaders a herd has, how far they usually are from its centre, and D_L and D_H.
        leader_count: u32 = "leader_count",
        radius: f32 = "radius",
        least: f32 = "least",
        greatest: f32 = "greatest",
    }

    /// What the host says of a member of a formation, by slot.
    struct MemberGoal {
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

    /// What the passes know of a member of a formation from one step to the next, by slot.
    struct MemberState {
        /// The centre, the heading and the velocity of its party, or of its slot in a block.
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
}

impl Handling {
    /// That of a body of `radius` which sets nothing.
    pub fn usual(radius: f32) -> Self {
        Self { mass: radius / USUAL_RADIUS, max_turn_rate: FAR, ..Self::default() }
    }
}
