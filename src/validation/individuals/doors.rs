//! Flow through doors, against laboratory figures. `docs/validation.md` gives their sources.

use crate::analysis::FlowMeter;
use crate::error::Result;
use crate::validation::harness::{
    Curve, CurvePoint, FREE_SPEEDS, MISSING, SuiteRun, door_plan, highest, interpolate, mean,
    rectangle, scene,
};

/// Width in metres, and persons per metre per second.
const DOORS: [(f64, f64); 6] =
    [(0.5, 2.04), (0.8, 1.70), (1.0, 1.86), (1.2, 1.90), (2.0, 1.85), (3.0, 2.23)];
/// How far the flow may be from the laboratory's, as a share of that, as the README promises.
const FLOW_TOLERANCE: f64 = 0.12;

/// A door that nobody passes for longer than this, in seconds, counts as jammed.
pub(crate) const MAX_PAUSE: f64 = 5.0;
/// Widths for which there is no figure; the neighbouring ones are interpolated.
const DOORS_BETWEEN: [f64; 5] = [0.6, 0.7, 0.9, 1.6, 2.5];

/// The flow of 150 people through a door, over the seeds.
pub(crate) struct DoorFlow {
    /// Persons per metre per second, and the laboratory's figure.
    pub flow: f64,
    pub expected: f64,
    pub longest_pause: f64,
}

impl DoorFlow {
    /// `keys` are added to the crowd's table.
    pub fn measure(suite: &mut SuiteRun, width: f64, keys: &str) -> Result<Self> {
        let area = rectangle(-6.5, -5.0, -0.5, 5.0);
        let crowd =
            format!("[[crowds]]\ncount = 150\narea = {area}\ngoal = 'east'\n{FREE_SPEEDS}\n{keys}");
        let scenario = scene(400.0, &(door_plan(width) + &crowd))?;
        let (mut flows, mut pauses) = (Vec::new(), Vec::new());
        for seed in suite.seeds() {
            let mut meter = FlowMeter::new([0.25, -width / 2.0], [0.25, width / 2.0]);
            let summary = suite.watch(&scenario, seed, |frame| meter.observe(frame))?;
            flows.push(meter.specific_flow().unwrap_or(MISSING));
            pauses.extend(meter.crossing_times().windows(2).map(|pair| pair[1] - pair[0]));
            pauses.extend((summary.remaining > 0).then_some(MISSING));
        }
        Ok(Self {
            flow: mean(flows),
            expected: interpolate(&DOORS, width),
            longest_pause: highest(pauses),
        })
    }
}

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    let mut widths: Vec<f64> = DOORS.iter().map(|row| row.0).chain(DOORS_BETWEEN).collect();
    widths.sort_by(f64::total_cmp);
    widths.retain(|width| !suite.is_quick() || [0.5, 1.2, 3.0].contains(width));
    let mut pauses = Vec::new();
    for width in widths {
        let DoorFlow { flow, expected, longest_pause } = DoorFlow::measure(suite, width, "")?;
        pauses.push(longest_pause);
        let point = CurvePoint {
            curve: Curve::Door,
            x: width,
            expected,
            tolerance: FLOW_TOLERANCE * expected,
        };
        suite.on_curve(&format!("flow through a door of {width} m, /m/s"), flow, point);
    }
    suite.at_most("longest time with nobody through a door, s", highest(pauses), MAX_PAUSE);
    Ok(())
}
