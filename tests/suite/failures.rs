//! A lost device, Ctrl-C, a full disk and a closed pipe.

use throng::render::Instances;
use throng::{Agent, Error, Gpu, Simulation, wgpu};

use crate::common::*;

fn walking(gpu: &Gpu) -> Simulation {
    let mut simulation = Simulation::builder().gpu(gpu).build().unwrap();
    simulation.add_agent(Agent::at([0.0, 0.0]).goal([50.0, 0.0])).unwrap();
    simulation.run(3).unwrap();
    simulation
}

#[test]
fn a_lost_device_is_an_error_and_the_host_goes_on_from_a_snapshot() {
    let (device, queue) = own_device(wgpu::Limits::default());
    for gpu in [Gpu::request().unwrap(), Gpu::new(&device, &queue).unwrap()] {
        let (mut simulation, mut instances) = (walking(&gpu), Instances::new(&gpu, 3));
        let snapshot = simulation.snapshot().unwrap();
        gpu.device().destroy();
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        let outcomes = [
            simulation.run(40),
            simulation.read().map(drop),
            simulation
                .add_agent(Agent::at([5.0, 5.0]))
                .and_then(|_| simulation.record_step(&mut encoder)),
            instances.update(&mut simulation, &mut encoder).map(drop),
            simulation.timed_step().map(drop),
            simulation.snapshot().map(drop),
            on_cpu().gpu(&gpu).restore(&snapshot).map(drop),
        ];
        assert!(outcomes.iter().all(|it| matches!(it, Err(Error::Device(_)))), "{outcomes:?}");
        assert!(after(&mut on_cpu().restore(&snapshot).unwrap(), 1.0).agents()[0].position.x > 1.5);
    }
}

#[test]
fn a_crowd_beyond_the_devices_limits_is_refused() {
    let (device, queue) =
        own_device(wgpu::Limits { max_storage_buffer_binding_size: 1 << 17, ..Default::default() });
    let mut simulation =
        Simulation::builder().gpu(&Gpu::new(&device, &queue).unwrap()).build().unwrap();
    (0..5000).for_each(|it| _ = simulation.add_agent(Agent::at([f64::from(it), 0.0])).unwrap());
    assert_says(simulation.step(), &["the device's limits allow 131072"]);
}

#[cfg(target_os = "linux")]
mod commands {
    use std::io::{BufRead, BufReader, Read};
    use std::path::Path;
    use std::process::{Child, Command, Stdio};

    /// Runs a line of shell, in which `$0` is throng.
    fn shell(folder: &Path, line: &str) -> Child {
        let mut command = Command::new("sh");
        command.args(["-c", line, env!("CARGO_BIN_EXE_throng")]).current_dir(folder);
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    #[test]
    fn ctrl_c_leaves_whole_files_and_a_snapshot_to_go_on_from() {
        let folder = tempfile::tempdir().unwrap();
        let mut child = shell(
            folder.path(),
            "exec $0 run birds --backend cpu --steps 99999999 --every 50 --out a.csv --save a.throng",
        );
        let mut notes = BufReader::new(child.stderr.take().unwrap());
        notes.read_line(&mut String::new()).unwrap();
        shell(folder.path(), &format!("kill -INT {}", child.id())).wait().unwrap();
        let mut rest = String::new();
        notes.read_to_string(&mut rest).unwrap();
        assert!(child.wait().unwrap().code() == Some(1) && rest.contains("interrupted"), "{rest}");
        let rows = std::fs::read_to_string(folder.path().join("a.csv")).unwrap().lines().count();
        assert_eq!(
            (rows % 1001, rows > 1, folder.path().read_dir().unwrap().count()),
            (1, true, 2)
        );
        assert!(
            shell(folder.path(), "$0 resume a.throng --backend cpu --steps 1")
                .wait_with_output()
                .unwrap()
                .status
                .success()
        );
    }

    #[test]
    fn a_full_disk_a_closed_pipe_and_a_bad_path_are_clear_errors_that_damage_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let files = [
            ("a.csv", "x,y\n1,1"),
            ("a.sqlite", "earlier"),
            ("a.toml", "version = 1\nagents_file = 'a.csv'"),
        ];
        files
            .iter()
            .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        let full = "trap '' XFSZ; ulimit -f 60; $0 run crosswalk --backend cpu";
        for (line, says, has_run) in [
            (format!("{full} --out a.csv"), "error: a.csv: File too large", true),
            (format!("{full} --out a.sqlite"), "error: a.sqlite: ", true),
            (
                "$0 run a.toml --backend cpu --steps 1 > /dev/full".into(),
                "error: standard output: No space",
                true,
            ),
            (
                "mkfifo pipe.csv; head -1 pipe.csv & $0 run crosswalk --backend cpu --out pipe.csv"
                    .into(),
                "error: pipe.csv: Broken pipe",
                true,
            ),
            (
                "$0 run crosswalk --backend cpu --out a.csv --save /proc/a.throng".into(),
                "error: /proc/a.throng",
                false,
            ),
            (
                "$0 sweep crosswalk --backend cpu --plot /proc/a.svg".into(),
                "error: /proc/a.svg",
                false,
            ),
            ("$0 run a.toml --out ./a.csv".into(), "is an input", false),
        ] {
            let output = shell(folder.path(), &line).wait_with_output().unwrap();
            let notes = String::from_utf8_lossy(&output.stderr);
            assert!(
                output.status.code() == Some(1)
                    && notes.contains(says)
                    && notes.contains(" on CPU") == has_run,
                "{line}: {notes}"
            );
        }
        assert!(files.iter().all(|(name, text)| {
            std::fs::read_to_string(folder.path().join(name)).unwrap() == *text
        }));
        assert_eq!(folder.path().read_dir().unwrap().count(), 4, "those, and the pipe");
        let mut unread = shell(folder.path(), "$0 list");
        drop(unread.stdout.take());
        assert!(unread.wait().unwrap().success());
    }
}
