//! Trajectories as CSV.

use std::fmt::{self, Write as _};
use std::io::{self, Write};

use crate::Frame;
use crate::scenario::Labels;
use crate::scenario::text::csv_table::escape_formula;

const COLUMNS: [&str; 12] = [
    "frame", "time", "id", "x", "y", "vx", "vy", "radius", "group", "facing_x", "facing_y", "state",
];

/// Shows four decimals by way of whole numbers, which is several times as fast as formatting a float
/// and has no `-0`.
pub(super) struct Decimal(pub f64);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = (self.0 * 1e4).round() as i64;
        let (sign, size) = (if units < 0 { "-" } else { "" }, units.unsigned_abs());
        write!(f, "{sign}{}.{:04}", size / 10_000, size % 10_000)
    }
}

/// Writes one row for each agent of each frame, with lengths to 0.1 mm.
#[derive(Debug)]
pub struct CsvWriter<W: Write> {
    writer: csv::Writer<W>,
    cell: String,
}

impl<W: Write> CsvWriter<W> {
    /// Writes the header.
    pub fn new(target: W) -> io::Result<Self> {
        let mut writer = csv::Writer::from_writer(target);
        writer.write_record(COLUMNS)?;
        Ok(Self { writer, cell: String::new() })
    }

    /// Writes the rows of a frame.
    pub fn write(&mut self, frame: &Frame, labels: &Labels) -> io::Result<()> {
        let (step, time) = (frame.step().to_string(), frame.time().to_string());
        for agent in frame.agents() {
            self.writer.write_field(&step)?;
            self.writer.write_field(&time)?;
            self.writer.write_field(labels.agent(agent.id).to_string())?;
            self.numbers(&[
                agent.position.x,
                agent.position.y,
                agent.velocity.x,
                agent.velocity.y,
                agent.radius,
            ])?;
            self.writer.write_field(
                agent.group.map(|group| escape_formula(labels.group(group))).unwrap_or_default(),
            )?;
            self.numbers(&agent.facing.to_array())?;
            self.writer.write_field(escape_formula(labels.state(agent)))?;
            self.writer.write_record(None::<&[u8]>)?;
        }
        Ok(())
    }

    fn numbers(&mut self, values: &[f64]) -> io::Result<()> {
        for &value in values {
            self.cell.clear();
            let _ = write!(self.cell, "{}", Decimal(value));
            self.writer.write_field(&self.cell)?;
        }
        Ok(())
    }

    /// Flushes, and gives the target back.
    pub fn finish(self) -> io::Result<W> {
        self.writer.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}
