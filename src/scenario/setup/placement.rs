//! Places bodies at random in an area, without overlap.

use geo::{Area as _, Contains, TriangulateEarcut, indexed::IntervalTreeMultiPolygon};
use glam::{DVec2, I64Vec2, IVec2};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::Area;
use crate::common::constants::NONE;
use crate::common::random::random_bits;
use crate::world::plan::area::{coord, point};

/// The room that is left between bodies, in metres, so that rounding cannot make them overlap.
const CLEARANCE: f64 = 1e-3;
const MAX_PUSHING_ROUNDS: u32 = 10_000;
/// The bodies are taken not to fit when the total overlap has not fallen below this share of its
/// least for this many rounds, and this many pushes.
const PROGRESS: f64 = 0.99;
const MAX_IDLE_ROUNDS: usize = 20;
const MAX_IDLE_PUSHES: usize = 100_000;
/// A push aims this far beyond touching, in metres, so that the overlap ends in finitely many rounds.
const OVERSHOOT: f64 = 8.0 * CLEARANCE;
/// The share of its overlaps that a body moves in one push. With less than 1 it does not bounce.
const RELAXATION: f64 = 0.8;
/// The moves that a pushed body tries, as factors on the push: straight on, and then sliding to either side.
const SLIDES: [[f64; 2]; 5] = [[1.0, 0.0], [0.5, 0.5], [0.5, -0.5], [0.1, 0.3], [0.1, -0.3]];

/// An area to draw points from.
pub(crate) struct AreaSampler {
    /// None for the whole walkable area.
    index: Option<IntervalTreeMultiPolygon<f64>>,
    /// Each with the sum of its area and those of all before it.
    triangles: Vec<([DVec2; 3], f64)>,
}

impl AreaSampler {
    pub fn new(area: &Area) -> Self {
        let index = Some(IntervalTreeMultiPolygon::new(&area.shape));
        Self { index, ..Self::of_walkable_area(area) }
    }

    pub fn of_walkable_area(area: &Area) -> Self {
        let mut total = 0.0;
        let triangles =
            area.shape.iter().flat_map(TriangulateEarcut::earcut_triangles).map(|triangle| {
                total += triangle.unsigned_area();
                (triangle.to_array().map(point), total)
            });
        Self { triangles: triangles.collect(), index: None }
    }

    /// Whether it holds a point, given that a body can stand there.
    pub fn admits(&self, at: DVec2) -> bool {
        self.index.as_ref().is_none_or(|index| index.contains(&coord(at)))
    }

    /// Uniform over the area.
    pub fn random_point(&self, random: &mut ChaCha8Rng) -> DVec2 {
        let Some(&(_, total)) = self.triangles.last() else { return DVec2::NAN };
        let share = random.random::<f64>() * total;
        let ([a, b, c], _) =
            self.triangles[self.triangles.partition_point(|&(_, sum)| sum < share)];
        let (u, v): (f64, f64) = (random.random(), random.random());
        let (u, v) = if u + v > 1.0 { (1.0 - u, 1.0 - v) } else { (u, v) };
        a + (b - a) * u + (c - a) * v
    }
}

/// The bodies placed so far.
#[derive(Default)]
pub(crate) struct Occupancy {
    /// The centre and the radius of each.
    bodies: Vec<(DVec2, f64)>,
    /// By square metre: the first link of the list of the bodies that reach into it, or `NONE`.
    cells: foldhash::HashMap<IVec2, u32>,
    /// A body, and the next link of its list.
    links: Vec<(u32, u32)>,
    unused_links: Vec<u32>,
}

/// Their numbers wrap round, which does no harm: a cell only names bodies to look at.
fn cells_under(centre: DVec2, radius: f64) -> impl Iterator<Item = IVec2> {
    let [low, high] =
        [-1.0, 1.0].map(|side| (centre + side * (radius + CLEARANCE)).floor().as_i64vec2());
    (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| I64Vec2::new(x, y).as_ivec2()))
}

impl Occupancy {
    pub fn len(&self) -> usize {
        self.bodies.len()
    }

    pub fn centre(&self, index: usize) -> DVec2 {
        self.bodies[index].0
    }

    /// Uniform over a disc.
    pub fn point_near(centre: DVec2, radius: f64, random: &mut ChaCha8Rng) -> DVec2 {
        loop {
            let offset = DVec2::new(random.random(), random.random()) * 2.0 - 1.0;
            if offset.length_squared() <= 1.0 {
                return centre + offset * radius;
            }
        }
    }

