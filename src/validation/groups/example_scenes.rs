//! The scenes of Ren et al., §4.2. Each must show its effect, and lose it when its cause is taken away.

use glam::DVec2;

use crate::analysis::GroupMeter;
use crate::error::Result;
use crate::scenario::Scenario;
use crate::validation::harness::{
    MISSING, SuiteRun, highest, lowest, mean, measure, rectangle, scene,
};
use crate::{AgentState, Frame};

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    pedestrians(suite)?;
    performer(suite)?;
    guided_tour(suite)?;
    tour_without_rallying(suite)?;
    students(suite)?;
    crosswalks(suite)?;
    switching(suite)?;
    square_to_queue(suite)?;
    meetings(suite)
}

/// A built-in scenario with one key changed.
fn variant(name: &str, key: &str, value: &str) -> Result<Scenario> {
    Scenario::built_in(name)?.with_value(key, value)
}

/// Where the others are, ahead of the first agent and to its left.
fn around_first(frame: &Frame) -> impl Iterator<Item = DVec2> {
    let agents = frame.agents();
    agents.iter().skip(1).map(|other| {
        let (offset, facing) = (other.position - agents[0].position, agents[0].facing);
        DVec2::new(offset.dot(facing), facing.perp_dot(offset))
    })
}

/// The sides of the box around some agents.
fn extent(agents: &[AgentState]) -> DVec2 {
    let along = |axis: usize| agents.iter().map(move |it| it.position[axis]);
    [0, 1].map(|axis| highest(along(axis)) - lowest(along(axis))).into()
}

fn pedestrians(suite: &mut SuiteRun) -> Result<()> {
    let [abreast, linkage] =
        suite.means(&Scenario::built_in("pedestrians")?, ["abreast", "linkage"])?;
    let [free] =
        suite.means(&variant("pedestrians", "crowds.*.formation", "free")?, ["abreast"])?;
    suite.at_least("pedestrians: abreast, share", abreast, 0.85);
    suite.at_most("pedestrians: the same with discs", free, abreast - 0.2);
    suite.at_least("pedestrians: linked, share", linkage, 0.95);
    Ok(())
}

fn performer(suite: &mut SuiteRun) -> Result<()> {
    // At the end: the least and the greatest distance of a watcher, and the highest speed.
    let mut figures = |scenario: Scenario| -> Result<[f64; 3]> {
        let (mut distances, mut speeds) = (vec![], vec![]);
        for seed in suite.seeds() {
            let last = suite.last_frame(&scenario, seed)?;
            distances.extend(around_first(&last).map(DVec2::length));
            speeds.extend(last.agents().iter().map(|it| it.velocity.length()));
        }
        Ok([lowest(distances.clone()), highest(distances), highest(speeds)])
    };
    let [nearest, farthest, speed] = figures(Scenario::built_in("street-performer")?)?;
    let [unclaimed, ..] = figures(variant("street-performer", "agents.1.radius", "0.18")?)?;
    let [_, undrawn, _] = figures(variant("street-performer", "crowds.1.group_weight", "0")?)?;
    suite.at_least("street performer: nearest watcher at the end, m", nearest, 4.0);
    suite.at_most("street performer: the same if she claims no room", unclaimed, 2.0);
    suite.at_most("street performer: farthest watcher at the end, m", farthest, 7.5);
    suite.at_least("street performer: the same with w_g = 0", undrawn, 12.0);
    suite.at_most("street performer: highest speed at the end, m/s", speed, 0.05);
    Ok(())
}

/// Tourists who are held by their velocity connections alone.
fn tour_without_rallying(suite: &mut SuiteRun) -> Result<()> {
    let tables = format!(
        "groups = [{{ name = 'tour', formation = 'guide', rally = false }}]\n\
         agents = [{{ position = [6, 0], goal = [46, 0], speed = 1.0, group = 'tour', role = 'leader' }}]\n\
         crowds = [{{ count = 20, area = {}, group = 'tour' }}]\n\
         measures = [{{ kind = 'completion', area = {} }}]",
        rectangle(1.0, -2.5, 5.0, 2.5),
        rectangle(36.0, -10.0, 56.0, 10.0)
    );
    let scenario = scene(70.0, &tables)?;
    let [through, behind] = tour_shares(suite, scenario.clone())?;
    let [loose, _] = tour_shares(suite, scenario.with_value("groups.tour.group_weight", 0.001)?)?;
    suite.at_least("tour without rallying: come 40 m with the guide, share", through, 0.9);
    suite.at_least("tour without rallying: behind the guide, share", behind, 0.8);
    suite.at_most("tour without rallying: come with it at w_g = 0.001, share", loose, 0.1);
    Ok(())
}

