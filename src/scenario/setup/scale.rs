//! Notices a plan whose size suggests that its `units` are wrong.

use geo::{Area as _, Buffer, Intersects, IsConvex, MultiLineString, MultiPolygon};
use glam::DVec2;

use crate::scenario::mistakes::report::UnitsHints;
use crate::scenario::reading::agents_file::AgentRow;
use crate::scenario::reading::document::Document;
use crate::scenario::tables::Quantity;
use crate::world::plan::area::{bounds_of, coord, grown, point, shifted, without};
use crate::world::plan::units::Units;
use crate::{Agent, Area, Simulation, World};

/// A plan is too large if none of its passages is under one of these widths, in metres. The last
/// is that of the narrowest door, if it is drawn in inches.
const HUGE_PASSAGES: [f64; 3] = [100.0, 50.0, 25.0];
/// A destination or an obstacle smaller than this, in metres, shows that a plan is meant to be large.
const SMALL_FEATURE: f64 = 10.0;
/// So does a crowd with fewer square metres than this for each agent. In centimetres, it would
/// have more than 10 agents to the square metre.
const CROWDED: f64 = 1_000.0;
/// Passages are not measured in a plan with more walls than this, because that would take long.
const MAX_WALLS: usize = 20_000;
/// A plan is too small if it is not this many bodies long: in metres, and in other units.
const MIN_BODIES: [f64; 2] = [4.0, 8.0];
/// Only a scene this many metres long can look too large. In centimetres, it is a small room.
const LONG: f64 = 500.0;

impl Document {
    /// What to add to errors that wrong units may have caused.
    pub(crate) fn units_hints(&self, world: &World, rows: &[AgentRow]) -> UnitsHints {
        let plan = world.walkable().map(|it| it.bounds());
        let others = || world.bounds().into_iter().chain(self.starting_bounds(rows)).flatten();
        let Some([min, max]) = plan.or_else(|| bounds_of(others())) else {
            return UnitsHints::default();
        };
        let (size, hint) = (max - min, self.question_of_units(max - min));
        let may_be_shrunk = plan.is_some()
            && (self.units() != Units::Metres || self.is_tiny(size, self.least_radius(rows)));
        UnitsHints {
            too_large: (size.max_element() >= LONG).then(|| hint.clone()),
            too_small: may_be_shrunk.then_some(hint),
        }
    }

    /// A warning if the plan looks much too large or much too small.
    pub(crate) fn scale_warning(
        &self,
        simulation: &Simulation,
        destinations: &[(String, Area)],
        rows: &[AgentRow],
    ) -> Option<String> {
        let world = simulation.world();
        let walkable = world.walkable()?;
        let ([min, max], radius) = (walkable.bounds(), self.least_radius(rows));
        let question = self.question_of_units(max - min);
        if self.is_tiny(max - min, radius) {
            return Some(format!("bodies {} m wide hardly fit; {question}", 2.0 * radius));
        }
        let by_density = self.file.crowds.iter().any(|it| it.get_ref().density.is_some());
        let is_crowded = !by_density && simulation.agent_count() as f64 * CROWDED > walkable.size();
        if (max - min).max_element() < LONG
            || is_crowded
            || is_meant_to_be_large(world, walkable, destinations)
        {
            return None;
        }
        let mut widths = HUGE_PASSAGES.into_iter();
        let width = widths.find(|&it| is_passable(world, walkable, destinations, it))?;
        Some(format!("no passage is under {width} m wide; {question}"))
    }

    fn question_of_units(&self, size: DVec2) -> String {
        let [width, depth] = size.to_array().map(|it| (it * 1e4).round() / 1e4);
        format!(
            "the scene is {width} m by {depth} m, so its units may be wrong: `units` in [world] \
             is {:?}, and can be \"m\", \"cm\", \"mm\", \"in\" or \"ft\"",
            self.units().symbol()
        )
    }

