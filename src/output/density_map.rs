//! A map of the mean density, with its scale.

use glam::{DVec2, Vec3};
use tiny_skia::{ColorU8, Paint, Pixmap, PixmapPaint, Rect, Transform};

use super::canvas::{Canvas, bounds, colour};
use crate::World;
use crate::analysis::DensityGrid;
use crate::error::{Error, Result};
use crate::model::palette::{GROUND, SOLID, WALL};

const SIZE: f64 = 1200.0;
/// The height of the scale below the map, and the side of a dot of its figures, in pixels.
const SCALE_HEIGHT: u32 = 56;
const DOT: f32 = 3.0;
/// From no density to the highest.
const RAMP: [[u8; 3]; 5] = [GROUND, [76, 45, 140], [200, 60, 110], [250, 150, 50], [255, 245, 190]];

fn shade(share: f64) -> [u8; 3] {
    let at = share.clamp(0.0, 0.9999) as f32 * (RAMP.len() - 1) as f32;
    let [low, high] = [0, 1].map(|next| Vec3::from(RAMP[at as usize + next].map(f32::from)));
    low.lerp(high, at.fract()).to_array().map(|part| part as u8)
}

/// Five rows of three dots, from the top.
fn glyph(letter: char) -> u16 {
    const DIGITS: [u16; 10] =
        [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];
    match letter {
        '.' => 0o00002,
        '/' => 0o11244,
        'm' => 0o07755,
        '²' => 0o62300,
        _ => letter.to_digit(10).map_or(0, |digit| DIGITS[digit as usize]),
    }
}

fn fill_rectangle(pixmap: &mut Pixmap, [x, y, width, height]: [f32; 4], rgb: [u8; 3]) {
    let mut paint = Paint { anti_alias: false, ..Paint::default() };
    paint.set_color(colour(rgb, 1.0));
    Rect::from_xywh(x, y, width, height)
        .into_iter()
        .for_each(|it| pixmap.fill_rect(it, &paint, Transform::identity(), None));
}

fn draw_text(pixmap: &mut Pixmap, [x, y]: [f32; 2], text: &str) {
    for (place, letter) in text.chars().enumerate() {
        for dot in (0..15).filter(|dot| glyph(letter) >> (14 - dot) & 1 != 0) {
            fill_rectangle(
                pixmap,
                [x + (4 * place + dot % 3) as f32 * DOT, y + (dot / 3) as f32 * DOT, DOT, DOT],
                WALL,
            );
        }
    }
}

/// Draws `grid` over `world`, with a scale in persons to the square metre, and returns the bytes of a PNG file.
pub fn density_map(grid: &DensityGrid, world: &World) -> Result<Vec<u8>> {
    let highest = grid.cells().map(|(_, density)| density).fold(1e-3, f64::max);
    let unit = 10_f64.powf(highest.log10().floor());
    let top = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 10.0]
        .into_iter()
        .find(|it| it * unit >= highest)
        .unwrap_or(10.0)
        * unit;
    let visited = grid.cells().map(|(middle, _)| middle).filter(|_| world.walkable().is_none());
    let [min, max] = bounds(world, visited);
    let mut canvas = Canvas::new([min, max], SIZE)?;
    canvas
        .ground(&World { slow_grounds: Vec::new(), resistances: Vec::new(), ..world.clone() }, &[]);
    let ([left, upper], width, scale) =
        (canvas.pixel(DVec2::new(min.x, max.y)), canvas.pixmap.width(), canvas.scale);
    for (index, pixel) in (0_u32..)
        .zip(canvas.pixmap.pixels_mut())
        .filter(|(_, it)| [it.red(), it.green(), it.blue()] == GROUND)
    {
        let offset = DVec2::new(
            f64::from(index % width) + 0.5 - f64::from(left),
            f64::from(upper) - f64::from(index / width) - 0.5,
        );
        let [red, green, blue] = shade(grid.at(DVec2::new(min.x, max.y) + offset / scale) / top);
        *pixel = ColorU8::from_rgba(red, green, blue, 255).premultiply();
    }
    canvas.walls(world);

    let height = canvas.pixmap.height();
    let mut page = Pixmap::new(width.max(480), height + SCALE_HEIGHT)
        .ok_or_else(|| Error::Invalid("the map has no size".into()))?;
    page.fill(colour(SOLID, 1.0));
    page.draw_pixmap(
        0,
        0,
        canvas.pixmap.as_ref(),
        &PixmapPaint::default(),
        Transform::identity(),
        None,
    );
    let (start, below) = (18.0, height as f32 + 6.0);
    (0..320).for_each(|it| {
        fill_rectangle(
            &mut page,
            [start + it as f32, below, 1.0, 16.0],
            shade(f64::from(it) / 320.0),
        )
    });
    for (share, unit) in [(0.0, ""), (0.5, ""), (1.0, " /m²")] {
        draw_text(
            &mut page,
            [start + 316.0 * share as f32, below + 24.0],
            &format!("{}{unit}", (share * top * 1e6).round() / 1e6),
        );
    }
    canvas.pixmap = page;
    canvas.to_png()
}
