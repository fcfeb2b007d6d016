//! The spaces and the objects of a semantic world (Hocevar, §3.1).

use std::collections::BTreeSet;

use geo::{Area as _, BooleanOps};
use glam::DVec2;

use super::area;
use super::area::Area;
use super::floor_plan::World;
use crate::error::{Checked, Explain, Result, check_range, invalid, refuse};
use crate::ids::DestinationId;
use crate::limits::{MAX_PLACE_DEPTH, MAX_QUEUE_LENGTH};
use crate::storage::stored;

/// How far from the footprint of an object its visitors may stand, in metres.
const OBJECT_REACH: f64 = 1.8;
/// The ends of an entrance are at most this far from the side that it is in, in metres.
const ON_THE_SIDE: f64 = 0.05;
/// The metres between the places of a queue.
const QUEUE_SPACING: f64 = 0.7;

/// A space that agents can be in, or an object that they can stand at.
///
/// ```
/// use throng::{Area, Place, World};
///
/// let mut world = World::within(Area::rectangle([0.0, 0.0], [30.0, 20.0])?);
/// let hall = Place::space(Area::rectangle([15.0, 5.0], [28.0, 15.0])?).provides("shelter");
/// let hall = world.add_place(hall.entrance([15.0, 9.0], [15.0, 11.0]))?;
/// let bar = Place::object(Area::rectangle([24.0, 8.0], [25.0, 12.0])?).provides("drinks");
/// world.add_place(bar.within(hall).capacity(4).queue([[21.5, 10.0], [17.0, 10.0]]))?;
/// assert_eq!(world.resources(hall), ["drinks", "shelter"]);
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    /// Of an object in a world: where its visitors stand.
    pub(crate) area: Area,
    pub(crate) is_object: bool,
    pub(crate) parent: Option<DestinationId>,
    entrances: Vec<[DVec2; 2]>,
    pub(crate) resources: Vec<String>,
    pub(crate) capacity: Option<usize>,
    queue: Option<Vec<DVec2>>,
}

stored! { Place {
    area: "area", is_object: "is_object", parent: "parent", entrances: "entrances",
    resources: "resources", capacity: "capacity", queue: "queue",
} }

impl Place {
    /// An open space.
    pub fn space(area: Area) -> Self {
        Self {
            area,
            is_object: false,
            parent: None,
            entrances: Vec::new(),
            resources: Vec::new(),
            capacity: None,
            queue: None,
        }
    }

    /// An object whose footprint is an obstacle. Visitors stand within 1.8 m of it.
    pub fn object(footprint: Area) -> Self {
        Self { is_object: true, ..Self::space(footprint) }
    }

    /// The space that it is in.
    #[must_use]
    pub fn within(mut self, space: DestinationId) -> Self {
        self.parent = Some(space);
        self
    }

    /// Gives a space walls on all its sides, with a gap between these two points of one. It can
    /// have any number of entrances.
    #[must_use]
    pub fn entrance(mut self, start: impl Into<DVec2>, end: impl Into<DVec2>) -> Self {
        self.entrances.push([start.into(), end.into()]);
        self
    }

    /// Adds a resource that visitors [seek](crate::State::seek), such as `"fun"` or `"shelter"`.
    #[must_use]
    pub fn provides(mut self, resource: impl Into<String>) -> Self {
        self.resources.push(resource.into());
        self
    }

    /// How many may visit it at once, with the visitors of the places in it.
    ///
    /// A visitor counts from when it is let in until it has another target. Without a queue that
    /// is from when it sets off; until then it chooses again, or waits where it is. A group that
    /// is larger than the capacity is let in when nobody else is.
    #[must_use]
    pub fn capacity(mut self, visitors: usize) -> Self {
        self.capacity = Some(visitors);
        self
    }

    /// The line along which visitors wait their turn, from its front. It needs a capacity.
    #[must_use]
    pub fn queue(mut self, line: impl IntoIterator<Item = impl Into<DVec2>>) -> Self {
        self.queue = Some(line.into_iter().map(Into::into).collect());
        self
    }

    /// The places of its queue, from the front, and at most one more than the limit.
    pub(crate) fn line(&self) -> Vec<DVec2> {
        let (mut places, mut due) = (Vec::new(), 0.0);
        for ends in self.queue.as_deref().unwrap_or_default().windows(2) {
            let length = ends[0].distance(ends[1]);
            while due < length && places.len() <= MAX_QUEUE_LENGTH {
                places.push(ends[0].lerp(ends[1], due / length));
                due += QUEUE_SPACING;
            }
            due -= length;
        }
        places
    }

