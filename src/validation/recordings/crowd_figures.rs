//! What is measured of a crowd's tracks, real or simulated. `docs/validation.md` defines each figure.

use std::collections::BTreeMap;

use glam::DVec2;

use super::series::{Series, TICK};
use crate::Area;
use crate::validation::harness::{MISSING, highest, mean};

/// Below this speed, in metres per second, a heading is mostly noise.
const TURNING_SPEED: f64 = 0.3;
/// A lower turn rate counts as this, in degrees per second. It is no use to compare two that are nearly 0.
const LEAST_TURN_RATE: f64 = 1.0;
/// Someone who moves away from their last place faster than this goes backwards.
const BACKWARDS_SPEED: f64 = 0.1;
/// Two are in line if they are nearer than these metres, along the streams and across them.
const IN_LINE: DVec2 = DVec2::new(2.0, 0.3);
/// A crowd is two opposite streams if this share of it goes each way, and the next within 45° of one line.
const LEAST_STREAM_SHARE: f64 = 0.1;
const ALIGNED_SHARE: f64 = 0.8;
/// Someone passes through the area if its middle is at these shares of their way in it.
const PASSING_SHARES: std::ops::Range<f64> = 0.25..0.75;

/// How far a simulated figure may be from the real one.
#[derive(Clone, Copy, Debug)]
pub(super) enum Limit {
    Share(f64),
    Difference(f64),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Figure {
    pub name: &'static str,
    pub limit: Limit,
    /// Missing if the tracks do not show it.
    pub value: f64,
}

/// Where a crowd is measured.
#[derive(Clone, Debug)]
pub(super) struct Gauge {
    /// Tracks are cut to this.
    pub window: Option<Area>,
    /// Density, speed, spacing and lanes are taken in this.
    pub area: Option<Area>,
    pub landmark: Option<DVec2>,
    /// The line of two opposite streams.
    pub axis: Option<DVec2>,
}

/// One person at one tick, in the window.
#[derive(Clone, Copy)]
struct Sighting {
    tick: usize,
    place: DVec2,
    velocity: DVec2,
    /// From the person's first place in the window to their last.
    gain: DVec2,
}

/// The value below which `share` of `values` lie.
pub(super) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_unstable_by(f64::total_cmp);
    let Some(last) = values.len().checked_sub(1) else { return MISSING };
    let place = share * last as f64;
    let (low, high) = (values[place as usize], values[(place as usize + 1).min(last)]);
    low + (high - low) * place.fract()
}

impl Gauge {
    /// The line along which `tracks` cross the area, if they are two opposite streams.
    pub fn axis_of(&self, tracks: &[Series]) -> Option<DVec2> {
        let gain = |walk: Vec<Sighting>| {
            let mut inside = walk.iter().filter(|it| self.is_in_area(it));
            let (last, first) = (inside.next_back()?.place, inside.next()?.place);
            // Streams that merge at a junction come from opposite sides too, but neither gets past the middle.
            let middle =
                self.area.as_ref().map(Area::bounds).map(|[low, high]| low.midpoint(high))?;
            let share = (middle - first).dot(last - first) / first.distance_squared(last);
            Some((last - first).try_normalize()? * f64::from(PASSING_SHARES.contains(&share)))
        };
        let ways: Vec<DVec2> =
            tracks.iter().map(|it| self.sightings(it)).filter_map(gain).collect();
        // Doubling the angles makes opposite ways agree.
        let axis =
            DVec2::from_angle(0.5 * ways.iter().map(|it| it.rotate(*it)).sum::<DVec2>().to_angle());
        let share =
            |sign: f64| mean(ways.iter().map(|it| f64::from(sign * it.dot(axis) > 0.5_f64.sqrt())));
        let (one, other) = (share(1.0), share(-1.0));
        (one.min(other) >= LEAST_STREAM_SHARE && one + other >= ALIGNED_SHARE).then_some(axis)
    }

