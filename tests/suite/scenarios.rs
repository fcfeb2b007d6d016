//! The scenario file and the agents file.

use std::collections::BTreeMap;

use throng::analysis::largest_overlap;
use throng::scenario::{Run, Scenario};

use crate::common::*;

const BOX: &str = "'POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))'";

fn with_agents_file(csv: &str) -> throng::Result<Run> {
    let folder = tempfile::tempdir().unwrap();
    let scenario = "version = 1\nagents_file = 'agents.csv'\nworld.walkable_file = 'plan.wkt'\n\
                    destinations = [{ name = 'exit', area = 'POLYGON ((9 0, 10 0, 10 10, 9 10, 9 0))' }]\n\
                    agents = [{ position = [5, 9] }]";
    for (name, text) in
        [("scene.toml", scenario), ("agents.csv", csv), ("plan.wkt", BOX.trim_matches('\''))]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    Scenario::load(folder.path().join("scene.toml"))?.start(on_cpu())
}

#[test]
fn the_built_in_scenarios_are_the_files_in_their_folder() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios")).unwrap();
    let mut names: Vec<_> = files
        .map(|file| file.unwrap().path().file_stem().unwrap().to_string_lossy().into_owned())
        .collect();
    names.sort();
    assert_eq!(names, Scenario::built_in_names().collect::<Vec<_>>());
    assert!(names.iter().every(|name| !Scenario::built_in(name).unwrap().description().is_empty()));
}

#[test]
fn the_agents_file_takes_its_columns_in_any_order_and_empty_cells_take_defaults() {
    let csv = "group,y,x,id,destination,goal_x,goal_y,speed,radius,start,on_arrival,role,proxies\n\
               pair,1,1,1,exit,,,1.0,0.25,,,leader,\npair,2,1,70,exit,,,,,,,,\n,5,1,,,4,5,,,2.0,leave,,\n";
    let mut run = with_agents_file(csv).unwrap();
    let frame = run.frame().unwrap();
    let seen: Vec<_> = frame
        .agents()
        .iter()
        .map(|it| (run.labels().agent(it.id), it.group.map(|it| run.labels().group(it))))
        .collect();
    assert_eq!(seen, [(2, None), (1, Some("pair".into())), (70, Some("pair".into()))]);
    assert_eq!(
        (frame.agents()[1].radius, frame.agents()[1].position.to_array()),
        (0.25, [1.0, 1.0])
    );
    let summary = run.finish().unwrap();
    assert_eq!(
        (summary.agents, summary.left, summary.remaining, summary.destinations["exit"]),
        (4, 3, 1, 2)
    );
}

#[test]
fn a_mistake_in_the_agents_file_is_reported_with_its_line() {
    assert_says(with_agents_file("x,y\n1,1\n2,two\n"), &["agents.csv, line 3", "y is \"two\""]);
    assert_says(with_agents_file("x,why\n1,1\n"), &["line 1", "no column \"y\""]);
    assert_says(with_agents_file("x,y,id\n1,1,4\n2,2,4\n"), &["line 3", "id 4"]);
    assert_says(with_agents_file("x,y,goal_x\n1,1,4\n"), &["line 2", "goal_x and goal_y"]);
    assert_says(
        with_agents_file("x,y,destination\n1,1,exot\n"),
        &["line 2", "\"exot\"", "\"exit\""],
    );
    assert_says(with_agents_file("x,y\n1,1,1\n"), &["line 2", "3 cells"]);
}

#[test]
fn a_mistake_in_a_scenario_is_reported_with_its_line() {
    let refusal = |tables: &str| {
        Scenario::parse(&format!("version = 1\n{tables}")).and_then(|it| it.start(on_cpu()))
    };
    assert_says(Scenario::parse("[simulation]"), &["version = 1"]);
    assert_says(Scenario::parse("version = 2\nnovelty = 1"), &["version is 2"]);
    assert_says(refusal("[[agents]]\nposition = [0, 0]\nsped = 1"), &["line 4", "sped"]);
    assert_says(
        refusal("\n[[agents]]\nposition = [0, 0]\nradius = -0.2"),
        &["line 5", "[[agents]]", "radius is -0.2"],
    );
    assert_says(
        refusal("[[agents]]\nposition = [0, 0]\nspeed = { min = 2, max = 1 }"),
        &["speed has min = 2"],
    );
    assert_says(
        refusal("[[agents]]\nposition = [0, 0]\ncount = 3"),
        &["count is a key of [[crowds]]"],
    );
    assert_says(refusal("[simulation]\ntime_step = 0"), &["[simulation]", "time_step is 0"]);
    assert_says(refusal("[world]\nwalkable_file = 'absent.wkt'"), &["[world]", "absent.wkt"]);
    assert_says(
        refusal("[[events]]\ntime = 1\nshut = 'gate'"),
        &["[[events]]", "no door is named \"gate\""],
    );
    assert_says(refusal("[[measures]]\nkind = 'flow'"), &["[[measures]]", "needs a line"]);
    assert_says(
        refusal(&format!("[[crowds]]\ncount = 2000\narea = {BOX}")),
        &["2000 agents do not fit"],
    );
    assert_says(
        refusal(&format!("[[crowds]]\ncount = 5\narea = {BOX}\ngroup_sizes = [0.5, 0.2]")),
        &["add up to 0.7"],
    );
    assert_says(refusal(&format!("[[crowds]]\ncount = 9999999999\narea = {BOX}")), &["at most"]);
}

