//! Turns a connection neighbour into the region in which the agent wants to be (Ren et al., §3.4).

use glam::Vec2;

use super::connect::Inputs;
use super::constants::*;
use super::records::{Connection, ConnectionPick};
use super::relation_row::RelationRow;
use crate::common::constants::*;
use crate::common::geometry::{direction_or, in_frame, limit_length, ramp, ramp_over};
use crate::common::random::{random_bits, scramble};
use crate::common::records::{Globals, State};
use crate::host::current_goal::Context;
use crate::systems::navigation::line_of_sight::Viewpoint;
use crate::systems::navigation::plan_schedule::{crowdedness, density_round, obstructiveness};

/// One agent and its picks.
pub(super) struct Regions<'a> {
    context: Context<'a>,
    step: u32,
    states: &'a [State],
    row: &'a RelationRow<'a>,
    state: &'a State,
    picks: &'a [ConnectionPick],
    viewpoint: Viewpoint,
}

/// The least and the greatest distance of a place, from shares of the reach. Bodies touch at the
/// distance `touch`.
fn distance_band(reach: f32, touch: f32, near: f32, far: f32) -> Vec2 {
    let least = (near * reach).max(touch + SHAPE_GAP);
    Vec2::new(least, (far * reach).max(least + SHAPE_GAP))
}

impl<'a> Regions<'a> {
    #[inline]
    pub fn of(inputs: Inputs<'a>, row: &'a RelationRow, picks: &'a [ConnectionPick]) -> Self {
        let Inputs { context, step, states, .. } = inputs;
        let state = &states[row.slot as usize];
        Self { context, step, states, row, state, picks, viewpoint: Viewpoint::of(context, state) }
    }

    fn is_plain(&self) -> bool {
        self.row.profile.traits & IS_PLAIN != 0
    }

    /// The connection to `pick`, whose influence counts for `share`.
    #[inline(always)]
    pub fn connection(&self, pick: &ConnectionPick, share: f32) -> Connection {
        let other = &self.states[pick.slot as usize];
        let loyalty = if self.is_plain() { 1.0 } else { self.loyalty(other) };
        // A connection through a wall would pin the agent against it.
        if loyalty == 0.0 || !self.viewpoint.sees(self.context, other.position) {
            return Connection::default();
        }
        let follows = self.row.profile.traits & IS_FOLLOWER != 0;
        let leads = self.context.scene.profiles[pick.slot as usize].traits & IS_LEADER != 0;
        let reach = self.row.settings.connection_distance + other.radius;
        let settled = other.flags & SETTLED != 0;
        let wants_to_move = other.desired.length() > COMPANION_MOVING_SPEED && !settled;
        let axis = if wants_to_move { other.desired.normalize() } else { other.facing };
        let anticipation = if follows && !leads { ANTICIPATION } else { 0.0 };
        let mut disc = Connection {
            axis,
            centre: in_frame(other.position - self.state.position, axis),
            extent: Vec2::splat(self.disc_radius(reach, leads)),
            // Were each to wait for the others to speed up, a tight formation never would.
            velocity: other.velocity + limit_length(other.desired - other.velocity, anticipation),
            weight: pick.influence * share * loyalty,
            shape: SHAPE_DISC,
            slot: pick.slot,
            padding: 0,
        };
        if pick.shape == SHAPE_DISC {
            return disc;
        }
        let places_away = self.count_places_away(pick, &disc);
        disc.extent = disc.extent.max(Vec2::splat(places_away * reach));
        // Whoever shuffles into line turns, and those who line up by it would never come to rest.
        let stands = (!wants_to_move && other.velocity.length() < COMPANION_WALKING_SPEED)
            || (follows && self.state.rank >= RANK_RESTING);
        let resting = (stands && !leads) || other.flags & ARRIVED != 0;
        let mut looseness = if resting && pick.shape & SHAPE_CORNERS == 0 { 1.0 } else { 0.0 };
        if pick.shape == SHAPE_FRIENDLY {
            let dense =
                if self.is_plain() { 0.0 } else { crowdedness(&self.row.profile, self.state) };
            // Those whose ways cross must be free to change sides.
            let veer = direction_or(self.state.desired, axis).perp_dot(axis).abs();
            let crossing = if follows { 0.0 } else { ramp_over(veer, CROSSING_SINES) };
            looseness = if wants_to_move && looseness == 0.0 { dense.max(crossing) } else { 1.0 };
        }
        if looseness == 1.0 {
            return disc;
        }
        let (region, place) = self.shaped_region(pick, other, &disc, reach, places_away);
        let beside = !matches!(pick.shape, SHAPE_QUEUE | SHAPE_GUIDE);
        if beside && !self.is_plain() && !self.has_room(place, &disc) {
            return disc;
        }
        Connection {
            centre: region.centre.lerp(disc.centre, looseness),
            extent: region.extent.lerp(LOOSE_SHAPE_SHARE * disc.extent, looseness),
            ..region
        }
    }

