//! What is said about a mistake, and about what is beyond a limit.

use throng::limits::*;
use throng::scenario::Scenario;
use throng::{Area, Error, Place, World};

use crate::common::*;

fn refusal(text: &str) -> Error {
    Scenario::parse(text).and_then(|it| it.start(on_cpu())).unwrap_err()
}

#[test]
fn all_mistakes_are_reported_at_once_with_line_key_and_value_and_none_that_only_follows() {
    let lines = [
        ("version = 1", ""),
        ("[simulation]", ""),
        ("time_step = 0", "time_step is 0"),
        ("[world]", ""),
        ("walkable = 'POLYGON ((0 0, 20 0, 20 10, 0 10))'", ""),
        ("walls = [[[15, 0], [15, 10]]]", ""),
        ("[[destinations]]", ""),
        ("name = 'exit'", ""),
        ("area = 'POLYGON ((0 0, 1 0, 1 1, 0 1))'", ""),
        ("[[destinations]]", ""),
        ("name = 'bow'", ""),
        (
            "area = 'POLYGON ((0 0, 4 4, 4 0, 0 4))'",
            "area: the polygon crosses itself at (2.000, 2.000)",
        ),
        ("[[groups]]", ""),
        ("name = 'a'", ""),
        ("formation = 'colums'", "did you mean \"columns\"?"),
        ("within = 'a'", "at within = 'a': the group would be within itself"),
        ("[[agents]]", ""),
        ("id = 4", ""),
        ("positon = [2, 2]", "unknown key \"positon\"; did you mean \"position\"?"),
        ("[[agents]]", ""),
        ("position = [3, 3]", ""),
        ("id = 4", "already an agent with id 4"),
        ("[[agents]]", ""),
        ("position = [nan, 3]", "at position = [nan, 3]: that is not a number"),
        ("[[agents]]", ""),
        ("id = 9", ""),
        ("position = [4, 4]", ""),
        ("radius = -0.2", "radius is -0.2"),
        ("goal = 'exot'", "no destination is named \"exot\"; did you mean \"exit\"?"),
        ("speed = 99", "speed is 99"),
        ("[[agents]]", ""),
        ("position = [5, 5]", ""),
        ("goal = [18, 5]", "at goal = [18, 5]: no way leads"),
        ("[[agents]]", ""),
        ("position = [6, 6]", ""),
        ("goal = 'bow'", ""),
        ("[[crowds]]", ""),
        ("count = 500", ""),
        ("area = 'exit'", "500 agents do not fit"),
        ("[[crowds]]", ""),
        ("count = -3", "at count = -3"),
        ("[[relations]]", ""),
        ("from = 9", ""),
        ("to = 4", ""),
        ("[[doors]]", "it needs the key `line`"),
        ("name = 'gate'", ""),
        ("[[events]]", ""),
        ("time = 1", ""),
        ("shut = 'gate'", ""),
        ("[[measure]]", "did you mean \"measures\"?"),
        ("kind = 'overlap'", ""),
    ];
    let message = refusal(&lines.map(|it| it.0).join("\n")).to_string();
    let expected: Vec<_> = (1..).zip(lines).filter(|it| !it.1.1.is_empty()).collect();
    assert_eq!(message.lines().count(), expected.len(), "{message}");
    for (said, (line, (_, says))) in message.lines().zip(expected) {
        assert!(
            said.starts_with(&format!("scenario, line {line}")) && said.contains(says),
            "line {line} should say {says:?}:\n{message}"
        );
    }
}

