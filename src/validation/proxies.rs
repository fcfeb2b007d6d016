//! The scenes of Yeh et al., each compared with the same scene without proxies.

use std::collections::HashMap;

use glam::DVec2;

use super::harness::{
    FREE_SPEEDS, MISSING, SuiteRun, clearing_time, door_plan, highest, lowest, mean, measure,
    rectangle, scene, unless_zero,
};
use super::individuals::doors::{DoorFlow, MAX_PAUSE};
use crate::analysis::sort_by_number;
use crate::error::Result;
use crate::scenario::Scenario;
use crate::{AgentState, Frame};

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    if !suite.is_quick() {
        aggression(suite, "office", &Scenario::built_in("office")?)?;
    }
    door(suite)?;
    subway(suite)?;
    embassy(suite)?;
    protection(suite)?;
    guidance(suite)
}

/// Checks that aggression gets the second crowd of `scenario` out sooner. The measure "aggressive" is its mean arrival.
fn aggression(suite: &mut SuiteRun, name: &str, scenario: &Scenario) -> Result<()> {
    let mut times = |scenario: &Scenario| -> Result<[f64; 2]> {
        let summaries = suite.summaries(scenario)?;
        let aggressive = summaries.iter().map(|it| measure(it, "aggressive"));
        Ok([mean(aggressive), mean(summaries.iter().map(clearing_time))])
    };
    let [with, all_with] = times(scenario)?;
    let [without, all_without] = times(&scenario.with_value("crowds.2.proxies", "[]")?)?;
    let what = format!("{name}: the aggressive get out after, s, against {without:.1} without");
    suite.at_most(&what, with, 0.8 * without);
    let what = format!("{name}: the time for all, against that without");
    suite.between(&what, all_with / all_without, 0.8..=1.3);
    Ok(())
}

fn door(suite: &mut SuiteRun) -> Result<()> {
    let crowd = |count: u32| {
        format!(
            "[[crowds]]\ncount = {count}\narea = {}\ngoal = 'east'\n{FREE_SPEEDS}\n",
            rectangle(-6.5, -5.0, -0.5, 5.0)
        )
    };
    let tables = format!(
        "{}{}{}group = 'few'\nconnection_count = 0\nproxies = ['aggression']\n\
         [[measures]]\nkind = 'mean_arrival'\nname = 'aggressive'\ngroup = 'few'",
        door_plan(1.2),
        crowd(140),
        crowd(10)
    );
    let scenario = scene(400.0, &tables)?;
    aggression(suite, "10 of 150 at a 1.2 m door", &scenario)?;
    let blended = scenario
        .with_value("crowds.2.proxies", "[{ kind = 'aggression', urgency_blend = 0.5 }]")?;
    aggression(suite, "the same with blended urgency", &blended)?;
    let (calm, pushy) = (
        DoorFlow::measure(suite, 1.2, "")?,
        DoorFlow::measure(suite, 1.2, "proxies = ['aggression']")?,
    );
    let what = "all 150 aggressive: the flow, against that without";
    suite.between(what, pushy.flow / calm.flow, 0.5..=1.0);
    let what = "all 150 aggressive: longest time with nobody through, s";
    suite.at_most(what, pushy.longest_pause, MAX_PAUSE);
    Ok(())
}

fn subway(suite: &mut SuiteRun) -> Result<()> {
    // The mean time that those who alight spend on the train, and when all have arrived.
    let mut times = |scenario: Scenario| -> Result<[f64; 2]> {
        let (mut aboard, mut ends) = (Vec::new(), Vec::new());
        for seed in suite.seeds() {
            let mut last_aboard = [MISSING; 100];
            let summary = suite.watch(&scenario, seed, |frame| {
                for agent in frame.agents().iter().filter(|it| it.position.y > 0.0) {
                    if let Some(time) = last_aboard.get_mut(agent.id.number() as usize) {
                        *time = frame.time();
                    }
                }
            })?;
            aboard.extend(last_aboard);
            ends.push(clearing_time(&summary));
        }
        Ok([mean(aboard), highest(ends)])
    };
    let scenario = Scenario::built_in("subway")?;
    let [without, _] = times(scenario.with_value("crowds.1.proxies", "[]")?)?;
    let [with, end] = times(scenario)?;
    let what = format!("subway: off the train after, s, against {without:.1} without");
    suite.at_most(&what, with, 0.7 * without);
    suite.at_most("subway: everyone has got off or on after, s", end, 60.0);
    Ok(())
}

/// How far beyond a rank of police a point is, if the rank reaches that far along the road.
fn beyond(rank: &[DVec2], at: DVec2) -> Option<f64> {
    let next = rank.partition_point(|officer| officer.x < at.x);
    let (west, east) = (rank.get(next.checked_sub(1)?)?, rank.get(next)?);
    Some(at.y - west.lerp(*east, (at.x - west.x) / (east.x - west.x)).y)
}