    /// Only a few bodies fit within `reach` of one.
    #[inline]
    fn disc_radius(&self, reach: f32, leads: bool) -> f32 {
        let traits = self.row.profile.traits;
        if leads && traits & IS_FOLLOWER != 0 {
            return self.row.crowd_radius(reach);
        }
        // A guide does not wait for those who are in their box.
        if !leads
            && traits & IS_LEADER != 0
            && self.row.relation_between(false, true).shape == SHAPE_GUIDE
        {
            return self.row.crowd_radius(GUIDE_DEPTH * reach) * (1.0 + GUIDE_HALF_WIDTH);
        }
        reach
    }

    /// How much the pick at `place` counts in the mean of Ren et al., Eq. 8. Only a few bodies fit within reach, and
    /// a group that packs itself tighter cannot walk. So one who is as near as those before it allow hardly counts.
    #[inline]
    pub fn weight_in_mean(&self, place: usize) -> f32 {
        let beyond = (place as u32 + 1).saturating_sub(MEMBERS_WITHIN_REACH) as f32;
        if beyond == 0.0 || self.is_plain() || self.state.desired.length() < COMPANION_WALKING_SPEED
        {
            return 1.0;
        }
        let other = &self.states[self.picks[place].slot as usize];
        let reach = self.row.settings.connection_distance + other.radius;
        // The farther half of a group lies to one side, across its middle.
        let across = (2.0 * place as f32 / self.row.roster.size.max(1) as f32).clamp(1.0, 2.0);
        let stride = self.state.desired.length() * self.context.globals.time_step.max(SAFETY_TIME);
        let spacing = (PACKED_RADII * self.state.radius + PACKED_STRIDES * stride) * across;
        let packed = (reach * reach + beyond * spacing * spacing).sqrt();
        let lags = ramp_over(other.position.distance(self.state.position) / packed, LAGGING_SHARES);
        PACKED_WEIGHT + (1.0 - PACKED_WEIGHT) * lags
    }

    /// In a line: 1 for the one next to the agent, and one more for each pick between the two.
    #[inline]
    fn count_places_away(&self, pick: &ConnectionPick, disc: &Connection) -> f32 {
        let line = match pick.shape {
            SHAPE_ABREAST | SHAPE_FRIENDLY => disc.axis.perp(),
            SHAPE_QUEUE => disc.axis,
            _ => return 1.0,
        };
        let along = |pick: &ConnectionPick| {
            (self.states[pick.slot as usize].position - self.state.position).dot(line)
        };
        let whole = along(pick);
        let between = self.picks.iter().filter(|third| {
            third.shape == pick.shape
                && third.slot != pick.slot
                && along(third) * (whole - along(third)) > 1e-4
        });
        1.0 + between.count() as f32
    }

    /// The region of a shape, and a place in it as the other sees it.
    #[inline]
    fn shaped_region(
        &self,
        pick: &ConnectionPick,
        other: &State,
        disc: &Connection,
        reach: f32,
        places_away: f32,
    ) -> (Connection, Vec2) {
        let touch = self.state.radius + other.radius;
        let (ahead, left) = match pick.shape {
            SHAPE_ABREAST | SHAPE_FRIENDLY => {
                let left = distance_band(reach, touch, ABREAST_NEAR, ABREAST_FAR) * places_away;
                let theirs = self.context.scene.profiles[pick.slot as usize].id;
                let friendly = f32::from(pick.shape == SHAPE_FRIENDLY);
                let drift = self.drift(self.row.profile.id) - self.drift(theirs);
                let ahead = friendly * drift * self.drift_range();
                (Vec2::new(-LINE_SLACK, LINE_SLACK) + ahead, left * self.side_of(pick, other))
            }
            SHAPE_QUEUE => (
                -distance_band(reach, touch, QUEUE_NEAR, 1.0) * places_away,
                Vec2::new(-LINE_SLACK, LINE_SLACK),
            ),
            SHAPE_GUIDE => {
                let depth = self.row.crowd_radius(GUIDE_DEPTH * reach);
                (
                    -distance_band(reach, touch, GUIDE_NEAR, depth / reach),
                    Vec2::new(-GUIDE_HALF_WIDTH, GUIDE_HALF_WIDTH) * depth,
                )
            }
            polygon => {
                let corners = &self.row.tables.corners[(polygon / (SHAPE_CORNERS + 1)) as usize..];
                let place = corners[0].midpoint(corners[(polygon & SHAPE_CORNERS) as usize / 2]);
                return (Connection { shape: polygon, ..*disc }, place);
            }
        };
        let place = 0.5 * Vec2::new(ahead.x + ahead.y, left.x + left.y);
        let extent = 0.5 * Vec2::new(ahead.y - ahead.x, left.y - left.x).abs();
        (Connection { centre: disc.centre + place, extent, shape: SHAPE_BOX, ..*disc }, place)
    }