#[test]
fn an_error_of_the_simulation_is_reported_at_the_key_that_caused_it() {
    let world = "version = 1\nworld = { walkable = 'POLYGON ((0 0, 20 0, 20 9, 0 9))', walls = [[[15, 0], [15, 9]]] }";
    let area = "area = 'POLYGON ((1 1, 4 1, 4 4, 1 4))'";
    let states = "[[behaviours]]; name = 'b'; [[behaviours.states]]; name = 'a'; speed = 1; [[behaviours.states]]; name = 'c'";
    for (table, wrong) in [
        ("[[agents]]; goal = [2, 2]", "position = [30, 2]"),
        ("[[agents]]; position = [2, 2]", "goal = []"),
        ("[[agents]]; position = [2, 2]; goal = [3, 3]", "itinerary = [[18, 5]]"),
        ("[[agents]]; position = [2, 2]; radius = 0.3; [agents.force_area]", "radius = 9000"),
        (&format!("[[sources]]; rate = 1; {area}"), "goal = []"),
        (&format!("[[spaces]]; name = 's'; {area}"), "entrances = [[[2, 2], [3, 2]]]"),
        (&format!("{states}; pace = 1"), "speed = 2"),
    ] {
        let text = format!("{world}\n{}\n{wrong}", table.replace("; ", "\n"));
        let (message, line) = (refusal(&text).to_string(), text.lines().count());
        assert!(
            message.starts_with(&format!("scenario, line {line},")) && message.contains(wrong),
            "{message}"
        );
    }
}

#[test]
fn broken_syntax_shows_its_lines_and_checking_stops_at_fifty_mistakes() {
    assert_says(
        Scenario::parse("version = 1\ndescription = “a”\n[simulation]\ntime_step = 0,1"),
        &["line 2", "straight quotes", "line 4", "0,1"],
    );
    let message = refusal(&format!("version = 1\n{}", "[[agents]]\n".repeat(500))).to_string();
    assert!(
        message.lines().count() == 52 && message.ends_with("there may be more mistakes"),
        "{message}"
    );
}

#[test]
fn the_api_refuses_a_polygon_that_crosses_itself_at_a_corner_too() {
    assert_says(
        Area::polygon([[0.0, 0.0], [4.0, 4.0], [4.0, 0.0], [0.0, 3.0]]),
        &["crosses itself"],
    );
    assert_says(
        Area::polygon([[0.0, 0.0], [2.0, 2.0], [5.0, 5.0], [5.0, 0.0], [2.0, 2.0], [0.0, 3.0]]),
        &["crosses itself near (2.000, 2.000)"],
    );
}

#[track_caller]
fn assert_limit<T>(outcome: throng::Result<T>, says: &str) {
    assert!(
        outcome.as_ref().is_err_and(|it| matches!(it.root(), Error::Limit(_))),
        "{:?}",
        outcome.err()
    );
    assert_says(outcome, &[says]);
}

#[test]
fn what_is_beyond_a_limit_is_refused_before_it_is_built() {
    assert_limit(
        Area::from_wkt(&format!("POLYGON (({}0 0))", "1 2, ".repeat(MAX_VERTICES))),
        "200000",
    );
    let checkers = format!("{}\n{}\n", ".@".repeat(500), "@.".repeat(500)).repeat(500);
    assert_limit(
        Area::from_moving_ai(&format!("type a\nheight 1000\nwidth 1000\nmap\n{checkers}"), 1.0),
        "200000",
    );
    assert_limit(
        Area::from_moving_ai("type a\nheight 1\nwidth 99999999999999\nmap\n.", 1.0),
        "across",
    );
    for (spacing, says) in [(0.01, "crossings"), (10.0, "long in all")] {
        let mut world = World::endless();
        for at in (0..1000).map(|it| spacing * f64::from(it)) {
            world.add_wall([at, 0.0], [at, 1000.0 * spacing]);
            world.add_wall([0.0, at], [1000.0 * spacing, at]);
        }
        assert_limit(on_cpu().world(world).build(), says);
    }
    let (mut world, space) = (World::endless(), Place::space(rectangle(0.0, 0.0, 1.0, 1.0)));
    let outermost = world.add_place(space.clone()).unwrap();
    assert_limit(
        (0..MAX_PLACE_DEPTH)
            .try_fold(outermost, |outer, _| world.add_place(space.clone().within(outer))),
        "256 deep",
    );

    let folder = tempfile::tempdir().unwrap();
    let [scene, agents] = ["a.toml", "a.csv"].map(|it| folder.path().join(it));
    let start = || Scenario::load(&scene).and_then(|it| it.start(on_cpu()));
    std::fs::File::create(&scene).unwrap().set_len(MAX_SCENARIO_BYTES as u64 + 1).unwrap();
    assert_limit(start(), "16 MiB");
    std::fs::write(&scene, "version = 1\nagents_file = 'a.csv'").unwrap();
    std::fs::File::create(&agents).unwrap().set_len(MAX_FILE_BYTES as u64 + 1).unwrap();
    assert_limit(start(), "128 MiB");
    std::fs::write(&agents, format!("x,y\n{}", "1,1\n".repeat(MAX_AGENTS + 1))).unwrap();
    assert_limit(start(), "1250000");
}

