//! The view from above.

use egui::{Pos2, Rect};
use throng::glam::{DMat4, DVec2};

/// The least and the most points to a metre.
const SCALES: (f64, f64) = (0.005, 2_000.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// What is in the middle of `canvas`, in the user's coordinates.
    pub centre: DVec2,
    /// Points to a metre.
    pub scale: f64,
    /// The part of the window that shows the world.
    pub canvas: Rect,
}

impl Default for Camera {
    fn default() -> Self {
        Self { centre: DVec2::ZERO, scale: 1.0, canvas: Rect::ZERO }
    }
}

/// A vector of the window, with y upwards.
fn upright(vector: egui::Vec2) -> DVec2 {
    DVec2::new(vector.x.into(), (-vector.y).into())
}

impl Camera {
    pub fn fit(&mut self, [min, max]: [DVec2; 2]) {
        let scale = upright(self.canvas.size()).abs() / (1.06 * (max - min)).max(DVec2::splat(8.0));
        (self.centre, self.scale) =
            ((min + max) / 2.0, scale.min_element().clamp(SCALES.0, SCALES.1));
    }

    pub fn to_window(self, point: DVec2) -> Pos2 {
        let offset = ((point - self.centre) * self.scale).as_vec2();
        self.canvas.center() + egui::vec2(offset.x, -offset.y)
    }

    pub fn to_world(self, point: Pos2) -> DVec2 {
        self.centre + upright(point - self.canvas.center()) / self.scale
    }

    pub fn pan(&mut self, points: egui::Vec2) {
        self.centre -= upright(points) / self.scale;
    }

    /// What is at `pivot` stays there.
    pub fn zoom(&mut self, factor: f64, pivot: Pos2) {
        let before = self.to_world(pivot);
        self.scale = (self.scale * factor).clamp(SCALES.0, SCALES.1);
        self.centre += before - self.to_world(pivot);
    }

    /// From offsets from `origin` to the clip space of the whole `window`.
    pub fn matrix(self, window: Rect, origin: DVec2) -> [[f32; 4]; 4] {
        let scale = 2.0 * self.scale / upright(window.size()).abs();
        let shift = (origin - self.to_world(window.center())).extend(0.5);
        (DMat4::from_scale(scale.extend(1.0)) * DMat4::from_translation(shift))
            .as_mat4()
            .to_cols_array_2d()
    }
}
