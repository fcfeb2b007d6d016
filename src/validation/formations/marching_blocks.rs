//! Marching blocks at a door, at a corner and against each other (Salehi and Sung, §4).

use glam::DVec2;

use crate::error::Result;
use crate::scenario::Scenario;
use crate::validation::harness::{MISSING, SuiteRun, clearing_time, highest, lowest, rectangle};
use crate::{AgentState, Frame};

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    door(suite)?;
    corner(suite)?;
    awkward_ways(suite)?;
    meeting(suite, "blocks")?;
    if suite.is_quick() { Ok(()) } else { meeting(suite, "armies") }
}

/// How far a block is from standing in `columns` 1 m apart behind its leader, who is the first and
/// goes along `heading`: the farthest that any slot is from a member.
fn disorder(block: &[AgentState], columns: usize, heading: DVec2) -> f64 {
    highest((0..block.len() - 1).map(|place| {
        let offset = DVec2::new(
            -1.0 - (place / columns) as f64,
            (place % columns) as f64 - 0.5 * (columns - 1) as f64,
        );
        let slot = block[0].position + heading.rotate(offset);
        lowest(block[1..].iter().map(|it| it.position.distance(slot)))
    }))
}

fn door(suite: &mut SuiteRun) -> Result<()> {
    const DOOR: [f64; 2] = [20.0, 22.0];
    let built_in = Scenario::built_in("block-door")?;
    let anyhow = built_in
        .with_value("crowds.1.in_slots", false)?
        .with_value("crowds.1.area", rectangle(2.0, 2.0, 9.0, 8.0))?;
    let variants = [
        ("", built_in.clone()),
        (" by ORCA", built_in.with_value("simulation.avoidance", "orca")?),
        (" from no order", anyhow),
    ];
    for (number, (name, scenario)) in variants.into_iter().enumerate() {
        let (mut out_of_line, mut after, mut times) = (vec![], vec![], vec![]);
        for seed in suite.seeds().take(if number < 2 { 1 } else { usize::MAX }) {
            let mut reformed = None;
            let summary = suite.watch(&scenario, seed, |frame| {
                let block = frame.agents();
                let behind = block[1..].iter().filter(|it| it.position.x < DOOR[0] - 3.0);
                out_of_line.extend(behind.map(|it| (it.position.y - it.position.y.round()).abs()));
                if block[0].position.x > DOOR[1] + 25.0 {
                    reformed.get_or_insert_with(|| disorder(block, 3, block[0].facing));
                }
            })?;
            after.push(reformed.unwrap_or(MISSING));
            times.push(clearing_time(&summary));
        }
        if number < 2 {
            let what = format!("door{name}: out of their columns 3 m or more before it, m");
            suite.at_most(&what, highest(out_of_line), 0.2);
        }
        let what = format!("door{name}: farthest from a slot with the leader 25 m on, m");
        suite.at_most(&what, highest(after), 0.25);
        suite.at_most(&format!("door{name}: all have come 52 m after, s"), highest(times), 60.0);
    }
    Ok(())
}

fn corner(suite: &mut SuiteRun) -> Result<()> {
    let mut figures = |scenario: &Scenario| -> Result<[f64; 2]> {
        let (mut after, mut gaps) = (None, vec![]);
        suite.watch(scenario, 1, |frame| {
            let block = frame.agents();
            let to_next = |agent: &AgentState| {
                let others = block.iter().filter(|it| it.id != agent.id);
                lowest(others.map(|it| it.position.distance(agent.position)))
            };
            gaps.extend(block.iter().map(to_next));
            if block[0].position.y > 21.0 {
                after.get_or_insert_with(|| disorder(block, 3, block[0].facing));
            }
        })?;
        Ok([highest(gaps), after.unwrap_or(MISSING)])
    };
    let scenario = Scenario::built_in("block-corner")?;
    // They start in their slots, and then only follow their leader.
    let disbanded = "[{ time = 0, group = { name = 'block', formation = 'free' } }]";
    let ([gap, after], [_, without]) =
        (figures(&scenario)?, figures(&scenario.with_value("events", disbanded)?)?);
    suite.at_most("corner: farthest from the nearest comrade, m", gap, 1.6);
    suite.at_most("corner: farthest from a slot with the leader 15 m on, m", after, 0.25);
    suite.at_least("corner: the same without the formation", without, 1.0);
    Ok(())
}

/// Ways on which the leader is soon nearer through a wall than round it, or the block cannot form.
fn awkward_ways(suite: &mut SuiteRun) -> Result<()> {
    let turning = Scenario::built_in("block-door")?.with_value("agents.1.goal", "[24, -14]")?;
    let turning = turning
        .with_value("agents.1.velocity", "[1, 0]")?
        .with_value("world.walkable", rectangle(0.0, -16.0, 30.0, 10.0))?;
    let walls =
        format!("[{}, {}]", rectangle(20.0, -16.0, 22.0, 4.4), rectangle(20.0, 5.6, 22.0, 10.0));
    let narrow =
        format!("[{}, {}]", rectangle(12.0, 0.0, 66.0, 3.9), rectangle(12.0, 6.1, 66.0, 10.0));
    for (name, scenario, most) in [
        ("a sharp turn after the door", turning.with_value("world.obstacles", walls)?, 45.0),
        (
            "52 m, in a corridor of 2.2 m",
            Scenario::built_in("block-door")?.with_value("world.obstacles", narrow)?,
            50.0,
        ),
    ] {
        let mut farthest = MISSING;
        let summary = suite.watch(&scenario, 1, |frame| {
            farthest = highest(
                frame.agents().iter().map(|it| it.position.distance(frame.agents()[0].position)),
            );
        })?;
        suite.at_most(&format!("{name}: all arrived after, s"), clearing_time(&summary), most);
        suite.at_most(&format!("{name}: farthest from the leader then, m"), farthest, 16.0);
    }
    Ok(())
}

/// Two blocks of one size start in their slots, and march along x through each other.
fn meeting(suite: &mut SuiteRun, name: &str) -> Result<()> {
    let (mut start, mut untouched, mut touched) = (Frame::default(), vec![], vec![]);
    let mut last = Frame::default();
    let summary = suite.watch(&Scenario::built_in(name)?, 1, |frame| {
        if frame.step() == 0 {
            start.clone_from(frame);
        }
        last.clone_from(frame);
        for agent in frame.agents().iter().skip(2) {
            let [own, other] = if agent.group == frame.agents()[0].group { [0, 1] } else { [1, 0] };
            let ahead = -start.agents()[own].position.x.signum();
            // The ranks that have yet to come within 2 m of the other block's leader, or of where the two met.
            let front = (frame.agents()[other].position.x * ahead).min(0.0);
            let first = start.get(agent.id).map_or(MISSING, |it| it.position.y);
            let astray = (agent.position.y - first).abs();
            if agent.position.x * ahead < front - 2.0 {
                untouched.push(astray);
            }
            touched.push(astray);
        }
    })?;
    let (leader, goal) = (&start.agents()[0], last.agents()[0].position);
    let unhindered = leader.position.distance(goal) / crate::Agent::DEFAULT_SPEED;
    let what = format!("{name}: ranks not yet in contact, out of their columns, m");
    suite.at_most(&what, highest(untouched), 0.1);
    suite.at_most(&format!("{name}: ranks in contact, the same"), highest(touched), 1.5);
    let what = format!("{name}: time for all to arrive, over that of a free march");
    suite.at_most(&what, clearing_time(&summary) / unhindered, 1.2);
    Ok(())
}
