//! Turns the text of a scenario into its tables, and goes on past mistakes to find the others.

use std::ops::Range;

use serde::Deserialize;
use serde::de::IntoDeserializer;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use crate::error::{Error, Result, closest, excerpt, hint, invalid};
use crate::scenario::mistakes::report::{Mistakes, section_title};
use crate::scenario::tables::{ScenarioFile, in_units};
use crate::world::plan::units::Units;

/// The version of the scenario format that this release reads.
const VERSION: i64 = 1;
/// serde stops at the first bad value, so the tables are read again without it, at most this often.
const MAX_TRIES: usize = 100;
/// The most text that all those tries read together, in bytes, so that a large file is refused soon.
const MAX_REREAD_BYTES: usize = 32 << 20;

/// The tables, without the values that were noted as mistakes. `None` if it cannot get that far.
pub(crate) fn read_tables(mistakes: &mut Mistakes) -> Result<Option<ScenarioFile>> {
    let (name, text) = (&mistakes.file.name, &mistakes.file.text);
    let (root, errors) = DeTable::parse_recoverable(text);
    let mut last_line = 0;
    for error in &errors {
        let line = mistakes.line(error.span().map_or(0, |it| it.start));
        if std::mem::replace(&mut last_line, line) != line {
            let written = excerpt(text.lines().nth(line - 1).unwrap_or_default());
            let cause = if written.contains(['“', '”', '„', '‘', '’']) {
                "; use straight quotes"
            } else {
                ""
            };
            mistakes.add(
                line,
                Error::Invalid(format!("{}{cause}", error.message()))
                    .at(format!("{name}, line {line}, at `{written}`")),
            )?;
        }
    }
    if !errors.is_empty() {
        return Ok(None);
    }
    // The version first: a later format may have keys that this one does not know.
    check_version(root.get_ref()).map_err(|error| error.at(name))?;
    if overlooked_in(root.get_ref()).is_none()
        && let Ok(file) = deserialize(root)
    {
        return Ok(Some(file));
    }
    let mut root = DeTable::parse_recoverable(text).0;
    for _ in 0..MAX_TRIES.min(1 + MAX_REREAD_BYTES / text.len()) {
        let (span, problem) = match overlooked_in(root.get_ref()) {
            Some((span, message)) => {
                (span, Problem { kind: Kind::BadValue, message: message.into() })
            }
            None => match deserialize(root.clone()) {
                Ok(file) => return Ok(Some(file)),
                Err(error) => (error.span().unwrap_or_default(), classify(error.message())),
            },
        };
        note(mistakes, &span, &problem)?;
        if !repair(root.get_mut(), &span, &problem.kind) {
            break;
        }
    }
    Ok(None)
}

/// The tables, with every position and area in the units that `[world]` gives.
fn deserialize(root: Spanned<DeTable>) -> Result<ScenarioFile, toml::de::Error> {
    let world = root.get_ref().get("world").and_then(|it| it.get_ref().as_table());
    let symbol = world.and_then(|it| it.get("units")?.get_ref().as_str());
    // Units that are unknown are refused with the rest of `[world]`.
    let units = symbol.and_then(|symbol| {
        Units::deserialize(IntoDeserializer::<toml::de::Error>::into_deserializer(symbol)).ok()
    });
    in_units(units.unwrap_or_default(), || ScenarioFile::deserialize(Deserializer::from(root)))
}

fn check_version(root: &DeTable) -> Result<()> {
    let Some(version) = root.get("version") else {
        invalid!("the file must start with `version = {VERSION}`")
    };
    match version.get_ref().as_integer().map(|it| it.as_str()) {
        Some(number) if number.parse() == Ok(VERSION) => Ok(()),
        Some(other) => {
            invalid!("version is {other}, but this release of throng reads version {VERSION}")
        }
        None => invalid!("version must be a whole number: `version = {VERSION}`"),
    }
}

/// The first value that serde would take and should not, and why: it lets NaN through, and drops
/// what a list has beyond a fixed length.
fn overlooked_in(table: &DeTable) -> Option<(Range<usize>, &'static str)> {
    table.iter().find_map(|(key, value)| overlooked(key.get_ref(), value, 0))
}

/// `depth` is the number of lists round `value`, within that of `key`.
fn overlooked(
    key: &str,
    value: &Spanned<DeValue>,
    depth: usize,
) -> Option<(Range<usize>, &'static str)> {
    let is_number = |it: &Spanned<DeValue>| it.get_ref().is_float() || it.get_ref().is_integer();
    let cause = match value.get_ref() {
        DeValue::Float(float) if float.as_str().parse::<f64>().is_ok_and(|it| !it.is_finite()) => {
            "that is not a number"
        }
        DeValue::Array(list)
            if list.len() > 2
                && list.iter().all(is_number)
                && !["group_sizes", "from", "by", "who"].contains(&key) =>
        {
            "a point has two numbers, [x, y], with decimal points"
        }
        DeValue::Array(list)
            if list.len() > 2 && matches!((key, depth), ("line", 0) | ("entrances", 1)) =>
        {
            "a line has two points"
        }
        DeValue::Array(list) => return list.iter().find_map(|it| overlooked(key, it, depth + 1)),
        DeValue::Table(table) => return overlooked_in(table),
        _ => return None,
    };
    Some((value.span(), cause))
}

/// What is wrong with one key or value.
pub(crate) struct Problem {
    kind: Kind,
    pub message: String,
}

