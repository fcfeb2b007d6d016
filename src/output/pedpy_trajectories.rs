//! Trajectories as the text that PedPy reads.

use std::io::{self, Write};

use crate::Frame;
use crate::scenario::Labels;

#[derive(Debug)]
pub(super) struct TextWriter<W: Write> {
    target: W,
    frames: u64,
}

impl<W: Write> TextWriter<W> {
    /// PedPy finds the units by looking for parts of words, so the header says nothing else.
    pub fn new(mut target: W, frame_rate: f64) -> io::Result<Self> {
        writeln!(target, "# framerate: {frame_rate}\n# id frame x/m y/m")?;
        Ok(Self { target, frames: 0 })
    }

    pub fn write(&mut self, frame: &Frame, labels: &Labels) -> io::Result<()> {
        for agent in frame.agents() {
            let [x, y] = agent.position.to_array().map(super::csv_trajectories::Decimal);
            writeln!(self.target, "{} {} {x} {y}", labels.agent(agent.id), self.frames)?;
        }
        self.frames += 1;
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.target.flush()
    }
}
