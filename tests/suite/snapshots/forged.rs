//! A snapshot whose checksum fits is refused with its fault, or else steps without harm.

use std::sync::LazyLock;

use throng::scenario::{Run, Scenario};
use throng::{Agent, Goal, Group, Order, Relation};

use super::forgery::Change::{self, *};
use super::forgery::Original;
use crate::common::*;

macro_rules! samples {
    ($($name:ident: $file:literal),*) => {$(
        static $name: LazyLock<Original> =
            LazyLock::new(|| Original::new(include_bytes!(concat!("../../snapshots/", $file))));
    )*};
}
samples!(GROUPS: "v1-groups.throng", FORMATIONS: "v1-formations.throng");
samples!(PROXIES: "v1-proxies.throng", BEHAVIOURS: "v1-behaviours.throng");

/// Agents who take turns, one with a mass and a limit on turning, and a parked body.
static TURNS: LazyLock<Original> = LazyLock::new(|| {
    let mut run = scene("gap-lock").start(on_cpu()).unwrap();
    let simulation = run.simulation_mut();
    simulation.add_agent(Agent::body_at([3.0, 0.5]).radius(0.4)).unwrap();
    let porter = Agent::at([1.5, 7.5]).goal([18.0, 4.0]).mass(3.0).max_turn_rate(90.0);
    simulation.add_agent(porter).unwrap();
    (0..100).for_each(|_| run.step().unwrap());
    Original::new(&run.snapshot().unwrap())
});

const NONE: u64 = u32::MAX as u64;

fn forged(sample: &Original, changes: &[(&str, usize, Change)]) -> throng::Result<Run> {
    Run::restore(&sample.forge(changes).expect("the changes change something"), on_cpu())
}

/// Each case is a path, a change to the first value there, and what the error says.
#[track_caller]
fn assert_refused(sample: &Original, cases: &[(&str, Change, &[&str])]) {
    for &(path, change, words) in cases {
        assert_says(forged(sample, &[(path, 0, change)]), words);
    }
}

/// A step may be refused, as when an event has been given a bad value.
fn stays_finite(run: &mut Run) -> bool {
    (0..3).try_for_each(|_| run.step()).ok();
    let frame = run.frame().unwrap();
    frame.agents().iter().every(|it| (it.position + it.velocity + it.facing).is_finite())
}

#[test]
fn a_number_that_is_not_finite_or_is_out_of_range_is_refused() {
    assert_refused(
        &GROUPS,
        &[
            ("agents/position", Float(f64::NAN), &["`position` of entry 0 is NaN", "`agents`"]),
            ("scene.profiles/speed", Float(f64::INFINITY), &["`speed`", "inf", "`scene.profiles`"]),
            (
                "scene.profiles/neighbour_count",
                Integer(0),
                &["`scene.profiles`", "neighbour_count is 0"],
            ),
            ("agents/search_radius", Float(-9.0), &["`agents`, entry 0", "search_radius is -9"]),
            (
                "slots.occupants[].agent.radius",
                Float(f64::NAN),
                &["`slots.occupants`", "radius is NaN"],
            ),
            ("time_step", Float(0.0), &["time_step is 0"]),
            ("world.walkable.shape[][][][]", Float(1e300), &["coordinate 1e300", "`world`"]),
        ],
    );
    assert_refused(
        &TURNS,
        &[
            ("sizes.radii[]", Float(0.0), &["`sizes.radii` is 0"]),
            ("sizes.masses[]", Float(f64::NAN), &["`sizes.masses` is NaN"]),
            ("parking.widest", Float(1e9), &["`parking.widest`"]),
        ],
    );
}

#[test]
fn an_index_that_leads_nowhere_is_refused() {
    assert_refused(
        &GROUPS,
        &[
            ("scene.terrain.mesh.edges/twin", Integer(9999), &["`edges`, entry 0", "twin is 9999"]),
            ("scene.routes.records/field", Integer(1 << 30), &["`scene.routes`", "words of a"]),
            ("scene.profiles/route", Integer(99), &["route is 99"]),
            ("agents/detour", Integer(NONE - 1), &["`agents`, entry 0", "no waypoint"]),
            ("groups.places.*", Integer(99), &["not at its place"]),
        ],
    );
    assert_refused(&BEHAVIOURS, &[("scene.lore.triggers/next", Integer(7), &["next state is 7"])]);
    assert_refused(&PROXIES, &[("scene.proxy_rules/parent", Integer(99), &["parent is 99"])]);
    assert_refused(&FORMATIONS, &[("formations.heads/slot", Integer(99), &["slot is 99"])]);
}

#[test]
fn lengths_and_counts_that_disagree_are_refused() {
    assert_refused(
        &GROUPS,
        &[
            ("agents", DropLast, &["`agents` has 19 entries, but must have 20"]),
            ("slots.occupants", RepeatLast, &["length of `scene.profiles` is 20, but must be 21"]),
            ("slots.waiting", Add(-1), &["`slots.waiting` is 0, but must be 1"]),
            ("scene.routes.uses[][]", Null, &["`scene.routes`"]),
            ("bonds.counts[]", Integer(0), &["`bonds.counts`"]),
        ],
    );
    assert_refused(&FORMATIONS, &[("musters.counts[]", Add(-1), &["`musters.counts`"])]);
}

