//! One frame of the viewer, whatever it is drawn on: input, steps, panels and overlays.

use std::time::Duration;

use egui::{Align2, CentralPanel, Key, Panel, ScrollArea, Sense, Ui};
use throng::render::{self, Colouring, Style, Up};
use throng::{AgentId, SimulationBuilder};

use super::camera::Camera;
use super::overlays::{Overlays, RED};
use super::playback::Playback;
use super::velocity_space;
use crate::shared::Outcome;
use crate::shared::options::ScenarioOptions;

/// How far a click may miss, in points.
const REACH: f64 = 6.0;
/// The speeds of playback, as multiples of real time.
pub const SPEEDS: std::ops::RangeInclusive<f64> = 1.0 / 16.0..=64.0;

pub struct Viewer {
    /// What the command line named.
    pub first: ScenarioOptions,
    pub playback: Playback,
    pub camera: Camera,
    /// Whether the camera is to take in the whole scene.
    pub must_fit: bool,
    pub overlays: Overlays,
    pub colouring: Colouring,
    /// The agent whose values the sliders show for everyone.
    pub sample: Option<AgentId>,
}

impl Viewer {
    pub fn new(source: ScenarioOptions, builder: SimulationBuilder) -> Outcome<Self> {
        Ok(Self {
            playback: Playback::new(source.clone(), builder)?,
            first: source,
            camera: Camera::default(),
            must_fit: true,
            overlays: Overlays::default(),
            colouring: Colouring::default(),
            sample: None,
        })
    }

    pub fn frame(&mut self, ui: &mut Ui, elapsed: Duration) {
        self.playback.advance(elapsed);
        self.keys(ui);
        Panel::left("controls").exact_size(290.0).resizable(false).show(ui, |ui| {
            ui.add_space(6.0);
            ScrollArea::vertical().show(ui, |ui| self.controls(ui));
        });
        CentralPanel::no_frame().show(ui, |ui| self.canvas(ui));
        self.selection(ui);
        if let Some(error) = self.playback.error.clone() {
            let mut open = true;
            let window = egui::Window::new("Error")
                .anchor(Align2::RIGHT_BOTTOM, [-8.0, -8.0])
                .default_width(600.0);
            window
                .collapsible(false)
                .open(&mut open)
                .show(ui, |ui| ui.label(egui::RichText::new(error).monospace().color(RED)));
            self.playback.error.take_if(|_| !open);
        }
    }

    fn keys(&mut self, ui: &Ui) {
        // A widget that has the focus takes keys itself.
        let pressed =
            |key| !ui.ctx().egui_wants_keyboard_input() && ui.input(|input| input.key_pressed(key));
        let playback = &mut self.playback;
        playback.paused ^= pressed(Key::Space);
        if pressed(Key::N) {
            playback.paused = true;
            playback.step();
        }
        if pressed(Key::R) {
            playback.restart();
        }
        self.must_fit |= pressed(Key::F);
        playback.selected.take_if(|_| pressed(Key::Escape));
        let doublings =
            i32::from(pressed(Key::Plus) || pressed(Key::Equals)) - i32::from(pressed(Key::Minus));
        playback.speed =
            (playback.speed * 2_f64.powi(doublings)).clamp(*SPEEDS.start(), *SPEEDS.end());
    }

    fn canvas(&mut self, ui: &mut Ui) {
        let (response, painter) =
            ui.allocate_painter(ui.available_size(), Sense::CLICK | Sense::DRAG);
        let (camera, playback) = (&mut self.camera, &mut self.playback);
        camera.canvas = response.rect;
        if std::mem::take(&mut self.must_fit) {
            camera.fit(playback.bounds());
        }
        camera.pan(response.drag_delta());
        if let Some(pointer) = response.hover_pos() {
            let factor = ui
                .input(|input| input.zoom_delta() * (input.smooth_scroll_delta().y / 200.0).exp());
            camera.zoom(factor.into(), pointer);
        }
        match response.interact_pointer_pos().map(|it| camera.to_world(it)) {
            Some(point) if response.clicked() => playback.pick(point, REACH / camera.scale),
            Some(point) if response.secondary_clicked() => playback.send(point),
            _ => {}
        }
        if let Err(error) = self.overlays.renew(playback) {
            playback.error = Some(error.to_string());
        }
        self.overlays.paint(&painter, *camera, playback);
    }

    fn selection(&self, ui: &Ui) {
        let Some(agent) = self.playback.selected.and_then(|id| self.overlays.frame.get(id)) else {
            return;
        };
        let labels = self.playback.run.labels();
        let title = format!("Agent {}  {}", labels.agent(agent.id), labels.state(agent));
        let window = egui::Window::new(title)
            .id(egui::Id::unique("selection"))
            .anchor(Align2::RIGHT_TOP, [-8.0, -8.0]);
        window.resizable(false).default_width(260.0).show(ui, |ui| {
            match &self.overlays.inspection.velocity_space {
                Some(space) => velocity_space::show(ui, space),
                None => _ = ui.label("It does not choose a velocity."),
            }
        });
    }

    /// How the crowd is drawn in `window`.
    pub fn camera_and_style(&self, window: egui::Rect) -> (render::Camera, Style) {
        // Overlays are of the last step, so the crowd is too while they show.
        let still = self.playback.paused || self.overlays.are_shown(&self.playback);
        let matrix = self.camera.matrix(window, self.playback.run.simulation().origin());
        (
            render::Camera::new(matrix, Up::Z).lag(if still {
                0.0
            } else {
                self.playback.clock.lag()
            }),
            Style::discs().colouring(self.colouring).least_radius((1.2 / self.camera.scale) as f32),
        )
    }
}
