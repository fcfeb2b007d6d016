//! The `throng` command, as a user runs it.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::common::gpu;

struct Outcome {
    status: Option<i32>,
    out: String,
    err: String,
}

impl Outcome {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|_| panic!("no JSON: {}{}", self.out, self.err))
    }
}

fn throng_with(folder: &Path, arguments: &str, variables: &[(&str, &str)]) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_throng"));
    let output = command
        .current_dir(folder)
        .args(arguments.split(' '))
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

fn throng(arguments: &str) -> Outcome {
    throng_with(tempfile::tempdir().unwrap().path(), arguments, &[])
}

#[test]
fn run_writes_the_users_ids_names_and_coordinates() {
    let folder = tempfile::tempdir().unwrap();
    let scenario = "version = 1\n[[agents]]\nid = 42\nposition = [395000.5, 5268000.25]\ngoal = [395100.5, 5268000.25]\n\
                    speed = 1.0\nradius = 0.2\ngroup = 'Müller, \"family\"'\n[[agents]]\nposition = [395000, 5268020]";
    std::fs::write(folder.path().join("walk.toml"), scenario).unwrap();
    let outcome = throng_with(
        folder.path(),
        "run walk.toml --backend cpu --steps 5 --every 2 --out a.csv --out a.png --json",
        &[],
    );
    assert_eq!((outcome.status, outcome.json()["steps"].as_u64()), (Some(0), Some(5)));
    assert!(outcome.err.contains("CPU"));
    let csv = std::fs::read_to_string(folder.path().join("a.csv")).unwrap();
    let rows: Vec<&str> = csv.lines().collect();
    assert_eq!(
        (rows.len(), rows[0]),
        (7, "frame,time,id,x,y,vx,vy,radius,group,facing_x,facing_y,state")
    );
    assert_eq!(
        rows[5],
        "4,0.4,42,395000.9000,5268000.2500,1.0000,0.0000,0.2000,\"Müller, \"\"family\"\"\",1.0000,0.0000,"
    );
    assert_eq!(rows[6], "4,0.4,1,395000.0000,5268020.0000,0.0000,0.0000,0.1800,,1.0000,0.0000,");
    let picture = tiny_skia::Pixmap::load_png(folder.path().join("a.png")).unwrap();
    assert!(
        picture.pixels().iter().any(|pixel| pixel.red() > 200 && pixel.blue() < 100),
        "the group's colour is in the picture"
    );
}

#[test]
fn a_seed_repeats_and_another_differs() {
    let folder = tempfile::tempdir().unwrap();
    let csv = |options: &str| {
        let arguments = format!("run crosswalk --backend cpu --steps 20 --out a.csv {options}");
        assert_eq!(throng_with(folder.path(), &arguments, &[]).status, Some(0));
        std::fs::read(folder.path().join("a.csv")).unwrap()
    };
    assert!(
        csv("--seed 3 --threads 1") == csv("--seed 3 --threads 3")
            && csv("--seed 3") != csv("--seed 4")
    );
}

#[test]
fn the_gpu_back_end_takes_any_adapter_and_fails_clearly_with_none() {
    let report = throng("run crosswalk --backend gpu --steps 3 --json").json();
    assert_eq!(
        (report["backend"].as_str(), report["device"].as_str()),
        (Some("gpu"), Some(gpu().name().as_str()))
    );
    let without = |arguments| {
        throng_with(Path::new("."), arguments, &[("WGPU_ADAPTER_NAME", "no such adapter")])
    };
    let outcome = without("run crosswalk --backend gpu");
    assert!(outcome.status == Some(1) && outcome.err.contains("mesa-vulkan-drivers"));
    assert_eq!(without("run crosswalk --steps 1 --json").json()["backend"], "cpu");
}

