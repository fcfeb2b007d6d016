//! Groups at doors, in counterflow and behind walls.

use crate::error::Result;
use crate::scenario::Scenario;
use crate::validation::harness::{
    MISSING, SuiteRun, clearing_time, counterflow_plan, door_plan, highest, lowest, mean, measure,
    rectangle, scene,
};
use crate::validation::individuals::doors::{DoorFlow, MAX_PAUSE};

/// How far the flow of groups may be from the laboratory's for individuals, as a share of that.
/// The laboratories' own series differ by as much.
const FLOW_TOLERANCE: f64 = 0.2;
/// A scenario key that puts 70% in groups.
const IN_GROUPS: &str = "group_sizes = [0.3, 0.4, 0.18, 0.12]";

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    doors(suite)?;
    streams_that_meet(suite)?;
    if suite.is_trial() {
        return Ok(());
    }
    slow_member(suite)?;
    counterflow(suite)?;
    formations_at_a_door(suite)?;
    walled_off(suite)
}

fn slow_member(suite: &mut SuiteRun) -> Result<()> {
    let spread = |scenario: &Scenario, suite: &mut SuiteRun| -> Result<Vec<f64>> {
        let summaries = suite.summaries(scenario)?;
        let each = summaries.iter().map(|it| clearing_time(it) - measure(it, "first out"));
        Ok(each.collect())
    };
    let nist = Scenario::built_in("nist-29")?;
    let (together, apart) =
        (spread(&nist, suite)?, spread(&nist.with_value("crowds.*.group", "")?, suite)?);
    suite.at_most("NIST 2.9: from the first out to the last, s", highest(together), 10.0);
    suite.at_least("NIST 2.9: the same without the group, s", lowest(apart), 15.0);
    Ok(())
}

fn doors(suite: &mut SuiteRun) -> Result<()> {
    let mut pauses = Vec::new();
    let widths = [0.5, 0.7, 1.2, 2.0];
    for width in &widths[if suite.is_quick() {
        1..2
    } else if suite.is_trial() {
        2..4
    } else {
        0..4
    }] {
        let door = DoorFlow::measure(suite, *width, IN_GROUPS)?;
        let name = format!("70% in groups: flow through a door of {width} m, /m/s");
        suite.within(&name, door.flow, door.expected, FLOW_TOLERANCE * door.expected);
        pauses.push(door.longest_pause);
        let door = DoorFlow::measure(suite, *width, &format!("{IN_GROUPS}\nformation = 'social'"))?;
        let what = "the same in social groups";
        suite.within(what, door.flow, door.expected, FLOW_TOLERANCE * door.expected);
        pauses.push(door.longest_pause);
    }
    let what = "70% in groups: longest time with nobody through a door, s";
    suite.at_most(what, highest(pauses), MAX_PAUSE);
    Ok(())
}

fn counterflow(suite: &mut SuiteRun) -> Result<()> {
    let tables = counterflow_plan(IN_GROUPS);
    let slowest = highest(suite.summaries(&scene(200.0, &tables)?)?.iter().map(clearing_time));
    suite.at_most("70% in groups, two ways at 1.5 /m²: all arrived after, s", slowest, 90.0);
    Ok(())
}

/// Two streams of default groups start apart, and meet head-on.
fn streams_that_meet(suite: &mut SuiteRun) -> Result<()> {
    let windows = "[[measures]]\nkind = 'linkage'\n\
                   [[measures]]\nkind = 'linkage'\nname = 'height'\nfrom = 12\nuntil = 22";
    let scenario = scene(200.0, &(counterflow_plan("group_sizes = [0.3, 0.4, 0.3]") + windows))?
        .with_value("crowds.*.density", 1.5)?
        .with_value("crowds.1.area", rectangle(-16.0, 0.0, -1.0, 4.0))?
        .with_value("crowds.2.area", rectangle(1.0, 0.0, 16.0, 4.0))?;
    let runs: Vec<_> = suite
        .several_seeds()
        .map(|seed| suite.watch(&scenario, seed, |_| {}))
        .collect::<Result<_>>()?;
    let [linked, at_the_height] =
        ["linkage", "height"].map(|name| mean(runs.iter().map(|run| measure(run, name))));
    suite.at_least("default groups, two streams that meet at 1.5 /m²: linked, share", linked, 0.9);
    suite.at_least("the same, at its height", at_the_height, 0.85);
    suite.at_most("the same: all arrived after, s", highest(runs.iter().map(clearing_time)), 120.0);
    Ok(())
}

/// One large group in each formation, with goals of its own and behind a leader without any.
fn formations_at_a_door(suite: &mut SuiteRun) -> Result<()> {
    let (mut times, mut shares) = (vec![], vec![]);
    for formation in ["free", "abreast", "queue", "guide"] {
        let group = |own_goal: &str| {
            let tables = format!(
                "{}[[groups]]\nname = 'all'\nformation = '{formation}'\n\
                 [[agents]]\nposition = [-3, 1]\ngoal = [5.5, 4]\nspeed = 1.0\ngroup = 'all'\nrole = 'leader'\n\
                 [[crowds]]\ncount = 12\narea = {}\ngroup = 'all'\n{own_goal}\n",
                door_plan(0.8),
                rectangle(-8.0, -3.0, -4.0, 3.0)
            );
            scene(60.0, &tables)
        };
        times.extend(suite.summaries(&group("goal = 'east'")?)?.iter().map(clearing_time));
        for seed in suite.seeds() {
            let last = suite.last_frame(&group("")?, seed)?;
            let agents = last.agents();
            // A line may reach back through the door.
            let reach = if ["abreast", "queue"].contains(&formation) { 14.0 } else { 5.0 };
            let near =
                agents.iter().filter(|it| it.position.distance(agents[0].position) < reach).count();
            shares.push(if agents[0].arrived {
                near as f64 / agents.len() as f64
            } else {
                MISSING
            });
        }
    }
    let what = "13 in each formation, through 0.8 m: all arrived after, s";
    suite.at_most(what, highest(times), 45.0);
    let what = "the same without goals: with their leader at the end, share";
    suite.at_least(what, lowest(shares), 1.0);
    Ok(())
}

/// A follower starts 2 m from its leader, and 50 m from it by the way round a wall.
fn walled_off(suite: &mut SuiteRun) -> Result<()> {
    let tables = format!(
        "world.walkable = {}\nworld.walls = [[[0, 5], [26, 5]]]\n\
         agents = [{{ position = [2, 6], group = 'pair', role = 'leader' }}, {{ position = [2, 4], group = 'pair' }}]",
        rectangle(0.0, 0.0, 30.0, 10.0)
    );
    let mut joined = None;
    suite.watch(&scene(60.0, &tables)?, 1, |frame| {
        let [leader, follower] = [0, 1].map(|index| frame.agents()[index].position);
        if follower.y > 5.0 && follower.distance(leader) < 1.8 {
            joined.get_or_insert(frame.time());
        }
    })?;
    let what = "a follower rejoins by 50 m round a wall after, s";
    suite.at_most(what, joined.unwrap_or(MISSING), 45.0);
    Ok(())
}
