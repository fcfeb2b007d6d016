//! `throng run`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use serde_json::json;
use throng::output::OutputFile;
use throng::scenario::{Run, Summary};

use crate::common::{Machine, Outcome, Source, backend_name, note, progress_bar, say};

/// The destinations that get a line each in the summary; JSON has all.
const LISTED_DESTINATIONS: usize = 12;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    machine: Machine,
    /// Write trajectories (.csv) or a picture of the paths (.png). May be repeated.
    #[arg(long, value_name = "FILE", value_parser = output_path)]
    out: Vec<PathBuf>,
    /// Write only each Nth step.
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    every: u64,
    /// Print the summary as JSON.
    #[arg(long)]
    json: bool,
}

fn output_path(text: &str) -> throng::Result<PathBuf> {
    OutputFile::check_format(text.as_ref()).map(|()| text.into())
}

pub fn execute(arguments: &Arguments) -> Outcome {
    for (index, path) in arguments.out.iter().enumerate() {
        OutputFile::check_folder(path)?;
        if arguments.out[..index].contains(path) {
            return Err(format!("{} is given twice as --out", path.display()).into());
        }
    }
    let mut run = arguments.source.load()?.start(arguments.machine.builder()?)?;
    let mut outputs =
        arguments.out.iter().map(|path| OutputFile::create(path)).collect::<Result<Vec<_>, _>>()?;
    run.warnings().iter().for_each(|warning| note(&format!("warning: {warning}")));
    let (backend, device) = (backend_name(run.simulation()), run.simulation().device_name());
    let more = if run.simulation().expects_agents() { ", and more to come," } else { "" };
    note(&format!("running {} agents{more} on {device}", run.simulation().agent_count()));

    let started = Instant::now();
    play(&mut run, &mut outputs, arguments.every)?;
    let summary = run.summary()?;
    let seconds = started.elapsed().as_secs_f64();
    outputs.into_iter().try_for_each(|output| output.finish(&mut run))?;

    warn(&run, &summary);
    if !arguments.json {
        return say_summary(&summary, &device, seconds);
    }
    let mut report = json!({ "scenario": arguments.source.scenario, "backend": backend, "device": device, "wall_time": seconds });
    if let (Some(report), serde_json::Value::Object(summary)) =
        (report.as_object_mut(), serde_json::to_value(summary)?)
    {
        report.extend(summary);
    }
    say(&serde_json::to_string_pretty(&report)?)
}

fn play(run: &mut Run, outputs: &mut [OutputFile], every: u64) -> Outcome {
    let bar = progress_bar()?;
    loop {
        if !outputs.is_empty() && run.simulation().step_count().is_multiple_of(every) {
            let frame = run.frame()?;
            outputs.iter_mut().try_for_each(|output| output.write(run, &frame))?;
        }
        if run.is_finished() {
            bar.finish_and_clear();
            return Ok(());
        }
        run.step()?;
        if !bar.is_hidden() {
            bar.set_position((run.progress() * 1000.0) as u64);
            bar.set_message(format!(
                "{:.0} s, {} agents",
                run.simulation().time(),
                run.simulation().agent_count()
            ));
        }
    }
}

fn warn(run: &Run, summary: &Summary) {
    if summary.crowded_searches > 0 {
        let count = summary.crowded_searches;
        note(&format!(
            "warning: {count} searches met more than 4096 bodies and ignored the rest, so bodies may have overlapped"
        ));
    }
    if summary.dropped_events > 0 {
        note(&format!(
            "warning: {} events were dropped, so arrivals are undercounted",
            summary.dropped_events
        ));
    }
    if summary.refused_agents > 0 {
        note(&format!(
            "warning: {} agents of sources were refused, at a limit or for an order that they could not obey",
            summary.refused_agents
        ));
    }
    if run.gave_up() {
        note(
            "warning: the run was ended an hour after the last start, before everyone had arrived; set a duration to run longer",
        );
    }
}

fn say_summary(summary: &Summary, device: &str, seconds: f64) -> Outcome {
    let Summary { steps, time, agents, arrived, left, remaining, .. } = summary;
    let mut lines = vec![
        ("device".to_owned(), device.to_owned()),
        ("simulated".into(), format!("{time} s in {steps} steps")),
        ("took".into(), format!("{seconds:.2} s, {:.1} times real time", time / seconds.max(1e-9))),
        ("agents".into(), format!("{agents}: {arrived} arrived, {left} left, {remaining} remain")),
    ];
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
        (
            measure.name.clone(),
            measure.value.map_or("too little to measure".into(), |value| {
                format!("{value:.3} {}", measure.unit).trim_end().into()
            }),
        )
    }));
    let width = lines.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    lines.iter().try_for_each(|(name, value)| say(&format!("{name:width$}  {value}")))
}