/// The shares who get to the end of a tour, and who are behind the guide while it walks.
fn tour_shares(suite: &mut SuiteRun, scenario: Scenario) -> Result<[f64; 2]> {
    let (mut through, mut behind) = (Vec::new(), Vec::new());
    for seed in suite.seeds() {
        let summary = suite.watch(&scenario, seed, |frame| {
            if frame.time() > 5.0 && !frame.agents()[0].arrived {
                behind.extend(around_first(frame).map(|at| f64::from(at.x < -0.4)));
            }
        })?;
        through.push(measure(&summary, "completion"));
    }
    Ok([lowest(through), mean(behind)])
}

fn guided_tour(suite: &mut SuiteRun) -> Result<()> {
    let mut shares = |scenario| tour_shares(suite, scenario);
    let [through, behind] = shares(Scenario::built_in("guided-tour")?)?;
    let start_ahead = "POLYGON ((5 4, 11 4, 11 10, 5 10, 5 4))";
    let ahead = variant("guided-tour", "crowds.1.area", start_ahead)?;
    let [_, free] = shares(ahead.with_value("groups.tour.formation", "free")?)?;
    let [_, guided] = shares(ahead)?;
    suite.at_least("guided tour: reach the last hall, share", through, 1.0);
    suite.at_least("guided tour: behind the guide, share", behind, 0.95);
    suite.at_least("guided tour: the same after starting ahead of it", guided, 0.9);
    suite.at_most("guided tour: the same with discs", free, guided - 0.15);
    Ok(())
}

fn students(suite: &mut SuiteRun) -> Result<()> {
    let (mut beside, mut widths, mut meter) = (Vec::new(), Vec::new(), GroupMeter::new());
    let mut last = Frame::default();
    suite.watch(&Scenario::built_in("students")?, 1, |frame| {
        meter.observe(frame);
        // On the two straight stretches.
        if (10.0..15.0).contains(&frame.time()) || (36.0..40.0).contains(&frame.time()) {
            beside.extend(
                around_first(frame).take(1).map(|at| f64::from(at.y.abs() > 2.0 * at.x.abs())),
            );
            let places: Vec<DVec2> = around_first(frame).collect();
            let line = (places[places.len() - 1] - places[0]).normalize();
            let across = places.iter().map(|&at| line.perp_dot(at));
            widths.push(highest(across.clone()) - lowest(across));
        }
        last.clone_from(frame);
    })?;
    suite.at_least("students: the first is at the teacher's side, share", mean(beside), 0.95);
    suite.at_most("students: width of the queue of ten, m", mean(widths), 0.5);
    suite.at_least("students: linked, share", meter.linkage().unwrap_or(MISSING), 0.95);
    let what = "students: the last one's distance at the end, m";
    suite.at_most(what, highest(around_first(&last).map(DVec2::length)), 12.0);
    let [angle] =
        suite.means(&variant("students", "groups.class.formation", "free")?, ["angle"])?;
    let what = "students: angle to the nearest, degrees";
    suite.at_most(what, meter.angle().unwrap_or(MISSING), lowest([angle, 15.0]));
    Ok(())
}

/// The share of those in the street who have someone oncoming in their line, less than 3 m off.
fn mixing(suite: &mut SuiteRun, scenario: &Scenario) -> Result<f64> {
    let mut opposed = Vec::new();
    for seed in suite.several_seeds() {
        suite.watch(scenario, seed, |frame| {
            let in_street = frame.agents().iter().filter(|it| it.position.x.abs() < 6.0);
            opposed.extend(in_street.map(|agent| {
                let meets = |other: &AgentState| {
                    let offset = (other.position - agent.position).abs();
                    offset.x < 3.0 && offset.y < 0.4 && other.facing.x * agent.facing.x < 0.0
                };
                f64::from(frame.agents().iter().any(meets))
            }));
        })?;
    }
    Ok(mean(opposed))
}

