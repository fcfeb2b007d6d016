//! What is drawn over the crowd.

use std::time::{Duration, Instant};

use egui::{Align2, Color32, FontId, Mesh, Painter, Stroke};
use throng::analysis::DensityGrid;
use throng::glam::DVec2;
use throng::{Frame, Inspection, ProxyDisc};

use super::camera::Camera;
use super::stage::Stage;

/// The most lines of one overlay.
const LINES: usize = 30_000;
/// The side of a tile of the density overlay, in points, and the density of its brightest colour.
const TILE: f32 = 8.0;
pub const DENSEST: f64 = 4.0;

pub const GREEN: Color32 = Color32::from_rgb(74, 222, 128);
pub const RED: Color32 = Color32::from_rgb(239, 68, 68);
pub const BLUE: Color32 = Color32::from_rgb(96, 165, 250);
pub const YELLOW: Color32 = Color32::from_rgb(250, 204, 21);

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Choice {
    pub connections: bool,
    pub proxies: bool,
    pub slots: bool,
    pub routes: bool,
    pub density: bool,
}

#[derive(Default)]
pub struct Overlays {
    pub choice: Choice,
    pub frame: Frame,
    pub inspection: Inspection,
    pub proxies: Vec<ProxyDisc>,
    density: Option<DensityGrid>,
    /// The revision of the stage and the choice that they are of.
    known: Option<(u64, Choice)>,
    /// They may take a third of the time, and are not renewed before this.
    due: Option<Instant>,
}

impl Overlays {
    pub fn are_shown(&self, stage: &Stage) -> bool {
        self.choice != Choice::default() || stage.selected.is_some()
    }

    pub fn renew(&mut self, stage: &mut Stage) -> throng::Result<()> {
        let (choice, started) = (self.choice, Instant::now());
        let waits = !stage.paused && self.due.is_some_and(|due| started < due);
        if !self.are_shown(stage) || self.known == Some((stage.revision, choice)) || waits {
            return Ok(());
        }
        self.known = Some((stage.revision, choice));
        self.frame = stage.run.frame()?;
        let simulation = stage.run.simulation_mut();
        if choice.connections || choice.slots || choice.routes || stage.selected.is_some() {
            self.inspection = simulation.inspect(stage.selected)?;
        }
        self.proxies = if choice.proxies { simulation.read_proxies()? } else { Vec::new() };
        self.density = choice.density.then(|| DensityGrid::new(1.0));
        self.density.iter_mut().for_each(|grid| grid.observe(&self.frame));
        let took = started.elapsed();
        self.due = (took > Duration::from_millis(20)).then(|| started + 3 * took);
        Ok(())
    }

    pub fn paint(&self, painter: &Painter, camera: Camera, stage: &Stage) {
        let lines = |lines: &mut dyn Iterator<Item = [DVec2; 2]>, stroke: Stroke| {
            let lines = lines.map(|ends| ends.map(|it| camera.to_window(it)));
            let seen = lines.filter(|ends| {
                camera.canvas.intersects(egui::Rect::from_two_pos(ends[0], ends[1]))
            });
            seen.take(LINES).for_each(|ends| _ = painter.line_segment(ends, stroke));
        };
        let faint = |colour: Color32, share: f32| Stroke::new(1.0, colour.gamma_multiply(share));
        if let Some(grid) = self.density.as_ref().filter(|_| self.choice.density) {
            painter.add(density_mesh(grid, camera));
        }
        for (name, area) in stage.run.destinations() {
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
        for (_, ends, open) in stage.run.simulation().world().doors() {
            lines(&mut [ends].into_iter(), Stroke::new(3.0, if open { GREEN } else { RED }));
        }
        if !self.are_shown(stage) {
            return;
        }
        for (id, route) in &self.inspection.routes {
            let own = Some(*id) == stage.selected;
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
            for place in places.filter(|&it| camera.canvas.contains(it)).take(LINES) {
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
            proxies.filter(|it| camera.canvas.expand(it.1).contains(it.0)).take(LINES)
        {
            painter.circle(centre, radius, RED.gamma_multiply(0.15), faint(RED, 0.8));
        }
        if let Some(agent) = stage.selected.and_then(|id| self.frame.get(id)) {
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
pub fn shaded(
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
    shaded(camera.canvas, counts, |at, _| {
        let share = (grid.at(camera.to_world(at)) / DENSEST).min(1.0) as f32;
        let colour = if share < 0.5 {
            BLUE.lerp_to_gamma(RED, 2.0 * share)
        } else {
            RED.lerp_to_gamma(YELLOW, 2.0 * share - 1.0)
        };
        colour.gamma_multiply((3.0 * share).min(0.6))
    })
}
