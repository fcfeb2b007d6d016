//! Constants of social groups.
//!
//! A value was chosen for throng, and not measured, unless its comment names a source.

use crate::common::layout::{Ramp, constants};
use crate::limits;
use crate::systems::formations::members::constants::HALTING_RANGE;

constants! {
    // `FormationRule::conversation`.
    TALK_EITHER: u32 = 0;
    TALK_FACE_TO_FACE: u32 = 1;
    TALK_L_SHAPED: u32 = 2;

    // Shapes.
    /// The most members of a party.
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
    /// It tests for walls this many metres ahead, plus as far as it walks in `REGION_TIME` seconds.
    REGION_LENGTH: f32 = 1.0;
    REGION_TIME: f32 = 1.2;
    /// But only this far past the next turn of its route, and at least `REGION_LEAST_LENGTH`, in metres.
    REGION_PAST_TURN: f32 = 0.5;
    REGION_LEAST_LENGTH: f32 = 0.1;
    /// To each side it tests as far as it is wide and this much more, in metres.
    LANE_SEARCH_MARGIN: f32 = 0.5;
    /// A party that has narrowed looks this many seconds farther, so as not to widen for a moment.
    WARINESS: f32 = 1.0;

    // Passing other parties.
    /// How far off it sees other parties, in metres, and how many seconds before they meet it makes way.
    PARTY_SIGHT: f32 = 10.0;
    MEETING_TIME: f32 = 2.5;
    /// It ignores one that it nears more slowly than this, in metres per second.
    PARTY_CLOSING_SPEED: f32 = 0.15;
    /// One that comes towards it this fast, in metres per second, is oncoming.
    PARTY_ONCOMING_SPEED: f32 = 0.3;
    /// It has passed one whose centre is this share of its radius behind the last member.
    PARTY_PASSED_SHARE: f32 = 0.5;
    /// It passes on the usual side, unless it is this far on the other already, in metres.
    PARTY_SIDE_BIAS: f32 = 0.15;
    /// It overtakes on the other side if that is this many metres wider, and this many seconds are left.
    OTHER_LANE_GAIN: f32 = 0.3;
    OTHER_LANE_TIME: f32 = 0.5;

    // Taking a place in the shape.
    /// The time constant with which a member takes its place, and the most that it moves aside
    /// for that, in metres per second.
    PLACE_TIME: f32 = 0.8;
    PLACE_SPEED: f32 = 0.7;
    /// How far ahead of its place it stays, in metres, with someone close behind.
    PLACE_SLACK: f32 = 0.6;
    /// It steers for its place only if it sees this far ahead of it, in metres.
    PLACE_FORESIGHT: f32 = 0.5;
    /// The cosines between its route and the party's heading over which it comes to do so: 53° to 32°.
    PLACE_STEERING_COSINES: Ramp = Ramp(0.6, 0.85);
    /// The metres of route left over which it ceases to.
    PLACE_FULL_ROUTE: f32 = 2.5;
    PLACE_ENDING_ROUTE: f32 = 1.0;
    /// It is in step while it steers for its place with more than this share.
    PLACE_IN_STEP_SHARE: f32 = 0.5;
    /// In a crowd before a place that is narrower than this, in metres, each takes its own turn.
    QUEUE_WIDTH: f32 = 3.2;
    /// The crowdedness, from 0 to 1, that counts as such a crowd.
    PARTY_QUEUE_CROWDEDNESS: f32 = 0.9;

    // Conversations.
    /// A party has arrived when its centroid is this near to its goal point, in metres.
    TALK_ARRIVAL_RANGE: f32 = 1.0;
    /// Its circle forms round that point if a member is this near to the circle, in metres.
    TALK_GOAL_RANGE: f32 = 1.5;
    /// In an area, the circle begins this far beyond the member who has arrived, in metres.
    TALK_INSET: f32 = 0.3;
    /// This near to its place, in metres, a member begins to turn to the others.
    TALK_RANGE: f32 = 2.0 * HALTING_RANGE;
    /// The room that a conversation leaves to others who stand, in metres.
    TALK_ROOM: f32 = 0.4;
    /// The most that its destination pulls it, in metres. That is more than strangers can push it.
    TALK_AREA_PULL: f32 = 1.5 * TALK_ROOM;
    /// What an overlap with a wall counts for, against one with a stranger.
    TALK_WALL_WEIGHT: f32 = 2.0;
    /// The time constant with which it shifts, in seconds.
    TALK_SHIFT_TIME: f32 = 2.0 * PLACE_TIME;
    /// The seconds after which it shifts more slowly, and no longer at all.
    TALK_SLOWING_TIME: f32 = 0.75 * SETTLING_TIME;
    SETTLING_TIME: f32 = 40.0;
    /// How far those who talk may drift from the spot that they visit, in metres.
    VISIT_RANGE: f32 = 1.0;
}