    pub fn add(&mut self, centre: DVec2, radius: f64) {
        self.bodies.push((centre, radius));
        self.index_body(self.bodies.len() - 1);
    }

    /// Takes away the bodies from `first` on.
    pub fn truncate(&mut self, first: usize) {
        (first..self.len()).for_each(|index| self.unindex_body(index));
        self.bodies.truncate(first);
    }

    fn index_body(&mut self, index: usize) {
        let (centre, radius) = self.bodies[index];
        for cell in cells_under(centre, radius) {
            let link = self.unused_links.pop().unwrap_or_else(|| {
                self.links.push((NONE, NONE));
                self.links.len() as u32 - 1
            });
            self.links[link as usize] =
                (index as u32, self.cells.insert(cell, link).unwrap_or(NONE));
        }
    }

    fn unindex_body(&mut self, index: usize) {
        let (centre, radius) = self.bodies[index];
        for cell in cells_under(centre, radius) {
            let own = self.links_of(cell).find(|&link| self.links[link].0 as usize == index);
            let Some((own, first)) = own.zip(self.cells.get_mut(&cell)) else { continue };
            // The first of the list takes its place.
            self.links[own].0 = self.links[*first as usize].0;
            self.unused_links.push(*first);
            *first = self.links[*first as usize].1;
        }
    }

    fn links_of(&self, cell: IVec2) -> impl Iterator<Item = usize> {
        let link = |link: u32| (link != NONE).then_some(link as usize);
        let first = self.cells.get(&cell).copied().and_then(link);
        std::iter::successors(first, move |&before| link(self.links[before].1))
    }

    fn shift(&mut self, index: usize, to: DVec2) {
        self.unindex_body(index);
        self.bodies[index].0 = to;
        self.index_body(index);
    }

    /// The bodies that a body at `centre` would overlap, some of them more than once.
    fn overlapping(&self, centre: DVec2, radius: f64) -> impl Iterator<Item = usize> {
        let links = cells_under(centre, radius).flat_map(|cell| self.links_of(cell));
        let near = links.map(|link| self.links[link].0 as usize);
        near.filter(move |&other| {
            self.bodies[other].0.distance(centre) < radius + self.bodies[other].1 + CLEARANCE
        })
    }

    pub fn is_free(&self, centre: DVec2, radius: f64) -> bool {
        self.overlapping(centre, radius).next().is_none()
    }

    /// Pushes bodies apart until none from index `newest` on overlaps another, and returns whether
    /// that succeeded. Only bodies from `first` on move, and only to places that `allows` accepts.
    pub fn push_apart(
        &mut self,
        first: usize,
        newest: usize,
        allows: impl Fn(usize, DVec2, f64) -> bool,
    ) -> bool {
        let mut restless: Vec<usize> = (newest..self.len()).collect();
        let (mut least, mut idle) = (f64::MAX, (0, 0));
        for round in 0..MAX_PUSHING_ROUNDS {
            let (mut total, mut next) = (0.0, Vec::new());
            for index in restless {
                let (centre, radius) = self.bodies[index];
                let mut others: Vec<usize> =
                    self.overlapping(centre, radius).filter(|&other| other != index).collect();
                others.sort_unstable();
                others.dedup();
                let mut push = DVec2::ZERO;
                for &other in &others {
                    let away = centre - self.bodies[other].0;
                    let depth = radius + self.bodies[other].1 + OVERSHOOT - away.length();
                    push += away.try_normalize().unwrap_or(DVec2::X) * depth;
                    total += depth;
                    next.extend([index, other].into_iter().filter(|&body| body >= first));
                }
                // No move is long enough to cross a wall.
                let push = (RELAXATION * push).clamp_length_max(radius);

                let mut moves =
                    SLIDES.iter().map(|&slide| centre + DVec2::from(slide).rotate(push));
                if let Some(to) = moves.find(|&to| !others.is_empty() && allows(index, to, radius))
                {
                    self.shift(index, to);
                    next.extend(self.overlapping(to, radius).filter(|&body| body >= first));
                }
            }
            (least, idle) = if total < PROGRESS * least {
                (total, (0, 0))
            } else {
                (least, (idle.0 + 1, idle.1 + next.len()))
            };
            if next.is_empty() || (idle.0 > MAX_IDLE_ROUNDS && idle.1 > MAX_IDLE_PUSHES) {
                return next.is_empty();
            }
            // In a new order each time, or one body could bounce for ever between two that never move.
            next.sort_unstable_by_key(|&body| random_bits(round, body as u32, 0));
            next.dedup();
            restless = next;
        }
        false
    }
}
