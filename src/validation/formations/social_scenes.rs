//! The scenes of Hocevar, §4.2, and what §3.2.2 to 3.3.4 say of small groups.

use glam::DVec2;

use crate::analysis::groups::Walker;
use crate::analysis::shapes::shape_of;
use crate::error::Result;
use crate::scenario::Scenario;
use crate::validation::harness::{
    MISSING, SuiteRun, clearing_time, highest, lowest, mean, rectangle, scene,
};
use crate::{AgentState, Arrangement};

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    use Arrangement::{River, SideBySide, V};
    // With the first member of the group that is watched, and its size.
    for (name, members, narrow) in
        [("doorway", 0..2, River), ("overtake", 2..5, V), ("narrow-corridor", 0..3, V)]
    {
        let scenario = Scenario::built_in(name)?;
        let expected = [SideBySide, narrow, SideBySide];
        let seen = sequence(suite, &scenario, members.clone())?;
        let what = format!("{name}: is seen {}", in_words(&expected));
        suite.between(&what, f64::from(seen == expected), 1.0..=1.0);
        let apart = scenario.with_value("groups.*.formation", "free")?;
        let seen = sequence(suite, &apart, members)?;
        suite.at_most(
            &format!("{name}: the same without the formation"),
            f64::from(seen == expected),
            0.0,
        );
    }
    group_space(suite)?;
    head_on(suite)?;
    conversations(suite)
}

fn in_words(shapes: &[Arrangement]) -> String {
    let names = shapes.iter().map(|shape| match shape {
        Arrangement::SideBySide => "side by side",
        Arrangement::V => "in a V",
        _ => "in a river",
    });
    names.collect::<Vec<_>>().join(", ")
}

/// The shapes in which some agents are seen for half a second or more, until they near their goal.
fn sequence(
    suite: &mut SuiteRun,
    scenario: &Scenario,
    members: std::ops::Range<usize>,
) -> Result<Vec<Arrangement>> {
    let (mut seen, mut present) = (Vec::new(), (None, 0.0));
    suite.watch(scenario, 1, |frame| {
        let Some(members) = frame.agents().get(members.clone()) else { return };
        let walkers: Vec<Walker> = members
            .iter()
            .map(|it| Walker { position: it.position, velocity: it.velocity })
            .collect();
        let talks = members
            .iter()
            .any(|it| it.arrived || it.arrangement == Some(Arrangement::Conversation));
        let shape =
            shape_of(&walkers, walkers.iter().map(|it| it.velocity).sum()).filter(|_| !talks);
        if shape != present.0 {
            present = (shape, frame.time());
        }
        seen.extend(shape.filter(|_| frame.time() - present.1 > 0.5));
    })?;
    seen.dedup();
    Ok(seen)
}

fn middle(agents: &[AgentState]) -> DVec2 {
    agents.iter().map(|it| it.position).sum::<DVec2>() / agents.len() as f64
}

/// A stranger walks straight at the middle of four who walk, and of six who talk.
fn group_space(suite: &mut SuiteRun) -> Result<()> {
    // With how far from the middle the outermost member is.
    for (name, count, goal, outermost) in
        [("four who walk", 4, "goal = [30, 0]", 1.12), ("six who talk", 6, "", 0.9)]
    {
        let mut nearest = |space: bool| -> Result<f64> {
            let member = |place: i32| {
                let (x, y) = if count == 4 {
                    (0.0, 0.75 * f64::from(place) - 1.125)
                } else {
                    DVec2::from_angle(f64::from(place) * 1.047 + 0.52).into()
                };
                format!("[[agents]]\nposition = [{x:?}, {y:?}]\ngroup = 'g'\n{goal}\n")
            };
            let tables = format!(
                "groups = [{{ name = 'g', formation = 'social', group_space = {space} }}]\n\
                 [[agents]]\nposition = [12, 0]\ngoal = [-12, 0]\n{}",
                (0..count).map(member).collect::<String>()
            );
            let mut distances = Vec::new();
            suite.watch(&scene(20.0, &tables)?, 1, |frame| {
                distances.push(frame.agents()[0].position.distance(middle(&frame.agents()[1..])));
            })?;
            Ok(lowest(distances))
        };
        let (with, without) = (nearest(true)?, nearest(false)?);
        let what = format!("{name}: a stranger's least distance from their middle, m");
        suite.at_least(&what, with, outermost + 0.36);
        suite.at_most(&format!("{name}: the same without group space, m"), without, outermost);
    }
    Ok(())
}