fn embassy(suite: &mut SuiteRun) -> Result<()> {
    // The crossings once the ranks stand in the crowd, and those in the road when the car starts.
    let mut figures = |scenario: Scenario| -> Result<[f64; 3]> {
        let (mut crossings, mut in_road, mut driven) = (Vec::new(), Vec::new(), Vec::new());
        for seed in suite.seeds() {
            let (mut sides, mut count, mut blocking) = (HashMap::new(), 0.0, None);
            let mut car_out = None;
            suite.watch(&scenario, seed, |frame| {
                let (police, crowd) = frame.agents()[1..].split_at(40);
                for (number, rank) in police.chunks(20).enumerate().filter(|_| frame.time() >= 36.0)
                {
                    let mut rank: Vec<DVec2> = rank.iter().map(|it| it.position).collect();
                    sort_by_number(&mut rank, |it| it.x);
                    for agent in crowd {
                        // Only once it is clear of the line, so that jostling on it does not count.
                        match beyond(&rank, agent.position) {
                            None => drop(sides.remove(&(number, agent.id))),
                            Some(by) if by.abs() < agent.radius => {}
                            Some(by) => {
                                count += f64::from(
                                    sides.insert((number, agent.id), by > 0.0) == Some(by < 0.0),
                                )
                            }
                        }
                    }
                }
                if frame.time() >= 54.0 {
                    blocking.get_or_insert(
                        crowd.iter().filter(|it| it.position.y.abs() < 1.5).count() as f64,
                    );
                }
                if frame.agents()[0].position.x < 0.0 {
                    car_out.get_or_insert(frame.time() - 54.0);
                }
            })?;
            crossings.push(count);
            in_road.push(blocking.unwrap_or(MISSING));
            driven.push(car_out.unwrap_or(MISSING));
        }
        Ok([mean(crossings), mean(in_road), highest(driven)])
    };
    let scenario = Scenario::built_in("embassy")?;
    let bare = scenario
        .with_value("events.1.set.proxies", "[]")?
        .with_value("events.2.set.proxies", "[]")?;
    let ([crossings, in_road, driven], without) = (figures(scenario)?, figures(bare)?);
    let what = format!("embassy: crossings of the police lines, against {:.1} without", without[0]);
    suite.at_most(&what, crossings, 0.2 * unless_zero(without[0]));
    let what = format!("embassy: people in the road, against {:.1} without", without[1]);
    suite.at_most(&what, in_road, 0.2 * unless_zero(without[1]));
    suite.at_most("embassy: the car has driven 27 m after, s", driven, 20.0);
    Ok(())
}

const PROTECTION_SEEDS: u64 = 20;

fn protection(suite: &mut SuiteRun) -> Result<()> {
    let scenario = Scenario::built_in("protection")?;
    let mut closest = |scenario: &Scenario| -> Result<f64> {
        let mut each = Vec::new();
        // In most runs someone brushes past, and in some nobody comes near. So it takes many.
        for seed in 1..=PROTECTION_SEEDS.max(*suite.seeds().end()) {
            let mut distances = Vec::new();
            suite.watch(scenario, seed, |frame| {
                let (family, strangers) = frame.agents().split_at(2);
                let away = |it: &AgentState| it.position.distance(family[1].position);
                distances.extend(strangers.iter().map(away));
            })?;
            each.push(lowest(distances));
        }
        Ok(mean(each))
    };
    let (with, without) =
        (closest(&scenario)?, closest(&scenario.with_value("agents.1.proxies", "[]")?)?);
    suite.at_least(&format!("protection: closest that a stranger comes to the child, m, against {without:.2} without"), with, 1.15 * without);
    Ok(())
}

fn guidance(suite: &mut SuiteRun) -> Result<()> {
    let scenario = Scenario::built_in("guidance")?;
    let mut strayed = |scenario: &Scenario| -> Result<[f64; 2]> {
        let (mut aside, mut along) = (vec![], vec![]);
        for seed in suite.seeds() {
            let mut last = Frame::default();
            suite.watch(scenario, seed, |frame| {
                aside.push(frame.agents()[1].position.y.abs());
                last.clone_from(frame);
            })?;
            along.push(last.agents()[1].position.x);
        }
        Ok([highest(aside), lowest(along)])
    };
    let ([with, along], [without, _]) =
        (strayed(&scenario)?, strayed(&scenario.with_value("agents.1.proxies", "[]")?)?);
    let what = "guidance: the child's farthest from the middle of a path 4 m wide, m";
    suite.at_most(what, with, 2.0);
    suite.at_least("guidance: the same without", without, 5.0);
    suite.at_least("guidance: how far along the path it gets, m", along, 25.0);
    Ok(())
}
