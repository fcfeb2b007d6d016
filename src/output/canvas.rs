//! Draws in the user's coordinates, with y upwards.

use geo::BooleanOps;
use glam::DVec2;
use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, Transform,
};

use crate::error::{Error, Result};
use crate::model::palette::*;
use crate::scenario::Run;
use crate::world::plan::area;
use crate::{AgentState, Area, GroupId, World};

/// The margin, as a share of the longer side.
const MARGIN: f64 = 0.015;
/// The room that a body gets round its centre, in metres: a little more than a person's radius.
const BODY_MARGIN: f64 = 0.3;

/// The rectangle round `world` and round bodies at `points`.
pub(super) fn bounds(world: &World, points: impl Iterator<Item = DVec2>) -> [DVec2; 2] {
    let corners = points
        .flat_map(|point| [point - BODY_MARGIN, point + BODY_MARGIN])
        .chain(world.bounds().into_iter().flatten());
    area::bounds_of(corners).unwrap_or([DVec2::ZERO, DVec2::ONE])
}

/// The destinations of `run`, but for spaces that only hold other places and would tint them all.
pub(super) fn tinted_areas(run: &Run) -> Vec<Area> {
    let places = &run.simulation().world().places;
    let holds = |number| places.iter().any(|it| it.parent.is_some_and(|it| it.number() == number));
    let only_holds_others = |number: usize| holds(number) && places[number].resources.is_empty();
    run.destinations()
        .enumerate()
        .filter(|it| !only_holds_others(it.0))
        .map(|(_, (_, area))| area.clone())
        .collect()
}

pub(super) fn group_colour(group: Option<GroupId>) -> [u8; 3] {
    group.map_or(ALONE, |group| GROUPS[group.number() % GROUPS.len()])
}

pub(super) fn colour([red, green, blue]: [u8; 3], opacity: f32) -> Color {
    Color::from_rgba8(red, green, blue, (opacity * 255.0) as u8)
}

fn paint(colour: Color) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color(colour);
    paint
}

#[derive(Clone)]
pub(super) struct Canvas {
    pub pixmap: Pixmap,
    top_left: DVec2,
    /// Pixels to the metre.
    pub scale: f64,
}

impl Canvas {
    pub fn new([min, max]: [DVec2; 2], pixels: f64) -> Result<Self> {
        let margin = MARGIN * pixels;
        let scale = (pixels - 2.0 * margin) / (max - min).max_element();
        let size = ((max - min) * scale + 2.0 * margin).round().max(DVec2::ONE).as_uvec2();
        let pixmap = Pixmap::new(size.x, size.y)
            .ok_or_else(|| Error::Invalid("the picture has no size".into()))?;
        Ok(Self {
            pixmap,
            top_left: DVec2::new(min.x - margin / scale, max.y + margin / scale),
            scale,
        })
    }

    /// The ground of `world`, with `marks` tinted.
    pub fn ground(&mut self, world: &World, marks: &[Area]) {
        self.pixmap.fill(colour(if world.walkable.is_some() { SOLID } else { GROUND }, 1.0));
        world.walkable.iter().for_each(|area| self.fill(area, colour(GROUND, 1.0)));
        for mark in marks {
            let on_ground = world
                .walkable
                .as_ref()
                .map(|it| Area { shape: it.shape.intersection(&mark.shape) });
            self.fill(on_ground.as_ref().unwrap_or(mark), colour(MARK, 0.12));
        }
        world.slow_grounds.iter().for_each(|(area, _)| self.fill(area, colour(SLOW, 0.25)));
        world.resistances.iter().for_each(|(area, _)| self.fill(area, colour(RESISTANCE, 0.2)));
        world.obstacles.iter().for_each(|area| self.fill(area, colour(SOLID, 1.0)));
    }

    pub fn walls(&mut self, world: &World) {
        let width = (0.06 * self.scale).clamp(0.8, 3.0);
        world.walls().for_each(|ends| self.line(ends.into_iter(), width, colour(WALL, 1.0)));
    }

    pub fn to_png(&self) -> Result<Vec<u8>> {
        self.pixmap
            .encode_png()
            .map_err(|cause| Error::Invalid(format!("the picture cannot be encoded: {cause}")))
    }

    pub fn pixel(&self, point: DVec2) -> [f32; 2] {
        ((point - self.top_left) * DVec2::new(self.scale, -self.scale)).as_vec2().to_array()
    }

    fn trace(&self, builder: &mut PathBuilder, points: impl Iterator<Item = DVec2>) {
        for (index, [x, y]) in points.map(|point| self.pixel(point)).enumerate() {
            if index == 0 { builder.move_to(x, y) } else { builder.line_to(x, y) }
        }
    }

    pub fn line(&mut self, points: impl Iterator<Item = DVec2>, width: f64, colour: Color) {
        let mut builder = PathBuilder::new();
        self.trace(&mut builder, points);
        let stroke = Stroke {
            width: width as f32,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            ..Stroke::default()
        };
        if let Some(path) = builder.finish() {
            self.pixmap.stroke_path(&path, &paint(colour), &stroke, Transform::identity(), None);
        }
    }

    pub fn fill(&mut self, area: &Area, colour: Color) {
        let mut builder = PathBuilder::new();
        for ring in area::rings(&area.shape) {
            self.trace(&mut builder, ring.coords().map(|&at| area::point(at)));
            builder.close();
        }
        self.fill_path(builder.finish(), colour);
    }

    pub fn circle(&mut self, centre: DVec2, radius: f64, colour: Color) {
        let [x, y] = self.pixel(centre);
        self.fill_path(PathBuilder::from_circle(x, y, (radius * self.scale) as f32), colour);
    }

    pub fn disc(&mut self, agent: &AgentState) {
        let radius = agent.radius.max(1.0 / self.scale);
        self.circle(agent.position, radius, colour(group_colour(agent.group), 1.0));
        let eye = agent.position + agent.facing * agent.radius * 0.55;
        self.circle(eye, radius * 0.25, colour(SOLID, 0.8));
    }

    fn fill_path(&mut self, path: Option<tiny_skia::Path>, colour: Color) {
        if let Some(path) = path {
            self.pixmap.fill_path(
                &path,
                &paint(colour),
                FillRule::EvenOdd,
                Transform::identity(),
                None,
            );
        }
    }
}
