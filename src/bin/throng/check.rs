//! `throng check`.

use crate::common::{BackendChoice, Outcome, Source, builder, note, say};

pub fn execute(source: &Source) -> Outcome {
    let run = source.load()?.start(builder(BackendChoice::Cpu, None)?)?;
    run.warnings().iter().for_each(|warning| note(&format!("warning: {warning}")));
    let more = if run.simulation().expects_agents() { ", and more to come" } else { "" };
    say(&format!(
        "{} has no mistakes: {} agents{more}",
        source.scenario,
        run.simulation().agent_count()
    ))
}
