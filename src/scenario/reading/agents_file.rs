//! The agents file: one agent a row.

use serde::Deserialize;
use serde::de::IntoDeserializer;

use super::document::Document;
use super::toml_file::classify;
use crate::error::{Error, Result, excerpt, invalid};
use crate::limits::MAX_AGENTS;
use crate::scenario::mistakes::report::Mistakes;
use crate::scenario::tables::{AgentTable, GoalValue, Position, ProxyValue, Quantity};
use crate::scenario::text::csv_table::{CsvTable, Row};
use crate::world::plan::units::Units;
use crate::{OnArrival, Role};

/// The first two are required.
const COLUMNS: [&str; 13] = [
    "x",
    "y",
    "id",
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

/// The columns that are in the `units` of the scenario.
const POSITION_COLUMNS: [&str; 4] = ["x", "y", "goal_x", "goal_y"];

/// A row. An [`AgentTable`] is many times as large, so it becomes one only while it is added.
pub(crate) struct AgentRow {
    pub line: usize,
    pub id: Option<u64>,
    pub position: Position,
    goal: Option<GoalValue>,
    speed: Option<f64>,
    pub radius: Option<f64>,
    start: Option<f64>,
    on_arrival: Option<OnArrival>,
    group: Option<String>,
    role: Option<Role>,
    pub proxies: Option<String>,
}

impl Document {
    /// The rows of the agents file that can be read.
    pub(crate) fn agent_rows(&self, mistakes: &mut Mistakes) -> Result<Vec<AgentRow>> {
        let mut rows = Vec::new();
        let Some(name) = &self.file.agents_file else { return Ok(rows) };
        let units = self.units();
        let mut read = |mistakes: &mut Mistakes| {
            let file = self.read_file(name, mistakes)?;
            let mut table =
                CsvTable::with_unit(&file, &COLUMNS, 2, (&POSITION_COLUMNS, units.symbol()))?;
            mistakes.warnings.append(&mut table.warnings);
            if table.line_count() > MAX_AGENTS {
                return Err(Error::Limit(format!(
                    "{}: it has more rows than the {MAX_AGENTS} agents that a simulation holds",
                    file.name
                )));
            }
            table.for_each(&mut |row| match AgentRow::read(&row, units) {
                Ok(listed) => {
                    rows.push(listed);
                    Ok(())
                }
                Err(error) => mistakes.add_of_row(&file.name, row.line, error.into()),
            })
        };
        read(mistakes).or_else(|error| mistakes.add_of_agents_file(0, error)).map(|()| rows)
    }
}

fn point(row: &Row, x: &str, y: &str, units: Units) -> Result<Option<Position>> {
    match (row.number(x)?, row.number(y)?) {
        (Some(x), Some(y)) => Ok(Some(Position::new([x, y], units))),
        (None, None) => Ok(None),
        _ => invalid!("{x} and {y} must be given together"),
    }
}

fn word<T: for<'de> Deserialize<'de>>(row: &Row, column: &str) -> Result<Option<T>> {
    let parse = |cell: &str| {
        let word = T::deserialize(excerpt(cell).to_lowercase().into_deserializer());
        word.map_err(|cause: serde::de::value::Error| {
            Error::Invalid(format!("{column}: {}", classify(&cause.to_string()).message))
        })
    };
    row.text(column).map(parse).transpose()
}

fn id(row: &Row) -> Result<Option<u64>> {
    let parse = |cell: &str| {
        // A table with gaps is often written with 7.0 for 7.
        let whole = cell
            .split_once(['.', ','])
            .filter(|it| it.1 == "0" || it.1 == "00")
            .map_or(cell, |it| it.0);
        whole.parse().map_err(|_| {
            Error::Invalid(format!(
                "id is {:?}, which is not a whole number from 0 up",
                excerpt(cell)
            ))
        })
    };
    row.text("id").map(parse).transpose()
}

impl AgentRow {
    fn read(row: &Row, units: Units) -> Result<Self> {
        row.check()?;
        let Some(position) = point(row, "x", "y", units)? else { invalid!("x and y are empty") };
        let goal = match (point(row, "goal_x", "goal_y", units)?, row.text("destination")) {
            (Some(_), Some(_)) => invalid!("give goal_x and goal_y, or destination, not both"),
            (point, name) => {
                point.map(GoalValue::Point).or(name.map(|name| GoalValue::Name(name.into())))
            }
        };
        Ok(Self {
            line: row.line,
            id: id(row)?,
            position,
            goal,
            speed: row.number("speed")?,
            radius: row.number("radius")?,
            start: row.number("start")?,
            on_arrival: word(row, "on_arrival")?,
            group: row.text("group").map(String::from),
            role: word(row, "role")?,
            proxies: row.text("proxies").map(str::to_lowercase),
        })
    }

    pub fn table(&self) -> AgentTable {
        let kinds = |cell: &String| {
            cell.split(|it: char| !it.is_alphanumeric())
                .filter(|it| !it.is_empty())
                .map(ProxyValue::of_kind)
                .collect()
        };
        AgentTable {
            id: self.id,
            position: Some(self.position),
            goal: self.goal.clone(),
            speed: self.speed.map(Quantity::Fixed),
            radius: self.radius.map(Quantity::Fixed),
            start: self.start.map(Quantity::Fixed),
            on_arrival: self.on_arrival,
            group: self.group.clone(),
            role: self.role,
            proxies: self.proxies.as_ref().map(kinds),
            ..AgentTable::default()
        }
    }
}
