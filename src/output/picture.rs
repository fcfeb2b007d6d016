//! A picture of the walls and of everyone's path, coloured by group.

use std::collections::BTreeMap;

use glam::DVec2;
use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, Transform,
};

use crate::error::{Error, Result};
use crate::scenario::Run;
use crate::{AgentId, AgentState, Area, Frame, GroupId, ProxyDisc, World};

/// The margin, as a share of the longer side.
const MARGIN: f64 = 0.015;
/// Paths are thinned when they have more points than this between them, which bounds memory.
const MAX_POINTS: usize = 4_000_000;

const SOLID: [u8; 3] = [13, 16, 23];
const GROUND: [u8; 3] = [28, 33, 45];
const WALL: [u8; 3] = [226, 232, 240];
const MARK: [u8; 3] = [74, 222, 128];
const PROXY: [u8; 3] = [239, 68, 68];
const SLOW: [u8; 3] = [180, 130, 70];
const RESISTANCE: [u8; 3] = [96, 165, 250];
const ALONE: [u8; 3] = [148, 163, 184];
const GROUPS: [[u8; 3]; 8] = [
    [251, 146, 60],
    [56, 189, 248],
    [244, 114, 182],
    [250, 204, 21],
    [45, 212, 191],
    [167, 139, 250],
    [248, 113, 113],
    [163, 230, 53],
];

/// Collects paths from frames, and draws them. Those who are in the last frame show as discs.
#[derive(Clone, Debug)]
pub struct Picture {
    /// Each agent as it was last seen, and its path before that.
    paths: BTreeMap<AgentId, (AgentState, Vec<DVec2>)>,
    last_frame: Frame,
    marks: Vec<Area>,
    proxies: Vec<ProxyDisc>,
    point_count: usize,
    /// The least distance between the points of a path, in metres.
    spacing: f64,
    size: u32,
}

impl Default for Picture {
    fn default() -> Self {
        Self {
            paths: BTreeMap::new(),
            last_frame: Frame::default(),
            marks: Vec::new(),
            proxies: Vec::new(),
            point_count: 0,
            spacing: 0.1,
            size: 1600,
        }
    }
}

impl Picture {
    /// A picture with no paths.
    pub fn new() -> Self {
        Self::default()
    }

    /// The pixels along its longer side, from 16 to 8,192. Default 1,600.
    #[must_use]
    pub fn size(mut self, pixels: u32) -> Self {
        self.size = pixels.clamp(16, 8192);
        self
    }

    /// Adds the agents, the proxies and the destinations of `run` as they are now, and draws.
    pub fn finish(mut self, run: &mut Run) -> Result<Vec<u8>> {
        self.observe(&run.frame()?);
        self.show_proxies(run.simulation_mut().read_proxies()?);
        // A space that only holds other places would tint them all.
        let places = &run.simulation().world().places;
        let holds =
            |number| places.iter().any(|it| it.parent.is_some_and(|it| it.number() == number));
        let is_a_frame = |number: usize| holds(number) && places[number].resources.is_empty();
        let marks = run.destinations().enumerate().filter(|&(number, _)| !is_a_frame(number));
        marks.for_each(|(_, (_, area))| self.mark(area.clone()));
        self.to_png(run.simulation().world())
    }

    /// Extends the paths by a frame.
    pub fn observe(&mut self, frame: &Frame) {
        for agent in frame.agents() {
            let (last, path) = self.paths.entry(agent.id).or_insert((*agent, Vec::new()));
            *last = *agent;
            if path.last().is_none_or(|point| point.distance(agent.position) > self.spacing) {
                path.push(agent.position);
                self.point_count += 1;
            }
        }
        if self.point_count > MAX_POINTS + self.paths.len() {
            self.spacing *= 2.0;
            self.paths
                .values_mut()
                .for_each(|(_, path)| *path = path.iter().copied().step_by(2).collect());
            self.point_count = self.paths.values().map(|(_, path)| path.len()).sum();
        }
        self.last_frame.clone_from(frame);
    }

    /// Tints an area, such as a destination.
    pub fn mark(&mut self, area: Area) {
        self.marks.push(area);
    }

    /// Shows these proxies, as faint discs under the agents.
    pub fn show_proxies(&mut self, proxies: Vec<ProxyDisc>) {
        self.proxies = proxies;
    }

