//! `throng view`.

mod camera;
mod overlays;
mod panel;
mod playback;
mod sliders;
#[cfg(test)]
mod tests;
mod velocity_space;
mod viewer;
mod window;

use clap::Args;

use crate::shared::Outcome;
use crate::shared::options::{BackendOptions, ScenarioOptions};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: ScenarioOptions,
    #[command(flatten)]
    backend: BackendOptions,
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
