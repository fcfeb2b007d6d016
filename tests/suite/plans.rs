//! Plans that could be misread without a word: erased walls, collections, storeys and units.

use throng::Area;
use throng::scenario::{Run, Scenario};

use crate::common::*;

fn try_start(tables: &str) -> throng::Result<Run> {
    Scenario::parse(&format!("version = 1\n{tables}"))?.start(on_cpu())
}

fn warnings(tables: &str) -> String {
    start(tables, on_cpu()).warnings().join("\n")
}

fn plan_warnings(wkt: &str) -> String {
    warnings(&format!("world.walkable = '''{wkt}'''"))
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "{text:?} should say {parts:?}");
}

fn ring(x0: f64, y0: f64, x1: f64, y1: f64) -> String {
    format!("({x0} {y0}, {x1} {y0}, {x1} {y1}, {x0} {y1}, {x0} {y0})")
}

#[test]
fn a_polygon_that_fills_a_hole_of_another_gets_a_warning_with_the_place() {
    let hall = "POLYGON ((0 0, 30 0, 30 10, 0 10, 0 0),
        (5 2, 20.1 2, 20.1 8, 5 8, 5 7.9, 20 7.9, 20 2.1, 5 2.1, 5 2))";
    let over = format!("POLYGON ({})", ring(15.0, 3.0, 20.5, 7.0));
    let says = ["line 2, in [world]", "0.40 m² of a hole", "from (20, 3) to (20.1, 7)"];
    assert_has(&plan_warnings(&format!("GEOMETRYCOLLECTION ({hall}, {over})")), &says);
    assert_has(&plan_warnings(&format!("{over} {hall}")), &["polygon 1 fills", "in polygon 2"]);
    assert_eq!(plan_warnings(&format!("{hall} POLYGON ({})", ring(15.0, 3.0, 20.0, 7.0))), "");
}

#[test]
fn an_island_in_a_hole_erases_no_wall_unless_it_meets_the_shore() {
    for at in [0.0, 5e6] {
        let ring = |x0, y0, x1, y1| ring(at + x0, at + y0, at + x1, at + y1);
        let lake = format!("({}, {})", ring(0.0, 0.0, 20.0, 20.0), ring(5.0, 5.0, 15.0, 15.0));
        let with = |other: String| plan_warnings(&format!("MULTIPOLYGON ({lake}, {other})"));
        assert_eq!(with(format!("({})", ring(5.01, 5.01, 14.0, 14.0))), "");
        assert_eq!(with(lake.clone()), "");
        assert_has(&with(format!("({})", ring(5.0, 8.0, 9.0, 9.0))), &["4.00 m² of a hole"]);
        assert_has(&with(format!("({})", ring(5.0, 5.0, 15.0, 15.0))), &["100.00 m²"]);
    }
}

#[test]
fn a_wall_that_is_a_notch_in_the_outline_can_be_erased_too() {
    let rooms = "POLYGON ((0 0, 10 0, 10 8, 10.2 8, 10.2 0, 20 0, 20 10, 0 10, 0 0))";
    let with = |ring: String| plan_warnings(&format!("{rooms} POLYGON ({ring})"));
    assert_has(&with(ring(8.0, 2.0, 12.0, 5.0)), &["0.60 m²", "(10, 2) to (10.2, 5)"]);
    assert_eq!(with(ring(10.0, 2.0, 10.2, 3.0)), "", "a door that fits");
    assert_eq!(with(ring(18.0, 2.0, 30.0, 4.0)), "", "a corridor that leads away");
}