    fn is_in_area(&self, sighting: &Sighting) -> bool {
        self.area.as_ref().is_none_or(|it| it.contains(sighting.place))
    }

    fn sightings(&self, track: &Series) -> Vec<Sighting> {
        let track = track.smoothed();
        let is_seen =
            |&index: &usize| self.window.as_ref().is_none_or(|it| it.contains(track.points[index]));
        let seen: Vec<usize> = (0..track.points.len()).filter(is_seen).collect();
        let [first, .., last] = seen[..] else { return Vec::new() };
        let gain = track.points[last] - track.points[first];
        let sighting = |index| Sighting {
            tick: track.first + index,
            place: track.points[index],
            velocity: track.velocity(index),
            gain,
        };
        seen.into_iter().map(sighting).collect()
    }

    /// Every figure, always in the same order. `entries` are the ticks at which the real people were first seen.
    pub fn measure(&self, tracks: &[Series], entries: &[usize]) -> Vec<Figure> {
        let walks = tracks.iter().map(|it| self.sightings(it)).zip(entries);
        let (walks, entries): (Vec<_>, Vec<usize>) = walks.filter(|it| !it.0.is_empty()).unzip();
        let exits = || walks.iter().filter_map(|it| it.last()).map(|it| it.tick as f64 * TICK);
        let [early, late, last] = [0.1, 0.9, 1.0].map(|share| quantile(exits(), share));
        let entries = || entries.iter().map(|&tick| tick as f64 * TICK);
        let times = [
            ("walk time, s", Limit::Share(0.15), mean(exits()) - mean(entries())),
            ("flow, /s", Limit::Share(0.15), 0.8 * walks.len() as f64 / (late - early)),
            ("total time, s", Limit::Share(0.15), last - quantile(entries(), 0.0)),
        ];
        let mut frames = BTreeMap::<usize, Vec<Sighting>>::new();
        for it in
            walks.iter().flatten().filter(|it| (early..=late).contains(&(it.tick as f64 * TICK)))
        {
            frames.entry(it.tick).or_default().push(*it);
        }
        let frames: Vec<_> = frames.into_values().collect();
        let all = [
            &times[..],
            &self.crowding(&frames, late - early),
            &self.paths(&walks),
            &self.lanes(&frames),
        ];
        all.concat().into_iter().map(|(name, limit, value)| Figure { name, limit, value }).collect()
    }

