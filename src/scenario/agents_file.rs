//! The agents file: one agent a row.

use std::path::Path;
use std::str::FromStr;

use serde::Deserialize;
use serde::de::IntoDeserializer;

use super::file::AgentTable;
use super::proxies::ProxyValue;
use super::read_text;
use super::values::{GoalValue, Quantity};
use crate::error::{Error, Result, invalid};

const COLUMNS: [&str; 13] = [
    "id",
    "x",
    "y",
    "goal_x",
    "goal_y",
    "destination",
    "speed",
    "radius",
    "start",
    "on_arrival",
    "group",
    "role",
    "proxies",
];

/// Each row with its line.
pub(super) fn read(path: &Path) -> Result<Vec<(u64, AgentTable)>> {
    let text = read_text(path)?;
    let at_line =
        |line: u64| move |error: Error| error.at(format!("{}, line {line}", path.display()));
    let malformed = |error: csv::Error| Error::Invalid(error.to_string()).at(path.display());
    let mut reader =
        csv::ReaderBuilder::new().trim(csv::Trim::All).flexible(true).from_reader(text.as_bytes());
    let header: Vec<String> =
        reader.headers().map_err(malformed)?.iter().map(str::to_lowercase).collect();
    check_header(&header).map_err(at_line(1))?;
    let rows = reader.records().map(|record| {
        let record = record.map_err(malformed)?;
        let line = record.position().map_or(0, csv::Position::line);
        Ok((line, Row { header: &header, record: &record }.table().map_err(at_line(line))?))
    });
    rows.collect()
}

fn check_header(header: &[String]) -> Result<()> {
    for (index, column) in header.iter().enumerate() {
        if !COLUMNS.contains(&column.as_str()) {
            invalid!("unknown column {column:?}; the columns are {}", COLUMNS.join(", "));
        }
        if header[..index].contains(column) {
            invalid!("the column {column:?} is there twice");
        }
    }
    match ["x", "y"].into_iter().find(|&needed| !header.iter().any(|column| column == needed)) {
        Some(missing) => invalid!("the header has no column {missing:?}"),
        None => Ok(()),
    }
}

struct Row<'a> {
    header: &'a [String],
    record: &'a csv::StringRecord,
}

impl Row<'_> {
    fn text(&self, column: &str) -> Option<&str> {
        self.record
            .get(self.header.iter().position(|name| name == column)?)
            .filter(|cell| !cell.is_empty())
    }

    fn parsed<T: FromStr>(&self, column: &str, kind: &str) -> Result<Option<T>> {
        let parse = |cell: &str| {
            cell.parse()
                .map_err(|_| Error::Invalid(format!("{column} is {cell:?}, which is not {kind}")))
        };
        self.text(column).map(parse).transpose()
    }

    fn quantity(&self, column: &str) -> Result<Option<Quantity>> {
        Ok(self.parsed(column, "a number")?.map(Quantity::Fixed))
    }

    fn point(&self, x: &str, y: &str) -> Result<Option<[f64; 2]>> {
        match (self.parsed(x, "a number")?, self.parsed(y, "a number")?) {
            (Some(x), Some(y)) => Ok(Some([x, y])),
            (None, None) => Ok(None),
            _ => invalid!("{x} and {y} must be given together"),
        }
    }

    fn word<T: for<'de> Deserialize<'de>>(&self, column: &str) -> Result<Option<T>> {
        let parse = |cell: &str| {
            T::deserialize(cell.to_lowercase().into_deserializer()).map_err(
                |cause: serde::de::value::Error| Error::Invalid(format!("{column}: {cause}")),
            )
        };
        self.text(column).map(parse).transpose()
    }

    fn table(&self) -> Result<AgentTable> {
        if self.record.iter().skip(self.header.len()).any(|cell| !cell.is_empty()) {
            invalid!(
                "the row has {} cells, but the header has {}",
                self.record.len(),
                self.header.len()
            );
        }
        let proxies = self.text("proxies").map(|cell| {
            let kinds = cell.split(|letter: char| !letter.is_alphanumeric());
            kinds
                .filter(|kind| !kind.is_empty())
                .map(|kind| ProxyValue::of_kind(&kind.to_lowercase()))
                .collect()
        });
        let Some(position) = self.point("x", "y")? else { invalid!("x and y are empty") };
        let goal = match (self.point("goal_x", "goal_y")?, self.text("destination")) {
            (Some(_), Some(_)) => invalid!("give goal_x and goal_y, or destination, not both"),
            (point, name) => {
                point.map(GoalValue::Point).or(name.map(|name| GoalValue::Name(name.into())))
            }
        };
        Ok(AgentTable {
            id: self.parsed("id", "a whole number from 0 up")?,
            position: Some(position),
            goal,
            speed: self.quantity("speed")?,
            radius: self.quantity("radius")?,
            start: self.quantity("start")?,
            on_arrival: self.word("on_arrival")?,
            group: self.text("group").map(String::from),
            role: self.word("role")?,
            proxies,
            ..AgentTable::default()
        })
    }
}
