//! The `[[events]]` and `[[relations]]` of a scenario.

use throng::scenario::{Run, Scenario};

use crate::common::*;

const STRIP: &str = "area = 'POLYGON ((10 -9, 11 -9, 11 9, 10 9, 10 -9))'";

/// Where the agent with the user's `id` is.
fn x_of(run: &mut Run, id: u64) -> f64 {
    let id = run.labels().find_agent(id).unwrap();
    run.frame().unwrap().get(id).unwrap().position.x
}

on_both_back_ends! {
    fn states_that_are_announced_in_every_step_crowd_out_no_arrival(builder) {
        let state = |name, next| format!("{{ name = '{name}', announce = true, transitions = [{{ to = '{next}', after = 0.05 }}] }}");
        let mut run = start(&format!(
            "behaviours = [{{ name = 'fickle', states = [{}, {}] }}]\n\
             [[crowds]]\ncount = 600\narea = 'POLYGON ((-60 0, -20 0, -20 40, -60 40))'\nbehaviour = 'fickle'\n\
             [[crowds]]\ncount = 1\narea = 'POLYGON ((8 0, 9 0, 9 1, 8 1))'\ngoal = [10, 0]",
            state("a", "b"), state("b", "a")
        ), builder);
        (0..48).for_each(|_| run.step().unwrap());
        let summary = run.summary().unwrap();
        assert_eq!((summary.arrived, summary.dropped_events), (1, 0));
    }

    fn an_area_sets_an_event_off_by_the_first_by_each_or_by_the_last(builder) {
        let stops = |keys: &str| {
            let mut run = start(&format!(
                "simulation.duration = 25\n\
                 agents = [{{ position = [0, 0], heading = [1, 0], speed = 1 }}, {{ position = [-5, 6], heading = [1, 0], speed = 1 }}]\n\
                 [[events]]\n{STRIP}\nset = {{ speed = 0 }}\n{keys}"
            ), builder.clone());
            run.finish().unwrap();
            [1, 2].map(|id| x_of(&mut run, id).round())
        };
        assert_eq!(stops(""), [10.0, 20.0]);
        assert_eq!(stops("who = [1, 2]"), [10.0, 5.0]);
        assert_eq!(stops("by = 2"), [25.0, 10.0]);
        assert_eq!(stops("when = 'each'"), [10.0, 10.0]);
        assert_eq!(stops("when = 'last'"), [15.0, 10.0]);
        assert_eq!(stops("time = 12"), [25.0, 10.0]);
    }

    fn timed_events_change_membership_groups_and_relations(builder) {
        let mut run = start(
            "agents = [{ position = [0, 0], goal = [200, 0], speed = 0.8, group = 'a', role = 'leader', connection_count = 0 }, { position = [0, 2] }]\n\
             events = [\n\
               { time = 10, who = 2, set = { group = 'a' } },\n\
               { time = 40, group = { name = 'a', connection_count = 0 } },\n\
               { time = 50, who = 2, set = { group = '' }, relations = [{ from = 2, to = 1, shape = 'queue' }] },\n\
               { time = 80, end_relations = [{ from = 2, to = 1 }] },\n]",
            builder,
        );
        let lags = [100, 300, 100, 300, 100].map(|steps| {
            (0..steps).for_each(|_| run.step().unwrap());
            x_of(&mut run, 1) - x_of(&mut run, 2)
        });
        assert_eq!(lags.map(|lag| lag < 1.5), [false, true, false, true, false], "{lags:?}");
    }

    fn a_run_without_a_duration_waits_for_goals_that_events_give(builder) {
        let summary = start(&format!(
            "destinations = [{{ name = 'out', {STRIP} }}]\n\
             agents = [{{ position = [0, 0], goal = [2, 0] }}, {{ position = [0, 3] }}, {{ position = [9, 6], goal = 'out' }}]\n\
             events = [{{ time = 70, who = [1, 2, 3], set = {{ goal = 'out' }} }}]"
        ), builder).finish().unwrap();
        assert_eq!((summary.arrived, summary.left), (3, 3));
    }
}

#[test]
fn a_mistake_in_an_event_or_a_relation_is_found_before_the_run() {
    for (tables, says) in [
        ("[[events]]\nwho = 1\nset = { speed = 1 }", "a time, or an area"),
        ("[[events]]\ntime = 5", "needs one of"),
        ("[[events]]\ntime = 5\nset = { speed = 1 }", "set needs who"),
        ("[[events]]\ntime = 5\nwho = 7\nset = { speed = 1 }", "no agent has the id 7"),
        ("[[events]]\ntime = 5\nwho = 1\nset = { speed = -1 }", "speed is -1"),
        ("[[events]]\ntime = 5\nwho = 1\nset = { goal = [50, 1] }", "outside the walkable area"),
        (
            "[[events]]\ntime = 5\nwho = 1\nset = { position = [1, 1] }",
            "position cannot be changed",
        ),
        (
            "[[events]]\ntime = 5\nwhen = 'each'\nwho = 1\nset = { speed = 1 }",
            "only for an event with an area",
        ),
        ("[[events]]\ntime = 5\ngroup = { name = 'b' }", "no group is named \"b\""),
        ("[[events]]\ntime = 5\ngroup = { name = 'a', group_weight = 2 }", "group_weight is 2"),
        ("[[relations]]\nfrom = 1\nto = 1", "itself"),
        ("[[relations]]\nfrom = 'a'\nto = 1\nshape = 'ring'", "\"ring\""),
        ("[[measures]]\nkind = 'overlap'\ngroup = 'a'", "no meaning"),
    ] {
        let text = format!(
            "version = 1\nworld.walkable = 'POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0))'\n\
             agents = [{{ position = [1, 1], group = 'a' }}]\n{tables}"
        );
        let table = format!("in {}", tables.lines().next().unwrap());
        assert_says(
            Scenario::parse(&text).and_then(|it| it.start(on_cpu())),
            &["scenario, line ", &table, says],
        );
    }
}