    /// How far friends drift from their line, in metres. They keep it less well in a busy street.
    fn drift_range(&self) -> f32 {
        let busy = ramp_over(density_round(&self.row.profile, self.state), BUSY_DENSITIES);
        ABREAST_DRIFT + (BUSY_DRIFT - ABREAST_DRIFT) * busy
    }

    /// How far ahead of the line an agent is now, from -1 to 1. Real friends are not always exactly abreast.
    fn drift(&self, id: u32) -> f32 {
        let Globals { seed, time_step, .. } = *self.context.globals;
        let period = (ABREAST_DRIFT_TIME / time_step + 0.25) as u32;
        let now = self.step.wrapping_add(scramble(id) % period);
        let at = |cycle: u32| (random_bits(seed, id, cycle) >> 8) as f32 / 8_388_608.0 - 1.0;
        let (before, after) = (at(now / period), at(now / period + 1));
        before + (after - before) * (now % period) as f32 / period as f32
    }

    /// 1 if the agent is to the other's left, and else -1. Two who go one way agree on it.
    #[inline]
    fn side_of(&self, pick: &ConnectionPick, other: &State) -> f32 {
        let mine = self.state.facing
            * ramp(self.state.facing.dot(other.facing), 0.0, SHARED_FACING_COSINE);
        let left = (other.facing + mine).perp_dot(self.state.position - other.position);
        let earlier = self.row.profile.id < self.context.scene.profiles[pick.slot as usize].id;
        let nudge = if earlier { TIE_BREAK_OFFSET } else { -TIE_BREAK_OFFSET };
        if left + nudge > 0.0 { 1.0 } else { -1.0 }
    }

    /// Whether the agent could walk on from `place` beside the other, with no wall in its way.
    #[inline]
    fn has_room(&self, place: Vec2, disc: &Connection) -> bool {
        let ahead = place + Vec2::new(SHAPE_FORESIGHT, self.state.radius.copysign(place.y));
        self.viewpoint
            .sees(self.context, self.state.position + disc.axis.rotate(disc.centre + ahead))
    }

    /// How much of a connection holds, from 0 to 1. An agent that is going somewhere lets go of one
    /// whose way parts from its own, who has arrived, or who is blocked behind it; and it does not stand
    /// waiting in a crowd, or with someone behind it.
    #[inline]
    fn loyalty(&self, other: &State) -> f32 {
        let (profile, state) = (&self.row.profile, self.state);
        if profile.traits & GOAL_KIND == GOAL_NONE {
            if state.desired.length() < COMPANION_WALKING_SPEED {
                return ramp_over(other.impatience, LOYAL_IMPATIENCE);
            }
        } else if (state.flags | other.flags) & SETTLED != 0 {
            return 0.0;
        }
        let mine = direction_or(state.desired, Vec2::ZERO);
        let same_way =
            ramp(mine.dot(direction_or(other.desired, mine)), PARTING_WAY_COSINE, SAME_WAY_COSINE);
        // Keeping up with one who is ahead holds nobody up.
        if (other.position - state.position).dot(mine) > 0.0 {
            return same_way;
        }
        // The shape of its party will bring those behind up to it.
        if profile.traits & IS_SOCIAL != 0 && state.flags & TAILED != 0 {
            return 0.0;
        }
        let blocked = other.impatience.max(state.impatience * obstructiveness(profile, state));
        same_way * ramp_over(blocked, LOYAL_IMPATIENCE)
    }
}
