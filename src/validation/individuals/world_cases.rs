//! Cases about walls, doors and coordinates.

use glam::DVec2;

use crate::analysis::FlowMeter;
use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::validation::harness::{
    FREE_SPEEDS, MISSING, SuiteRun, TO_THE_END, clearing_time, highest, lowest, rectangle, scene,
};
use crate::{Agent, Frame};

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    if suite.is_trial() {
        return Ok(());
    }
    thin_wall(suite)?;
    same_world_written_otherwise(suite)?;
    wrong_room(suite)?;
    shut_doors(suite)?;
    impossible_goals(suite)
}

fn thin_wall(suite: &mut SuiteRun) -> Result<()> {
    let mut beyond = 0;
    for speed in [1.5, 6.0, 20.0] {
        let tables = format!(
            "world.walkable = {}\nworld.walls = [[[0, -3], [0, 3]]]\n\
             [[crowds]]\ncount = 120\narea = {}\nheading = [1, 0]\nspeed = {speed:?}",
            rectangle(-10.0, -3.0, 5.0, 3.0),
            rectangle(-10.0, -3.0, -0.5, 3.0)
        );
        suite.watch(&scene(20.0, &tables)?, 1, |frame| {
            beyond =
                beyond.max(frame.agents().iter().filter(|agent| agent.position.x > 0.0).count());
        })?;
    }
    let what = "a jam presses on a thin wall at up to 20 m/s: agents through it";
    suite.at_most(what, beyond as f64, 0.0);
    Ok(())
}

/// Thirty people pass a pillar and a wall in two pieces, `gap` apart, in a room moved by `shift`.
fn furnished_room(shift: DVec2, clockwise: bool, gap: f64) -> Result<Scenario> {
    let area = |x0: f64, y0: f64, x1: f64, y1: f64| {
        rectangle(x0 + shift.x, y0 + shift.y, x1 + shift.x, y1 + shift.y)
    };
    let point = |x: f64, y: f64| format!("[{:?}, {:?}]", x + shift.x, y + shift.y);
    let tables = format!(
        "world.walkable = {}\nworld.obstacles = [{}]\nworld.walls = [[{}, {}], [{}, {}]]\n\
         [[destinations]]\nname = 'out'\narea = {}\n[[crowds]]\ncount = 30\narea = {}\ngoal = 'out'\n{FREE_SPEEDS}",
        area(0.0, 0.0, 20.0, 8.0),
        if clockwise { area(9.0, 3.0, 7.0, 5.0) } else { area(7.0, 3.0, 9.0, 5.0) },
        point(13.0, 0.0),
        point(13.0, 3.0),
        point(13.0, 3.0 + gap),
        point(13.0, 6.5),
        area(19.0, 0.0, 20.0, 8.0),
        area(0.5, 0.5, 5.0, 7.5)
    );
    scene(80.0, &tables)
}

fn same_world_written_otherwise(suite: &mut SuiteRun) -> Result<()> {
    let mut paths = |shift: DVec2, clockwise: bool, gap: f64| -> Result<Vec<DVec2>> {
        let mut points = Vec::new();
        let record = |frame: &Frame| {
            points.extend(frame.agents().iter().map(|agent| agent.position - shift))
        };
        suite.watch(&furnished_room(shift, clockwise, gap)?, 1, record).map(|_| points)
    };
    let reference = paths(DVec2::ZERO, false, 0.0)?;
    let variants = [
        ("an obstacle is wound the other way", paths(DVec2::ZERO, true, 0.0)?),
        ("two walls miss each other by a micrometre", paths(DVec2::ZERO, false, 1e-6)?),
        (
            "the plan has map coordinates",
            paths(DVec2::new(395_131.794, 5_268_347.448), false, 0.0)?,
        ),
    ];
    for (name, points) in variants {
        let difference = highest(reference.iter().zip(&points).map(|(a, b)| a.distance(*b)));
        let difference = if points.len() == reference.len() { difference } else { MISSING };
        suite.at_most(&format!("{name}: paths differ by, m"), difference, 1e-4);
    }
    Ok(())
}

