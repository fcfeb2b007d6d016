//! Reads where each person was, and when.

use std::collections::BTreeMap;
use std::path::Path;

use glam::DVec2;

use crate::error::{Result, invalid};
use crate::limits::MAX_FILE_BYTES;
use crate::scenario::text::csv_table::{CsvTable, Row};
use crate::scenario::text::decoding::TextFile;

pub(super) const TRAJECTORIES: &str = "trajectories.csv";
/// The longest recording, in seconds.
const MAX_DURATION: f64 = 86_400.0;

/// By whole milliseconds from the start of the recording: where one person is.
pub(super) type Track = BTreeMap<i64, DVec2>;

/// Each row of a CSV file, with its place. All `columns` are required.
pub(super) fn rows<T>(
    path: &Path,
    columns: &[&str],
    read: impl Fn(&Row) -> Result<Option<T>>,
) -> Result<Vec<(String, T)>> {
    let (file, mut rows) = (TextFile::read(path, MAX_FILE_BYTES, None)?, Vec::new());
    CsvTable::new(&file, columns, columns.len())?.for_each(&mut |row| {
        match row.check().and_then(|()| read(&row)).map_err(|error| error.at(row.place()))? {
            Some(item) => rows.push((row.place(), item)),
            None => invalid!("{}: it needs all of {}", row.place(), columns.join(", ")),
        }
        Ok(())
    })?;
    Ok(rows)
}

/// The tracks in a folder, by id.
pub(super) fn read_tracks(folder: &Path) -> Result<BTreeMap<String, Track>> {
    let samples = rows(&folder.join(TRAJECTORIES), &["id", "t", "x", "y"], |row| {
        Ok(row
            .text("id")
            .map(String::from)
            .zip(row.number("t")?)
            .zip(row.number("x")?.zip(row.number("y")?)))
    })?;
    let start = samples.iter().map(|(_, ((_, t), _))| *t).fold(f64::MAX, f64::min);
    let mut tracks = BTreeMap::<String, Track>::new();
    for (place, ((id, t), (x, y))) in samples {
        if t - start > MAX_DURATION {
            invalid!("{place}: t must be within a day of the first");
        }
        let track = tracks.entry(id.clone()).or_default();
        if track.insert(((t - start) * 1e3).round() as i64, DVec2::new(x, y)).is_some() {
            invalid!("{place}: {id} has a second position at {t} s");
        }
    }
    Ok(tracks)
}
