//! The deer, the tigers and the birds of Liu and Chen, §VI.

use std::collections::{BTreeSet, HashMap};

use glam::DVec2;

use crate::error::Result;
use crate::scenario::Scenario;
use crate::validation::harness::{
    MISSING, SuiteRun, TO_THE_END, highest, lowest, mean, rectangle, unless_zero,
};
use crate::{AgentState, Frame};

/// How near to a tiger deer are counted, in metres.
const ROUND_A_TIGER: f64 = 6.0;

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    savanna(suite)?;
    force_area(suite)?;
    birds(suite)
}

/// The share of `members` who are within `radius` of their median.
fn together(members: &[&AgentState], radius: f64) -> f64 {
    if members.is_empty() {
        return MISSING;
    }
    let median = |axis: usize| {
        let mut values: Vec<f64> = members.iter().map(|it| it.position[axis]).collect();
        *values.select_nth_unstable_by(members.len() / 2, f64::total_cmp).1
    };
    let middle = DVec2::new(median(0), median(1));
    members.iter().filter(|it| it.position.distance(middle) < radius).count() as f64
        / members.len() as f64
}

/// The most deer who are near one tiger.
fn most_round_a_tiger(frame: &Frame) -> f64 {
    let (deer, tigers): (Vec<&AgentState>, Vec<_>) =
        frame.agents().iter().partition(|it| it.group.is_some());
    let near = |tiger: &&AgentState| {
        deer.iter().filter(|it| it.position.distance(tiger.position) < ROUND_A_TIGER).count()
    };
    tigers.iter().map(near).max().unwrap_or(0) as f64
}

fn savanna(suite: &mut SuiteRun) -> Result<()> {
    let scenario = Scenario::built_in("savanna")?;
    let until = if suite.is_quick() { 120.0 } else { TO_THE_END };
    let (mut states, mut sprints, mut near_tigers, mut cohesions, mut regrouped) =
        (BTreeSet::new(), vec![], vec![], vec![], vec![]);
    for seed in suite.seeds() {
        let mut run = suite.start(&scenario, seed)?;
        let (labels, mut sprinting) = (run.labels().clone(), HashMap::new());
        let herds = [
            labels.find_group("first")?,
            labels.find_group("second")?,
            labels.find_group("third")?,
        ];
        let cohesion = |frame: &Frame| {
            lowest(herds.map(|herd| {
                let members: Vec<_> =
                    frame.agents().iter().filter(|it| it.group == Some(herd)).collect();
                // Half as far again as its spacing of 2 m would take it.
                together(&members, 3.0 * (members.len() as f64 / std::f64::consts::PI).sqrt())
            }))
        };
        suite.advance(&mut run, until, |frame| {
            states.extend(frame.agents().iter().map(|it| (it.behaviour, it.state)));
            for tiger in frame.agents().iter().filter(|it| it.group.is_none()) {
                if labels.state(tiger) == "sprint" {
                    sprinting.entry(tiger.id).or_insert(frame.time());
                } else {
                    sprints.extend(sprinting.remove(&tiger.id).map(|since| frame.time() - since));
                }
            }
            near_tigers.extend(Some(most_round_a_tiger(frame)).filter(|&near| near > 0.0));
            cohesions.push(cohesion(frame));
        })?;
        let tigers: Vec<_> =
            run.frame()?.agents().iter().filter(|it| it.group.is_none()).map(|it| it.id).collect();
        tigers.into_iter().try_for_each(|id| run.simulation_mut().remove_agent(id))?;
        let steps = (60.0 / run.simulation().time_step()) as u64;
        run.simulation_mut().run(steps)?;
        regrouped.push(cohesion(&run.frame()?));
    }
    let what = "savanna: states that were seen, of 3 for live deer and 5 for tigers";
    suite.at_least(what, states.len() as f64, 7.0);
    let what = "savanna: the longest sprint, which stamina ends at 5.6, s";
    suite.between(what, highest(sprints), 1.0..=5.9);
    // A herd has a deer to each 4 m².
    let undisturbed = std::f64::consts::PI * ROUND_A_TIGER.powi(2) / 4.0;
    let what = "savanna: density within 6 m of a tiger that has deer so near, against a herd's";
    suite.at_most(what, mean(near_tigers) / undisturbed, 0.3);
    suite.at_most("savanna: least share of a herd that is together", lowest(cohesions), 0.95);
    let what = "savanna: that share, a minute after the tigers are gone";
    suite.at_least(what, lowest(regrouped), 0.98);
    Ok(())
}

/// The tigers stand in the first herd, and the deer do not flee, so only the force areas keep them off.
fn force_area(suite: &mut SuiteRun) -> Result<()> {
    let mut near = |scenario: &Scenario| -> Result<f64> {
        let mut counts = Vec::new();
        for seed in suite.seeds() {
            suite.advance(&mut suite.start(scenario, seed)?, 20.0, |frame| {
                counts.extend((frame.time() > 10.0).then(|| most_round_a_tiger(frame)));
            })?;
        }
        Ok(mean(counts))
    };
    let fearless = Scenario::built_in("savanna")?
        .with_value("behaviours.deer.transitions", "[]")?
        .with_value("behaviours.tiger.states", "[{ name = 'rest', stay = true }]")?
        .with_value("crowds.4.area", rectangle(45.0, 140.0, 65.0, 160.0))?;
    let without = near(&fearless.with_value("crowds.4.force_area.strength", 0)?)?;
    let what = format!(
        "savanna: fearless deer within 6 m of a resting tiger, against {without:.1} without force areas"
    );
    let with = near(&fearless)?;
    suite.at_most(&what, with, 0.6 * unless_zero(without));
    Ok(())
}

fn birds(suite: &mut SuiteRun) -> Result<()> {
    // The least share that is together, and the mean length of their mean direction.
    let mut figures = |scenario: &Scenario| -> Result<[f64; 2]> {
        let (mut cohesions, mut alignments) = (vec![], vec![]);
        let until = if suite.is_quick() { 30.0 } else { TO_THE_END };
        suite.advance(&mut suite.start(scenario, 1)?, until, |frame| {
            let flock: Vec<_> = frame.agents().iter().filter(|it| it.group.is_some()).collect();
            cohesions.push(together(&flock, 35.0));
            let directions: DVec2 = flock.iter().map(|it| it.velocity.normalize_or_zero()).sum();
            alignments.push(directions.length() / flock.len() as f64);
        })?;
        Ok([lowest(cohesions), mean(alignments)])
    };
    let scenario = Scenario::built_in("birds")?;
    let loose = scenario.with_value("groups.flock.formation", "free")?;
    let ([cohesion, alignment], [without, _]) =
        (figures(&scenario)?, figures(&loose.with_value("groups.flock.connection_count", 0)?)?);
    suite.at_least("birds: least share of 1,000 within 35 m of their middle", cohesion, 0.95);
    suite.at_most("birds: the same without the herd", without, 0.9);
    suite.at_least("birds: mean length of their mean direction", alignment, 0.85);
    Ok(())
}