#[test]
fn dense_crowds_start_clear_of_walls_and_of_each_other() {
    let crowd = "[[crowds]]\ndensity = 2.5\nradius = { min = 0.15, max = 0.25 }\n";
    let mut run = start(
        &format!(
            "world.walkable = {BOX}\nworld.obstacles = ['POLYGON ((4 4, 6 4, 6 6, 4 6, 4 4))']\n{crowd}{crowd}"
        ),
        on_cpu(),
    );
    let frame = run.frame().unwrap();
    assert_eq!((frame.agents().len(), largest_overlap(&frame)), (480, 0.0));
    assert!(
        frame
            .agents()
            .iter()
            .every(|agent| run.simulation().is_clear(agent.position, agent.radius - 1e-5))
    );
}

#[test]
fn a_crowd_has_the_asked_shares_of_group_sizes_and_members_start_together() {
    let area = "'POLYGON ((0 0, 80 0, 80 80, 0 80, 0 0))'";
    let frame = start(
        &format!("[[crowds]]\ncount = 1000\narea = {area}\ngroup_sizes = [0.3, 0.4, 0.18, 0.12]"),
        on_cpu(),
    )
    .frame()
    .unwrap();
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    frame
        .agents()
        .iter()
        .for_each(|agent| groups.entry(agent.group).or_default().push(agent.position));
    assert_eq!(groups.remove(&None).unwrap().len(), 300);
    assert_eq!(
        [2, 3, 4].map(|size| groups.values().filter(|members| members.len() == size).count()),
        [200, 60, 30]
    );
    assert!(
        groups.values().every(|members| members.iter().every(|at| at.distance(members[0]) < 2.0))
    );
}

#[test]
fn a_crowd_is_placed_only_where_its_goal_can_be_reached() {
    let tables = format!(
        "world.walkable = {BOX}\nworld.walls = [[[5, 0], [5, 10]]]\n[[crowds]]\ncount = 40\ngoal = [9, 5]"
    );
    assert!(
        start(&tables, on_cpu())
            .frame()
            .unwrap()
            .agents()
            .iter()
            .every(|agent| agent.position.x > 5.0)
    );
}

on_both_back_ends! {
    fn a_run_ends_at_its_duration_or_when_all_have_left_and_none_is_due(builder) {
        let agents = "[[agents]]\nposition = [0, 0]\ngoal = [1.15, 0]\nspeed = 1\non_arrival = 'leave'\nstart = 5.0";
        let end = |duration: f64| {
            let summary = start(&format!("simulation.duration = {duration:?}\n{agents}"), builder.clone()).finish().unwrap();
            (summary.steps, summary.left)
        };
        assert_eq!([end(0.0), end(3.0), end(100.0)], [(0, 0), (30, 0), (61, 1)]);
    }

    fn a_summary_holds_the_measures_that_were_asked_for(builder) {
        let summary = Scenario::built_in("bottleneck").unwrap().start(builder).unwrap().finish().unwrap();
        assert!((1.5..2.3).contains(&summary.measure("specific_flow").unwrap()));
        assert!(summary.measure("overlap").unwrap() < MAX_OVERLAP);
        assert_eq!(summary.measure("time_to_leave"), summary.last_arrival);
    }
}

#[test]
fn a_likely_mistake_about_a_group_is_a_warning_and_a_named_group_can_be_given_keys() {
    let text = "version = 1\ngroups = [{ name = 'G' }]\nagents = [{ position = [0, 0], group = 'g' }, { position = [1, 0], role = 'leader' }]";
    let scenario =
        Scenario::parse(text).unwrap().with_value("groups.g.formation", "guide").unwrap();
    let warnings = scenario.start(on_cpu()).unwrap().warnings().join("\n");
    for says in ["\"G\" has no members", "\"g\" has no leader", "leads nobody"] {
        assert!(warnings.contains(says), "{warnings}");
    }
    assert_says(scenario.with_value("crowds.1.count", 1), &["no [[crowds]]"]);
}

#[test]
fn a_door_a_zone_or_a_measure_beside_the_world_is_a_warning() {
    let warnings = |x: u32| {
        let (line, area) =
            (format!("[[{x}, 0], [{x}, 9]]"), format!("'POLYGON (({x} 1, 30 1, 30 2, {x} 1))'"));
        let tables = format!(
            "world.walkable = 'POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0))'
            doors = [{{ name = 'gate', line = {line} }}]
            zones = [{{ kind = 'slow', area = {area} }}]
            measures = [{{ kind = 'flow', line = {line} }}, {{ kind = 'density', area = {area} }}]"
        );
        start(&tables, on_cpu()).warnings().to_vec()
    };
    assert_eq!(warnings(5), [""; 0]);
    let found = warnings(20);
    assert!(
        found.len() == 4 && found[1].contains("line 4, in [[zones]]: it is outside"),
        "{found:?}"
    );
}

#[test]
fn the_agents_file_gives_proxies() {
    let mut run =
        with_agents_file("x,y,goal_x,goal_y,proxies\n1,1,9,1,Aggression; trail\n1,3,9,3,\n")
            .unwrap();
    let frame = run.frame().unwrap();
    let counts: Vec<usize> =
        frame.agents().iter().map(|it| run.simulation().proxies_of(it.id).len()).collect();
    assert_eq!(counts[1..], [2, 0]);
}
