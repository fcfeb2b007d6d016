//! Constants of social groups.

use crate::common::layout::constants;
use crate::limits;

constants! {

    // `FormationRule::conversation`.
    TALK_EITHER: u32 = 0;
    TALK_FACE_TO_FACE: u32 = 1;
    TALK_L_SHAPED: u32 = 2;

    // Social groups.
    MAX_PARTY: u32 = limits::MAX_SOCIAL_MEMBERS as u32;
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
    /// The room that a conversation leaves to others who stand, in metres.
    TALK_ROOM: f32 = 0.4;
    /// The seconds after which it no longer shifts for that.
    SETTLING_TIME: f32 = 40.0;

    /// How far those who talk may drift from the spot that they visit, in metres.
    VISIT_RANGE: f32 = 1.0;
}
