//! Plots the velocities that the selected agent chooses among.

use egui::{Color32, RichText, Sense, Stroke, Ui};
use throng::VelocitySpace;
use throng::glam::DVec2;

use super::overlays::{BLUE, GREEN, RED, YELLOW, colour_mesh};

const SIDE: f32 = 260.0;
const FREE: Color32 = Color32::from_rgb(40, 47, 62);

pub fn show(ui: &mut Ui, space: &VelocitySpace) {
    let (response, painter) = ui.allocate_painter(egui::Vec2::splat(SIDE), Sense::hover());
    let (square, side) = (response.rect, space.resolution);
    painter.add(colour_mesh(square, [side; 2], |_, [column, row]| {
        let index = (side - 1 - row) * side + column;
        let depth =
            |map: &[f32]| if map[index] > 1e-4 { (0.3 + 0.5 * map[index]).min(0.7) } else { 0.0 };
        let colour = FREE
            .lerp_to_gamma(BLUE, 0.7 * depth(&space.connections))
            .lerp_to_gamma(RED, depth(&space.obstacles));
        colour.lerp_to_gamma(Color32::BLACK, if space.allowed[index] { 0.0 } else { 0.6 })
    }));
    let place = |velocity: DVec2| {
        let share = (velocity / space.max_speed.max(1e-6)).as_vec2();
        square.center() + egui::vec2(share.x, -share.y) * SIDE / 2.0
    };
    for (velocity, _) in &space.candidates {
        painter.circle_filled(place(*velocity), 1.5, Color32::LIGHT_GRAY);
    }
    painter.line_segment([square.center(), place(space.desired)], Stroke::new(1.5, YELLOW));
    painter.line_segment([square.center(), place(space.chosen)], Stroke::new(2.5, GREEN));
    painter.circle_stroke(place(space.preferred), 5.0, Stroke::new(1.5, Color32::WHITE));

    ui.label(format!(
        "Velocities up to {:.1} m/s; the dark ones are not allowed.",
        space.max_speed
    ));
    for (colour, text) in [
        (RED, "in a velocity obstacle".to_owned()),
        (BLUE, "outside its connections".into()),
        (
            Color32::LIGHT_GRAY,
            format!("{} candidates; the ring is the best", space.candidates.len()),
        ),
        (YELLOW, format!("desired, {:.2} m/s", space.desired.length())),
        (GREEN, format!("chosen, {:.2} m/s", space.chosen.length())),
    ] {
        ui.label(RichText::new(text).color(colour));
    }
}
