//! The members of a social group, the parties that they are in, and the places in a party.

use glam::Vec2;

use super::constants::*;
use crate::common::constants::*;
use crate::common::records::State;
use crate::common::shared_records::{FormationRule, MemberState};
use crate::host::current_goal::Context;
use crate::systems::groups::constants::*;
use crate::systems::navigation::line_of_sight::Viewpoint;

/// A set of members: a bit for each.
pub(super) type Set = u32;
/// One point for each member of a party, or for each of its places.
pub(super) type Places = [Vec2; MAX_PARTY as usize];

#[derive(Clone, Copy, Default)]
pub(crate) struct Member {
    pub slot: u32,
    pub id: u32,
    pub state: State,
    pub member_state: MemberState,
    pub viewpoint: Viewpoint,
}

/// A social group, as far as it is present, in the order of its ids.
pub(super) struct SocialGroup<'a> {
    pub context: Context<'a>,
    pub formation: &'a FormationRule,
    pub members: Vec<Member>,
}

/// The members of `set`, in order.
pub(super) fn each_of(set: Set) -> impl Iterator<Item = usize> + Clone {
    (0..MAX_PARTY as usize).filter(move |member| set >> member & 1 != 0)
}

impl SocialGroup<'_> {
    /// Member `first`, and all who are less than `distance` from it or from another of those.
    /// Two who have yet to join must see each other too.
    pub fn linked_to(&self, first: usize, distance: f32) -> Set {
        let (mut found, mut done): (Set, Set) = (1 << first, 0);
        while found != done {
            let one = (found & !done).trailing_zeros() as usize;
            done |= 1 << one;
            let (from, viewpoint) = (&self.members[one].state, self.members[one].viewpoint);
            for (other, Member { state: to, .. }) in self.members.iter().enumerate() {
                let near =
                    found >> other & 1 == 0 && from.position.distance(to.position) < distance;
                if near
                    && (from.flags & to.flags & SHARING != 0
                        || viewpoint.sees(self.context, to.position))
                {
                    found |= 1 << other;
                }
            }
        }
        found
    }

    pub fn centroid(&self, party: Set) -> Vec2 {
        // From one of them, so that the sum is as precise far from the origin.
        let base = self.members[party.trailing_zeros() as usize].state.position;
        let offsets = each_of(party).map(|member| self.members[member].state.position - base);
        base + offsets.sum::<Vec2>() / party.count_ones() as f32
    }

    pub fn largest_radius(&self, party: Set) -> f32 {
        each_of(party).map(|member| self.members[member].state.radius).fold(0.0, f32::max)
    }

    /// `spacings` of the group's, but enough for two bodies of `radius`.
    pub fn spacing_for(&self, spacings: f32, radius: f32) -> f32 {
        (spacings * self.formation.spacing).max(2.0 * radius + SHAPE_GAP)
    }

    /// The `places` around `centre`, turned to `heading`, by member. They are assigned so that no
    /// exchange would shorten the squared ways there, and so no two of those cross.
    pub fn assign_places(
        &self,
        party: Set,
        places: &Places,
        centre: Vec2,
        heading: Vec2,
    ) -> Places {
        let mut assigned = Places::default();
        each_of(party)
            .zip(places)
            .for_each(|(member, &place)| assigned[member] = heading.rotate(place));
        for _ in 1..party.count_ones() {
            for one in each_of(party) {
                for other in each_of(party & !((2 << one) - 1)) {
                    let apart =
                        self.members[one].state.position - self.members[other].state.position;
                    if apart.dot(assigned[one] - assigned[other]) < -1e-3 {
                        assigned.swap(one, other);
                    }
                }
            }
        }
        assigned.map(|place| centre + place)
    }

    /// The places of `count` members on the move, ahead of their centroid and to its left.
    pub fn places(&self, shape: u32, count: u32, radius: f32) -> Places {
        let (spacings, cosines) = match shape {
            SIDE_BY_SIDE => (1.0, Vec2::new(SIDE_LEFT_COSINE, SIDE_RIGHT_COSINE)),
            V_LIKE => (V_SPACING, Vec2::new(V_LEFT_COSINE, V_RIGHT_COSINE)),
            _ => (RIVER_SPACING, Vec2::NEG_ONE),
        };
        let front_row = if count > PARTY_ROW && shape != RIVER { count.div_ceil(2) } else { count };
        let (mut places, mut sum) = (Places::default(), Vec2::ZERO);
        for (first, length) in [(0, front_row), (front_row, count - front_row)] {
            let row = &mut places[first as usize..][..length as usize];
            // Hocevar, Fig. 3.6: from each member to the next on its right, at α to the heading.
            for link in 1..row.len() {
                let cosine = match (2 * link).cmp(&row.len()) {
                    std::cmp::Ordering::Less => cosines.x,
                    std::cmp::Ordering::Equal if shape != RIVER => 0.0,
                    _ => cosines.y,
                };
                let direction = Vec2::new(cosine, -(1.0 - cosine * cosine).sqrt());
                row[link] = row[link - 1] + direction * self.spacing_for(spacings, radius);
            }
            let behind = if first > 0 { self.spacing_for(ROW_GAP, radius) } else { 0.0 };
            let shift = Vec2::new(behind, 0.5 * row.last().map_or(0.0, |last| last.y));
            row.iter_mut().for_each(|place| *place -= shift);
            sum += row.iter().sum::<Vec2>();
        }
        places.map(|place| place - sum / count as f32)
    }

    /// Half the width of the region that a shape needs (Hocevar, Fig. 3.7).
    pub fn half_width(&self, shape: u32, count: u32, radius: f32) -> f32 {
        let places = self.places(shape, count, radius);
        let widest = places[..count as usize].iter().map(|place| place.y.abs()).fold(0.0, f32::max);
        widest + radius + LANE_CLEARANCE
    }
}

