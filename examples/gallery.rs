//! Draws the README's picture and every built-in scenario, and writes `docs/gallery.md`:
//! `cargo run --release --example gallery`.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;

use throng::output::{Animation, Picture};
use throng::scenario::{Run, Scenario};
use throng::{Backend, Simulation};

/// The most steps of all agents that go into one picture.
const BUDGET: u64 = 10_000_000;
/// The seconds of each path that it shows.
const TRAIL: f64 = 12.0;

fn start(scenario: &Scenario) -> throng::Result<Run> {
    scenario.start(Simulation::builder().backend(Backend::Cpu))
}

/// The scenario at two fifths of its run.
fn draw(scenario: &Scenario, pixels: u32) -> throng::Result<Vec<u8>> {
    let (mut run, mut spent) = (start(scenario)?, 0);
    while !run.is_finished() && spent < BUDGET {
        run.step()?;
        spent += run.simulation().agent_count() as u64;
    }
    let moment = 0.4 * run.simulation().time();
    let (mut run, mut picture) = (start(scenario)?, Picture::new().size(pixels));
    while run.simulation().time() < moment {
        if run.simulation().time() > moment - TRAIL {
            picture.observe(&run.frame()?);
        }
        run.step()?;
    }
    picture.finish(&mut run)
}

/// Eight seconds in which the crowds of the town meet.
fn animate() -> throng::Result<Vec<u8>> {
    let (mut run, mut animation) = (start(&Scenario::built_in("town")?)?, Animation::new());
    while run.simulation().time() < 39.0 {
        if run.simulation().time() >= 31.0 {
            animation.observe(&run.frame()?, run.simulation().world());
        }
        run.step()?;
    }
    animation.finish(&run)
}

fn main() -> Result<(), Box<dyn Error>> {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    std::fs::create_dir_all(docs.join("images/gallery"))?;
    std::fs::write(docs.join("images/town.gif"), animate()?)?;
    let mut page = String::from(
        "# Gallery\n\nEach built-in scenario, with the last 12 s of every path. `throng run NAME` runs one, and\n\
         `cargo run --release --example gallery` makes this page.\n\n| | scenario |\n| --- | --- |\n",
    );
    for name in Scenario::built_in_names() {
        let scenario = Scenario::built_in(name)?;
        std::fs::write(docs.join(format!("images/gallery/{name}.png")), draw(&scenario, 420)?)?;
        writeln!(
            page,
            "| ![](images/gallery/{name}.png) | [`{name}`](../scenarios/{name}.toml): {} |",
            scenario.description()
        )?;
    }
    Ok(std::fs::write(docs.join("gallery.md"), page)?)
}
