//! Saves a run, and resumes one.

use std::path::Path;

use super::Run;
use crate::SimulationBuilder;
use crate::error::{Error, Result, invalid};
use crate::storage::Replacement;
use crate::storage::container::{Unpacker, inconsistent};

impl Run {
    /// A [snapshot](crate::Simulation::snapshot) of its simulation, with its names, the events to
    /// come, and its measures so far. It needs none of the scenario's files.
    pub fn snapshot(&mut self) -> Result<Vec<u8>> {
        let mut packer = self.simulation.pack()?;
        packer.add(&self.state)?;
        packer.finish()
    }

    /// Writes that to a file. An earlier file stays until the new one is whole.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<()> {
        Replacement::write(path.as_ref(), &self.snapshot()?).map_err(Error::io(path.as_ref()))
    }

    /// The run in a snapshot, on the back end that `builder` chooses. It goes on to the scenario's
    /// own end, whatever number of steps had replaced that.
    pub fn restore(snapshot: &[u8], builder: SimulationBuilder) -> Result<Self> {
        let mut unpacker = Unpacker::new(snapshot)?;
        let simulation = builder.unpack(&mut unpacker)?;
        if unpacker.is_empty() {
            invalid!("the snapshot is of a simulation that a program made, and holds no scenario");
        }
        let run = Self { simulation, state: unpacker.take()?, last_step: None, frame: None };
        run.check_restored().map_err(inconsistent)?;
        Ok(run)
    }

    /// The same, from a file.
    pub fn resume(path: impl AsRef<Path>, builder: SimulationBuilder) -> Result<Self> {
        let path = path.as_ref();
        Self::restore(&std::fs::read(path).map_err(Error::io(path))?, builder)
            .map_err(|it| it.at(path.display()))
    }
}