#[test]
fn failures_exit_with_1_and_wrong_usage_with_2() {
    for (arguments, status, says) in [
        ("run absent.toml", 1, "absent.toml"),
        ("run crosswalks", 1, "throng list"),
        ("run crosswalk --out nowhere/a.csv", 1, "no folder"),
        ("run crosswalk --out a.doc", 2, ".png or .gif"),
        ("run crosswalk --every 0", 2, "--every"),
        ("run crosswalk --backend abacus", 2, "abacus"),
        ("run crosswalk --set crowds.3.count=1", 1, "from 1 to 2"),
        ("run crosswalk --set crowds.1.cuont=1", 1, "cuont"),
        ("sweep crosswalk --vary crowds.1.speed=1,-1", 1, "crowds.1.speed = -1"),
        ("sweep crosswalk --vary crowds.1.speed", 2, "="),
        ("sweep crosswalk --out nowhere/a.csv", 2, "folder"),
        ("validate --walks absent", 1, "absent"),
        ("check crosswalk --set crowds.1.radius=-1", 1, "radius is -1"),
        ("resume absent.throng", 1, "absent.throng"),
        ("run", 2, "SCENARIO"),
    ] {
        let outcome = throng(arguments);
        assert!(
            outcome.status == Some(status) && outcome.err.contains(says) && outcome.out.is_empty(),
            "{arguments}: {}",
            outcome.err
        );
    }
}

#[test]
fn sweep_writes_a_row_for_each_run_and_plots_each_measure() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = "sweep sim-speed --backend cpu --seeds 2 --seed 5 --set crowds.1.count=30 --out runs.csv \
                     --vary groups.march.connection_count=1,10 --vary crowds.1.heading=[1,0],[0,1]";
    assert_eq!(throng_with(folder.path(), arguments, &[]).status, Some(0));
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let csv = read("runs.csv");
    let rows: Vec<&str> = csv.lines().collect();
    assert_eq!(
        (rows.len(), rows[0]),
        (
            9,
            "groups.march.connection_count,crowds.1.heading,seed,time,agents,arrived,last_arrival,clusters,group_speed"
        )
    );
    assert!(rows[2].starts_with("1,\"[1,0]\",6,60,30,0,,"), "{}", rows[2]);
    let clusters = |row: &str| row.rsplit(',').nth(1).unwrap().parse::<f64>().unwrap();
    assert!(clusters(rows[1]) > 3.0 * clusters(rows[5]));
    assert_eq!(read("sweep.svg").matches("<circle").count(), 2 * 2 * 2);
}

#[test]
fn list_and_devices_name_what_there_is() {
    assert!(
        throng("list")
            .out
            .lines()
            .any(|line| line.starts_with("crosswalk") && line.contains("street"))
    );
    assert!(throng("devices").out.contains(&format!("--backend gpu: {}", gpu().name())));
}

#[test]
fn compare_bench_and_validate_report_their_figures() {
    let comparison = throng("compare crosswalk --steps 40 --json").json();
    assert!(comparison["passed"] == true && comparison["steps"]["agents"] == 1000);
    let of_nothing = throng("compare crosswalk --steps 0");
    assert!(of_nothing.status == Some(1) && of_nothing.err.contains("nothing was compared"));
    let timings = throng("bench --agents 300 --steps 2 --json").json();
    assert!(
        timings[0]["backend"] == "gpu"
            && timings[1]["backend"] == "cpu"
            && timings[1]["passes_ms"]["steer"].as_f64() > Some(0.0)
    );
    let folder = tempfile::tempdir().unwrap();
    let outcome = throng_with(folder.path(), "validate doors --quick --seeds 1 --backend cpu", &[]);
    assert!(outcome.status == Some(0) && outcome.out.contains("flow through a door of 1.2 m"));
    assert!(
        std::fs::read_to_string(folder.path().join("validation.svg")).unwrap().contains("width, m")
    );
    assert_eq!(throng("validate doors --quick --seeds 1 --backend cpu --plain").status, Some(1));
}

#[test]
fn a_saved_run_is_resumed_and_writes_the_rest_of_the_same_rows() {
    let folder = tempfile::tempdir().unwrap();
    for arguments in [
        "run doors --out whole.csv",
        "run doors --steps 150 --save half.throng",
        "resume half.throng --out rest.csv",
    ] {
        assert_eq!(
            throng_with(folder.path(), &format!("{arguments} --backend cpu"), &[]).status,
            Some(0)
        );
    }
    let [whole, rest] = ["whole.csv", "rest.csv"]
        .map(|it| std::fs::read_to_string(folder.path().join(it)).unwrap());
    let (_, rows) = rest.split_once('\n').unwrap();
    assert!(rows.starts_with("150,15,") && whole.ends_with(rows));
}

