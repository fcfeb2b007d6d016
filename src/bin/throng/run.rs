//! `throng run` and `throng resume`.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use clap::Args;
use serde_json::json;
use throng::output::Recorder;
use throng::scenario::{Run, Summary};

use crate::shared::Outcome;
use crate::shared::options::{BackendOptions, ScenarioOptions, backend_name, path_ending_in};
use crate::shared::printing::{PROGRESS_STEPS, print_line, print_note, progress_bar};
use crate::stuck::stuck_warning;

/// The destinations that get a line each in the summary; JSON has all.
const LISTED_DESTINATIONS: usize = 12;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: ScenarioOptions,
    #[command(flatten)]
    backend: BackendOptions,
    #[command(flatten)]
    outputs: Outputs,
}

#[derive(Args)]
pub struct ResumeArguments {
    /// A file that `--save` wrote.
    snapshot: PathBuf,
    /// Make this many more steps, in place of going on to the scenario's end.
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    #[command(flatten)]
    backend: BackendOptions,
    #[command(flatten)]
    outputs: Outputs,
}

#[derive(Args)]
struct Outputs {
    /// Write trajectories (.csv, .txt, .sqlite), a picture of the paths (.png) or an animation (.gif).
    /// May be repeated.
    #[arg(long, value_name = "FILE", value_parser = output_path)]
    out: Vec<PathBuf>,
    /// Write a map of the mean density.
    #[arg(long, value_name = "FILE.png", value_parser = path_ending_in(".png"))]
    density: Option<PathBuf>,
    /// Write a snapshot at the end, or at Ctrl-C, for `throng resume`.
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Write only each Nth step.
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    every: u64,
    /// Print the summary as JSON.
    #[arg(long)]
    json: bool,
}

fn output_path(text: &str) -> throng::Result<PathBuf> {
    Recorder::check_format(text.as_ref()).map(|()| text.into())
}

pub fn execute(Arguments { source, backend, outputs }: &Arguments) -> Outcome {
    let scenario = source.load()?;
    source.refuse_inputs(
        &scenario,
        outputs.out.iter().chain(&outputs.density).chain(&outputs.save),
    )?;
    run_and_report(scenario.start(backend.builder()?)?, &source.scenario, outputs)
}

pub fn resume(ResumeArguments { snapshot, steps, backend, outputs }: &ResumeArguments) -> Outcome {
    let mut run = Run::resume(snapshot, backend.builder()?)?;
    steps.iter().for_each(|&steps| run.end_after(steps));
    if run.is_finished() {
        print_note("warning: the run was saved at its end");
    }
    run_and_report(run, &snapshot.to_string_lossy(), outputs)
}

fn run_and_report(mut run: Run, name: &str, outputs: &Outputs) -> Outcome {
    // The first Ctrl-C ends the run and completes its files. A second does not wait for that.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(1);
        }
    });
    let mut recorder = Recorder::new(&run, outputs.every)?;
    outputs.out.iter().try_for_each(|path| recorder.add(path))?;
    outputs.density.iter().try_for_each(|path| recorder.add_density_map(path))?;
    outputs.save.iter().try_for_each(|path| recorder.add_snapshot(path))?;
    run.warnings().iter().for_each(|warning| print_note(&format!("warning: {warning}")));
    let (backend, device) = (backend_name(run.simulation()), run.simulation().device_name());
    let more = if run.simulation().expects_agents() { ", and more to come," } else { "" };
    print_note(&format!("running {} agents{more} on {device}", run.simulation().agent_count()));

    let (started, start, bar) = (Instant::now(), run.simulation().time(), progress_bar()?);
    while recorder.record(&mut run)? && !INTERRUPTED.load(Ordering::Relaxed) {
        run.step()?;
        if !bar.is_hidden() {
            bar.set_position((run.progress() * PROGRESS_STEPS as f64) as u64);
            bar.set_message(format!(
                "{:.0} s, {} agents",
                run.simulation().time(),
                run.simulation().agent_count()
            ));
        }
    }
    bar.finish_and_clear();
    let (summary, seconds) = (run.summary()?, started.elapsed().as_secs_f64());
    recorder.finish(&mut run)?;

    warn(&run, &summary);
    if summary.stuck > 0 {
        print_note(&stuck_warning(&run.frame()?));
    }
    if outputs.json {
        let mut report =
            json!({ "scenario": name, "backend": backend, "device": device, "wall_time": seconds });
        if let (Some(report), serde_json::Value::Object(summary)) =
            (report.as_object_mut(), serde_json::to_value(&summary)?)
        {
            report.extend(summary);
        }
        print_line(&serde_json::to_string_pretty(&report)?)?;
    } else {
        print_summary(&summary, &device, (summary.time - start, seconds))?;
    }
    match run.is_finished() {
        true => Ok(()),
        false => {
            Err(format!("interrupted at {} s; the files hold the run up to then", summary.time)
                .into())
        }
    }
}

