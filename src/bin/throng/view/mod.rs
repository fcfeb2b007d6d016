//! `throng view`.

mod camera;
mod overlays;
mod panel;
mod stage;
#[cfg(test)]
mod tests;
mod tuning;
mod velocity_space;
mod viewer;
mod window;

use clap::Args;

use crate::common::{Machine, Outcome, Source};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    machine: Machine,
    /// Close the window after this many frames.
    #[arg(long, value_name = "N")]
    frames: Option<u64>,
}

pub fn execute(arguments: Arguments) -> Outcome {
    // Its mistakes are reported before a window opens, and where none can.
    arguments.source.load()?;
    let events = winit::event_loop::EventLoop::new().map_err(|_| {
        format!(
            "there is no display to open a window on. Without one, `throng run {} --out crowd.gif` makes an animation",
            arguments.source.scenario
        )
    })?;
    window::run(events, arguments)
}
