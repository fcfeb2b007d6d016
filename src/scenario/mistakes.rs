//! Collects the mistakes in a scenario, each with its line, its key and its value.

use std::cell::OnceCell;

use toml::Spanned;

use super::outline::{self, Key, position_of};
use super::text::Text;
use crate::error::{Error, Result};

/// Checking stops at this many.
const MAX_MISTAKES: usize = 50;

/// A method that returns an error says that checking is to stop; hand it to [`Self::verdict`].
pub(super) struct Mistakes<'a> {
    pub file: &'a Text,
    line_ends: OnceCell<Vec<usize>>,
    keys: OnceCell<Vec<Key>>,
    /// Each with its line. Those of the agents file count on from beyond the scenario's.
    found: Vec<(usize, Error)>,
    /// Words of the messages that would only follow from those, and the entry that they hold for, if not for all.
    excuses: Vec<(Option<usize>, String)>,
    pub warnings: Vec<String>,
}

/// How messages call the entry that `key` is in.
pub(super) fn title(key: &Key) -> Option<String> {
    match key.section.as_str() {
        _ if key.entry == usize::MAX => None,
        single @ ("world" | "simulation") => Some(format!("[{single}]")),
        list => Some(format!("[[{list}]]")),
    }
}

impl<'a> Mistakes<'a> {
    pub fn new(file: &'a Text) -> Self {
        let warnings = file.warning.iter().cloned().collect();
        Self {
            file,
            line_ends: OnceCell::new(),
            keys: OnceCell::new(),
            found: Vec::new(),
            excuses: Vec::new(),
            warnings,
        }
    }

    pub fn keys(&self) -> &[Key] {
        self.keys.get_or_init(|| outline::keys(&self.file.text))
    }

    pub fn line(&self, offset: usize) -> usize {
        let ends = self
            .line_ends
            .get_or_init(|| self.file.text.match_indices('\n').map(|it| it.0).collect());
        1 + ends.partition_point(|&end| end < offset)
    }

    pub fn place_of<T>(&self, table: &str, entry: &Spanned<T>) -> String {
        format!("{}, line {}, in {table}", self.file.name, self.line(entry.span().start))
    }

    /// Runs `read` on each entry of a table, and notes its errors.
    pub fn each<'t, T>(
        &mut self,
        table: &str,
        entries: &'t [Spanned<T>],
        mut read: impl FnMut(&'t T) -> Result<()>,
    ) -> Result<()> {
        entries.iter().try_for_each(|it| {
            read(it.get_ref()).or_else(|error| self.add_in(table, it.span().start, error))
        })
    }

    /// Notes an error of the entry that starts at `entry`, at the key that it is about.
    pub fn add_in(&mut self, table: &str, entry: usize, error: Error) -> Result<()> {
        if let Error::Several(all) = error {
            return all.into_iter().try_for_each(|it| self.add_in(table, entry, it));
        }
        let (message, text) = (error.to_string(), &self.file.text);
        let is_excused = self.is_excused(Some(entry), &message);
        let own = self.keys().iter().filter(|key| key.entry == entry);
        let blamed = own
            .rev()
            .filter_map(|key| Some((key.blame(text, &error, &message)?, key)))
            .max_by(|a, b| a.0.cmp(&b.0))
            .map(|it| it.1);
        let line = self.line(blamed.map_or(entry, |key| key.value.start));
        let mut place = format!("{}, line {line}, in {table}", self.file.name);
        if let Some(key) = blamed.filter(|key| !message.starts_with(&key.name)) {
            place += &format!(", at {} = {}", key.name, key.written(text));
        }
        self.excuse_loss(entry);
        if is_excused { Ok(()) } else { self.add(line, error.at(place)) }
    }

    /// Notes an error of the agents file, which has its place already.
    pub fn add_of_agent(&mut self, line: usize, error: Error) -> Result<()> {
        if let Error::Several(all) = error {
            return all.into_iter().try_for_each(|it| self.add_of_agent(line, it));
        }
        self.excuse(None, "no agent has the id");
        self.excuse(None, "no group is named");
        if self.is_excused(None, &error.to_string()) {
            Ok(())
        } else {
            self.add(self.file.text.len() + line, error)
        }
    }

    pub fn add(&mut self, line: usize, error: Error) -> Result<()> {
        if matches!(error.root(), Error::Limit(_) | Error::Device(_))
            || self.found.len() >= MAX_MISTAKES
        {
            return Err(error);
        }
        if self.found.iter().all(|it| it.1.to_string() != error.to_string()) {
            self.found.push((line, error));
        }
        Ok(())
    }

    pub fn excuse(&mut self, entry: Option<usize>, words: &str) {
        if !self.excuses.iter().any(|it| it.0 == entry && it.1 == words) {
            self.excuses.push((entry, words.into()));
        }
    }

    pub fn is_excused(&self, entry: Option<usize>, message: &str) -> bool {
        self.excuses
            .iter()
            .any(|it| (it.0.is_none() || it.0 == entry) && position_of(&it.1, message).is_some())
    }

    /// Others cannot be blamed for missing the entry that starts at `entry`.
    pub fn excuse_loss(&mut self, entry: usize) {
        let own = self.keys().iter().filter(|key| key.entry == entry);
        let excuses =
            own.flat_map(|key| match (key.section.as_str(), key.name.as_str(), &key.text) {
                ("world", "world", _) => vec!["endless plane".into(), "walkable area".into()],
                ("agents" | "crowds", name, _) if name == key.section => {
                    vec!["no agent has the id".into(), "no leader".into()]
                }
                ("behaviours", "behaviours", _) => vec!["no behaviour".into()],
                ("groups", "groups", _) => vec!["the group has no slots".into()],
                (_, "name", Some(name)) => {
                    vec![format!("is named {name:?}"), format!("is within {name:?}")]
                }
                (_, "provides", Some(name)) => vec![format!("provides {name:?}")],
                _ => Vec::new(),
            });
        excuses.collect::<Vec<String>>().iter().for_each(|words| self.excuse(None, words));
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// `outcome`, unless anything was noted.
    pub fn verdict<T>(mut self, outcome: Result<T>) -> Result<T> {
        if self.found.is_empty() {
            return outcome;
        }
        self.found.sort_by_key(|it| it.0);
        let mut all: Vec<Error> = self.found.into_iter().map(|it| it.1).collect();
        all.extend(outcome.err());
        if all.len() > MAX_MISTAKES {
            all.push(Error::Invalid("there may be more mistakes".into()));
        }
        Err(if all.len() == 1 { all.remove(0) } else { Error::Several(all) })
    }
}
