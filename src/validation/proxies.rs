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
    police_file(suite)?;
    police_rank(suite)?;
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
    let unmet = "[{ kind = 'aggression', radius = 0.01, reach = 0.01 }]";
    let mut time_with =
        |proxies| suite.means(&scenario.with_value("crowds.2.proxies", proxies)?, ["aggressive"]);
    let ([tiny], [none]) = (time_with(unmet)?, time_with("[]")?);
    suite.at_least(
        "the same with a proxy that nobody meets: their time, against that without",
        tiny / none,
        0.9,
    );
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
    let unseen = "[{ kind = 'priority', seen_by = ['alighting'] }]";
    let [unheeded, _] = times(
        scenario
            .with_value("crowds.1.tags", "['alighting']")?
            .with_value("crowds.1.proxies", unseen)?,
    )?;
    let [with, end] = times(scenario)?;
    suite.at_least(
        "subway: time to get off if nobody sees the proxies, against that without",
        unheeded / without,
        0.9,
    );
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

/// Officers with these `proxies`, who walk `way` from each of `places`.
fn police(places: impl Iterator<Item = DVec2>, way: DVec2, speed: f64, proxies: &str) -> String {
    let officer = |at: DVec2| {
        let (start, goal) = (at.to_array(), (at + way).to_array());
        format!(
            "[[agents]]\nposition = {start:?}\ngoal = {goal:?}\nspeed = {speed:?}\nproxies = {proxies}\n"
        )
    };
    places.map(officer).collect()
}

const POLICE_PROXIES: [&str; 2] = ["['aggression', 'trail']", "[]"];

/// A file of 24 marches across the way of 30 people (§4.3).
fn police_file(suite: &mut SuiteRun) -> Result<()> {
    let mut figures = |proxies: &str| -> Result<[f64; 2]> {
        let places = (0..24).map(|place| DVec2::new(5.0 - 1.2 * f64::from(place), 0.0));
        let crowd = format!(
            "[[crowds]]\ncount = 30\narea = {}\nheading = [0, -1]",
            rectangle(-3.0, 1.5, 3.0, 6.0)
        );
        let scenario = scene(18.0, &(police(places, DVec2::X * 40.0, 0.9, proxies) + &crowd))?;
        let (mut through, mut astray) = (vec![], vec![]);
        for seed in suite.several_seeds() {
            let mut count = 0;
            suite.watch(&scenario, seed, |frame| {
                let (file, people) = frame.agents().split_at(24);
                astray.extend(file.iter().map(|it| it.position.y.abs()));
                count = people.iter().filter(|it| it.position.y < -1.0).count();
            })?;
            through.push(count as f64);
        }
        Ok([mean(through), highest(astray)])
    };
    let ([with, astray], [without, _]) = (figures(POLICE_PROXIES[0])?, figures(POLICE_PROXIES[1])?);
    let what = format!("police file: people who cut through, against {without:.1} without");
    suite.at_most(&what, with, 0.25 * unless_zero(without));
    suite.at_most("police file: farthest that an officer is off its line, m", astray, 1.5);
    Ok(())
}

/// A rank of eight advances 9 m down a street, into 45 who stand (§6).
fn police_rank(suite: &mut SuiteRun) -> Result<()> {
    let mut figures = |proxies: &str| -> Result<[f64; 2]> {
        let places = (0..8).map(|place| DVec2::new(0.0, 0.4 + 0.8 * f64::from(place)));
        let tables = format!(
            "world.walkable = {}\ncrowds = [{{ count = 45, area = {} }}]\n{}",
            rectangle(-2.0, 0.0, 22.0, 6.4),
            rectangle(1.5, 0.0, 7.5, 6.4),
            police(places, DVec2::X * 9.0, 0.5, proxies)
        );
        let (mut behind, mut advances) = (vec![], vec![]);
        for seed in suite.several_seeds() {
            let last = suite.last_frame(&scene(30.0, &tables)?, seed)?;
            let (rank, people) = last.agents().split_at(8);
            let line = lowest(rank.iter().map(|it| it.position.x));
            behind.push(people.iter().filter(|it| it.position.x < line).count() as f64);
            advances.push(line);
        }
        Ok([mean(behind), lowest(advances)])
    };
    let ([with, advance], [without, _]) =
        (figures(POLICE_PROXIES[0])?, figures(POLICE_PROXIES[1])?);
    let what = format!("police rank: people who end behind it, against {without:.1} without");
    suite.at_most(&what, with, unless_zero(without) / 3.0);
    suite.at_least("police rank: how far its last officer gets, m", advance, 8.5);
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
