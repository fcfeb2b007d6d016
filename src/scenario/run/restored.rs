//! Checks the part of a snapshot that only a scenario's run has.
//!
//! Events that are still to come need no check. They act through the public commands, which refuse
//! bad values when the event happens.

use super::Run;
use crate::error::{Checked, check_range};
use crate::host::restored::check_event;
use crate::storage::checks::*;

impl Run {
    pub(super) fn check_restored(&self) -> Checked {
        let (host, log) = (&self.simulation.host, &self.state.log);
        let listed = self.state.labels.agents.len();
        check_range("the length of `labels.agents`", listed, 0..=host.slots.added() as usize)?;
        let events = log.events.iter().chain(&log.last_arrival);
        each("tally.events", events, |_, event| check_event(host, event))?;
        let counts = (log.arrived, log.arrived_from_sources, log.left, &log.by_destination);
        part("tally", || check_numbers(&counts, 0.0))?;
        each("gauges", &self.state.measures, |_, measure| measure.check_restored(host.origin()))
    }
}
