//! Replaying experiments, and fitting the model to them.

use std::path::Path;

use throng::calibration::Calibration;
use throng::scenario::Scenario;
use throng::validation::{Suite, Validation};

use crate::common::*;

const CORRIDOR: &str = "POLYGON ((0 0, 30 0, 30 0.5, 0 0.5))";
const EXIT: &str = "POLYGON ((29 0, 30 0, 30 0.5, 29 0.5))";

/// `count` people set off in single file.
fn file(count: u32) -> Scenario {
    let agent = |place| {
        format!("[[agents]]\nposition = [{}, 0.25]\ngoal = 'exit'\n", 9.0 - 0.4 * f64::from(place))
    };
    let text = format!(
        "version = 1\nworld.walkable = '{CORRIDOR}'\ndestinations = [{{ name = 'exit', area = '{EXIT}' }}]\n\
         measures = [{{ kind = 'flow', line = [[28, 0], [28, 0.5]] }}]\n{}",
        (0..count).map(agent).collect::<String>()
    );
    Scenario::parse(&text).unwrap()
}

/// Writes an experiment in which the people of such a file keep `time_gap`.
fn record(folder: &Path, count: u32, time_gap: f64) {
    let run =
        file(count).with_value("agents.*.time_gap", time_gap).unwrap().start(on_cpu()).unwrap();
    let mut tracks = "id,t,x,y\n".to_owned();
    for frame in all_frames(run) {
        for it in frame.agents() {
            tracks += &format!(
                "{},{},{},{}\n",
                it.id.number(),
                frame.time(),
                it.position.x,
                it.position.y
            );
        }
    }
    let setup = format!(
        "walkable = '{CORRIDOR}'\nwindow = 'POLYGON ((0 0, 20 0, 20 1, 0 1))'\nfree_speed = 1.34\n\
         area = 'POLYGON ((10 0, 16 0, 16 0.5, 10 0.5))'\nlandmark = 'POINT (10 1)'\nexits.out = '{EXIT}'"
    );
    std::fs::create_dir_all(folder).unwrap();
    std::fs::write(folder.join("trajectories.csv"), tracks).unwrap();
    std::fs::write(folder.join("setup.toml"), setup).unwrap();
}

fn calibration() -> Calibration {
    Calibration::new(Validation::new(on_cpu()).seeds(1)).evaluations(40)
}

on_both_back_ends! {
    fn a_replay_meets_the_models_own_tracks_and_misses_those_of_more_careful_people(builder) {
        let failures = |time_gap| {
            let folder = tempfile::tempdir().unwrap();
            record(folder.path(), 12, time_gap);
            let checks = Validation::new(builder.clone()).seeds(1).replay(folder.path()).unwrap();
            assert!(checks.len() >= 12, "{checks:?}");
            checks.into_iter().filter(|it| !it.passed).map(|it| format!("{it:?}")).collect::<String>()
        };
        assert_eq!(failures(USUAL_TIME_GAP), "");
        let failed = failures(3.0);
        assert!(failed.contains("flow") && failed.contains("spacing"), "{failed}");
    }
}

const USUAL_TIME_GAP: f64 = 0.685;

#[test]
fn a_fit_finds_the_time_gap_of_one_recording_and_so_predicts_another() {
    let folder = tempfile::tempdir().unwrap();
    record(&folder.path().join("short"), 10, 1.0);
    record(&folder.path().join("long"), 18, 1.0);
    let calibration =
        calibration().recordings(folder.path()).unwrap().parameter("time_gap", None).unwrap();
    let calibration = calibration.hold_out("long").unwrap();
    let fit = calibration.run(|_, _| true).unwrap();
    assert!((fit.values[0].value - 1.0).abs() < 0.1, "{:?}", fit.values);
    let held_out = fit.outcomes.iter().find(|it| it.held_out).unwrap();
    assert!(
        held_out.name == "long" && held_out.error < 0.2 * held_out.error_before,
        "{held_out:?}"
    );
    assert_eq!(calibration.run(|_, _| true).unwrap().values[0].value, fit.values[0].value);
}

#[test]
fn a_fit_meets_a_target_figure_within_the_range_that_it_is_given() {
    let fit = |range| {
        let calibration = calibration().target("file", file(12), "flow", 1.05..=1.15).unwrap();
        calibration.parameter("time_gap", range).unwrap().run(|_, _| true).unwrap()
    };
    let (free, bound) = (fit(None), fit(Some(0.3..=0.6)));
    assert!(!free.outcomes[0].before[0].passed && free.outcomes[0].after[0].passed, "{free:?}");
    assert!(bound.values[0].value <= 0.6 && !bound.outcomes[0].after[0].passed, "{bound:?}");
}

#[test]
fn a_fit_goes_towards_a_narrow_target_that_is_out_of_reach_and_says_where_it_stopped() {
    let calibration =
        calibration().target("file", file(12), "flow", 0.1..=0.11).unwrap().evaluations(300);
    let fit = calibration.parameter("time_gap", Some(0.6..=1.0)).unwrap().run(|_, _| true).unwrap();
    assert!(fit.values[0].value == 1.0 && fit.values[0].is_at_limit, "{:?}", fit.values);
}

#[test]
fn a_fit_afresh_starts_from_the_middle_of_the_range() {
    let calibration = calibration().target("file", file(2), "flow", 0.1..=9.0).unwrap().step(0.001);
    let calibration = calibration.parameter("dodge", Some(0.0..=0.2)).unwrap().evaluations(1);
    let value = |calibration: Calibration| calibration.run(|_, _| true).unwrap().values[0].value;
    assert_eq!([value(calibration.clone()), value(calibration.afresh())], [0.2, 0.1]);
}

#[test]
fn a_mistake_in_a_calibration_or_an_experiment_is_named() {
    assert_says(calibration().parameter("timegap", None), &["\"time_gap\""]);
    assert_says(calibration().parameter("dodge", Some(0.5..=9.0)), &["dodge is 9"]);
    assert_says(calibration().target("file", file(2), "flo", 1.0..=2.0), &["\"flow\""]);
    let doors = calibration().suite(Suite::Doors).unwrap().parameter("dodge", None).unwrap();
    assert_says(doors.clone().hold_out("door"), &["\"doors\""]);
    assert_says(doors.hold_out("doors").unwrap().run(|_, _| true), &["not held out"]);

    let own = file(4).with_value("agents.*.time_gap", 0.7).unwrap();
    let overridden = calibration().target("file", own, "flow", 1.0..=2.0).unwrap();
    assert_says(
        overridden.parameter("time_gap", None).unwrap().run(|_, _| true),
        &["time_gap changes no"],
    );

    let folder = tempfile::tempdir().unwrap();
    record(folder.path(), 3, 1.0);
    for (setup, words) in [
        ("windoe = ''", ["setup.toml", "windoe"]),
        ("exits.out = 'POLYGON ((0 0, 1 1))'", ["setup.toml", "exits.out"]),
        ("landmark = 'POINT (1)'", ["setup.toml", "landmark"]),
        ("window = 'POLYGON ((50 0, 51 0, 51 1))'", ["no track", "window"]),
        ("area = 'POLYGON ((50 0, 51 0, 51 1))'", ["no track", "area"]),
        ("walkable = 'POLYGON ((50 0, 51 0, 51 1))'", ["walker 0", "walkable"]),
    ] {
        std::fs::write(folder.path().join("setup.toml"), setup).unwrap();
        assert_says(Validation::new(on_cpu()).replay(folder.path()), &words);
    }
}
