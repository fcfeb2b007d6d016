//! The party of Hocevar, §4.3, the rain of §4.1, and queues.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::harness::{MISSING, SuiteRun, TO_THE_END, clearing_time, highest, lowest};
use crate::analysis::sort_by_number;
use crate::error::Result;
use crate::scenario::{Run, Scenario};
use crate::{AgentState, Area, Arrangement, EventKind, Frame};

/// What the scenario `party` asks for: persons per square metre, and shares of the guests.
const PEAK_DENSITY: f64 = 0.2;
const GROUP_SIZES: [f64; 3] = [0.3, 0.4, 0.3];
const INTERESTS: [(&str, f64); 4] =
    [("fun", 0.4), ("freshness", 0.3), ("rest", 0.2), ("shelter", 0.1)];

pub(crate) fn run(suite: &mut SuiteRun) -> Result<()> {
    party(suite)?;
    rain(suite)?;
    queues(suite)
}

fn area_named(run: &Run, name: &str) -> Vec<Area> {
    run.destinations().filter(|it| it.0 == name).map(|it| it.1.clone()).collect()
}

fn party(suite: &mut SuiteRun) -> Result<()> {
    let scenario = Scenario::built_in("party")?;
    let (mut peaks, mut ends, mut off_the_ramp) = (vec![], vec![], vec![]);
    let (mut by_size, mut by_interest, mut talking) = ([0.0; 3], BTreeMap::new(), [0.0; 2]);
    for seed in suite.seeds() {
        let mut run = suite.start(&scenario, seed)?;
        let world = run.simulation().world().clone();
        let size = world.walkable().map_or(MISSING, |area| world.walkable_size_of(area));
        let (mut peak, mut groups) = ((0, 0.0), HashMap::new());
        let summary = suite.advance(&mut run, TO_THE_END, |frame| {
            let count = frame.agents().len();
            peak = if count > peak.0 { (count, frame.time()) } else { peak };
            let ramp = 1.0 - (frame.time() / 300.0 - 1.0).abs();
            off_the_ramp.push((count as f64 / (PEAK_DENSITY * size) - ramp).abs());
            groups.extend(frame.agents().iter().map(|agent| (agent.id, agent.group)));
            for agent in
                frame.agents().iter().filter(|it| it.group.is_some() && it.state == Some(1))
            {
                talking[usize::from(agent.arrangement == Some(Arrangement::Conversation))] += 1.0;
            }
        })?;
        peaks.push((peak.0 as f64, peak.0 as f64 / size, peak.1));
        ends.push(clearing_time(&summary));
        let size_of = |group: &Option<_>| {
            groups.values().filter(|it| it.is_some() && *it == group).count().max(1)
        };
        groups.values().for_each(|group| by_size[size_of(group) - 1] += 1.0 / groups.len() as f64);
        for place in run
            .events()
            .iter()
            .filter(|it| it.kind == EventKind::Visited)
            .filter_map(|it| it.destination)
        {
            *by_interest.entry(world.resources(place).concat()).or_insert(0.0) += 1.0;
        }
    }
    suite.at_least("party: guests at the peak", lowest(peaks.iter().map(|it| it.0)), 100.0);
    let what = "party: density at the peak, /m²";
    suite.within(what, lowest(peaks.iter().map(|it| it.1)), PEAK_DENSITY, 0.01);
    suite.within("party: time of the peak, s", highest(peaks.iter().map(|it| it.2)), 300.0, 15.0);
    let what = "party: farthest off an even rise and fall, as a share of the peak";
    suite.at_most(what, highest(off_the_ramp), 0.2);
    suite.between("party: the last has left after, s", highest(ends), 520.0..=600.0);
    for (size, (share, asked)) in (1..).zip(by_size.into_iter().zip(GROUP_SIZES)) {
        let what = format!("party: share who come as {size}");
        suite.within(&what, share / peaks.len() as f64, asked, 0.02);
    }
    // Three deviations of a share, among the choices of parties of 1.7 guests.
    let visits: f64 = by_interest.values().sum();
    for (name, asked) in INTERESTS {
        let (share, noise) = (
            by_interest.get(name).unwrap_or(&0.0) / visits,
            (2.0 * asked * (1.0 - asked) / visits).sqrt(),
        );
        suite.within(&format!("party: share of visits for {name}"), share, asked, 3.0 * noise);
    }
    let what = "party: share of a group's stay that is conversation";
    suite.at_least(what, talking[1] / (talking[0] + talking[1]), 0.9);
    Ok(())
}

fn rain(suite: &mut SuiteRun) -> Result<()> {
    let (mut before, mut during) = (vec![], vec![]);
    for seed in suite.seeds() {
        let mut run = suite.start(&Scenario::built_in("rain")?, seed)?;
        let roofs = [area_named(&run, "house"), area_named(&run, "awning")].concat();
        let sheltered = |frame: &Frame| {
            let guests: Vec<_> = frame.agents().iter().filter(|it| it.state != Some(2)).collect();
            let dry =
                guests.iter().filter(|it| roofs.iter().any(|roof| roof.contains(it.position)));
            dry.count() as f64 / guests.len() as f64
        };
        suite.advance(&mut run, 239.0, |_| {})?;
        before.push(sheltered(&run.frame()?));
        suite.advance(&mut run, 310.0, |_| {})?;
        during.push(sheltered(&run.frame()?));
    }
    suite.at_most("rain: share under a roof before it", highest(before), 0.35);
    suite.at_least("rain: the same 70 s into it, but for those who leave", lowest(during), 0.9);
    Ok(())
}

fn queues(suite: &mut SuiteRun) -> Result<()> {
    let (mut at_desks, mut in_gallery, mut overtakers, mut longest, mut times) =
        (0, 0, 0, 0, vec![]);
    for seed in suite.seeds() {
        let mut run = suite.start(&Scenario::built_in("queues")?, seed)?;
        // For each line: who has been seen standing ahead of whom.
        let mut lines = [HashSet::new(), HashSet::new()];
        let summary = suite.advance(&mut run, TO_THE_END, |frame| {
            let in_state = |state| frame.agents().iter().filter(move |it| it.state == Some(state));
            (at_desks, in_gallery) =
                (at_desks.max(in_state(1).count()), in_gallery.max(in_state(3).count()));
            for (line, y) in lines.iter_mut().zip([4.0, 12.0]) {
                let stands = |it: &&AgentState| {
                    it.arrived && (it.position.y - y).abs() < 0.2 && it.position.x > 4.5
                };
                let mut standing: Vec<_> = in_state(0).filter(stands).collect();
                sort_by_number(&mut standing, |it| -it.position.x);
                for (ahead, behind) in
                    (0..standing.len()).flat_map(|one| (0..one).map(move |other| (other, one)))
                {
                    line.insert((standing[ahead].id, standing[behind].id));
                    overtakers +=
                        usize::from(line.contains(&(standing[behind].id, standing[ahead].id)));
                }
                longest = longest.max(standing.len());
            }
        })?;
        times.push(clearing_time(&summary));
    }
    suite.between("queues: most at the two desks at once", at_desks as f64, 2.0..=2.0);
    suite.between("queues: most in the gallery at once", in_gallery as f64, 12.0..=12.0);
    suite.at_least("queues: most who stand in one line", longest as f64, 4.0);
    let what = "queues: times that two in a line were seen to have swapped";
    suite.at_most(what, overtakers as f64, 0.0);
    suite.at_most("queues: all 60 have left after, s", highest(times), 400.0);
    Ok(())
}
