//! The shape in which a small group is seen to walk (Hocevar, Fig. 3.5).

use glam::DVec2;

use super::groups::Walker;
use crate::Arrangement;

/// A group that walks more slowly than this, in metres per second, has no shape.
pub(super) const SHUFFLING_SPEED: f64 = 0.1;
/// The tangent of 30°, by which a line may be out of true.
const MAX_SLANT: f64 = 0.577;
/// The bends of a line, in degrees, that make it a V. The thesis's angles give 5 side by side, and 19 in a V.
const V_BEND: [f64; 2] = [12.0, 60.0];

/// The shape of at least two `members` who walk along `heading`, if they have any.
pub(crate) fn shape_of(members: &[Walker], heading: DVec2) -> Option<Arrangement> {
    let heading = heading.try_normalize()?;
    let offsets = members.iter().map(|it| it.position - members[0].position);
    let mut places: Vec<DVec2> =
        offsets.map(|it| DVec2::new(heading.dot(it), heading.perp_dot(it))).collect();
    super::sort_by_number(&mut places, |it| it.y);
    let (right, left) = (places[0], places[places.len() - 1]);
    let ahead = places.iter().map(|place| place.x);
    let depth = ahead.clone().fold(f64::MIN, f64::max) - ahead.fold(f64::MAX, f64::min);
    let line = left - right;
    if line.y < MAX_SLANT * depth {
        return Some(Arrangement::River);
    }
    let behind = |place: &DVec2| line.perp_dot(place - right) / line.length();
    let sag = places
        .iter()
        .map(behind)
        .fold(0.0, |most: f64, it| if it.abs() > most.abs() { it } else { most });
    match sag.atan2(0.5 * line.length()).to_degrees() {
        _ if line.x.abs() > MAX_SLANT * line.y => None,
        bend if bend.abs() < V_BEND[0] => Some(Arrangement::SideBySide),
        bend => (V_BEND[0]..V_BEND[1]).contains(&bend).then_some(Arrangement::V),
    }
}