    /// Draws the picture, with y upwards, and returns the bytes of a PNG file.
    pub fn to_png(&self, world: &World) -> Result<Vec<u8>> {
        let points = self
            .paths
            .values()
            .flat_map(|(last, path)| path.iter().copied().chain([last.position]));
        let corners = points
            .flat_map(|point| [point - 0.3, point + 0.3])
            .chain(world.bounds().into_iter().flatten());
        let bounds = corners.map(|at| [at, at]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let mut canvas =
            Canvas::new(bounds.unwrap_or([DVec2::ZERO, DVec2::ONE]), self.size.into())?;

        canvas.pixmap.fill(colour(if world.walkable.is_some() { SOLID } else { GROUND }, 1.0));
        world.walkable.iter().for_each(|area| canvas.fill(area, colour(GROUND, 1.0)));
        self.marks.iter().for_each(|area| canvas.fill(area, colour(MARK, 0.12)));
        world.slow_grounds.iter().for_each(|(area, _)| canvas.fill(area, colour(SLOW, 0.25)));
        world.resistances.iter().for_each(|(area, _)| canvas.fill(area, colour(RESISTANCE, 0.2)));
        world.obstacles.iter().for_each(|area| canvas.fill(area, colour(SOLID, 1.0)));
        // The more paths, the fainter each, so that a crowd shows where it is dense.
        let opacity = (9.0 / (self.paths.len() as f32).sqrt()).clamp(0.12, 0.9);
        let width = (0.05 * canvas.scale).clamp(0.7, 2.4);
        let (alone, grouped): (Vec<_>, Vec<_>) =
            self.paths.values().partition(|(last, _)| last.group.is_none());
        for (last, path) in alone.into_iter().chain(grouped) {
            canvas.line(
                path.iter().copied().chain([last.position]),
                width,
                colour(hue(last.group), opacity),
            );
        }
        let wall_width = (0.06 * canvas.scale).clamp(0.8, 3.0);
        world.walls().for_each(|ends| canvas.line(ends.into_iter(), wall_width, colour(WALL, 1.0)));
        self.proxies
            .iter()
            .for_each(|it| canvas.circle(it.position, it.radius, colour(PROXY, 0.22)));
        self.last_frame.agents().iter().for_each(|agent| canvas.disc(agent));
        canvas
            .pixmap
            .encode_png()
            .map_err(|cause| Error::Invalid(format!("the picture cannot be encoded: {cause}")))
    }
}

fn hue(group: Option<GroupId>) -> [u8; 3] {
    group.map_or(ALONE, |group| GROUPS[group.number() % GROUPS.len()])
}

fn colour([red, green, blue]: [u8; 3], opacity: f32) -> Color {
    Color::from_rgba8(red, green, blue, (opacity * 255.0) as u8)
}

fn paint(colour: Color) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color(colour);
    paint
}

struct Canvas {
    pixmap: Pixmap,
    top_left: DVec2,
    /// Pixels to the metre.
    scale: f64,
}

impl Canvas {
    fn new([min, max]: [DVec2; 2], pixels: f64) -> Result<Self> {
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

    fn pixel(&self, point: DVec2) -> [f32; 2] {
        ((point - self.top_left) * DVec2::new(self.scale, -self.scale)).as_vec2().to_array()
    }

    fn trace(&self, builder: &mut PathBuilder, points: impl Iterator<Item = DVec2>) {
        for (index, [x, y]) in points.map(|point| self.pixel(point)).enumerate() {
            if index == 0 { builder.move_to(x, y) } else { builder.line_to(x, y) }
        }
    }

    fn line(&mut self, points: impl Iterator<Item = DVec2>, width: f64, colour: Color) {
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

    fn fill(&mut self, area: &Area, colour: Color) {
        let mut builder = PathBuilder::new();
        for ring in crate::world::area::rings(&area.shape) {
            self.trace(&mut builder, ring.coords().map(|&at| crate::world::area::point(at)));
            builder.close();
        }
        self.fill_path(builder.finish(), colour);
    }

    fn circle(&mut self, centre: DVec2, radius: f64, colour: Color) {
        let [x, y] = self.pixel(centre);
        self.fill_path(PathBuilder::from_circle(x, y, (radius * self.scale) as f32), colour);
    }

    fn disc(&mut self, agent: &AgentState) {
        let radius = agent.radius.max(1.0 / self.scale);
        self.circle(agent.position, radius, colour(hue(agent.group), 1.0));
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