    /// Of the `frames` of the steady part, which lasts `duration`.
    fn crowding(&self, frames: &[Vec<Sighting>], duration: f64) -> [(&'static str, Limit, f64); 4] {
        let (mut speeds, mut spacings) = (Vec::new(), Vec::new());
        for frame in frames {
            for (index, one) in frame.iter().enumerate().filter(|it| self.is_in_area(it.1)) {
                let others = frame.iter().enumerate().filter(|it| it.0 != index);
                spacings.extend(
                    others
                        .map(|it| it.1.place.distance_squared(one.place))
                        .reduce(f64::min)
                        .map(f64::sqrt),
                );
                speeds.push(one.velocity.length());
            }
        }
        let size = self.area.as_ref().map_or(MISSING, Area::size);
        [
            (
                "density, /m²",
                Limit::Share(0.15),
                speeds.len() as f64 / (duration / TICK + 1.0) / size,
            ),
            ("speed, m/s", Limit::Share(0.15), mean(speeds)),
            ("spacing, m", Limit::Share(0.15), quantile(spacings.clone(), 0.5)),
            ("close spacing, m", Limit::Share(0.15), quantile(spacings, 0.1)),
        ]
    }

    fn paths(&self, walks: &[Vec<Sighting>]) -> [(&'static str, Limit, f64); 5] {
        let steps =
            || walks.iter().flat_map(|it| it.array_windows()).filter(|[a, b]| b.tick == a.tick + 1);
        let clearance = |walk: &Vec<Sighting>| {
            let landmark = self.landmark?;
            walk.iter().map(|it| it.place.distance(landmark)).reduce(f64::min)
        };
        let ratio = |walk: &Vec<Sighting>| {
            let length: f64 = walk.array_windows().map(|[a, b]| a.place.distance(b.place)).sum();
            Some(length / walk[0].gain.length()).filter(|it| it.is_finite())
        };
        let turns =
            steps().filter(|[a, b]| a.velocity.length().min(b.velocity.length()) > TURNING_SPEED);
        let turns = turns.map(|[a, b]| a.velocity.angle_to(b.velocity).abs().to_degrees() / TICK);
        let backwards = walks.iter().flat_map(|walk| {
            let end = walk[0].place + walk[0].gain;
            walk.iter().map(move |it| {
                f64::from(it.velocity.dot((it.place - end).normalize_or_zero()) > BACKWARDS_SPEED)
            })
        });
        [
            ("clearance, m", Limit::Share(0.25), quantile(walks.iter().filter_map(clearance), 0.5)),
            ("path ratio", Limit::Difference(0.05), mean(walks.iter().filter_map(ratio))),
            ("turn rate, °/s", Limit::Share(0.4), highest([mean(turns), LEAST_TURN_RATE])),
            (
                "acceleration, m/s²",
                Limit::Share(0.4),
                mean(steps().map(|[a, b]| a.velocity.distance(b.velocity) / TICK)),
            ),
            ("backwards, share", Limit::Difference(0.02), mean(backwards)),
        ]
    }

    fn lanes(&self, frames: &[Vec<Sighting>]) -> [(&'static str, Limit, f64); 2] {
        let (mut alike, mut on_the_right) = (Vec::new(), Vec::new());
        if let Some((axis, [low, high])) = self.axis.zip(self.area.as_ref().map(Area::bounds)) {
            let way = |it: &Sighting| axis * it.gain.dot(axis).signum();
            for frame in frames {
                let inside: Vec<_> = frame.iter().filter(|it| self.is_in_area(it)).collect();
                for (index, one) in inside.iter().enumerate() {
                    on_the_right
                        .push(f64::from(way(one).perp_dot(one.place - low.midpoint(high)) < 0.0));
                    let is_in_line = |other: &&&Sighting| {
                        let offset = other.place - one.place;
                        DVec2::new(axis.dot(offset), axis.perp_dot(offset))
                            .abs()
                            .cmplt(IN_LINE)
                            .all()
                    };
                    alike.extend(
                        inside[..index]
                            .iter()
                            .filter(is_in_line)
                            .map(|it| f64::from(way(it) == way(one))),
                    );
                }
            }
        }
        [
            ("lane order", Limit::Difference(0.1), mean(alike)),
            ("keep right, share", Limit::Difference(0.15), mean(on_the_right)),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two files 1 m apart keep left at 1 m/s, with 1.5 m between people.
    #[test]
    fn two_even_streams_have_the_figures_that_follow_from_their_layout() {
        let track = |number: usize| {
            let way = if number.is_multiple_of(2) { 1.0 } else { -1.0 };
            let at = |tick| DVec2::new(way * (f64::from(tick) * TICK - 10.0), 0.5 * way);
            Series { first: 15 * (number / 2), points: (0..=200).map(at).collect() }
        };
        let tracks: Vec<_> = (0..200).map(track).collect();
        let strip = |half: f64| Area::rectangle([-half, -1.0], [half, 1.0]).ok();
        let mut gauge = Gauge {
            window: strip(5.05),
            area: strip(3.0),
            landmark: Some(DVec2::ZERO),
            axis: None,
        };
        gauge.axis = gauge.axis_of(&tracks);
        let entries: Vec<_> = tracks.iter().map(|it| it.first).collect();
        let expected = [15.0, 1.35, 163.5, 0.67, 1.0, 1.07, 1.0, 0.5, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0];
        for (figure, expected) in gauge.measure(&tracks, &entries).into_iter().zip(expected) {
            assert!((figure.value - expected).abs() < 0.02, "{figure:?}");
        }
        assert_eq!(gauge.axis_of(&tracks[..1]), None);
    }
}