#[test]
fn of_the_five_collections_of_dxf2wkt_only_the_first_is_walkable() {
    let wkt = |journeys: &str| {
        format!(
            "GEOMETRYCOLLECTION (
            GEOMETRYCOLLECTION (POLYGON ((0 0, 20 0, 20 10, 0 10, 0 0),
                (3 4, 5 4, 5 6, 3 6, 3 4), (12 4.5, 13 4.5, 13 5.5, 12 5.5, 12 4.5))),
            GEOMETRYCOLLECTION (POLYGON ((19 4, 19.9 4, 19.9 6, 19 6, 19 4))),
            GEOMETRYCOLLECTION (POLYGON ((1 1, 7 1, 7 9, 1 9, 1 1))),
            GEOMETRYCOLLECTION (POLYGON ((14.5 5, 12.5 3, 10.5 5, 12.5 7, 14.5 5))),
            GEOMETRYCOLLECTION {journeys})"
        )
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.wkt");
    for journeys in ["(LINESTRING (2 2, 12.5 3.5, 19.5 5))", "EMPTY"] {
        std::fs::write(&path, wkt(journeys)).unwrap();
        for plan in
            [format!("walkable = '''{}'''", wkt(journeys)), format!("walkable_file = {path:?}")]
        {
            let crowd = "crowds = [{ density = 1, area = 'POLYGON ((1 1, 7 1, 7 9, 1 9, 1 1))' }]";
            let run = start(&format!("world.{plan}\n{crowd}"), on_cpu());
            assert_eq!(run.simulation().world().walkable().unwrap().size(), 195.0);
            assert_eq!((run.simulation().agent_count(), run.warnings().len()), (44, 1));
            assert_has(&run.warnings()[0], &["dxf2wkt", "exits (1)"]);
        }
    }
    let five_rooms = wkt("(POLYGON ((30 0, 31 0, 31 1, 30 1, 30 0)))");
    assert!((Area::from_wkt(&five_rooms).unwrap().size() - 201.0).abs() < 1e-3);
    let line = "GEOMETRYCOLLECTION (POLYGON ((0 0, 4 0, 4 4)), LINESTRING (0 0, 1 1))";
    assert_says(Area::from_wkt(line), &["column 48", "holds a LINESTRING"]);
}

#[test]
fn polygons_that_overlap_at_different_heights_are_refused() {
    let level = |x0: u32, x1: u32, z0: f64, z1: f64| {
        format!("(({x0} 0 {z0}, {x1} 0 {z1}, {x1} 10 {z1}, {x0} 10 {z0}, {x0} 0 {z0}))")
    };
    let plan = |tag: &str, other: String| {
        try_start(&format!(
            "world.walkable = 'MULTIPOLYGON {tag} ({}, {other})'",
            level(0, 20, 0.0, 0.0)
        ))
    };
    for tag in ["Z", ""] {
        assert_says(plan(tag, level(0, 20, 3.0, 3.0)), &["line 2", "heights 0 m and 3 m"]);
    }
    assert_says(plan("Z", level(10, 30, 0.0, 4.0)), &["heights 0 m and 2 m"]);
    for (tag, other) in [
        ("Z", level(10, 30, 0.01, 0.01)),
        ("Z", level(20, 30, 1.0, 1.0)),
        ("Z", level(19, 49, 0.0, 3.0)),
        ("M", level(0, 20, 3.0, 3.0)),
    ] {
        assert_eq!(plan(tag, other).unwrap().warnings(), [""; 0]);
    }
}

