//! What is drawn over the crowd.

use std::time::{Duration, Instant};

use egui::{Align2, Color32, FontId, Mesh, Painter, Stroke};
use throng::analysis::DensityGrid;
use throng::glam::DVec2;
use throng::{Frame, Inspection, ProxyDisc};

use super::camera::Camera;
use super::playback::Playback;

/// The most lines of one overlay.
const MAX_LINES: usize = 30_000;
/// The side of a tile of the density overlay, in points, and the density of its brightest colour.
const TILE: f32 = 8.0;
pub const DENSEST: f64 = 4.0;

/// The side of a cell of the density overlay, in metres.
const DENSITY_CELL: f64 = 1.0;
/// Overlays that take longer than this to renew, about a frame, are renewed only after this many times as long.
const SLOW_RENEWAL: Duration = Duration::from_millis(20);
const RENEWAL_SPACING: u32 = 3;

pub const GREEN: Color32 = Color32::from_rgb(74, 222, 128);
pub const RED: Color32 = Color32::from_rgb(239, 68, 68);
pub const BLUE: Color32 = Color32::from_rgb(96, 165, 250);
pub const YELLOW: Color32 = Color32::from_rgb(250, 204, 21);

#[derive(Clone, Copy, Default, PartialEq)]
pub struct ShownOverlays {
    pub connections: bool,
    pub proxies: bool,
    pub slots: bool,
    pub routes: bool,
    pub density: bool,
}

#[derive(Default)]
pub struct Overlays {
    pub choice: ShownOverlays,
    pub frame: Frame,
    pub inspection: Inspection,
    pub proxies: Vec<ProxyDisc>,
    density: Option<DensityGrid>,
    /// The revision of the playback, and the choice, for which they were made.
    known: Option<(u64, ShownOverlays)>,
    /// They are not renewed before this, so that slow ones take only a share of the time.
    due: Option<Instant>,
}

impl Overlays {
    pub fn are_shown(&self, playback: &Playback) -> bool {
        self.choice != ShownOverlays::default() || playback.selected.is_some()
    }

    pub fn renew(&mut self, playback: &mut Playback) -> throng::Result<()> {
        let (choice, started) = (self.choice, Instant::now());
        let waits = !playback.paused && self.due.is_some_and(|due| started < due);
        if !self.are_shown(playback) || self.known == Some((playback.revision, choice)) || waits {
            return Ok(());
        }
        self.known = Some((playback.revision, choice));
        self.frame = playback.run.frame()?;
        let simulation = playback.run.simulation_mut();
        if choice.connections || choice.slots || choice.routes || playback.selected.is_some() {
            self.inspection = simulation.inspect(playback.selected)?;
        }
        self.proxies = if choice.proxies { simulation.read_proxies()? } else { Vec::new() };
        self.density = choice.density.then(|| DensityGrid::new(DENSITY_CELL));
        self.density.iter_mut().for_each(|grid| grid.observe(&self.frame));
        let took = started.elapsed();
        self.due = (took > SLOW_RENEWAL).then(|| started + RENEWAL_SPACING * took);
        Ok(())
    }