#[test]
fn a_size_that_would_take_all_memory_or_time_is_refused() {
    assert_refused(
        &BEHAVIOURS,
        &[
            ("scene.lore.cell_count", Integer(NONE), &["`scene.lore.cell_count` is 4294967295"]),
            ("scene.lore.flock_count", Integer(NONE), &["`formations.flocks` has 0 entries"]),
            ("groups.member_blocks.end", Integer(NONE), &["`groups.member_blocks`", "end is"]),
            ("scene.largest_radius", Float(1e9), &["largest_radius"]),
            ("springs[].due", Float(-1e9), &["`springs`, entry 0", "due is -1000000000"]),
        ],
    );
}

#[test]
fn a_group_a_place_or_a_venue_within_itself_is_refused() {
    assert_refused(
        &BEHAVIOURS,
        &[
            (
                "world.places[].parent",
                Integer(0),
                &["`places`, entry 0", "does not come before it"],
            ),
            (
                "scene.lore.venues/outer",
                Integer(0),
                &["`scene.lore.venues`, entry 0", "outer is 0"],
            ),
        ],
    );
    // The middle one of three groups becomes its own parent and its own child.
    let mut simulation = on_cpu().build().unwrap();
    let outer = simulation.add_group(Group::new()).unwrap();
    let middle = simulation.add_group(Group::new().within(outer)).unwrap();
    simulation.add_group(Group::new().within(middle)).unwrap();
    let (parent, children) = ("groups.entries[].group.parent", "groups.entries[].children");
    let swaps =
        [(parent, 1, Copy(2)), (children, 1, Copy(0)), (children, 0, Empty), (parent, 2, Null)];
    let circle = Original::new(&simulation.snapshot().unwrap()).forge(&swaps).unwrap();
    assert_says(on_cpu().restore(&circle), &["`groups.entries`", "a group is within itself"]);
}

#[test]
fn a_measure_that_would_divide_by_no_time_is_refused() {
    let frames = "gauges[].meter.Acceleration.earlier[]";
    assert_refused(&PROXIES, &[(frames, Copy(1), &["`gauges`", "do not ascend"])]);
}

#[test]
fn a_run_can_reach_the_last_step() {
    let mut run = forged(&PROXIES, &[("step_count", 0, Integer(NONE - 3))]).unwrap();
    assert!(stays_finite(&mut run));
    assert_says(run.step(), &["can make 4294967294 steps"]);
}

#[test]
fn an_order_with_a_velocity_that_is_no_number_is_refused() {
    let mut simulation = on_cpu().build().unwrap();
    let group = simulation.add_group(Group::new()).unwrap();
    simulation.add_agent(Agent::at([0.0, 0.0]).group(group)).unwrap();
    let order = Order::new().goal(Goal::Velocity([f64::NAN, 0.0].into()));
    assert_says(simulation.give_order(group, order), &["velocity", "NaN"]);
}

#[test]
fn the_stale_index_of_a_list_of_relations_that_has_ended_is_no_fault() {
    let mut simulation = on_cpu().build().unwrap();
    let group = simulation.add_group(Group::new()).unwrap();
    let [one, other] =
        [0.0, 1.0].map(|y| simulation.add_agent(Agent::at([0.0, y]).group(group)).unwrap());
    simulation.set_relation(one, other, Relation::new(0.5)).unwrap();
    simulation.remove_agent(other).unwrap();
    assert_eq!(on_cpu().restore(&simulation.snapshot().unwrap()).unwrap().agents(), [one]);
}

/// It tries one change in a hundred, and with `THRONG_EFFORT=100` all.
#[test]
fn no_change_to_one_value_makes_a_step_fail() {
    let integers = [0, 1, 1 << 20, NONE - 1, NONE, u64::MAX].map(Integer);
    let floats = [0.0, -1.0, 1e-30, 1e9, f64::NAN].map(Float);
    let changes =
        [&integers[..], &floats, &[Add(1), Add(-1), Null, Copy(1), DropLast, RepeatLast, Empty]]
            .concat();
    let (mut opened, mut refused) = (0, 0);
    for sample in [&GROUPS, &FORMATIONS, &PROXIES, &BEHAVIOURS, &TURNS] {
        let all = sample.sites.keys().flat_map(|path| changes.iter().map(move |&it| (path, it)));
        for (site, (path, change)) in all.enumerate().step_by(101 / cases(1).min(100) as usize) {
            let Some(snapshot) = sample.forge(&[(path, site, change)]) else { continue };
            println!("{path}, site {site}: {change:?}");
            match Run::restore(&snapshot, on_cpu()) {
                Ok(mut run) => {
                    assert!(stays_finite(&mut run));
                    opened += 1;
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(opened > 20 && refused > 20, "{opened} opened, and {refused} were refused");
}

#[test]
fn no_snapshot_of_a_built_in_scenario_is_refused() {
    let opens = |name| {
        let mut run = Scenario::built_in(name).unwrap().start(on_cpu()).unwrap();
        // Small crowds go on for longer, so that agents arrive and events happen.
        let steps = cases(6_000) as usize / run.simulation().agent_count().max(40);
        [0, steps.max(1)].into_iter().all(|steps| {
            (0..steps).for_each(|_| run.step().unwrap());
            let restored = Run::restore(&run.snapshot().unwrap(), on_cpu());
            let restored = restored.unwrap_or_else(|error| panic!("{name}: {error}"));
            restored.simulation().agents() == run.simulation().agents()
        })
    };
    assert!(Scenario::built_in_names().every(opens));
}