/// The host steers an agent through the wrong door, and then gives it its goal back; later it puts
/// the agent there again without touching its goal.
fn wrong_room(suite: &mut SuiteRun) -> Result<()> {
    let tables = format!(
        "world.walkable = {}\nworld.walls = [[[0, 2], [4.6, 2]], [[5.4, 2], [20, 2]]]\n\
         [[agents]]\nposition = [5, 1]\ngoal = [19, 1]\non_arrival = 'leave'",
        rectangle(0.0, 0.0, 20.0, 8.0)
    );
    let mut run = suite.start(&scene(60.0, &tables)?, 1)?;
    let id = run.frame()?.agents()[0].id;
    run.simulation_mut().set_desired_velocity(id, [0.0, 1.5])?;
    suite.advance(&mut run, 3.0, |_| {})?;
    run.simulation_mut().set_goal(id, [19.0, 1.0])?;
    suite.advance(&mut run, 10.0, |_| {})?;
    run.simulation_mut().place_agent(id, [18.0, 3.0], [1.0, 0.0])?;
    let summary = suite.advance(&mut run, TO_THE_END, |_| {})?;
    let what = "an agent is twice put through the wrong door: arrived after, s";
    suite.between(what, clearing_time(&summary), 28.0..=35.0);
    Ok(())
}

fn shut_doors(suite: &mut SuiteRun) -> Result<()> {
    let (mut through_shut, mut by_other, mut times) = (0, vec![], vec![]);
    for seed in suite.seeds() {
        let mut meters =
            [[2.4, 3.6], [10.4, 11.6]].map(|[low, high]| FlowMeter::new([14.0, low], [14.0, high]));
        // A door may shut on someone, who then has a second to step out of it.
        let mut run = suite.start(&Scenario::built_in("doors")?, seed)?;
        for (from, until) in [(0.0, 10.0), (11.5, 26.0), (27.5, TO_THE_END)] {
            suite.overlaps_count_from = from;
            let summary = suite.advance(&mut run, until, |frame| {
                meters.iter_mut().for_each(|meter| meter.observe(frame))
            })?;
            times.extend((until == TO_THE_END).then(|| clearing_time(&summary)));
        }
        let between = |meter: &FlowMeter, from, until| {
            meter.crossing_times().iter().filter(|&&time| time > from && time < until).count()
        };
        through_shut += between(&meters[0], 10.001, 45.0) + between(&meters[1], 26.001, TO_THE_END);
        by_other.push(between(&meters[1], 10.0, 26.0) as f64);
    }
    suite.overlaps_count_from = 0.0;
    suite.at_most("doors shut during a run: agents through a shut one", through_shut as f64, 0.0);
    suite.at_least("one door shuts: agents who take the other", lowest(by_other), 10.0);
    let what = "both are shut, and one opens at 45 s: all out after, s";
    suite.between(what, highest(times), 50.0..=100.0);
    Ok(())
}

fn impossible_goals(suite: &mut SuiteRun) -> Result<()> {
    let tables = format!(
        "world.walkable = {}\nworld.obstacles = [{}]\nworld.walls = [[[8, 0], [8, 3]], [[8, 3.3], [8, 6]]]\n\
         [[agents]]\nposition = [1, 1]\ngoal = [7, 5]",
        rectangle(0.0, 0.0, 12.0, 6.0),
        rectangle(3.0, 2.0, 5.0, 4.0)
    );
    let mut run = suite.start(&scene(20.0, &tables)?, 1)?;
    let simulation = run.simulation_mut();
    let mut accepted = 0;
    for goal in [[4.0, 3.0], [10.0, 3.0]] {
        let outcome = simulation.add_agent(Agent::at([1.0, 5.0]).goal(goal));
        accepted += u32::from(
            !matches!(outcome, Err(Error::Unreachable(_))) || simulation.agent_count() != 1,
        );
    }
    let what = "a goal in a wall, or behind too narrow a gap: not refused";
    suite.at_most(what, accepted.into(), 0.0);
    Ok(())
}