    pub fn paint(&self, painter: &Painter, camera: Camera, playback: &Playback) {
        let lines = |lines: &mut dyn Iterator<Item = [DVec2; 2]>, stroke: Stroke| {
            let lines = lines.map(|ends| ends.map(|it| camera.to_window(it)));
            let seen = lines.filter(|ends| {
                camera.canvas.intersects(egui::Rect::from_two_pos(ends[0], ends[1]))
            });
            seen.take(MAX_LINES).for_each(|ends| _ = painter.line_segment(ends, stroke));
        };
        let faint = |colour: Color32, share: f32| Stroke::new(1.0, colour.gamma_multiply(share));
        if let Some(grid) = self.density.as_ref().filter(|_| self.choice.density) {
            painter.add(density_mesh(grid, camera));
        }
        for (name, area) in playback.run.destinations() {
            lines(&mut area.sides(), faint(GREEN, 0.3));
            let [min, max] = area.bounds();
            if (max.x - min.x) * camera.scale > 7.0 * name.len() as f64 {
                let corner = camera.to_window(DVec2::new(min.x, max.y)) + egui::vec2(3.0, 1.0);
                painter.text(
                    corner,
                    Align2::LEFT_TOP,
                    name,
                    FontId::proportional(11.0),
                    GREEN.gamma_multiply(0.7),
                );
            }
        }
        for (_, ends, open) in playback.run.simulation().world().doors() {
            lines(&mut [ends].into_iter(), Stroke::new(3.0, if open { GREEN } else { RED }));
        }
        if !self.are_shown(playback) {
            return;
        }
        for (id, route) in &self.inspection.routes {
            let own = Some(*id) == playback.selected;
            if own || self.choice.routes {
                let stroke = if own { Stroke::new(2.0, GREEN) } else { faint(GREEN, 0.25) };
                lines(&mut route.windows(2).map(|ends| [ends[0], ends[1]]), stroke);
            }
        }
        if self.choice.connections {
            lines(&mut self.inspection.connections.iter().copied(), faint(Color32::WHITE, 0.5));
        }
        if self.choice.slots {
            lines(&mut self.inspection.slots.iter().copied(), faint(YELLOW, 0.5));
            let places = self.inspection.slots.iter().map(|ends| camera.to_window(ends[1]));
            for place in places.filter(|&it| camera.canvas.contains(it)).take(MAX_LINES) {
                painter.circle_stroke(
                    place,
                    (0.22 * camera.scale).max(1.5) as f32,
                    faint(YELLOW, 0.8),
                );
            }
        }
        let proxies = self
            .proxies
            .iter()
            .map(|it| (camera.to_window(it.position), (it.radius * camera.scale) as f32));
        for (centre, radius) in
            proxies.filter(|it| camera.canvas.expand(it.1).contains(it.0)).take(MAX_LINES)
        {
            painter.circle(centre, radius, RED.gamma_multiply(0.15), faint(RED, 0.8));
        }
        if let Some(agent) = playback.selected.and_then(|id| self.frame.get(id)) {
            let radius = (agent.radius * camera.scale) as f32 + 4.0;
            painter.circle_stroke(
                camera.to_window(agent.position),
                radius,
                Stroke::new(2.0, Color32::WHITE),
            );
        }
    }
}

/// A mesh over `rectangle`, with `counts` vertices across and down, each coloured by its column and row.
pub fn colour_mesh(
    rectangle: egui::Rect,
    counts: [usize; 2],
    colour: impl Fn(egui::Pos2, [usize; 2]) -> Color32,
) -> Mesh {
    let (mut mesh, [across, down]) = (Mesh::default(), counts.map(|it| it.max(2)));
    for (row, column) in (0..down).flat_map(|row| (0..across).map(move |column| (row, column))) {
        let share = egui::vec2(column as f32 / (across - 1) as f32, row as f32 / (down - 1) as f32);
        let (at, index) = (rectangle.lerp_inside(share), mesh.vertices.len() as u32);
        mesh.colored_vertex(at, colour(at, [column, row]));
        if row > 0 && column > 0 {
            let above = index - across as u32;
            mesh.add_triangle(index, index - 1, above);
            mesh.add_triangle(above, index - 1, above - 1);
        }
    }
    mesh
}

fn density_mesh(grid: &DensityGrid, camera: Camera) -> Mesh {
    let counts = <[f32; 2]>::from(camera.canvas.size() / TILE).map(|it| it as usize);
    colour_mesh(camera.canvas, counts, |at, _| {
        let share = (grid.at(camera.to_world(at)) / DENSEST).min(1.0) as f32;
        let colour = if share < 0.5 {
            BLUE.lerp_to_gamma(RED, 2.0 * share)
        } else {
            RED.lerp_to_gamma(YELLOW, 2.0 * share - 1.0)
        };
        colour.gamma_multiply((3.0 * share).min(0.6))
    })
}
