//! `throng check`.

use crate::shared::Outcome;
use crate::shared::options::{BackendChoice, ScenarioOptions, builder};
use crate::shared::printing::{print_line, print_note};

pub fn execute(source: &ScenarioOptions) -> Outcome {
    let run = source.load()?.start(builder(BackendChoice::Cpu, None)?)?;
    run.warnings().iter().for_each(|warning| print_note(&format!("warning: {warning}")));
    let more = if run.simulation().expects_agents() { ", and more to come" } else { "" };
    print_line(&format!(
        "{} has no mistakes: {} agents{more}",
        source.scenario,
        run.simulation().agent_count()
    ))
}