    fn is_tiny(&self, size: DVec2, radius: f64) -> bool {
        let bodies = MIN_BODIES[usize::from(self.units() != Units::Metres)];
        size.max_element() < bodies * 2.0 * radius || size.min_element() < 2.0 * radius
    }

    /// The radius of the smallest kind of body.
    fn least_radius(&self, rows: &[AgentRow]) -> f64 {
        let file = &self.file;
        let listed =
            file.agents.iter().chain(&file.crowds).chain(&file.sources).map(|it| it.get_ref());
        let tables = listed.chain(file.populations.iter().map(|it| &it.get_ref().guests));
        let radii = tables.map(|table| {
            table.radius.map(|radius| match radius {
                Quantity::Fixed(it)
                | Quantity::Uniform { min: it, .. }
                | Quantity::Normal { mean: it, .. } => it,
            })
        });
        let radii = radii.chain(rows.iter().map(|row| row.radius));
        let least = radii.map(|it| it.unwrap_or(Agent::DEFAULT_RADIUS)).reduce(f64::min);
        least.unwrap_or(Agent::DEFAULT_RADIUS)
    }
}

/// Whether a plan has something of human size in it, or is simply open ground.
fn is_meant_to_be_large(world: &World, walkable: &Area, destinations: &[(String, Area)]) -> bool {
    let size_of = |ring: &geo::LineString| {
        bounds_of(ring.coords().map(|&it| point(it))).map_or(DVec2::ZERO, |[min, max]| max - min)
    };
    let holes = walkable.shape.iter().flat_map(|it| it.interiors());
    let obstacles = world.obstacles.iter().flat_map(|it| &it.shape).map(|it| it.exterior());
    let obstacles: Vec<DVec2> = holes.chain(obstacles).map(size_of).collect();
    let goals = destinations.iter().flat_map(|it| &it.1.shape);
    let thinnest = goals.map(|it| size_of(it.exterior()).min_element()).reduce(f64::min);
    let is_open = obstacles.is_empty()
        && world.walls.is_empty()
        && walkable.shape.iter().all(|it| it.exterior().is_convex());
    if is_open {
        // Only its destinations can tell a field from a room.
        return thinnest.is_none_or(|it| it < HUGE_PASSAGES[2]);
    }
    thinnest.is_some_and(|it| it < SMALL_FEATURE)
        || obstacles.iter().any(|it| it.max_element() < SMALL_FEATURE)
}

/// Whether a body `width` wide can go through every door, to every room and to every destination.
fn is_passable(
    world: &World,
    walkable: &Area,
    destinations: &[(String, Area)],
    width: f64,
) -> bool {
    // A little less, so that it passes a gap of just that width.
    let radius = 0.499 * width;
    let length: f64 = world.walls().map(|[start, end]| start.distance(end)).sum();
    if walkable.size() < 0.5 * radius * length
        || world.walls().count() > MAX_WALLS
        || world.doors().any(|(_, [start, end], _)| start.distance(end) < 2.0 * radius)
    {
        return false;
    }
    let origin = walkable.bounds()[0];
    let local = |area: &Area| shifted(&area.shape, -origin);
    let obstacles: Vec<_> = world.obstacles.iter().map(local).collect();
    let ground = without(local(walkable), &obstacles);
    let walls = world.walls.iter().map(|ends| ends.map(|it| coord(it - origin)).to_vec());
    let walls = walls.collect::<MultiLineString>().buffer(radius);
    // Where its centre can be.
    let centres: MultiPolygon = without(ground.buffer(-radius), &[walls]);
    // Rooms that the thin walls or the body's width cut off are parts of their own.
    let parts = centres.iter().filter(|it| it.unsigned_area() > 0.0).count();
    if parts == 0 || parts > ground.0.len() {
        return false;
    }
    let reached = grown(&centres, radius);
    destinations.iter().all(|(_, area)| local(area).intersects(&reached))
}
