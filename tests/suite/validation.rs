//! The quick form of `throng validate`.

use std::sync::LazyLock;

use throng::validation::{Check, Suite, Validation, plot_svg};
use throng::{Gpu, Model, SimulationBuilder};

use crate::common::*;

fn failures(validation: &Validation, suite: Suite) -> Vec<Check> {
    let checks = validation.run(suite).unwrap();
    assert!(checks.len() > 2);
    checks.into_iter().filter(|check| !check.passed).collect()
}

/// A software device keeps one core busy, so every other suite has a second device.
fn on_either_gpu(suite: Suite) -> SimulationBuilder {
    static SECOND: LazyLock<Gpu> = LazyLock::new(|| Gpu::request().unwrap());
    let first = on_gpu();
    if (suite as usize).is_multiple_of(2) { first.gpu(&SECOND) } else { first }
}

macro_rules! suites {
    ($($name:ident: $suite:expr,)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn pass_on_the_cpu() {
                assert_eq!(failures(&Validation::new(on_cpu()).quick().seeds(1), $suite), []);
            }

            #[test]
            #[ignore = "slow; `.ci/run` and `scripts/test --ignored` run it"]
            fn pass_on_the_cpu_with_short_and_long_steps() {
                for time_step in [1.0 / 60.0, 0.2] {
                    let validation = Validation::new(on_cpu()).quick().seeds(1).time_step(time_step);
                    assert_eq!(failures(&validation, $suite), [], "with steps of {time_step} s");
                }
            }

            #[test]
            fn pass_on_the_gpu() {
                assert_eq!(failures(&Validation::new(on_either_gpu($suite)).quick().seeds(1), $suite), []);
            }
        }
    )*};
}

suites! {
    doors: Suite::Doors,
    corridors: Suite::Corridors,
    bodies: Suite::Bodies,
    cases: Suite::Cases,
    motion: Suite::Motion,
    standards: Suite::Standards,
    groups: Suite::Groups,
    scenes: Suite::Scenes,
    study: Suite::Study,
    proxies: Suite::Proxies,
    social: Suite::Social,
    blocks: Suite::Blocks,
    places: Suite::Places,
    herds: Suite::Herds,
}

/// A folder in which twelve pairs walk east, `stagger` behind and `apart` beside each other.
fn walks(stagger: f64, apart: f64) -> tempfile::TempDir {
    let (mut tracks, mut groups) = ("id,t,x,y\n".to_owned(), "group,id\n".to_owned());
    for id in 0..24 {
        let (pair, second) = (f64::from(id / 2), f64::from(id % 2));
        groups += &format!("{pair},{id}\n");
        for time in (0..30).map(|sample| 0.4 * f64::from(sample)) {
            let (x, y) = (1.2 * time - stagger * second, 4.0 * pair + apart * second);
            tracks += &format!("{id},{},{x},{y}\n", time + pair);
        }
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("trajectories.csv"), tracks).unwrap();
    std::fs::write(folder.path().join("groups.csv"), groups).unwrap();
    folder
}

on_both_back_ends! {
    fn a_replay_passes_for_pairs_who_walk_like_friends_and_fails_for_others(builder) {
        let failed = |folder: tempfile::TempDir| {
            let checks = Validation::new(builder.clone()).replay(folder.path()).unwrap();
            checks.into_iter().filter(|check| !check.passed).map(|check| check.name).collect::<String>()
        };
        assert_eq!(failed(walks(0.1, 0.8)), "");
        let failures = failed(walks(1.5, 0.2));
        assert!(failures.contains("median distance") && failures.contains("abreast"), "{failures}");
    }
}

#[test]
fn a_mistake_in_tracked_walks_is_reported_with_its_place() {
    let (validation, folder) = (Validation::new(on_cpu()), walks(0.0, 0.8));
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("groups.csv", "group,id\n1,0\n1,99\n");
    assert_says(validation.replay(folder.path()), &["groups.csv, line 3", "99"]);
    write("trajectories.csv", "id,t,x,y\n1,0,NaN,0\n");
    assert_says(validation.replay(folder.path()), &["trajectories.csv, line 2"]);
    assert_says(validation.replay(tempfile::tempdir().unwrap().path()), &["trajectories.csv"]);
}

#[test]
fn the_plain_model_overlaps_and_pours_through_doors() {
    let failed =
        failures(&Validation::new(on_cpu()).quick().seeds(1).model(Model::Plain), Suite::Doors);
    let figure = |name: &str| {
        failed.iter().find(|check| check.name.contains(name)).map(|check| check.measured)
    };
    assert!(
        figure("overlap of two bodies") > Some(0.05) && figure("door of 1.2 m") > Some(2.5),
        "{failed:?}"
    );
    assert_eq!(figure("with a wall"), None);
    assert_eq!(
        plot_svg(&failed).unwrap().matches("<circle").count(),
        2 * failed.iter().filter(|it| it.name.contains("flow")).count(),
        "each measured flow, and the laboratory's beside it"
    );
}