fn warn(run: &Run, summary: &Summary) {
    if summary.crowded_searches > 0 {
        let count = summary.crowded_searches;
        print_note(&format!(
            "warning: {count} searches met more than 4096 bodies and ignored the rest, so bodies may have overlapped"
        ));
    }
    if summary.dropped_events > 0 {
        print_note(&format!(
            "warning: {} events were dropped, so arrivals are undercounted",
            summary.dropped_events
        ));
    }
    if summary.refused_agents > 0 {
        print_note(&format!(
            "warning: {} agents of sources were refused, at a limit or for an order that they could not obey",
            summary.refused_agents
        ));
    }
    if summary.ignored_parked_bodies > 0 {
        print_note(&format!(
            "warning: {} times, the routes had no room for a parked body, so agents may have been stuck at it",
            summary.ignored_parked_bodies
        ));
    }
    if summary.waiting > 0 {
        print_note(&format!(
            "warning: {} agents were due but still waited for room to enter; widen their entrance, or bring them more slowly",
            summary.waiting
        ));
    }
    if run.gave_up() {
        print_note(
            "warning: the run was ended an hour after the last start, before everyone had arrived; set a duration to run longer",
        );
    }
}

fn print_summary(summary: &Summary, device: &str, (simulated, seconds): (f64, f64)) -> Outcome {
    let Summary { steps, time, agents, arrived, left, remaining, .. } = summary;
    let mut lines = vec![
        ("device".to_owned(), device.to_owned()),
        ("simulated".into(), format!("{time} s in {steps} steps")),
        (
            "took".into(),
            format!("{seconds:.2} s, {:.1} times real time", simulated / seconds.max(1e-9)),
        ),
        ("agents".into(), format!("{agents}: {arrived} arrived, {left} left, {remaining} remain")),
    ];
    lines.extend((summary.stuck > 0).then(|| ("stuck".into(), summary.stuck.to_string())));
    lines.extend(
        (summary.waiting > 0).then(|| ("waiting".into(), format!("{} to enter", summary.waiting))),
    );
    lines.extend(summary.last_arrival.map(|time| ("last arrival".into(), format!("{time} s"))));
    let mut destinations: Vec<_> = summary.destinations.iter().collect();
    if destinations.len() > LISTED_DESTINATIONS {
        destinations.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    }
    let others = destinations.split_off(destinations.len().min(LISTED_DESTINATIONS));
    lines
        .extend(destinations.iter().map(|(name, count)| (format!("at {name}"), count.to_string())));
    if !others.is_empty() {
        lines.push((
            format!("at {} others", others.len()),
            others.iter().map(|it| it.1).sum::<usize>().to_string(),
        ));
    }
    lines.extend(summary.measures.iter().map(|measure| {
        let reading = match (measure.value, measure.outstanding) {
            (Some(value), 0) => format!("{value:.3} {}", measure.unit).trim_end().into(),
            (Some(value), count) => {
                format!("{value:.3} {}, without {count} who have yet to arrive", measure.unit)
            }
            (None, 0) => "too little to measure".into(),
            (None, count) => format!("no value: the run ended with {count} still to get there"),
        };
        (measure.name.clone(), reading)
    }));
    let width = lines.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    lines.iter().try_for_each(|(name, value)| print_line(&format!("{name:width$}  {value}")))
}
