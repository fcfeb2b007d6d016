//! Smoothness: acceleration and turning in crowds, and the steadiness of lone and resting agents.

use glam::DVec2;

use crate::Frame;
use crate::analysis::AccelerationMeter;
use crate::analysis::acceleration::TRACKING_INTERVAL;
use crate::error::Result;
use crate::scenario::Scenario;
use crate::validation::harness::{FREE_SPEEDS, MISSING, SuiteRun, highest, mean, rectangle, scene};

/// The highest mean acceleration of the tracked walks in `docs/validation.md`, in m/s².
const REAL_ACCELERATION: f64 = 0.77;

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    lone_walker(suite)?;
    at_rest(suite)?;
    let street = format!(
        "world.walkable = {}\n[[crowds]]\ndensity = 0.15\nheading = [1, 0]\narea = {area}\n{FREE_SPEEDS}\n\
         [[crowds]]\ndensity = 0.15\nheading = [-1, 0]\narea = {area}\n{FREE_SPEEDS}",
        rectangle(-100.0, 0.0, 100.0, 8.0),
        area = rectangle(-40.0, 0.0, 40.0, 8.0)
    );
    let scenes = [
        ("a street at 0.3 /m²", scene(25.0, &street)?),
        ("crosswalk", Scenario::built_in("crosswalk")?),
        ("bottleneck", Scenario::built_in("bottleneck")?),
    ];
    let mut turn_rates = Vec::new();
    for (name, scenario) in scenes {
        let mut means = Vec::new();
        for seed in suite.seeds() {
            let (mut meter, mut before) =
                (AccelerationMeter::new(TRACKING_INTERVAL), Frame::default());
            suite.watch(&scenario, seed, |frame| {
                meter.observe(frame);
                let turns = frame.agents().iter().filter_map(|agent| {
                    Some(before.get(agent.id)?.facing.angle_to(agent.facing).abs())
                });
                if before.step() > 0 {
                    turn_rates.extend(turns.map(|turn| turn / (frame.time() - before.time())));
                }
                before.clone_from(frame);
            })?;
            means.push(meter.mean().unwrap_or(MISSING));
        }
        let what = format!("mean acceleration in {name}, m/s²");
        suite.at_most(&what, mean(means), REAL_ACCELERATION);
    }
    let what = "fastest turn of the facing direction, degrees/s";
    suite.at_most(what, highest(turn_rates).to_degrees(), 240.0);
    Ok(())
}

fn lone_walker(suite: &mut SuiteRun) -> Result<()> {
    let tables = format!(
        "world.walkable = {}\n[[agents]]\nposition = [1, 1]\ngoal = [37, 16]\nspeed = 1.3\non_arrival = 'leave'",
        rectangle(0.0, 0.0, 40.0, 20.0)
    );
    let (start, direction) = (DVec2::ONE, DVec2::new(36.0, 15.0).normalize());
    let (mut astray, mut off_speed) = (vec![], vec![]);
    suite.watch(&scene(28.0, &tables)?, 1, |frame| {
        for agent in frame.agents().iter().filter(|_| frame.step() > 0) {
            astray.push(direction.perp_dot(agent.position - start).abs());
            off_speed.push((agent.velocity.length() - 1.3).abs());
        }
    })?;
    suite.at_most("a lone walker: farthest from the straight line, m", highest(astray), 0.001);
    suite.at_most("a lone walker: farthest from its speed, m/s", highest(off_speed), 0.0001);
    Ok(())
}

fn at_rest(suite: &mut SuiteRun) -> Result<()> {
    let tables =
        format!("world.walkable = {}\n[[crowds]]\ndensity = 4.0", rectangle(0.0, 0.0, 5.0, 5.0));
    let mut speeds = Vec::new();
    suite.watch(&scene(10.0, &tables)?, 1, |frame| {
        speeds.extend(frame.agents().iter().map(|agent| agent.velocity.length()));
    })?;
    suite.at_most("a crowd at rest at 4 /m²: highest speed, m/s", highest(speeds), 0.0001);
    Ok(())
}