/// The seconds that a party with `shape` looks farther ahead.
pub(super) fn wariness(shape: u32) -> f32 {
    if shape > SIDE_BY_SIDE { WARINESS } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives `check` a group with a spacing of 1 m, whose members have joined and stand at these x.
    fn with_group(xs: &[f32], check: impl FnOnce(SocialGroup)) {
        let (scene, globals) = Default::default();
        let context = Context { scene: &scene, globals: &globals, current_goals: &[] };
        let state = |x| State { position: Vec2::X * x, flags: SHARING, ..State::default() };
        let members = xs.iter().map(|&x| Member { state: state(x), ..Member::default() }).collect();
        let formation = &FormationRule { spacing: 1.0, ..FormationRule::default() };
        check(SocialGroup { context, formation, members });
    }

    #[test]
    fn three_members_walk_at_the_angles_of_the_thesis() {
        with_group(&[], |group| {
            for (shape, angles) in [(SIDE_BY_SIDE, [97.8, 87.1]), (V_LIKE, [107.9, 70.6])] {
                for (pair, angle) in group.places(shape, 3, 0.2).windows(2).zip(angles) {
                    assert!(((pair[1] - pair[0]).to_angle().to_degrees() + angle).abs() < 0.01);
                }
            }
        });
    }

    #[test]
    fn members_are_linked_through_others_but_not_across_a_gap() {
        with_group(&[0.0, 3.0, 1.5, 5.0], |group| assert_eq!(group.linked_to(0, 1.8), 0b0111));
    }

    #[test]
    fn members_in_a_line_take_their_places_without_passing_each_other() {
        with_group(&[2.0, 0.0, 3.0, 1.0], |group| {
            let line = std::array::from_fn(|place| Vec2::X * place as f32);
            let assigned = group.assign_places(0b1111, &line, Vec2::ZERO, Vec2::X);
            assert!(
                group.members.iter().zip(assigned).all(|(it, place)| it.state.position == place)
            );
        });
    }
}