#[derive(Debug, PartialEq)]
enum Kind {
    /// With the key that was likely meant.
    UnknownKey(Option<String>),
    MissingKey(String),
    BadValue,
}

/// One of serde's messages as a kind, and in the words of the manual.
///
/// serde and toml give their errors only as text, so this one function reads it.
pub(crate) fn classify(message: &str) -> Problem {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let word = quoted.next().unwrap_or_default();
    let unknown =
        |what: &str| format!("unknown {what} {:?}{}", excerpt(word), hint(word, quoted.clone()));
    let (kind, message) = match message.split('`').next() {
        Some("unknown field ") => {
            (Kind::UnknownKey(closest(word, quoted.clone()).map(String::from)), unknown("key"))
        }
        Some("unknown variant ") => (Kind::BadValue, unknown("value")),
        Some("missing field ") => {
            (Kind::MissingKey(word.into()), format!("it needs the key `{word}`"))
        }
        _ => {
            let terms = [
                ("expected f64", "expected a number"),
                ("expected usize", "expected a whole number from 0 up"),
                ("expected u64", "expected a whole number from 0 up"),
                ("expected u32", "expected a whole number from 0 up"),
                (
                    "map, expected a sequence",
                    "table, expected a list of them; write its name in double brackets",
                ),
                ("sequence", "list"),
                ("invalid type: map", "invalid type: table"),
            ];
            let message = message
                .split_once("struct ")
                .map_or(message.into(), |it| format!("{}a table", it.0));
            (
                Kind::BadValue,
                terms.iter().fold(message, |message, (old, new)| message.replace(old, new)),
            )
        }
    };
    Problem { kind, message }
}

/// Notes the mistake of the key, or of the value, at `span`.
fn note(mistakes: &mut Mistakes, span: &Range<usize>, problem: &Problem) -> Result<()> {
    let is_key = matches!(problem.kind, Kind::UnknownKey(_));
    let error = Error::Invalid(problem.message.clone());
    let holds = |value: &Range<usize>| value.start <= span.start && span.end <= value.end;
    let key = mistakes
        .keys()
        .iter()
        .filter(|it| if is_key { it.span == *span } else { holds(&it.value) })
        .rev()
        .min_by_key(|it| it.value.len());
    let line = mistakes.line(span.start);
    let mut place = format!("{}, line {line}", mistakes.file.name);
    let Some(key) = key else { return mistakes.add(line, error.at(place)) };
    let is_entry = key.is_entry();
    place.extend(
        section_title(key).filter(|_| !(is_key && is_entry)).map(|it| format!(", in {it}")),
    );
    if !is_entry {
        place += &format!(", at {} = {}", key.name, key.written(&mistakes.file.text));
    }
    let (entry, name) = (key.entry, key.name.clone());
    let follows =
        matches!(&problem.kind, Kind::MissingKey(key) if mistakes.has_lost_key(entry, key));
    // A key that is renamed to what was meant takes nothing out.
    if !matches!(problem.kind, Kind::UnknownKey(Some(_))) {
        mistakes.lose_key(entry, name);
    }
    if follows { Ok(()) } else { mistakes.add(line, error.at(place)) }
}

/// Renames the key at `span` to what was meant, or takes out what is there. Says whether it found it.
fn repair(table: &mut DeTable, span: &Range<usize>, kind: &Kind) -> bool {
    let is_key = matches!(kind, Kind::UnknownKey(_));
    let is_there = |value: &Spanned<DeValue>| {
        !is_key && value.span().start <= span.start && span.end <= value.span().end
    };
    let mut found = None;
    for (key, value) in table.iter_mut() {
        let repaired = match value.get_mut() {
            DeValue::Table(inner) => repair(inner, span, kind),
            DeValue::Array(list) => {
                let repaired = list.iter_mut().any(|item| match item.get_mut() {
                    DeValue::Table(inner) => repair(inner, span, kind),
                    _ => false,
                });
                let bad =
                    list.iter().position(|it| !repaired && it.get_ref().is_table() && is_there(it));
                if let Some(bad) = bad {
                    *list = list
                        .iter()
                        .enumerate()
                        .filter(|it| it.0 != bad)
                        .map(|it| it.1.clone())
                        .collect();
                }
                repaired || bad.is_some()
            }
            _ => false,
        };
        if repaired {
            return true;
        }
        found = found.or((is_there(value) || (is_key && key.span() == *span)).then(|| key.clone()));
    }
    let Some((key, value)) = found.and_then(|key| table.remove_entry(&key)) else { return false };
    if let Kind::UnknownKey(Some(meant)) = kind
        && !table.contains_key(meant.as_str())
    {
        table.insert(Spanned::new(key.span(), meant.to_owned().into()), value);
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A release of serde or toml that words these differently must fail here.
    #[test]
    fn the_errors_of_serde_are_told_apart() {
        let kind =
            |text| classify(toml::from_str::<ScenarioFile>(text).unwrap_err().message()).kind;
        assert_eq!(kind("simulation.sed = 1"), Kind::UnknownKey(Some("seed".into())));
        assert_eq!(kind("xyzzy = 1"), Kind::UnknownKey(None));
        assert_eq!(kind("doors = [{ name = 'a' }]"), Kind::MissingKey("line".into()));
        assert_eq!(kind("simulation.model = 'plane'"), Kind::BadValue);
    }
}
