//! Replays tracked walks, and holds the simulated pairs to the real ones.

use std::collections::BTreeMap;
use std::path::Path;

use super::tracks::{Track, read_tracks, rows};
use crate::analysis::GroupMeter;
use crate::analysis::acceleration::TRACKING_INTERVAL;
use crate::analysis::groups::{WALKING_SPEED, Walker};
use crate::error::{Result, invalid};
use crate::limits::MAX_SPEED;
use crate::scenario::text::csv_table::Row;
use crate::validation::harness::{MISSING, SuiteRun};
use crate::{Group, OnArrival, Simulation};

pub(super) const GROUPS: &str = "groups.csv";
/// How far replayed pairs may be from the real ones: in median distance, in metres, and in
/// percentage points abreast and linked.
const DISTANCE_TOLERANCE: f64 = 0.15;
const ABREAST_TOLERANCE: f64 = 15.0;
const LINKED_TOLERANCE: f64 = 2.0;
/// How long the walkers have after the recording's end, in seconds.
const OVERTIME: f64 = 60.0;

#[derive(Clone, Debug)]
pub(super) struct Walks {
    tracks: BTreeMap<String, Track>,
    groups: BTreeMap<String, Vec<String>>,
}

impl Walks {
    pub fn read(folder: &Path) -> Result<Self> {
        let mut recording = Self { tracks: read_tracks(folder)?, groups: BTreeMap::new() };
        let mut grouped = std::collections::HashSet::new();
        let membership = |row: &Row| {
            Ok(row.text("group").map(String::from).zip(row.text("id").map(String::from)))
        };
        for (place, (group, id)) in rows(&folder.join(GROUPS), &["group", "id"], membership)? {
            if !recording.tracks.contains_key(&id) || !grouped.insert(id.clone()) {
                invalid!("{place}: {id} must have a trajectory, and be in one group only");
            }
            recording.groups.entry(group).or_default().push(id);
        }
        Ok(recording)
    }

    pub fn compare(&self, suite: &mut SuiteRun, name: &str) -> Result<()> {
        let Some([distance, abreast, linked]) = self.pair_figures() else {
            invalid!("no group of two walks together");
        };
        let (replay, unfinished) = self.replay(suite)?;
        let ours = replay.pair_figures().unwrap_or([MISSING; 3]);
        let what = format!("{name}: median distance in pairs, m");
        suite.within(&what, ours[0], distance, DISTANCE_TOLERANCE);
        suite.within(&format!("{name}: pairs abreast, %"), ours[1], abreast, ABREAST_TOLERANCE);
        let what = format!("{name}: pairs linked, %");
        suite.at_least(&what, ours[2], ((linked - LINKED_TOLERANCE) * 100.0).ceil() / 100.0);
        suite.at_most(&format!("{name}: walkers who never arrive"), unfinished as f64, 0.0);
        Ok(())
    }

    /// Over the instants at which a pair walks: the median distance, and the percentages abreast
    /// and linked.
    fn pair_figures(&self) -> Option<[f64; 3]> {
        let mut meter = GroupMeter::new();
        for members in self.groups.values() {
            let [one, other] = &members[..] else { continue };
            let (Some(one), Some(other)) = (self.tracks.get(one), self.tracks.get(other)) else {
                continue;
            };
            let both: Vec<_> = one
                .iter()
                .filter_map(|(time, &at)| Some((*time, [at, *other.get(time)?])))
                .collect();
            for (&(before, from), &(now, to)) in both.iter().zip(both.iter().skip(1)) {
                let pair = [0, 1].map(|who| Walker {
                    position: to[who],
                    velocity: (to[who] - from[who]) * 1e3 / (now - before) as f64,
                });
                if pair[0].velocity.midpoint(pair[1].velocity).length() > WALKING_SPEED {
                    meter.observe_group(pair.to_vec());
                }
            }
        }
        Some([meter.spacing()?, 100.0 * meter.abreast()?, 100.0 * meter.linkage()?])
    }

    /// Gives each walker only its start place and time, its end point, its mean speed and its group.
    /// Returns the simulated walks, seen every 0.4 s, and how many did not end.
    fn replay(&self, suite: &mut SuiteRun) -> Result<(Self, usize)> {
        let mut simulation: Simulation = suite.builder().build()?;
        let mut group_of = BTreeMap::new();
        for members in self.groups.values() {
            let group = simulation.add_group(Group::new())?;
            group_of.extend(members.iter().map(|id| (id, group)));
        }
        let (mut names, mut end) = (Vec::new(), 0.0_f64);
        for (name, track) in &self.tracks {
            let mut samples = track.iter().map(|(&time, &at)| (time as f64 / 1e3, at));
            // One sample is no walk.
            let (Some(first), Some(last)) = (samples.next(), samples.next_back()) else { continue };
            let length: f64 =
                track.values().zip(track.values().skip(1)).map(|(a, b)| a.distance(*b)).sum();
            let agent = suite
                .walker_at(first.1)
                // Not 0, at which it would enter on top of others.
                .start(first.0.max(1e-3))
                .goal(last.1)
                .speed((length / (last.0 - first.0)).min(MAX_SPEED))
                .on_arrival(OnArrival::Leave)
                .group(group_of.get(name).copied());
            simulation.add_agent(agent).map_err(|error| error.at(format!("walker {name}")))?;
            names.push(name);
            end = end.max(last.0 + OVERTIME);
        }
        let interval = (TRACKING_INTERVAL / simulation.time_step()).round().max(1.0) as u64;
        let mut tracks = BTreeMap::<String, Track>::new();
        while simulation.agent_count() > 0 && simulation.time() < end {
            simulation.run(interval)?;
            let frame = simulation.read()?;
            suite.record_overlaps(&simulation, &frame);
            for agent in frame.agents() {
                let track = tracks.entry(names[agent.id.number() as usize].clone()).or_default();
                track.insert((frame.time() * 1e3).round() as i64, agent.position);
            }
        }
        Ok((Self { tracks, groups: self.groups.clone() }, simulation.agent_count()))
    }
}