fn crosswalks(suite: &mut SuiteRun) -> Result<()> {
    let (small, queues) =
        (Scenario::built_in("crosswalk")?, Scenario::built_in("crosswalk-queues")?);
    let [linked] = suite.means(&small, ["linkage"])?;
    let [apart] = suite.means(&small.with_value("crowds.*.group_weight", 0)?, ["linkage"])?;
    suite.at_least("crosswalk, small groups: linked, share", linked, 0.95);
    suite.at_most("crosswalk, small groups: the same with w_g = 0", apart, linked - 0.05);
    let [angle] = suite.means(&queues, ["angle"])?;
    suite.at_most("crosswalk, queues: angle to the nearest, degrees", angle, 25.0);
    // Counterflow sorts any crowd into files, so the shapes are compared with nobody oncoming.
    let alone = queues.with_value("crowds.2.count", 1)?;
    let [in_queues] = suite.means(&alone, ["angle"])?;
    let [free] = suite.means(&alone.with_value("groups.*.formation", "free")?, ["angle"])?;
    let what = format!(
        "crosswalk, nobody oncoming: that angle with discs, against {in_queues:.0} in queues"
    );
    suite.at_least(&what, free, in_queues + 20.0);
    let (mixed, in_lanes) = (mixing(suite, &small)?, mixing(suite, &queues)?);
    suite.at_least("crosswalk, small groups: in line with someone oncoming, share", mixed, 0.1);
    suite.at_most("crosswalk, queues: the same", in_lanes, mixed * 0.75);
    Ok(())
}

fn switching(suite: &mut SuiteRun) -> Result<()> {
    let names = ["curious with the second", "the rest with the first"];
    let [switched, stayed] = suite.means(&Scenario::built_in("switching")?, names)?;
    let [unmoved, _] =
        suite.means(&variant("switching", "relations.2.influence", "0.2")?, names)?;
    suite.at_least("switching: go with the leader of more influence, share", switched, 1.0);
    suite.at_least("switching: those with no relation to it stay, share", stayed, 1.0);
    suite.at_most("switching: go with it if its influence is less, share", unmoved, 0.0);
    Ok(())
}

fn square_to_queue(suite: &mut SuiteRun) -> Result<()> {
    // The group's length and width when its leader has come to each place.
    let (places, mut sides) = ([12.0, 25.0, 62.0], Vec::new());
    suite.watch(&Scenario::built_in("square-to-queue")?, 1, |frame| {
        if places.get(sides.len()).is_some_and(|&x| frame.agents()[0].position.x > x) {
            sides.push(extent(frame.agents()));
        }
    })?;
    sides.resize(places.len(), DVec2::splat(MISSING));
    let slimness = |sides: DVec2| sides.x / sides.y.max(0.01);
    suite.between("square to queue: length over width at first", slimness(sides[0]), 0.7..=1.7);
    suite.at_least("square to queue: on coming to the corridor", slimness(sides[1]), 10.0);
    suite.between("square to queue: after it", slimness(sides[2]), 0.7..=1.7);
    Ok(())
}

fn meetings(suite: &mut SuiteRun) -> Result<()> {
    for (name, on_fewer_side, parts) in
        [("bypass", 0.0, 1.0), ("split", 3.0, 2.0), ("merge", 3.0, 1.0)]
    {
        let mut sides = None;
        let summary = suite.watch(&Scenario::built_in(&format!("groups-{name}"))?, 1, |frame| {
            let (large, small) = frame.agents().split_at(6);
            let middle = |group: &[AgentState]| {
                group.iter().map(|it| it.position).sum::<DVec2>() / group.len() as f64
            };
            if sides.is_none() && middle(large).x > middle(small).x {
                let above = large.iter().filter(|it| it.position.y > middle(small).y).count();
                sides = Some(above.min(large.len() - above) as f64);
            }
        })?;
        let clusters = measure(&summary, "clusters at the end");
        let what = format!("{name}: of six, those who pass on the other side");
        suite.between(&what, sides.unwrap_or(MISSING), on_fewer_side..=on_fewer_side);
        suite.between(&format!("{name}: clusters at the end"), clusters, parts..=parts);
    }
    Ok(())
}
