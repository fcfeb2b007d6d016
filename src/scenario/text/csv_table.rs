//! Reads CSV tables as people and spreadsheets save them, with any separator and decimal mark.

use std::cell::Cell;

use csv::StringRecord;

use super::decoding::TextFile;
use crate::error::{Error, Result, closest, excerpt, invalid};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// The lines in which the header is looked for.
const TITLE_LINES: usize = 50;
/// Limits that keep a file that is no table from taking long: the bytes of a header, the unknown
/// columns that get a warning, and the columns without a heading that are searched for cells.
const MAX_HEADER_BYTES: usize = 1 << 16;
const MAX_WARNINGS: usize = 20;
const MAX_UNNAMED_COLUMNS: usize = 30;
/// The rows that are searched for a number that shows the comma to be a decimal mark.
const SAMPLED_ROWS: usize = 1_000;

pub(crate) struct CsvTable<'a> {
    name: &'a str,
    /// The text from the header on, and the number of lines before that.
    body: &'a str,
    skipped: usize,
    separator: u8,
    /// For each cell of the header: the known column that it is.
    columns: Vec<Option<&'a str>>,
    /// The decimal mark of the first number that had one, and its line.
    mark: Cell<Option<(char, usize)>>,
    pub warnings: Vec<String>,
}

pub(crate) struct Row<'a> {
    table: &'a CsvTable<'a>,
    record: &'a StringRecord,
    pub line: usize,
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// A cell without its padding, and without quotes that padding has hidden from the reader.
fn unpadded(cell: &str) -> &str {
    let trimmed =
        cell.trim_matches(|it: char| it.is_whitespace() || "\u{feff}\u{200b}".contains(it));
    let quoted = trimmed.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    quoted.filter(|_| cell.starts_with(' ')).unwrap_or(trimmed)
}

/// A heading without its case and its spacing.
fn squeezed(heading: &str) -> String {
    excerpt(unpadded(heading))
        .to_lowercase()
        .chars()
        .filter(|it| !it.is_whitespace() && !"_-.#".contains(*it))
        .collect()
}

/// The same, and without a unit that is the one expected.
fn normalised(heading: &str) -> String {
    let heading = squeezed(heading);
    let units = ["(m/s)", "[m/s]", "(m)", "[m]", "/m", "(s)", "[s]"];
    units.iter().find_map(|unit| heading.strip_suffix(unit)).unwrap_or(&heading).into()
}

