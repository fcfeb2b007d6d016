//! Changes one key of a scenario.

use std::fmt::Display;

use toml_edit::{DocumentMut, InlineTable, Item, TableLike, Value};

use super::Scenario;
use super::reading::document::Document;
use super::text::decoding::TextFile;
use crate::error::{Error, Result, invalid};

impl Scenario {
    /// A copy in which `key` has `value`, which is written as in TOML; a word needs no quotes.
    ///
    /// The key is a path with dots. An entry of a list of tables is chosen by its `name`, by its
    /// number from 1, or with `*` for all.
    ///
    /// ```
    /// # use throng::scenario::Scenario;
    /// let scenario = Scenario::built_in("crosswalk")?.with_value("crowds.*.count", 20)?;
    /// let mut run = scenario.start(throng::Simulation::builder())?;
    /// assert_eq!(run.summary()?.agents, 40);
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn with_value(&self, key: &str, value: impl Display) -> Result<Self> {
        let text = value.to_string();
        let edited = || {
            let mut document: DocumentMut = self
                .document
                .text
                .text
                .parse()
                .map_err(|cause| Error::Invalid(format!("{cause}")))?;
            let value = text.trim().parse().unwrap_or_else(|_| Value::from(text.as_str()));
            let path: Vec<&str> = key.split('.').collect();
            if let ["groups", name, ..] = path[..] {
                self.declare_group(&mut document, name);
            }
            set(document.as_table_mut(), &path, &value)?;
            Self::read(
                TextFile { text: document.to_string(), ..self.document.text.clone() },
                self.document.folder.clone(),
            )
        };
        let Document { text, file, .. } =
            edited().map_err(|error| error.at(format!("{key} = {text}")))?.document;
        Ok(Self { document: Document { text, file, ..self.document.clone() } })
    }

    /// Gives a group that is only named on its agents an entry in `groups`.
    fn declare_group(&self, document: &mut DocumentMut, name: &str) {
        let mut tables = self.document.file.agents.iter().chain(&self.document.file.crowds);
        let named = tables.any(|it| it.get_ref().group.as_deref() == Some(name));
        let declared = self.document.file.groups.iter().any(|it| it.get_ref().name == name);
        if declared
            || !(named
                || (self.document.file.agents_file.is_some()
                    && name != "*"
                    && name.parse::<usize>().is_err()))
        {
            return;
        }
        let entry = InlineTable::from_iter([("name", name)]);
        match document.entry("groups").or_insert(Item::ArrayOfTables(Default::default())) {
            Item::ArrayOfTables(list) => list.push(entry.into_table()),
            other => other.as_array_mut().into_iter().for_each(|list| list.push(entry.clone())),
        }
    }
}

fn set(table: &mut dyn TableLike, path: &[&str], value: &Value) -> Result<()> {
    let [key, rest @ ..] = path else { invalid!("the key ends at a table") };
    if rest.is_empty() {
        table.insert(key, Item::Value(value.clone()));
        return Ok(());
    }
    if rest.len() > 1 && !table.contains_key(key) {
        invalid!("the scenario has no [[{key}]]");
    }
    let entries: Vec<&mut dyn TableLike> = match table
        .entry(key)
        .or_insert(InlineTable::new().into())
    {
        Item::ArrayOfTables(list) => list.iter_mut().map(|it| it as &mut dyn TableLike).collect(),
        Item::Value(Value::Array(list)) => {
            let tables = list.iter_mut().filter_map(Value::as_inline_table_mut);
            tables.map(|it| it as &mut dyn TableLike).collect()
        }
        other => match other.as_table_like_mut() {
            Some(inner) => return set(inner, rest, value),
            None => invalid!("{key} is not a table"),
        },
    };
    let (choice, count) = (rest[0], entries.len());
    let is_named = |entry: &dyn TableLike| entry.get("name").and_then(Item::as_str) == Some(choice);
    let by_name = entries.iter().any(|entry| is_named(*entry));
    let mut chosen = (1..)
        .zip(entries)
        .filter(|(number, entry)| {
            if by_name { is_named(*entry) } else { choice == "*" || choice.parse() == Ok(*number) }
        })
        .peekable();
    if chosen.peek().is_none() {
        invalid!("{key} has no entry {choice:?}; give a name, a number from 1 to {count}, or *");
    }
    chosen.try_for_each(|(_, entry): (usize, _)| set(entry, &rest[1..], value))
}