/// A scene with every key that is a position or an area. Such numbers have a `#` before them.
const EVERYTHING: &str = "
    doors = [{ name = 'gate', line = [[#10, #8], [#10, #10]] }]
    destinations = [{ name = 'exit', area = 'POLYGON ((#19 #0, #20 #0, #20 #4, #19 #4))' }]
    spaces = [{ name = 'shop', area = 'POLYGON ((#12 #6, #16 #6, #16 #9, #12 #9))', entrances = [[[#13, #6], [#15, #6]]], provides = 'fun' }]
    objects = [{ name = 'till', area = 'POLYGON ((#5 #8, #6 #8, #6 #9, #5 #9))', capacity = 1, queue = [[#5.5, #7], [#5.5, #5]] }]
    zones = [{ kind = 'slow', area = 'POLYGON ((#7 #0, #8 #0, #8 #4))' }, { kind = 'resistance', reach = 1, area = 'POLYGON ((#17 #8, #18 #8, #18 #9))' }]
    behaviours = [{ name = 'go', states = [{ name = 'a', goal = [#8, #3.3] }] }]
    groups = [{ name = 'band', order = { goal = [#9, #1] } }, { name = 'block', slots = [[-1, 0]] }]
    agents = [
        { position = [#1, #1], itinerary = [[#3, #1.23], { goal = [#4, #4] }], goal = 'exit', velocity = [1, 0] },
        { position = [#1, #2], behaviour = 'go', radius = 0.25, proxies = [{ offset = [0.5, 0] }] },
        { position = [#1, #3], group = 'band', proxies = [{ kind = 'priority', place = [#3, #3] }] },
        { position = [#2, #4], heading = [1, 0], group = 'block' },
    ]
    crowds = [{ density = 1, area = 'POLYGON ((#1 #6, #3 #6, #3 #8, #1 #8))', goal_area = 'POLYGON ((#17 #1, #18 #1, #18 #2))' }]
    sources = [{ rate = 2, count = 2, area = 'POLYGON ((#11 #1, #13 #1, #13 #3, #11 #3))', goal = [#15, #2] }]
    populations = [{ entrances = 'POLYGON ((#14 #1, #16 #1, #16 #3, #14 #3))', exits = [#19, #5], duration = 9, peak_density = 0.02 }]
    proxies = [{ place = [#6, #2], radius = 0.4 }]
    events = [
        { area = 'POLYGON ((#1.5 #0, #3 #0, #3 #2, #1.5 #2))', shut = 'gate' },
        { time = 1, who = 2, set = { behaviour = '', goal = [#2, #9], proxies = [{ kind = 'guidance', child = 1, region = 'POLYGON ((#0 #0, #4 #0, #4 #2, #0 #2))' }] } },
        { time = 1, add_proxy = { place = [#4, #3] }, group = { name = 'band', order = { goal = [#1, #5] } } },
    ]
    measures = [{ kind = 'flow', line = [[#2, #0], [#2, #5]] }, { kind = 'density', area = 'POLYGON ((#0 #0, #4 #0, #4 #4))' }]
    [world]
    walkable = 'POLYGON ((#0 #0, #20 #0, #20 #10, #0 #10))'
    obstacles = ['POLYGON ((#8 #5, #9 #5, #9 #6))']
    walls = [[[#10, #4], [#10, #8]]]";

/// `text`, with each number after a `#` multiplied by `factor`.
fn scaled(text: &str, factor: f64) -> String {
    let mut parts = text.split('#');
    let start = parts.next().unwrap().to_owned();
    parts.fold(start, |done, part| {
        let end = part.find(|it: char| !it.is_ascii_digit() && it != '.').unwrap();
        format!("{done}{}{}", part[..end].parse::<f64>().unwrap() * factor, &part[end..])
    })
}

#[test]
fn a_scene_gives_the_same_result_in_any_units_and_after_a_snapshot() {
    let outcome = |units: &str, factor: f64| {
        let folder = tempfile::tempdir().unwrap();
        let rows = format!("x ({units}),y,goal_x,goal_y,radius (m)\n#3,#5,#9,#9,0.2\n");
        let scene = format!("version = 1\nagents_file = 'a.csv'{EVERYTHING}\nunits = '{units}'");
        for (name, text) in [("a.csv", rows), ("a.toml", scene)] {
            std::fs::write(folder.path().join(name), scaled(&text, factor)).unwrap();
        }
        let scenario = Scenario::load(folder.path().join("a.toml")).unwrap();
        let scenario = scenario.with_value("agents.4.position", scaled("[#2, #4.5]", factor));
        let mut run = scenario.unwrap().start(on_cpu()).unwrap();
        assert_eq!(run.warnings(), [""; 0]);
        let mut run = Run::restore(&run.snapshot().unwrap(), on_cpu()).unwrap();
        run.end_after(25);
        let (summary, frame) = (run.finish().unwrap(), run.frame().unwrap());
        (summary, frame.agents().to_vec(), run.simulation().world().clone())
    };
    let metres = outcome("m", 1.0);
    for (units, factor) in [("cm", 100.0), ("mm", 1e3), ("in", 1.0 / 0.0254), ("ft", 1.0 / 0.3048)]
    {
        assert!(outcome(units, factor) == metres, "{units}");
    }
}

#[test]
fn units_hold_for_plan_files_and_must_agree_with_a_header() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        format!("{:?}", folder.path().join(name))
    };
    let size = |keys: String| {
        let run = start(&format!("[world]\nunits = 'cm'\n{keys}"), on_cpu());
        run.simulation().world().walkable().unwrap().size()
    };
    let wkt = file("a.wkt", "POLYGON ((0 0, 400 0, 400 300, 0 300))");
    assert_eq!(size(format!("walkable_file = {wkt}")), 12.0);
    let map = file("a.map", "height 1\nwidth 2\nmap\n..");
    assert_eq!(size(format!("walkable_file = {map}\ncell_size = 200")), 8.0);
    let rows = file("a.csv", "x (m),y\n1,1");
    let tables = format!("agents_file = {rows}\nworld.units = 'cm'");
    assert_says(try_start(&tables), &["a.csv, line 1", "\"x (m)\"", "in cm"]);
    assert_says(try_start("world.units = 'yd'"), &["line 2", "\"yd\"", "\"ft\""]);
}

const ROOM: &str = "
    destinations = [{ name = 'exit', area = 'POLYGON ((#14 #3.5, #15 #3.5, #15 #4.5, #14 #4.5))' }]
    crowds = [{ count = 40, area = 'POLYGON ((#1 #1, #11 #1, #11 #7, #1 #7))', goal = 'exit' }]
    world.walkable = 'POLYGON ((#0 #0, #12 #0, #12 #3.5, #15 #3.5, #15 #4.5, #12 #4.5, #12 #8, #0 #8))'\n";

#[test]
fn units_that_look_wrong_get_a_warning_or_a_hint() {
    let says = ["[world]", "no passage is under 100 m wide", "1500 m by 800 m", "units"];
    assert_has(&warnings(&scaled(ROOM, 100.0)), &says);
    assert_has(&warnings(&scaled(ROOM, 80.0)), &["under 50 m wide"]);
    assert_has(&warnings(&scaled(ROOM, 40.0)), &["under 25 m wide"]);
    assert_eq!(warnings(&format!("{}world.units = 'cm'", scaled(ROOM, 100.0))), "");
    let tiny = "world = { units = 'cm', walkable = 'POLYGON ((0 0, 90 0, 90 60, 0 60))' }";
    assert_has(&warnings(tiny), &["hardly fit", "0.9 m by 0.6 m", "is \"cm\""]);

    assert_says(try_start(&scaled(ROOM, 1e4)), &["more than 50000 m", "`units`"]);
    let dense = scaled(ROOM, 1e3).replace("count = 40", "density = 1");
    assert_says(try_start(&dense), &["at most", "`units`"]);
    let shrunk = format!("{}world.units = 'cm'", scaled(ROOM, 1.0));
    assert_says(try_start(&shrunk), &["do not fit", "`units`"]);
}

#[test]
fn large_grounds_that_are_meant_get_no_warning() {
    let field = "world.walkable = 'POLYGON ((0 0, 1200 0, 1200 800, 0 800))'";
    let exit = |depth| {
        format!(
            "destinations = [{{ name = 'a', area = 'POLYGON ({})' }}]",
            ring(0.0, 0.0, depth, 200.0)
        )
    };
    let lake = format!("world.obstacles = ['POLYGON ({})']", ring(400.0, 300.0, 600.0, 500.0));
    let fence = "world.walls = [[[600, 0], [600, 398]], [[600, 402], [600, 800]]]";
    for more in ["".into(), exit(20.0), format!("{lake}\n{}", exit(2.0)), fence.to_owned()] {
        assert_eq!(warnings(&format!("{field}\n{more}")), "", "{more}");
    }
    assert_eq!(plan_warnings("POLYGON ((0 0, 400 0, 400 150, 150 150, 150 300, 0 300))"), "");
}

#[test]
fn no_built_in_scenario_has_a_warning() {
    for name in Scenario::built_in_names() {
        let run = Scenario::built_in(name).unwrap().start(on_cpu()).unwrap();
        assert_eq!(run.warnings(), [""; 0], "{name}");
    }
}

#[test]
fn a_polygon_that_fills_the_whole_gap_between_two_rooms_is_no_door() {
    let plan = |third: &str| {
        let rooms = "((0 0, 10 0, 10 10, 0 10)), ((10.2 0, 20 0, 20 10, 10.2 10))";
        warnings(&format!("world.walkable = 'MULTIPOLYGON ({rooms}, (({third})))'"))
    };
    assert_has(&plan("2 0, 18 0, 18 10, 2 10"), &["polygon 3 fills the whole gap"]);
    assert_has(&plan("0 0, 20 0, 20 10, 0 10"), &["polygon 3 fills the whole gap"]);
    assert_eq!(plan("9 3, 11 3, 11 7, 9 7"), "");
    assert_eq!(plan("10 0, 10.2 0, 10.2 10, 10 10"), "");
}
