//! Social groups in the three flows of Hocevar, §4.4, and default groups in a corridor.

use std::collections::HashMap;
use std::f64::consts::TAU;

use glam::DVec2;

use crate::analysis::GroupMeter;
use crate::error::Result;
use crate::scenario::Scenario;
use crate::validation::harness::{
    GroupShares, MISSING, SuiteRun, clearing_time, counterflow_plan, highest, mean, measure, scene,
    unless_zero,
};
use crate::{AgentId, Arrangement, Frame, Goal};

const SHAPES: [Arrangement; 3] = [Arrangement::SideBySide, Arrangement::V, Arrangement::River];
/// The thesis's shares of singles, pairs and triples.
const SIZES: &str = "group_sizes = [0.3, 0.4, 0.3]";

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    street(suite, "same flow", 0.9)?;
    street(suite, "cross flow", 0.8)?;
    circular(suite)?;
    default_groups(suite)
}

/// Counts how often members change the shape that they aim for, and how often they soon change back.
#[derive(Default)]
struct ShapeChanges {
    /// Each member's shape before its present one, that one, and since when it has it.
    last: HashMap<AgentId, (Arrangement, Arrangement, f64)>,
    all: f64,
    flickers: f64,
}

impl ShapeChanges {
    fn observe(&mut self, frame: &Frame) {
        for (id, shape) in frame.agents().iter().filter_map(|it| Some((it.id, it.arrangement?))) {
            let (before, present, since) = *self.last.entry(id).or_insert((shape, shape, 0.0));
            if shape != present {
                self.all += 1.0;
                self.flickers += f64::from(shape == before && frame.time() - since < 1.0);
                self.last.insert(id, (present, shape, frame.time()));
            }
        }
    }
}

fn street(suite: &mut SuiteRun, flow: &'static str, least_linkage: f64) -> Result<()> {
    let densities: &[f64] =
        if suite.is_quick() { &[0.1, 0.6, 2.0] } else { &[0.1, 0.3, 0.6, 1.0, 1.5, 2.0, 3.0, 4.0] };
    let ways = if flow == "same flow" { 1.0 } else { 2.0 };
    let (mut found, mut changes) = (Vec::new(), ShapeChanges::default());
    for density in densities {
        let scenario = Scenario::built_in(&flow.replace(' ', "-"))?
            .with_value("crowds.*.density", density / ways)?;
        let mut runs = Vec::new();
        for seed in if *density < 1.0 { suite.several_seeds() } else { suite.seeds() } {
            changes.last.clear();
            runs.push(suite.watch(&scenario, seed, |frame| changes.observe(frame))?);
        }
        let [x, linked, side, v, river] = ["density", "linkage", "side_by_side", "v_like", "river"]
            .map(|name| mean(runs.iter().map(|run| measure(run, name))));
        let shares = GroupShares {
            titles: [flow, "density, persons/m²"],
            x,
            linked,
            shapes: [side, v, river],
        };
        let what = format!("{flow} at {x:.2} /m²: linked, share");
        suite.linkage_at_least(&what, least_linkage, shares);
        found.push(shares);
    }
    let most_vs = highest(found.iter().map(|it| it.shapes[1]));
    let peak = found.iter().rfind(|it| it.shapes[1] == most_vs).map_or(MISSING, |it| it.x);
    let (sparse, dense) = (found[0].shapes, found[found.len() - 1].shapes);
    suite.at_least(&format!("{flow}: side by side when sparse, share"), sparse[0], 0.6);
    suite.between(&format!("{flow}: the density with the most Vs, /m²"), peak, 0.2..=1.2);
    let what = format!("{flow}: in a river when dense, share");
    suite.at_least(&what, unless_zero(dense[2]), 2.0 * highest([dense[0], dense[1]]));
    let what = format!("{flow}: changes of shape that are undone within 1 s, share");
    suite.at_most(&what, changes.flickers / changes.all, 0.005);
    Ok(())
}

/// A hundred people at 0.58 /m² go from goal to goal round a ring, clockwise.
fn circular(suite: &mut SuiteRun) -> Result<()> {
    const RADII: [f64; 2] = [9.2, 5.45];
    const GOALS: f64 = 16.0;
    let ring = |radius: f64| {
        let corners =
            (0..=48).map(|it| DVec2::from_angle(f64::from(it % 48) * TAU / 48.0) * radius);
        corners.map(|it| format!("{:.3} {:.3}", it.x, it.y)).collect::<Vec<_>>().join(", ")
    };
    let speeds: &[f64] = if suite.is_quick() { &[4.0] } else { &[1.0, 2.0, 3.0, 4.0] };
    for &speed in speeds {
        let tables = format!(
            "world.walkable = 'POLYGON (({}), ({}))'\n[[crowds]]\ncount = 100\n{SIZES}\nformation = 'social'\n\
             speed = {{ mean = {speed:?}, sd = {:?} }}\nheading = [1, 0]\nvelocity = [0, 0]\non_arrival = 'leave'",
            ring(RADII[0]),
            ring(RADII[1]),
            0.15 * speed
        );
        let mut meter = GroupMeter::new();
        for seed in suite.seeds() {
            let mut run = suite.start(&scene(40.0, &tables)?, seed)?;
            // Each group, and each who is alone, keeps to the circle on which it starts.
            let (mut lanes, mut goals) = (HashMap::new(), HashMap::new());
            while !run.is_finished() {
                let frame = run.frame()?;
                suite.record_overlaps(run.simulation(), &frame);
                for agent in frame.agents() {
                    let party = agent.group.ok_or(agent.id);
                    let (first, lane) = *lanes
                        .entry(party)
                        .or_insert((agent.id, agent.position.length().clamp(6.0, 8.6)));
                    let next = (agent.position.to_angle() / TAU * GOALS - 1.5).floor();
                    if first == agent.id && goals.insert(party, next) != Some(next) {
                        run.simulation_mut().set_goal(
                            first,
                            Goal::Point(DVec2::from_angle(next * TAU / GOALS) * lane),
                        )?;
                    }
                }
                if frame.time() > 10.0 {
                    meter.observe(&frame);
                }
                run.step()?;
            }
        }
        let (linked, shapes) = (
            meter.linkage().unwrap_or(MISSING),
            SHAPES.map(|it| meter.share_in(it).unwrap_or(MISSING)),
        );
        let shares = GroupShares {
            titles: ["circular flow", "desired speed, m/s"],
            x: speed,
            linked,
            shapes,
        };
        let walked = meter.speed().unwrap_or(MISSING);
        let what =
            format!("circular flow at {speed} m/s desired, {walked:.1} walked: linked, share");
        suite.linkage_at_least(&what, 0.7, shares);
    }
    Ok(())
}

fn default_groups(suite: &mut SuiteRun) -> Result<()> {
    let tables = counterflow_plan(SIZES) + "[[measures]]\nkind = 'linkage'";
    let plain = scene(200.0, &tables)?;
    for (name, scenario) in
        [("social", plain.with_value("crowds.*.formation", "social")?), ("default", plain)]
    {
        let runs: Vec<_> = suite
            .several_seeds()
            .map(|seed| suite.watch(&scenario, seed, |_| {}))
            .collect::<Result<_>>()?;
        let linked = mean(runs.iter().map(|run| measure(run, "linkage")));
        let what = format!("{name} pairs and triples, two ways at 1.5 /m²: linked, share");
        suite.at_least(&what, linked, 0.9);
        let what = "the same: all arrived after, s";
        suite.at_most(what, highest(runs.iter().map(clearing_time)), 90.0);
    }
    Ok(())
}