impl<'a> CsvTable<'a> {
    /// Finds the header: the first line that has the first `required` of the `known` columns.
    pub fn new(file: &'a TextFile, known: &[&'a str], required: usize) -> Result<Self> {
        Self::with_unit(file, known, required, (&[], "m"))
    }

    /// The same, where the columns `positions` are in `unit`.
    pub fn with_unit(
        file: &'a TextFile,
        known: &[&'a str],
        required: usize,
        (positions, unit): (&[&str], &str),
    ) -> Result<Self> {
        let suffixes = ["".into(), format!("({unit})"), format!("[{unit}]"), format!("/{unit}")];
        let is_in_unit = |name: &str, cell: &str| {
            let cell = squeezed(cell);
            let suffix = cell.strip_prefix(&squeezed(name));
            positions.contains(&name) && suffixes.iter().any(|it| Some(it.as_str()) == suffix)
        };
        let column = |cell: &str| {
            let mut names = known.iter().copied();
            names.find(|it| normalised(it) == normalised(cell) || is_in_unit(it, cell))
        };
        let (mut offset, mut best, mut most) = (0, None, (false, 0, false));
        for (skipped, line) in file.text.split_inclusive('\n').enumerate().take(TITLE_LINES) {
            for separator in SEPARATORS.into_iter().filter(|_| line.len() < MAX_HEADER_BYTES) {
                let header = reader(line, separator).records().flatten().next().unwrap_or_default();
                let columns: Vec<_> = header.iter().map(column).collect();
                let missing = known[..required].iter().find(|&&it| !columns.contains(&Some(it)));
                let score =
                    (missing.is_none(), columns.iter().flatten().count(), !header.is_empty());
                if score > most {
                    let body = &file.text[offset..];
                    let table = Self {
                        name: &file.name,
                        body,
                        skipped,
                        separator,
                        columns,
                        mark: Cell::new(None),
                        warnings: Vec::new(),
                    };
                    (best, most) = (Some((missing, header, table)), score);
                }
            }
            offset += line.len();
            if most.0 {
                break;
            }
        }
        let Some((missing, header, mut table)) = best else {
            invalid!(
                "{}: it has no header, which needs the columns {}",
                file.name,
                known[..required].join(", ")
            )
        };
        let place = format!("{}, line {}", file.name, table.skipped + 1);
        if let Some(missing) = missing {
            let found = excerpt(table.body.lines().next().unwrap_or_default());
            invalid!(
                "{place}: the header {found:?} has no column {missing:?}; a unit after a name must be ({unit}) or (s), and columns are parted by commas, semicolons, tabs or bars"
            );
        }
        for (index, (cell, column)) in header.iter().map(unpadded).zip(&table.columns).enumerate() {
            if column.is_some() && table.columns[..index].contains(column) {
                invalid!("{place}: the column {cell:?} is there twice");
            }
            if unit != "m"
                && column.is_some_and(|it| positions.contains(&it) && !is_in_unit(it, cell))
            {
                invalid!(
                    "{place}: the column {cell:?} has another unit than the scenario, whose positions are in {unit}"
                );
            }
            let is_used = || {
                reader(table.body, table.separator)
                    .records()
                    .flatten()
                    .any(|it| it.get(index).is_some_and(|it| !unpadded(it).is_empty()))
            };
            if column.is_none()
                && table.warnings.len() < MAX_WARNINGS
                && (!cell.is_empty() || (index < MAX_UNNAMED_COLUMNS && is_used()))
            {
                let absent = known.iter().copied().filter(|&it| !table.columns.contains(&Some(it)));
                let start = normalised(cell.split(['(', '[']).next().unwrap_or_default());
                let meant = closest(if start == "goal" { "destination" } else { &start }, absent)
                    .map(|it| format!("; did you mean {it:?}?"))
                    .unwrap_or_default();
                table.warnings.push(format!(
                    "{place}: the unknown column {:?}, number {}, is ignored{meant}",
                    excerpt(cell),
                    index + 1
                ));
            }
        }
        Ok(table)
    }

    /// The lines below the header that have a letter or a digit.
    pub fn line_count(&self) -> usize {
        self.body.lines().skip(1).filter(|it| it.contains(char::is_alphanumeric)).count()
    }

    /// Calls `visit` for each row that is neither empty nor a comment.
    pub fn for_each(&self, visit: &mut dyn FnMut(Row) -> Result<()>) -> Result<()> {
        let (mut reader, mut record) = (reader(self.body, self.separator), StringRecord::new());
        let malformed = |error: csv::Error| Error::Invalid(error.to_string()).at(self.name);
        reader.read_record(&mut record).map_err(malformed)?;
        while reader.read_record(&mut record).map_err(malformed)? {
            let is_comment = record.iter().next().is_some_and(|it| it.starts_with("# "));
            if let Some(position) = record
                .position()
                .filter(|_| !is_comment && record.iter().any(|it| !unpadded(it).is_empty()))
            {
                // The position is from before the empty lines that the reader passed over.
                let empty = self
                    .body
                    .bytes()
                    .skip(position.byte() as usize)
                    .take_while(|&it| it == b'\n')
                    .count();
                visit(Row {
                    table: self,
                    record: &record,
                    line: self.skipped + position.line() as usize + empty,
                })?;
            }
        }
        Ok(())
    }
}

