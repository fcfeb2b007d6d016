//! `throng check`.

use clap::Args;
use serde_json::json;

use crate::shared::Outcome;
use crate::shared::options::{BackendChoice, ScenarioOptions, builder};
use crate::shared::printing::{print_line, print_note};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: ScenarioOptions,
    /// Print the size of the plan, the counts and the warnings as JSON.
    #[arg(long)]
    json: bool,
}

pub fn execute(Arguments { source, json }: &Arguments) -> Outcome {
    let run = source.load()?.start(builder(BackendChoice::Cpu, None)?)?;
    run.warnings().iter().for_each(|warning| print_note(&format!("warning: {warning}")));
    let (world, agents) = (run.simulation().world(), run.simulation().agent_count());
    let rounded = |value: f64| (value * 1e4).round() / 1e4;
    let area = world.walkable().map(|it| rounded(world.walkable_size_of(it)));
    let bounds = world.walkable().map(|it| it.bounds());
    let extent = bounds.map(|[min, max]| (max - min).to_array().map(rounded));
    if *json {
        return print_line(&serde_json::to_string_pretty(&json!({
            "scenario": source.scenario,
            "walkable_area": area,
            "extent": extent,
            "floors": 1,
            "agents": agents,
            "destinations": run.destinations().count(),
            "warnings": run.warnings(),
        }))?);
    }
    let more = if run.simulation().expects_agents() { ", and more to come" } else { "" };
    print_line(&format!("{} has no mistakes: {agents} agents{more}", source.scenario))?;
    print_line(&match extent.zip(area) {
        Some(([width, depth], area)) => {
            format!("the plan is {width} m by {depth} m, with a walkable area of {area} m²")
        }
        None => "the world is an endless plane".into(),
    })
}
