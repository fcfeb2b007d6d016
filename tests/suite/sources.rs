//! Sources and populations. `throng validate places` has the party.

use std::collections::HashMap;

use throng::scenario::Scenario;
use throng::{Agent, EventKind, Formation, Group, Source};

use crate::common::*;

on_both_back_ends! {
    fn a_source_keeps_its_rate_its_times_and_its_shares_of_groups(builder) {
        for random in [false, true] {
            let mut simulation = builder.clone().world(room(12.0, 30.0)).build().unwrap();
            let exit = simulation.add_destination(&rectangle(11.0, 0.0, 12.0, 30.0)).unwrap();
            let source = Source::new(rectangle(0.0, 0.0, 3.0, 30.0), 10.0, [Agent::at([0.0, 0.0]).goal(exit)]);
            let source = source.start(5.0).until(45.0).random(random).group_sizes([0.2, 0.5, 0.3]);
            simulation.add_source(source.group(Group::new().formation(Formation::Social))).unwrap();
            let mut groups = HashMap::new();
            (0..65).for_each(|_| groups.extend(after(&mut simulation, 1.0).agents().iter().map(|it| (it.id, it.group))));
            let entries: Vec<f64> = simulation.take_events().iter().filter(|it| it.kind == EventKind::Entered).map(|it| it.time).collect();
            assert!(entries[0] > 5.0 && entries[entries.len() - 1] < 47.0 && entries.len().abs_diff(400) <= if random { 70 } else { 3 });
            let size_of = |group: &Option<_>| groups.values().filter(|it| it.is_some() && *it == group).count().max(1);
            for (size, share) in [(1, 0.2), (2, 0.5), (3, 0.3)] {
                assert!((groups.values().filter(|it| size_of(it) == size).count() as f64 / groups.len() as f64 - share).abs() < 0.01);
            }
            assert!(simulation.agent_count() == 0 && !simulation.expects_agents());
            assert!(groups.values().flatten().every(|&group| simulation.group(group).is_err()), "groups go with their members");
        }
    }
}

#[test]
fn a_source_that_runs_for_long_uses_no_more_memory() {
    let mut run = start(
        "world.walkable = 'POLYGON ((0 0, 8 0, 8 40, 0 40, 0 0))'
        simulation = { time_step = 0.5, duration = 1e6 }
        destinations = [{ name = 'exit', area = 'POLYGON ((5 0, 8 0, 8 40, 5 40, 5 0))' }]
        [[sources]]
        area = 'POLYGON ((0 0, 2 0, 2 40, 0 40, 0 0))'
        rate = 20
        group_sizes = [0.4, 0.3, 0.3]
        formation = 'social'
        proxies = ['aggression']
        itinerary = [{ visit = 'exit', patience = 1 }]
        goal = 'exit'",
        on_cpu(),
    );
    // All that a run holds is in its debug text. Its events are counted apart.
    let mut size_after = |steps: u32| {
        (0..steps).for_each(|_| run.step().unwrap());
        (format!("{:?}", run.simulation()).len(), run.events().len())
    };
    let (early, late) = (size_after(1000), size_after(4000));
    assert!(late.0 < early.0 * 5 / 4 && late.1 <= 65_536, "{early:?}, and then {late:?}");
    assert!(run.summary().unwrap().left > 49_000);
}

#[test]
fn a_run_waits_for_its_sources_and_an_event_stops_one() {
    let source = "[[sources]]\nname = 'gate'\narea = 'POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))'\nrate = 0.1\ngoal = [5, 1]\nstart = 20";
    let summary = start(&format!("{source}\ncount = 4"), on_cpu()).finish().unwrap();
    assert!(summary.arrived == 4 && (50.0..60.0).contains(&summary.time), "{summary:?}");
    let stopped = format!(
        "{source}\ncount = 40\non_arrival = 'leave'\n[[events]]\ntime = 45\nstop_source = 'gate'"
    );
    assert_eq!(start(&stopped, on_cpu()).finish().unwrap().left, 3);
}

#[test]
fn a_mistake_in_a_place_a_source_or_a_behaviour_is_reported_with_its_line() {
    let (world, area) = (
        "version = 1\nworld.walkable = 'POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0))'",
        "area = 'POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))'",
    );
    let guests = format!(
        "spaces = [{{ name = 'a', provides = 'fun', {area} }}]; populations = [{{ entrances = 'a', exits = 'a', duration = 9,"
    );
    for (tables, says) in [
        (format!("sources = [{{ {area}, rate = -1 }}]"), "rate is -1"),
        (
            format!("sources = [{{ {area}, rate = 1, goal = [20, 20] }}]"),
            "outside the walkable area",
        ),
        (format!("sources = [{{ {area}, rate = 1, density = 1 }}]"), "density is not a key"),
        ("sources = [{ area = 'gate', rate = 1 }]".into(), "no destination is named \"gate\""),
        (format!("crowds = [{{ {area}, count = 1, rate = 1 }}]"), "rate is a key of [[sources]]"),
        (format!("spaces = [{{ name = 'a', within = 'b', {area} }}]"), "comes before it"),
        (format!("zones = [{{ kind = 'slow', reach = 2, {area} }}]"), "reach has no meaning"),
        (format!("{guests} interests = 'joy' }}]"), "no place provides \"joy\""),
        (format!("{guests} peak_time = 10 }}]"), "peak_time is 10"),
        ("agents = [{ position = [1, 1], itinerary = [{ stay = 3 }] }]".into(), "stop 1"),
        (
            "agents = [{ position = [1, 1], force_area = { radius = 3, felt_by = 'dear' } }]"
                .into(),
            "no tag is named \"dear\"",
        ),
        (
            "behaviours = [{ name = 'b', states = [{ name = 's', stay = true, wander = 2 }] }]"
                .into(),
            "only one of",
        ),
        ("events = [{ time = 1, signal = 'go' }]".into(), "no behaviour has a transition"),
    ] {
        let line = format!("line {}", 3 + tables.matches("; ").count());
        let scenario = Scenario::parse(&format!("{world}\n{}", tables.replace("; ", "\n")));
        assert_says(scenario.and_then(|it| it.start(on_cpu())), &[&line, says]);
    }
}