    /// Its sides without its entrances, or nothing if it is open.
    pub(crate) fn walls(&self) -> Result<Vec<[DVec2; 2]>> {
        let (mut walls, mut cut) = (Vec::new(), vec![false; self.entrances.len()]);
        let sides = area::sides(&self.area.shape).filter(|[start, end]| start != end);
        for [start, end] in sides.filter(|_| !self.entrances.is_empty()) {
            let (along, length) = (end - start).normalize_and_length();
            let mut gaps = vec![[length, length]];
            for (ends, cut) in self.entrances.iter().zip(&mut cut) {
                let [a, b] = ends.map(|it| along.dot(it - start).clamp(0.0, length));
                if a != b && ends.iter().all(|&it| along.perp_dot(it - start).abs() <= ON_THE_SIDE)
                {
                    gaps.push([a.min(b), a.max(b)]);
                    *cut = true;
                }
            }
            gaps.sort_by(|a, b| a[0].total_cmp(&b[0]));
            let mut from = 0.0_f64;
            for [low, high] in gaps {
                walls.extend(
                    (low > from).then(|| [from, low].map(|it| start.lerp(end, it / length))),
                );
                from = from.max(high);
            }
        }
        match cut.iter().position(|&cut| !cut).map(|number| self.entrances[number]) {
            Some([start, end]) => {
                invalid!("the entrance from {start} to {end} is not on a side of the space")
            }
            None => Ok(walls),
        }
    }

    pub(crate) fn check(&self) -> Checked {
        check_range("capacity", self.capacity.unwrap_or(1), 1..=1 << 30)?;
        if self.is_object && !self.entrances.is_empty() {
            refuse!(["entrances"], "an object cannot have an entrance; a space can");
        }
        match &self.queue {
            Some(_) if self.capacity.is_none() => {
                refuse!(["queue", "capacity"], "a place with a queue needs a capacity")
            }
            Some(line) if !line.iter().all(|point| point.is_finite()) => {
                invalid!("the queue has a point that is not a position")
            }
            Some(_) => check_range(
                "the number of places in the queue",
                self.line().len(),
                1..=MAX_QUEUE_LENGTH,
            )
            .about(&["queue"]),
            None => Ok(()),
        }
    }
}

impl World {
    /// Adds a space or an object, with its walls or its footprint. In a simulation of this world
    /// it is a destination with the id that this returns.
    pub fn add_place(&mut self, mut place: Place) -> Result<DestinationId> {
        place.check()?;
        if place.parent.is_some_and(|id| self.outwards(id).count() >= MAX_PLACE_DEPTH) {
            return Err(crate::Error::Limit(format!(
                "places can be {MAX_PLACE_DEPTH} deep within each other"
            )));
        }
        let walls = place.walls()?;
        // Boolean operations round to a share of the coordinates, so work near zero.
        let origin = place.area.bounds()[0];
        let own = area::shifted(&place.area.shape, -origin);
        let around = match place.parent.map(|id| (id, self.places.get(id.number()))) {
            Some((id, None)) => invalid!("{id} is not a place of this world"),
            Some((_, Some(parent))) if parent.is_object => {
                invalid!("it is within an object, which only a space can hold")
            }
            Some((_, Some(parent))) => Some(area::shifted(&parent.area.shape, -origin)),
            None => None,
        };
        if around
            .as_ref()
            .is_some_and(|it| own.difference(it).unsigned_area() > 0.01 * own.unsigned_area())
        {
            invalid!("it is not inside the space that it is to be within");
        }
        if place.is_object {
            let reach = area::grown(&own, OBJECT_REACH).difference(&own);
            let reach = around.map_or(reach.clone(), |around| reach.intersection(&around));
            let reach = Area { shape: area::shifted(&reach, origin) };
            self.obstacles.push(std::mem::replace(&mut place.area, reach));
        }
        self.walls.extend(walls);
        self.places.push(place);
        Ok(DestinationId(self.places.len() as u32 - 1))
    }

    /// What a place provides, with all that the places in it do, in the order of the alphabet.
    pub fn resources(&self, place: DestinationId) -> Vec<&str> {
        let inside = (0..)
            .zip(&self.places)
            .filter(|&(number, _)| self.is_within(DestinationId(number), place));
        let names: BTreeSet<&str> =
            inside.flat_map(|(_, it)| &it.resources).map(String::as_str).collect();
        names.into_iter().collect()
    }

    /// `place` and the spaces that it is in, from the inside out.
    pub(crate) fn outwards(&self, place: DestinationId) -> impl Iterator<Item = DestinationId> {
        std::iter::successors(Some(place), |id| self.places.get(id.number())?.parent)
    }

    pub(crate) fn is_within(&self, place: DestinationId, space: DestinationId) -> bool {
        self.outwards(place).any(|id| id == space)
    }
}
