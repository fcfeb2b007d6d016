//! An animated GIF.

use std::collections::HashMap;

use super::canvas::{Canvas, bounds, colour, group_colour, tinted_areas};
use crate::error::{Error, Result};
use crate::model::palette::*;
use crate::scenario::Run;
use crate::{Frame, World};

/// An animation keeps every second frame whenever it has more than these, or more agents in them all.
const MAX_FRAMES: usize = 240;
const MAX_AGENT_STATES: usize = 3_000_000;
/// The seconds for which an agent's path shows behind it.
const TRAIL: f64 = 0.6;
/// The longest that it plays, in seconds, and the shortest delay that browsers honour, in hundredths.
const MAX_PLAY_TIME: f64 = 20.0;
const MIN_DELAY: f64 = 2.0;
/// The index of the colour that keeps the last frame's.
const UNCHANGED: u8 = 255;

/// Collects frames, and makes a GIF of at most 240 of them, evenly spread. It plays for 20 s at most.
#[derive(Clone, Debug)]
pub struct Animation {
    frames: Vec<Frame>,
    /// It keeps one of this many frames.
    stride: u64,
    /// The frames that it was offered.
    seen: u64,
    /// The world from each kept frame on, as doors change it.
    worlds: Vec<(u64, World)>,
    size: u32,
}

impl Default for Animation {
    fn default() -> Self {
        Self { frames: Vec::new(), stride: 1, seen: 0, worlds: Vec::new(), size: 800 }
    }
}

/// Shades from the ground to each colour that is drawn on it.
fn palette() -> Vec<[u8; 3]> {
    let inks = GROUPS.into_iter().chain([ALONE, WALL, MARK, SLOW, RESISTANCE, SOLID]);
    let shade = |ink: [u8; 3], share: f32| {
        [0, 1, 2].map(|it| {
            (f32::from(GROUND[it]) * (1.0 - share) + f32::from(ink[it]) * share).round() as u8
        })
    };
    inks.flat_map(|ink| [0.12, 0.2, 0.25, 0.45, 0.7, 1.0].map(|share| shade(ink, share)))
        .chain([GROUND])
        .collect()
}

impl Animation {
    /// An animation with no frames.
    pub fn new() -> Self {
        Self::default()
    }

    /// The pixels along its longer side, from 16 to 2,048. Default 800.
    #[must_use]
    pub fn size(mut self, pixels: u32) -> Self {
        self.size = pixels.clamp(16, 2048);
        self
    }

    /// Offers the next frame of `world`.
    pub fn observe(&mut self, frame: &Frame, world: &World) {
        if self.seen.is_multiple_of(self.stride) {
            self.frames.push(frame.clone());
            if self.worlds.last().is_none_or(|(_, last)| last.doors != world.doors) {
                self.worlds.push((frame.step(), world.clone()));
            }
            let states: usize = self.frames.iter().map(|it| it.agents().len()).sum();
            if self.frames.len() > MAX_FRAMES
                || (states > MAX_AGENT_STATES && self.frames.len() > 2)
            {
                self.frames = std::mem::take(&mut self.frames).into_iter().step_by(2).collect();
                self.stride *= 2;
            }
        }
        self.seen += 1;
    }

    /// Draws it with the destinations of `run`, and returns the bytes of a GIF file.
    pub fn finish(self, run: &Run) -> Result<Vec<u8>> {
        let (world, palette) = (run.simulation().world(), palette());
        let points =
            self.frames.iter().flat_map(|frame| frame.agents()).map(|agent| agent.position);
        let mut ground = Canvas::new(bounds(world, points), self.size.into())?;
        ground.ground(world, &tinted_areas(run));
        let failure = |cause| Error::Invalid(format!("the animation cannot be encoded: {cause}"));
        let (width, height) = (ground.pixmap.width() as u16, ground.pixmap.height() as u16);
        let mut colours = palette.clone();
        colours.resize(256, GROUND);
        let mut encoder = gif::Encoder::new(Vec::new(), width, height, colours.as_flattened())
            .map_err(failure)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(failure)?;

        // In real time, unless that would take too long. A delay is in hundredths of a second.
        let interval =
            self.frames.get(1).map_or(0.1, |second| second.time() - self.frames[0].time());
        let delay = (100.0 * interval.min(MAX_PLAY_TIME / self.frames.len().max(1) as f64))
            .max(MIN_DELAY) as u16;
        let (mut shown, mut indices) =
            (vec![UNCHANGED; usize::from(width) * usize::from(height)], HashMap::new());
        for frame in &self.frames {
            let mut canvas = ground.clone();
            canvas.walls(
                self.worlds
                    .iter()
                    .rfind(|(step, _)| *step <= frame.step())
                    .map_or(world, |it| &it.1),
            );
            for agent in frame.agents() {
                let trail = [agent.position, agent.position - agent.velocity * TRAIL];
                canvas.line(
                    trail.into_iter(),
                    (agent.radius * canvas.scale).max(0.7),
                    colour(group_colour(agent.group), 0.25),
                );
            }
            frame.agents().iter().for_each(|agent| canvas.disc(agent));
            let mut last = (GROUND, (palette.len() - 1) as u8);
            let pixels = canvas.pixmap.pixels().iter().zip(&mut shown).map(|(pixel, shown)| {
                let rgb = [pixel.red(), pixel.green(), pixel.blue()];
                if rgb != last.0 {
                    last = (rgb, *indices.entry(rgb).or_insert_with(|| nearest(&palette, rgb)));
                }
                if std::mem::replace(shown, last.1) == last.1 { UNCHANGED } else { last.1 }
            });
            let changes = gif::Frame::from_indexed_pixels(
                width,
                height,
                pixels.collect::<Vec<_>>(),
                Some(UNCHANGED),
            );
            encoder
                .write_frame(&gif::Frame { delay, dispose: gif::DisposalMethod::Keep, ..changes })
                .map_err(failure)?;
        }
        encoder.into_inner().map_err(failure)
    }
}

fn nearest(palette: &[[u8; 3]], rgb: [u8; 3]) -> u8 {
    let distance = |other: &[u8; 3]| {
        (0..3).map(|it| u32::from(other[it].abs_diff(rgb[it])).pow(2)).sum::<u32>()
    };
    (0..).zip(palette).min_by_key(|(_, other)| distance(other)).map_or(0, |(index, _)| index)
}