#[test]
fn the_manual_names_every_key_and_every_kind() {
    let manual = include_str!("../../docs/scenario.md");
    let quoted: Vec<&str> = manual
        .split('`')
        .skip(1)
        .step_by(2)
        .flat_map(|it| it.split(|it: char| !it.is_alphanumeric() && !"_-".contains(it)))
        .collect();
    let mut words = Vec::new();
    let files =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/scenario/tables")).unwrap();
    for file in files.map(|it| it.unwrap().path()) {
        let source = std::fs::read_to_string(file).unwrap();
        for table in source.split("deny_unknown_fields)]").skip(1) {
            let fields = table
                .lines()
                .take_while(|&it| it != "}")
                .filter(|it| !it.contains("//"))
                .filter_map(|it| it.split_once(": "));
            words.extend(fields.filter_map(|it| it.0.split(' ').next_back()).map(String::from));
        }
    }
    assert!(words.len() > 200);
    for key in [
        "measures = [{ kind",
        "zones = [{ kind",
        "events = [{ when",
        "groups = [{ formation",
        "groups = [{ conversation",
        "agents = [{ role",
        "agents = [{ model",
        "agents = [{ avoidance",
        "agents = [{ on_arrival",
    ] {
        let message = refusal(&format!("version = 1\n{key} = '?????' }}]")).to_string();
        words.extend(
            message
                .split_once("there are")
                .unwrap()
                .1
                .lines()
                .next()
                .unwrap()
                .split('"')
                .skip(1)
                .step_by(2)
                .map(String::from),
        );
    }
    words.retain(|word| !quoted.contains(&word.as_str()) && !manual.contains(&format!("[{word}]")));
    assert!(words.is_empty(), "docs/scenario.md lacks {words:?}");
}

#[test]
fn nothing_is_dropped_from_a_point_and_the_line_that_is_blamed_is_the_wrong_one() {
    let states = "[[behaviours]]\nname = 'deer'\n[[behaviours.states]]\nname = 'a'\nwander = 3\ntransitions = [{ to = 'b', signal = 'go' }]\n[[behaviours.states]]\nname = 'b'";
    for (tables, says) in [
        (
            "[[agents]]\nposition = [1,5,2,5]",
            "line 3, in [[agents]], at position = [1,5,2,5]: a point has two numbers",
        ),
        ("[world]\nwalls = [[[0, 0, 5], [5, 5]]]", "a point has two numbers"),
        ("[[doors]]\nname = 'a'\nline = [[0, 0], [0, 4], [0, 8]]", "a line has two points"),
        (
            "[[agents]]\nposition = [0, 0]\nspeed = '1'",
            "expected a number, { min, max } or { mean, sd }",
        ),
        ("[crowds]\ncount = 1", "double brackets"),
        (
            "[[events]]\ntime = 1\nwho = 99\nset = { speed = 1 }",
            "line 4, in [[events]], at who = 99",
        ),
        (
            &format!("{states}\nwander = -3\n[[events]]\ntime = 1\nsignal = 'go'"),
            "line 10, in [[behaviours]], at wander = -3",
        ),
        (
            &format!("{states}\ntransitions = [{{ to = 'zz' }}]"),
            "line 10, in [[behaviours]], at to = 'zz'",
        ),
        ("world.walkable = 'POLYGON ((0 0, 4 0, 4 4), (9 0, 12 0, 12 4))'", "MULTIPOLYGON"),
    ] {
        let message = refusal(&format!("version = 1\n{tables}")).to_string();
        assert!(message.contains(says) && message.lines().count() == 1, "{message}");
    }
    let run = start(
        "groups = [{ name = 'family' }]\nagents = [{ position = [0, 0], group = 'famly' }]",
        on_cpu(),
    );
    assert!(run.warnings().iter().any(|it| it.contains("did you mean \"family\"?")));
}