/// Two threes meet exactly head-on in a corridor.
fn head_on(suite: &mut SuiteRun) -> Result<()> {
    let (mut mingled, mut times) = (0.0, vec![]);
    for width in [2.0, 3.5, 8.0] {
        let three = |name: &str, x: f64| {
            [-0.7, 0.0, 0.7].map(|y| format!("[[agents]]\nposition = [{x:?}, {y:?}]\ngoal = [{:?}, 0]\ngroup = '{name}'\n", -x)).concat()
        };
        let tables = format!(
            "world.walkable = {}\ngroups = [{{ name = 'a', formation = 'social' }}, {{ name = 'b', formation = 'social' }}]\n{}{}",
            rectangle(-12.0, -0.5 * width, 12.0, 0.5 * width),
            three("a", -10.0),
            three("b", 10.0)
        );
        let mut overlap = None;
        let summary = suite.watch(&scene(30.0, &tables)?, 1, |frame| {
            let (east, west) = frame.agents().split_at(3);
            if overlap.is_none() && middle(east).x > middle(west).x {
                let pairs =
                    east.iter().flat_map(|a| west.iter().map(move |b| a.position.y > b.position.y));
                let above = pairs.filter(|&above| above).count();
                overlap = Some(above.min(9 - above) as f64);
            }
        })?;
        mingled += overlap.unwrap_or(MISSING);
        times.push(clearing_time(&summary));
    }
    suite.at_most("threes head-on in 2, 3.5 and 8 m: who pass on the wrong side", mingled, 0.0);
    suite.at_most("the same: all have come 20 m after, s", highest(times), 19.0);
    Ok(())
}

fn conversations(suite: &mut SuiteRun) -> Result<()> {
    let (mut unevenness, mut astray, mut speeds) = (vec![], vec![], vec![]);
    let (mut facing, mut at_an_angle) = (Vec::new(), Vec::new());
    for seed in suite.seeds() {
        let last = suite.last_frame(&Scenario::built_in("conversations")?, seed)?;
        for (number, circle) in last.agents().chunk_by(|a, b| a.group == b.group).enumerate() {
            let inwards = |it: &AgentState| middle(circle) - it.position;
            let radii = circle.iter().map(|it| inwards(it).length());
            unevenness.push(highest(radii.clone()) - lowest(radii));
            speeds.extend(
                circle.iter().map(|it| if it.arrived { it.velocity.length() } else { MISSING }),
            );
            let between =
                circle[0].facing.dot(circle[1].facing).clamp(-1.0, 1.0).acos().to_degrees();
            match number {
                0 => facing.push(between),
                1 => at_an_angle.push(between),
                _ => astray.extend(
                    circle.iter().map(|it| it.facing.angle_to(inwards(it)).abs().to_degrees()),
                ),
            }
        }
    }
    let what = "conversations: between the facings of a pair face to face, degrees";
    suite.within(what, mean(facing), 180.0, 5.0);
    suite.within("conversations: the same in an L", mean(at_an_angle), 90.0, 5.0);
    let what = "conversations of 3 to 8: farthest from facing the middle, degrees";
    suite.at_most(what, highest(astray), 5.0);
    suite.at_most("conversations: farthest from a circle, m", highest(unevenness), 0.05);
    suite.at_most("conversations: highest speed at the end, m/s", highest(speeds), 0.001);
    Ok(())
}
