//! Cases in which agents are in each other's way.

use std::f64::consts::TAU;

use glam::DVec2;

use crate::analysis::{FlowMeter, largest_overlap};
use crate::error::Result;
use crate::validation::harness::{
    FREE_SPEEDS, MISSING, SuiteRun, clearing_time, door_plan, highest, lowest, rectangle, scene,
};
use crate::{Agent, Frame};

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    corner(suite)?;
    open_place(suite)?;
    if suite.is_trial() {
        return Ok(());
    }
    swaps(suite)?;
    narrow_door(suite)?;
    standing_row(suite)?;
    one_start(suite)?;
    one_goal(suite)?;
    two_doors(suite)
}

fn agent(position: DVec2, keys: &str) -> String {
    format!("[[agents]]\nposition = [{:?}, {:?}]\n{keys}\n", position.x, position.y)
}

fn swaps(suite: &mut SuiteRun) -> Result<()> {
    for (count, radius, most) in [(2, 5.0, 12.0), (200, 20.0, 120.0)] {
        let ring = (0..count)
            .map(|place| DVec2::from_angle(TAU * f64::from(place) / f64::from(count)) * radius);
        let agents: String =
            ring.map(|at| agent(at, &format!("goal = [{:?}, {:?}]", -at.x, -at.y))).collect();
        let summary = suite.watch(&scene(most, &agents)?, 1, |_| {})?;
        let what = format!("{count} swap across a perfect circle: all arrived after, s");
        suite.at_most(&what, clearing_time(&summary), most);
    }
    Ok(())
}

/// 64 people hurry across a place of 20 m from all sides. They go round the middle, or they would jam there.
fn open_place(suite: &mut SuiteRun) -> Result<()> {
    let ring = (0..64).map(|place| DVec2::from_angle(TAU * f64::from(place) / 64.0) * 10.0);
    let keys = |at: DVec2| {
        format!(
            "goal = {:?}\non_arrival = 'leave'\nspeed = {{ mean = 2, sd = 0.3 }}",
            (-at).to_array()
        )
    };
    let agents: String = ring.map(|at| agent(at, &keys(at))).collect();
    let scenario = scene(60.0, &(agents + "[[measures]]\nkind = 'mean_arrival'"))?;
    let [time] = suite.means(&scenario, ["mean_arrival"])?;
    suite.at_most(
        "64 cross an open place from all sides: mean time, against 10 s alone",
        time,
        14.5,
    );
    Ok(())
}

fn narrow_door(suite: &mut SuiteRun) -> Result<()> {
    let pair = [1.0, -1.0].map(|y| agent(DVec2::new(-3.0, 2.0 * y), "goal = 'east'")).concat();
    let summary = suite.watch(&scene(60.0, &(door_plan(0.5) + &pair))?, 1, |_| {})?;
    let what = "two reach a door of 0.5 m in mirror image: both out after, s";
    suite.at_most(what, clearing_time(&summary), 12.0);

    let pair = [(-3.0, 3.5), (3.5, -3.0)]
        .map(|(x, goal)| agent(DVec2::new(x, 0.0), &format!("goal = [{goal:?}, 0]")))
        .concat();
    let summary = suite.watch(&scene(30.0, &(door_plan(0.5) + &pair))?, 1, |_| {})?;
    let what = "two meet head-on in that door: both arrived after, s";
    suite.at_most(what, clearing_time(&summary), 20.0);
    Ok(())
}

/// Five stand shoulder to shoulder from wall to wall; some have their place as a goal, some no goal.
fn standing_row(suite: &mut SuiteRun) -> Result<()> {
    let pitch = 2.0 * Agent::DEFAULT_RADIUS + 0.02;
    let places: Vec<DVec2> =
        (0..5).map(|place| DVec2::new(0.0, pitch * (f64::from(place) + 0.5))).collect();
    let row = places.iter().enumerate().map(|(index, &at)| match index % 2 {
        0 => agent(at, &format!("goal = [0, {:?}]", at.y)),
        _ => agent(at, ""),
    });
    let tables = format!(
        "world.walkable = {}\n[[destinations]]\nname = 'end'\narea = {}\n{}[[crowds]]\ncount = 6\narea = {}\ngoal = 'end'",
        rectangle(-8.0, 0.0, 8.0, 5.0 * pitch),
        rectangle(7.0, 0.0, 8.0, 2.0),
        row.collect::<String>(),
        rectangle(-7.0, 0.0, -3.0, 5.0 * pitch)
    );
    let (mut times, mut distances) = (vec![], vec![]);
    for seed in suite.seeds() {
        let mut last = Frame::default();
        let summary = suite.watch(&scene(50.0, &tables)?, seed, |frame| last.clone_from(frame))?;
        times.push(summary.last_arrival.filter(|_| summary.left == 6).unwrap_or(MISSING));
        distances.extend(places.iter().enumerate().map(|(index, &place)| {
            last.agents().get(index).map_or(MISSING, |agent| agent.position.distance(place))
        }));
    }
    let what = "a standing row blocks a corridor: six are through after, s";
    suite.at_most(what, highest(times), 30.0);
    suite.at_most("that row afterwards: farthest from its place, m", highest(distances), 0.1);
    Ok(())
}

