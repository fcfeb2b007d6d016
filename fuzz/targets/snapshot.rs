//! A forged snapshot. The input names a sample, and lists changes to the values in it.
//!
//! Changing the bytes of the body itself would nearly always break its syntax, and so never reach a step.

#![no_main]

#[path = "../../tests/suite/snapshots/forgery.rs"]
mod forgery;

use std::sync::LazyLock;

use forgery::{Change, Original};
use throng::scenario::{Run, Scenario};
use throng::{Agent, Simulation};
use throng_fuzz::{on_cpu, step};

const SAMPLES: [&[u8]; 5] = [
    include_bytes!("../../tests/snapshots/v1.throng"),
    include_bytes!("../../tests/snapshots/v1-groups.throng"),
    include_bytes!("../../tests/snapshots/v1-formations.throng"),
    include_bytes!("../../tests/snapshots/v1-proxies.throng"),
    include_bytes!("../../tests/snapshots/v1-behaviours.throng"),
];
const INTEGERS: [u64; 6] = [0, 1 << 16, 1 << 31, (1 << 32) - 2, (1 << 32) - 1, u64::MAX];
const FLOATS: [f64; 12] =
    [0.0, -1.0, 1e-30, 1e-3, 30.0, 4e4, -2e8, 1e9, -1e9, 1e30, f64::INFINITY, f64::NAN];

/// Each sample, and each as this release saves it just before the events of its tenth second. The last
/// has agents who take turns, one with a mass, and a parked body.
static ORIGINALS: LazyLock<Vec<(Original, Vec<String>)>> = LazyLock::new(|| {
    let later = SAMPLES.map(|sample| {
        let mut run = Run::restore(sample, on_cpu()).unwrap();
        step(&mut run, 19);
        run.snapshot().unwrap()
    });
    let scenario = Scenario::parse(include_str!("../../tests/scenes/gap-lock.toml")).unwrap();
    let mut run = scenario.start(on_cpu()).unwrap();
    let porter = Agent::at([1.5, 7.5]).goal([18.0, 4.0]).mass(3.0).max_turn_rate(90.0);
    for agent in [Agent::body_at([3.0, 0.5]).radius(0.4), porter] {
        run.simulation_mut().add_agent(agent).unwrap();
    }
    step(&mut run, 100);
    let later = [&later[..], &[run.snapshot().unwrap()]].concat();
    let all = SAMPLES.into_iter().chain(later.iter().map(Vec::as_slice)).map(Original::new);
    all.map(|it| (it.sites.keys().cloned().collect(), it)).map(|(paths, it)| (it, paths)).collect()
});

fn change(kind: u8, value: u8) -> Change {
    match kind % 16 {
        0 | 1 => Change::Integer(INTEGERS[usize::from(value) % INTEGERS.len()]),
        2 => Change::Integer(value.into()),
        3 => Change::Integer(1 << (value % 32)),
        4..=6 => Change::Float(FLOATS[usize::from(value) % FLOATS.len()]),
        7 => Change::Float(f64::from(value.cast_signed()) / 4.0),
        8 | 9 => Change::Add(value.cast_signed() % 5),
        10..=12 => Change::Copy(value.into()),
        13 => [Change::Null, Change::Empty][usize::from(value % 2)],
        14 => Change::DropLast,
        _ => Change::RepeatLast,
    }
}

/// Does what a host might, any of which may be refused. Steps alone seldom use the host's own lists.
fn command(simulation: &mut Simulation, choice: u8) {
    let agents = simulation.agents();
    let Some(&one) = agents.get(usize::from(choice / 8) % agents.len().max(1)) else { return };
    let described: Agent = simulation.agent(one).unwrap().clone();
    match choice % 8 {
        1 => _ = simulation.add_agent(described),
        2 => _ = simulation.set_goal(one, [25.0, 5.0]),
        3 => _ = simulation.update_agent(one, |it| it.radius(0.3).group(None)),
        4 => agents.iter().skip(1).for_each(|&it| _ = simulation.remove_agent(it)),
        5 => agents.iter().for_each(|&it| _ = simulation.update_agent(it, |same| same)),
        6 => {
            let door = simulation.world().doors().next();
            door.into_iter().for_each(|(id, _, open)| _ = simulation.set_door_open(id, !open));
        }
        _ => _ = (simulation.read_proxies(), simulation.read_instances()),
    }
}

libfuzzer_sys::fuzz_target!(init: { LazyLock::force(&ORIGINALS); }, |input: &[u8]| {
    let [sample, choice, changes @ ..] = input else { return };
    let (original, paths) = &ORIGINALS[usize::from(*sample) % ORIGINALS.len()];
    let changes = changes.as_chunks().0.iter().map(|&[a, b, c, d, kind, value]| {
        let [path, site] = [[a, b], [c, d]].map(|it| usize::from(u16::from_le_bytes(it)));
        (paths[path % paths.len()].as_str(), site, change(kind, value))
    });
    let changes: Vec<_> = changes.collect();
    if std::env::var_os("THRONG_SHOW_FORGERY").is_some() {
        eprintln!("original {}, command {choice}: {changes:?}", usize::from(*sample) % ORIGINALS.len());
    }
    let Some(snapshot) = original.forge(&changes) else { return };
    let Ok(mut run) = Run::restore(&snapshot, on_cpu()) else { return };
    step(&mut run, 2);
    command(run.simulation_mut(), *choice);
    // A few go on, for a number that grows from step to step.
    step(&mut run, if *sample < 230 { 2 } else { 60 });
});