impl Row<'_> {
    pub fn place(&self) -> String {
        format!("{}, line {}", self.table.name, self.line)
    }

    /// Refuses a row whose cells do not line up with the header.
    pub fn check(&self) -> Result<()> {
        let (cells, columns) = (self.record.len(), &self.table.columns);
        if self.record.iter().skip(columns.len()).any(|cell| !unpadded(cell).is_empty()) {
            let cause = if self.table.separator == b',' {
                "; with decimal commas, part the columns by semicolons"
            } else {
                ""
            };
            invalid!("the row has {cells} cells, but the header has {}{cause}", columns.len());
        }
        // A note may run over several lines, but then they do not look like rows.
        let is_row = |line: &str| {
            line.bytes().filter(|&it| it == self.table.separator).count() + 1 >= columns.len()
        };
        let swallows = |(cell, column): &(&str, &Option<&str>)| {
            unpadded(cell).lines().skip(1).any(|it| column.is_some() || is_row(it))
        };
        match self.record.iter().zip(columns).find(swallows) {
            Some((cell, _)) => invalid!(
                "the cell {:?} runs over several lines; is a quote not closed?",
                excerpt(cell)
            ),
            None => Ok(()),
        }
    }

    /// The cell of a column, unless it is empty.
    pub fn text(&self, column: &str) -> Option<&str> {
        let index = self.table.columns.iter().position(|&it| it == Some(column))?;
        self.record.get(index).map(unpadded).filter(|cell| !cell.is_empty())
    }

    pub fn number(&self, column: &str) -> Result<Option<f64>> {
        let Some(cell) = self.text(column) else { return Ok(None) };
        let refuse =
            |cause: &str| Err(Error::Invalid(format!("{column} is {:?}, {cause}", excerpt(cell))));
        let number = cell.parse().or_else(|_| {
            cell.trim_start_matches('\'').replace('−', "-").replace(',', ".").parse::<f64>()
        });
        let mark = cell.chars().find(|it| ".,".contains(*it));
        match (number, mark, self.table.mark.get()) {
            (Err(_), ..)
                if cell.len() > 4
                    && cell.chars().all(|it| {
                        it.is_ascii_digit() || it.is_whitespace() || "-.,'’".contains(it)
                    }) =>
            {
                refuse("which is not a number; write it without a sign between the thousands")
            }
            (Ok(number), ..) if !number.is_finite() => refuse("which is not a number"),
            (Err(_), ..) => refuse("which is not a number"),
            (_, Some(mark), Some((other, line))) if mark != other => refuse(&format!(
                "but line {line} has {other:?} as its decimal mark; one of the two may be between thousands"
            )),
            (_, Some(','), None)
                if self.table.separator != b';' && self.table.commas_may_be_thousands() =>
            {
                refuse(
                    "in which the comma may be a decimal mark or between thousands; use decimal points",
                )
            }
            (Ok(number), mark, first) => {
                self.table.mark.set(first.or(mark.map(|it| (it, self.line))));
                Ok(Some(number))
            }
        }
    }
}

impl CsvTable<'_> {
    /// Whether every number with a comma looks like 1,234.
    fn commas_may_be_thousands(&self) -> bool {
        let mut reader = reader(self.body, self.separator);
        reader.records().flatten().take(SAMPLED_ROWS).all(|record| {
            let numbers = record
                .iter()
                .map(|it| unpadded(it).trim_start_matches('-'))
                .filter(|it| it.starts_with(|it: char| it.is_ascii_digit()));
            numbers
                .filter_map(|it| it.split_once(','))
                .all(|(whole, rest)| whole.len() <= 3 && !whole.starts_with('0') && rest.len() == 3)
        })
    }
}

/// `name` as a cell that no spreadsheet takes for a formula.
pub(crate) fn escape_formula(name: String) -> String {
    let is_formula = name.trim_start().starts_with(['=', '+', '-', '@'])
        && !name.parse::<f64>().is_ok_and(f64::is_finite);
    if is_formula || name.starts_with(['\t', '\r']) { format!("'{name}") } else { name }
}
