//! Finds where segments cross, before anything is built from them.

use std::ops::ControlFlow;

use geo::{Area as _, BooleanOps, LineString, MultiPolygon, Polygon};
use glam::DVec2;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RTree, RTreeObject};

use super::area::{point, shifted};
use crate::error::{Error, Result, invalid};
use crate::limits::MAX_VERTICES;

/// A segment that ends less than this beyond another, in metres, only touches it.
const TOLERANCE: f64 = 1e-3;
/// The most pairs of segments whose boxes may overlap.
const MAX_PAIRS: usize = 20_000_000;

enum Meeting {
    Crossing(DVec2),
    Touch(DVec2),
}

fn meeting([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> Option<Meeting> {
    let sides = |from: DVec2, to: DVec2, ends: [DVec2; 2]| {
        ends.map(|it| (to - from).normalize_or_zero().perp_dot(it - from))
    };
    let (first, second) = (sides(a, b, [c, d]), sides(c, d, [a, b]));
    let straddle = |margin: f64| {
        [first, second].iter().all(|[p, q]| p.min(*q) < -margin && p.max(*q) > margin)
    };
    match straddle(TOLERANCE) {
        true => Some(Meeting::Crossing(c.lerp(d, first[0] / (first[0] - first[1])))),
        false if straddle(-TOLERANCE) => {
            let ends = [c, d, a, b].into_iter().zip([first[0], first[1], second[0], second[1]]);
            ends.min_by(|one, other| one.1.abs().total_cmp(&other.1.abs()))
                .map(|it| Meeting::Touch(it.0))
        }
        false => None,
    }
}

/// Calls `visit` with the numbers of each two segments that meet, the lesser first.
fn for_each_meeting(
    segments: &[[DVec2; 2]],
    visit: &mut dyn FnMut([usize; 2], Meeting) -> Result<()>,
) -> Result<()> {
    let boxes = segments.iter().zip(0..).map(|([a, b], number)| {
        GeomWithData::new(Rectangle::from_corners(a.to_array(), b.to_array()), number)
    });
    let (tree, mut pairs) = (RTree::<GeomWithData<_, usize>>::bulk_load(boxes.collect()), 0);
    for one in &tree {
        let flow = tree.locate_in_envelope_intersecting_int(one.envelope(), |other| {
            if other.data <= one.data {
                return ControlFlow::Continue(());
            }
            pairs += 1;
            let outcome = match meeting(segments[one.data], segments[other.data]) {
                _ if pairs > MAX_PAIRS => Err(Error::Limit(format!("the walls are too tangled: the boxes round them overlap in more than {MAX_PAIRS} pairs"))),
                Some(meeting) => visit([one.data, other.data], meeting),
                None => Ok(()),
            };
            outcome.err().map_or(ControlFlow::Continue(()), ControlFlow::Break)
        });
        flow.break_value().map_or(Ok(()), Err)?;
    }
    Ok(())
}

/// How often `segments` cross. Refused if that makes too many vertices.
pub(crate) fn count(segments: &[[DVec2; 2]]) -> Result<usize> {
    let mut count = 0;
    for_each_meeting(segments, &mut |_, meeting| {
        count += usize::from(matches!(meeting, Meeting::Crossing(_)));
        match segments.len() + count > MAX_VERTICES {
            true => Err(Error::Limit(format!("with their crossings, the walls have more vertices than the limit of {MAX_VERTICES}"))),
            false => Ok(()),
        }
    })
    .map(|()| count)
}

/// Refuses a ring that crosses itself. It may touch itself.
pub(super) fn check_ring(ring: &LineString) -> Result<()> {
    let sides: Vec<[DVec2; 2]> = ring.lines().map(|it| [point(it.start), point(it.end)]).collect();
    let mut touch = None;
    for_each_meeting(&sides, &mut |[one, other], meeting| match meeting {
        Meeting::Crossing(at) => invalid!(
            "the polygon crosses itself at ({:.3}, {:.3}); give its corners in order",
            at.x,
            at.y
        ),
        Meeting::Touch(at) => {
            let adjacent = other == one + 1 || other == one + sides.len() - 1;
            touch = touch.or((!adjacent).then_some(at));
            Ok(())
        }
    })?;
    // It may cross at a corner, and then a part of it is wound the other way, or twice.
    let Some(at) = touch else { return Ok(()) };
    let shape = shifted(&Polygon::new(ring.clone(), Vec::new()).into(), -at);
    let length: f64 = sides.iter().map(|[a, b]| a.distance(*b)).sum();
    let covered = shape.union(&MultiPolygon::empty()).unsigned_area();
    if (covered - shape.unsigned_area()).abs() > TOLERANCE * length {
        invalid!(
            "the polygon crosses itself near ({:.3}, {:.3}); give its corners in order",
            at.x,
            at.y
        );
    }
    Ok(())
}