fn one_start(suite: &mut SuiteRun) -> Result<()> {
    /// The overlap, in metres, below which the heap counts as having come apart.
    const APART: f64 = 0.01;
    let scenario = scene(15.0, &agent(DVec2::ZERO, "").repeat(40))?;
    let mut times = Vec::new();
    suite.overlaps_count_from = 10.0;
    for seed in suite.seeds() {
        let mut last_overlap = None;
        let summary = suite.watch(&scenario, seed, |frame| {
            if largest_overlap(frame) > APART {
                last_overlap = Some(frame.time());
            }
        })?;
        times.push(last_overlap.filter(|&time| time < summary.time).unwrap_or(MISSING));
    }
    suite.overlaps_count_from = 0.0;
    suite.at_most("40 start on one point: apart after, s", highest(times), 10.0);
    Ok(())
}

fn one_goal(suite: &mut SuiteRun) -> Result<()> {
    let crowd = format!(
        "[[crowds]]\ncount = 300\narea = {}\ngoal = [0, 0]\n{FREE_SPEEDS}",
        rectangle(-15.0, -15.0, 15.0, 15.0)
    );
    let (mut times, mut speeds, mut distances) = (vec![], vec![], vec![]);
    for seed in suite.seeds() {
        let summary = suite.watch(&scene(70.0, &crowd)?, seed, |frame| {
            for agent in frame.agents().iter().filter(|_| frame.time() > 60.0) {
                speeds.push(agent.velocity.length());
                distances.push(agent.position.length());
            }
        })?;
        times.push(clearing_time(&summary));
    }
    suite.at_most("300 share one goal point: all arrived after, s", highest(times), 50.0);
    suite.at_most("those 300 after 60 s: highest speed, m/s", highest(speeds), 0.01);
    suite.at_most("those 300 after 60 s: farthest from the point, m", highest(distances), 8.0);
    Ok(())
}

fn corner(suite: &mut SuiteRun) -> Result<()> {
    let tables = format!(
        "world.walkable = 'POLYGON ((-30 -3, 3 -3, 3 15, 0 15, 0 0, -30 0, -30 -3))'\n\
         [[destinations]]\nname = 'end'\narea = {}\n[[crowds]]\ndensity = 2.0\narea = {}\ngoal = 'end'\n{FREE_SPEEDS}",
        rectangle(0.0, 14.0, 3.0, 15.0),
        rectangle(-30.0, -3.0, -4.0, 0.0)
    );
    let mut shares = Vec::new();
    for seed in suite.seeds() {
        // Those who pass more than half the corridor's width from the inner corner.
        let mut outer = FlowMeter::new(DVec2::new(1.0, -1.0).normalize() * 1.5, [3.0, -3.0]);
        let summary = suite.watch(&scene(200.0, &tables)?, seed, |frame| outer.observe(frame))?;
        shares.push(outer.crossing_times().len() as f64 / summary.agents as f64);
    }
    let what = "a crowd rounds a corner: share in the outer half of the corridor";
    suite.at_least(what, lowest(shares), 0.25);
    Ok(())
}

/// Everyone is nearer to one of two doors that lead to the same destination.
fn two_doors(suite: &mut SuiteRun) -> Result<()> {
    let tables = format!(
        "world.walkable = {}\nworld.walls = [[[15, 0], [15, 2]], [[15, 3], [15, 12]], [[15, 13], [15, 15]]]\n\
         [[destinations]]\nname = 'out'\narea = {}\n[[crowds]]\ncount = 200\narea = {}\ngoal = 'out'\n{FREE_SPEEDS}",
        rectangle(0.0, 0.0, 20.0, 15.0),
        rectangle(19.0, 0.0, 20.0, 15.0),
        rectangle(0.0, 0.0, 13.0, 5.0)
    );
    let mut shares = Vec::new();
    for seed in suite.seeds() {
        let mut far = FlowMeter::new([15.0, 12.0], [15.0, 13.0]);
        let summary = suite.watch(&scene(200.0, &tables)?, seed, |frame| far.observe(frame))?;
        shares.push(far.crossing_times().len() as f64 / summary.agents as f64);
    }
    let what = "a queue at the near door: share who take the far one";
    suite.between(what, lowest(shares), 0.2..=0.5);
    Ok(())
}
