//! A measure that did not complete has no value.

use throng::scenario::{Scenario, Summary, Sweep};

use crate::common::*;

/// Agent 1 gets through a door before it shuts at 2 s, and agent 2 does not.
const TRAP: &str = "
    simulation.duration = 12
    world.walkable = 'POLYGON ((0 0, 10 0, 10 4, 0 4))'
    doors = [{ name = 'door', line = [[7, 0], [7, 4]] }]
    destinations = [{ name = 'out', area = 'POLYGON ((9 0, 10 0, 10 4, 9 4))' }]
    agents = [{ position = [6, 1], goal = 'out', group = 'a' }, { position = [1, 1], goal = 'out', group = 'b' }, { position = [1, 3] }]
    events = [{ time = 2, shut = 'door' }]
    measures = [
        { kind = 'time_to_leave' },
        { kind = 'time_to_leave', share = 0.5 },
        { kind = 'time_to_leave', share = 0.51 },
        { kind = 'mean_arrival' },
        { kind = 'mean_arrival', group = 'a' },
        { kind = 'mean_arrival', group = 'b' },
        { kind = 'overlap', from = 20 },
    ]";

fn has_values(summary: &Summary) -> Vec<bool> {
    summary.measures.iter().map(|it| it.value.is_some()).collect()
}

on_both_back_ends! {
    fn times_have_no_value_while_somebody_is_trapped(builder) {
        let trapped = start(TRAP, builder.clone()).finish().unwrap();
        assert_eq!(has_values(&trapped), [false, true, false, true, true, false, false]);
        assert_eq!([3, 4].map(|it| trapped.measures[it].outstanding), [1, 0]);
        assert_eq!((trapped.measures[0].outstanding, trapped.measures[1].value), (1, trapped.last_arrival));
        let free = start(&TRAP.replace("shut", "open"), builder).finish().unwrap();
        assert_eq!(has_values(&free), [true, true, true, true, true, true, false]);
        assert_eq!(free.measures[0].value, free.last_arrival);
    }
}

#[test]
fn time_to_leave_waits_for_all_who_should_leave_and_for_no_others() {
    let outstanding = |second: &str, tables: &str| {
        let tables = format!(
            "simulation.duration = 3\nmeasures = [{{ kind = 'time_to_leave' }}]
            destinations = [{{ name = 'out', area = 'POLYGON ((1 -9, 2 -9, 2 9, 1 9))' }}]
            agents = [{{ position = [0, 0], goal = 'out' }}, {{ position = [-20, 0], {second} }}]\n{tables}"
        );
        let measure = start(&tables, on_cpu()).finish().unwrap().measures.remove(0);
        assert_eq!(measure.value.is_some(), measure.outstanding == 0);
        measure.outstanding
    };
    assert_eq!(outstanding("goal = [-40, 0]", ""), 0);
    assert_eq!(outstanding("goal = 'out', on_arrival = 'stay'", ""), 0);
    assert_eq!(outstanding("goal = 'out', start = 50", ""), 1);
    assert_eq!(outstanding("goal = 'out', itinerary = [[-9, 0]]", ""), 1);
    assert_eq!(outstanding("goal = 'out', itinerary = [[-9, 0], [-30, 0]], repeat = true", ""), 0);
    let leaver =
        "behaviours = [{ name = 'go', states = [{ name = 'a', goal = 'out', leave = true }] }]";
    assert_eq!(outstanding("behaviour = 'go'", leaver), 1);
    assert_eq!(
        outstanding("id = 9", "events = [{ time = 50, who = 9, set = { goal = 'out' } }]"),
        1
    );
    let pair = "groups = [{ name = 'g', formation = 'social' }]
        crowds = [{ count = 1, group = 'g', area = 'POLYGON ((-20 1, -19 1, -19 2))' }]";
    assert_eq!(outstanding("goal = 'out', group = 'g'", pair), 2);
    let source = |end: &str| {
        let area = "'POLYGON ((-30 0, -25 0, -25 5, -30 5))'";
        outstanding("", &format!("sources = [{{ area = {area}, rate = 1, goal = 'out', {end} }}]"))
    };
    assert_eq!(["count = 10", "until = 10", ""].map(source), [10, 10, 0]);
}

#[test]
fn a_sweep_plots_no_mean_where_a_run_has_no_value_and_says_so() {
    let text = format!("version = 1\n{TRAP}");
    let scenario = Scenario::parse(&text).unwrap();
    let scenario = scenario.with_value("measures", "[{ kind = 'time_to_leave' }]").unwrap();
    // With the door shut at 4.5 s, only a fast agent gets out.
    let scenario = scenario.with_value("agents.2.speed", "{ min = 0.9, max = 1.8 }").unwrap();
    let sweep = Sweep::new(scenario).vary("events.1.time", [4.5, 11.0]).seeds(6);
    let results = sweep.run(&on_cpu(), |_, _| {}).unwrap();
    let empty = results.to_csv().lines().filter(|row| row.ends_with(',')).count();
    assert!((1..6).contains(&empty), "{empty}");
    let says = format!("time_to_leave has no value in {empty} of 6 runs with events.1.time = 4.5");
    assert!(matches!(&results.warnings()[..], [one] if one.starts_with(&says)));
    let svg = results.plot_svg();
    assert!(svg.matches("<circle").count() == 1 && svg.contains("no mean") && !svg.contains("NaN"));
}

#[test]
fn a_time_to_leave_waits_for_the_backlog_of_a_source() {
    let tables = "simulation.duration = 20
        measures = [{ kind = 'time_to_leave' }]
        destinations = [{ name = 'out', area = 'POLYGON ((5 0, 6 0, 6 1, 5 1))' }]
        sources = [{ area = 'POLYGON ((0 0, 1 0, 1 1, 0 1))', rate = 100, count = 900, goal = 'out' }]";
    let summary = start(tables, on_cpu()).finish().unwrap();
    assert!(summary.waiting > 700);
    assert_eq!(summary.measures[0].outstanding, 900 - summary.left);
}
