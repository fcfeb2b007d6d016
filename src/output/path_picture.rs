//! A picture of the walls and of everyone's path, coloured by group.

use std::collections::BTreeMap;

use glam::DVec2;

use super::canvas::{Canvas, bounds, colour, group_colour, tinted_areas};
use crate::error::Result;
use crate::model::palette::PROXY;
use crate::scenario::Run;
use crate::{AgentId, AgentState, Area, Frame, ProxyDisc, World};

/// Paths are thinned when they have more points than this between them, which bounds memory.
const MAX_POINTS: usize = 4_000_000;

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
        self.marks.extend(tinted_areas(run));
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
        let mut canvas = Canvas::new(bounds(world, points), self.size.into())?;
        canvas.ground(world, &self.marks);
        // The more paths, the fainter each, so that a crowd shows where it is dense.
        let opacity = (9.0 / (self.paths.len() as f32).sqrt()).clamp(0.12, 0.9);
        let width = (0.05 * canvas.scale).clamp(0.7, 2.4);
        let (alone, grouped): (Vec<_>, Vec<_>) =
            self.paths.values().partition(|(last, _)| last.group.is_none());
        for (last, path) in alone.into_iter().chain(grouped) {
            canvas.line(
                path.iter().copied().chain([last.position]),
                width,
                colour(group_colour(last.group), opacity),
            );
        }
        canvas.walls(world);
        self.proxies
            .iter()
            .for_each(|it| canvas.circle(it.position, it.radius, colour(PROXY, 0.22)));
        self.last_frame.agents().iter().for_each(|agent| canvas.disc(agent));
        canvas.to_png()
    }
}
