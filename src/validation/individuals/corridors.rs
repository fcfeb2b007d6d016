//! Speed against density in corridors, against laboratory figures. `docs/validation.md` gives their sources.

use crate::error::Result;
use crate::scenario::Scenario;
use crate::validation::harness::{
    Curve, CurvePoint, FREE_SPEEDS, SuiteRun, interpolate, lowest, mean, rectangle, scene,
};
use crate::{AgentState, Frame};

/// How far the speed may be from the laboratory's, in metres per second: the README's figures.
const ONE_WAY_TOLERANCE: f64 = 0.08;
const TWO_WAYS_TOLERANCE: f64 = 0.2;
/// The same one way, with steps longer than the default. With 0.2 s, dense crowds walk a little faster.
const LONG_STEP_TOLERANCE: f64 = 0.09;
/// Persons per square metre, and metres per second.
const ONE_WAY: [(f64, f64); 6] =
    [(0.50, 1.34), (1.14, 1.20), (1.68, 0.96), (2.06, 0.66), (2.46, 0.43), (3.06, 0.34)];
const TWO_WAYS: [(f64, f64); 5] =
    [(0.44, 1.48), (0.87, 1.26), (0.99, 1.03), (1.88, 0.68), (2.47, 0.56)];

/// A long corridor that starts evenly full, measured in a stretch that its ends do not reach.
struct Corridor {
    curve: Curve,
    width: f64,
    density: f64,
    /// Half the length that is filled, and half the length that is measured, in metres.
    half_length: f64,
    half_stretch: f64,
}

impl Corridor {
    /// The crowd settles from its random start until the first time, and is measured to the second.
    const TIMES: [f64; 2] = [12.0, 32.0];

    /// `speed` is the laboratory's. A trial fills little more than what passes a shorter stretch.
    fn new(suite: &SuiteRun, curve: Curve, width: f64, (density, speed): (f64, f64)) -> Self {
        let short = (12.0 + Self::TIMES[1] * (speed + 0.25), 12.0);
        let (half_length, half_stretch) = if suite.is_trial() { short } else { (80.0, 25.0) };
        Self { curve, width, density, half_length, half_stretch }
    }

    fn scenario(&self) -> Result<Scenario> {
        let (width, half) = (self.width, self.half_length);
        let goals: &[&str] =
            if self.curve == Curve::TwoWays { &["east", "west"] } else { &["east"] };
        let mut tables = format!(
            "world.walkable = {}\ndestinations = [{{ name = 'east', area = {} }}, {{ name = 'west', area = {} }}]\n",
            rectangle(-150.0, 0.0, 150.0, width),
            rectangle(140.0, 0.0, 150.0, width),
            rectangle(-150.0, 0.0, -140.0, width)
        );
        // Section by section, so that chance does not make one stretch fuller than another.
        for (section, goal) in
            (0..8).flat_map(|section| goals.iter().map(move |goal| (f64::from(section), goal)))
        {
            let area = rectangle(
                -half + section * half / 4.0,
                0.0,
                -half + (section + 1.0) * half / 4.0,
                width,
            );
            tables += &format!(
                "[[crowds]]\ndensity = {:?}\narea = {area}\ngoal = '{goal}'\n{FREE_SPEEDS}\n",
                self.density / goals.len() as f64
            );
        }
        scene(Self::TIMES[1], &tables)
    }

    /// The density, the speed along the corridor, and the share of agents who are in a lane.
    fn measure(&self, suite: &mut SuiteRun, seed: u64) -> Result<[f64; 3]> {
        let (mut frames, mut sightings, mut progress, mut last) = (0.0, 0.0, 0.0, Frame::default());
        let mut headings = Vec::new();
        suite.watch(&self.scenario()?, seed, |frame| {
            if frame.step() == 1 {
                headings = frame.agents().iter().map(|agent| agent.facing.x.signum()).collect();
            }
            if frame.time() >= Self::TIMES[0] {
                frames += 1.0;
                for agent in
                    frame.agents().iter().filter(|agent| agent.position.x.abs() < self.half_stretch)
                {
                    sightings += 1.0;
                    progress += agent.velocity.x * headings[agent.id.number() as usize];
                }
                last.clone_from(frame);
            }
        })?;
        let density = sightings / frames / (2.0 * self.half_stretch * self.width);
        Ok([density, progress / sightings, share_in_lanes(&last, &headings, self.half_stretch)])
    }
}

/// Of the pairs who are in line and under 3 m apart, the share who go the same way. Chance gives half.
fn share_in_lanes(frame: &Frame, headings: &[f64], half_stretch: f64) -> f64 {
    let heading = |agent: &AgentState| headings[agent.id.number() as usize];
    let inside = frame.agents().iter().filter(|agent| agent.position.x.abs() < half_stretch);
    let pairs = inside.flat_map(|agent| frame.agents().iter().map(move |other| (agent, other)));
    let in_line = pairs.filter(|(a, b)| {
        let offset = (a.position - b.position).abs();
        a.id != b.id && offset.x < 3.0 && offset.y < 0.3
    });
    mean(in_line.map(|(a, b)| f64::from(heading(a) == heading(b))))
}

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    let one_way = if suite.has_long_steps() { LONG_STEP_TOLERANCE } else { ONE_WAY_TOLERANCE };
    let mut lane_shares = Vec::new();
    for (curve, width, table, tolerance) in [
        (Curve::OneWay, 1.8, &ONE_WAY[..], one_way),
        (Curve::TwoWays, 3.8, &TWO_WAYS[..], TWO_WAYS_TOLERANCE),
    ] {
        let stride = if suite.is_quick() { 2 } else { 1 };
        for &row in table.iter().rev().step_by(stride).rev() {
            let corridor = Corridor::new(suite, curve, width, row);
            let runs: Vec<[f64; 3]> =
                suite.seeds().map(|seed| corridor.measure(suite, seed)).collect::<Result<_>>()?;
            let [found, speed, in_lanes] =
                [0, 1, 2].map(|column| mean(runs.iter().map(|run| run[column])));
            let point =
                CurvePoint { curve, x: found, expected: interpolate(table, found), tolerance };
            suite.on_curve(
                &format!("speed {} at {found:.2} /m², m/s", curve.label()),
                speed,
                point,
            );
            lane_shares.push(in_lanes);
        }
    }
    suite.at_least("two ways: pairs in line who go the same way, share", lowest(lane_shares), 0.75);
    Ok(())
}
