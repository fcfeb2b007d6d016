//! Looks into the next step without making it: for a viewer, and to compare the two back ends.
//!
//! It works on a fork of the simulation, so it costs an ordinary step nothing.

#[cfg(feature = "gpu")]
pub(crate) mod compare;
pub(crate) mod inspect;
pub(crate) mod probe;
mod records;
mod traces;

use crate::backend::pass::Stage;
use crate::error::Result;
use crate::host::registry::Registry;
use crate::host::system::System;
use crate::simulation::Simulation;

pub(crate) struct InspectionSystem;

impl System for InspectionSystem {
    fn declare(&self, registry: &mut Registry) {
        registry.records(records::RECORDS);
        registry.transfer(probe::PROBES);
    }
}

impl Simulation {
    /// Runs the stages of the next step that come before `end`. The step is then never finished.
    fn run_until(&mut self, end: &Stage) -> Result<()> {
        let stages = self.begin_step()?;
        let count = stages.iter().take_while(|(_, stage)| !std::ptr::eq(*stage, end)).count();
        self.engine.run(&mut self.host, &stages[..count])
    }
}