#[cfg(all(feature = "view", target_os = "linux"))]
#[test]
fn view_without_a_display_names_the_alternative() {
    let none = ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].map(|it| (it, ""));
    let outcome = throng_with(Path::new("."), "view crosswalk", &none);
    assert!(
        outcome.status == Some(1)
            && outcome.err.contains("no display")
            && outcome.err.contains(".gif")
    );
}

#[test]
fn looking_for_a_gpu_without_a_desktop_prints_no_error() {
    let none = ["XDG_RUNTIME_DIR", "WAYLAND_DISPLAY", "DISPLAY"].map(|it| (it, ""));
    for arguments in ["run crosswalk --steps 1", "run crosswalk --steps 1 --backend gpu", "devices"]
    {
        let outcome = throng_with(Path::new("."), arguments, &none);
        assert!(
            outcome.status == Some(0) && !outcome.err.contains("XDG_RUNTIME_DIR"),
            "{arguments}: {}",
            outcome.err
        );
    }
}

#[test]
fn check_reports_the_mistakes_of_every_file_and_runs_nothing() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("a.toml"),
        "version = 1\nagents_file = 'a.csv'\nsimulation.sed = 1",
    )
    .unwrap();
    std::fs::write(folder.path().join("a.csv"), "x,y,radius\n1,one\n2,2,-1").unwrap();
    let outcome = throng_with(folder.path(), "check a.toml", &[]);
    let places: Vec<&str> = outcome.err.lines().filter_map(|it| it.get(..20)).collect();
    assert_eq!(
        (outcome.status, places),
        (Some(1), vec!["error: a.toml, line ", "error: a.csv, line 2", "error: a.csv, line 3"])
    );
}

#[test]
fn check_gives_the_size_of_the_plan() {
    let size = "the plan is 36 m by 16 m, with a walkable area of 480 m²";
    assert_eq!(
        throng("check crosswalk").out,
        format!("crosswalk has no mistakes: 100 agents\n{size}\n")
    );
    let expected = serde_json::json!({
        "scenario": "crosswalk", "walkable_area": 480.0, "extent": [36.0, 16.0], "floors": 1,
        "agents": 100, "destinations": 2, "warnings": [],
    });
    assert_eq!(throng("check crosswalk --json").json(), expected);
}

/// `scripts/test` gives the software driver no workers, so only here do its workgroups race.
#[test]
fn the_order_of_workgroups_does_not_reach_the_result() {
    let folder = tempfile::tempdir().unwrap();
    let [alone, racing] = ["0", "4"].map(|workers| {
        let arguments = "run sim-speed --backend gpu --steps 60 --every 60 --set groups.march.extended_count=1 --set crowds.1.count=600 --out a.csv";
        assert_eq!(throng_with(folder.path(), arguments, &[("LP_NUM_THREADS", workers)]).status, Some(0));
        std::fs::read(folder.path().join("a.csv")).unwrap()
    });
    assert!(alone == racing);
}

#[test]
fn calibrate_prints_what_a_scenario_takes_and_says_what_was_held_out() {
    let folder = tempfile::tempdir().unwrap();
    let walk = "version = 1\nagents = [{ position = [0, 0], goal = [9, 0] }]\nmeasures = [{ kind = 'mean_arrival' }]\n";
    ["a.toml", "b.toml"]
        .iter()
        .for_each(|name| std::fs::write(folder.path().join(name), walk).unwrap());
    let calibrate = |rest: &str| {
        let targets = "--target a.toml:mean_arrival=7 --target b.toml:mean_arrival=6..8";
        throng_with(
            folder.path(),
            &format!("calibrate dodge {targets} --evaluations 4 --seeds 1{rest}"),
            &[],
        )
    };
    let plain = calibrate("");
    assert!(plain.status == Some(0) && plain.err.contains("no prediction"), "{}", plain.err);
    let manners = &plain.out[plain.out.find("[manners]").unwrap()..];
    std::fs::write(folder.path().join("c.toml"), format!("{walk}{manners}")).unwrap();
    assert_eq!(throng_with(folder.path(), "check c.toml", &[]).status, Some(0));
    let outcomes = calibrate(" --leave-one-out --json").json()["outcomes"].clone();
    let held_out: Vec<_> =
        outcomes.as_array().unwrap().iter().map(|it| it["held_out"] == true).collect();
    assert_eq!(held_out, [false, false, true, true]);
    assert!(throng("calibrate dodge").err.contains("nothing to fit to"));
}
