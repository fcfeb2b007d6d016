//! Reads destination areas from the route words; `world/routes/destination_outlines.rs` gives the format.

use glam::Vec2;

use crate::common::constants::*;
use crate::common::geometry::{is_crossed, nearest_on_segment};

fn point_at(words: &[u32], offset: u32) -> Vec2 {
    Vec2::new(f32::from_bits(words[offset as usize]), f32::from_bits(words[offset as usize + 1]))
}

fn segments(words: &[u32], list: u32) -> impl Iterator<Item = (Vec2, Vec2)> {
    let offsets = (0..words[list as usize]).map(move |index| list + 1 + 4 * index);
    offsets.map(|offset| (point_at(words, offset), point_at(words, offset + 2)))
}

/// The point nearest to `from` on the segments of `list`.
pub(super) fn nearest_on_list(words: &[u32], list: u32, from: Vec2) -> Vec2 {
    let mut best = (from, FAR);
    for (start, end) in segments(words, list) {
        let point = nearest_on_segment(from, start, end);
        let distance = point.distance(from);
        if distance < best.1 {
            best = (point, distance);
        }
    }
    best.0
}

/// The point nearest to `from` that is just inside one of the `outlines`.
pub(crate) fn nearest_target(words: &[u32], outlines: u32, from: Vec2) -> Vec2 {
    nearest_on_list(words, words[outlines as usize + 1], from)
}

fn encloses(words: &[u32], sides: u32, point: Vec2) -> bool {
    segments(words, sides).filter(|&(start, end)| is_crossed(point, start, end)).count() % 2 == 1
}

/// The number of a destination among `outlines` that `point` is in or within `margin` of, or `NONE`.
pub(crate) fn destination_at(words: &[u32], outlines: u32, point: Vec2, margin: f32) -> u32 {
    for index in 0..words[outlines as usize] {
        let header = outlines + 2 + 6 * index;
        let (min, max) = (point_at(words, header + 1), point_at(words, header + 3));
        if point.clamp(min, max).distance(point) > margin {
            continue;
        }
        let sides = words[header as usize + 5];
        if encloses(words, sides, point)
            || nearest_on_list(words, sides, point).distance(point) <= margin
        {
            return words[header as usize];
        }
    }
    NONE
}
