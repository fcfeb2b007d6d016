//! Collects the mistakes in a scenario, each with its line, its key and its value.

use std::cell::OnceCell;

use toml::Spanned;

use super::key_positions::{Key, all_keys, find_key};
use crate::analysis::sort_by_number;
use crate::error::{Checked, Error, Missing, Refusal, Result, Subject};
use crate::scenario::text::decoding::TextFile;

/// Checking stops at this many, which is about a screenful.
const MAX_MISTAKES: usize = 50;

/// What a mistake took out of the scenario. Others that miss it only follow, and are not reported.
#[derive(PartialEq)]
enum Loss {
    /// Any of a kind may be gone.
    Any(Missing),
    /// Whatever had this name.
    Name(String),
    Resource(String),
    /// A key of the entry that starts at this offset.
    Key(Option<usize>, String),
}

/// The mistakes found so far. When a method returns an error, checking stops: hand that error to [`Self::into_result`].
pub(crate) struct Mistakes<'a> {
    pub file: &'a TextFile,
    line_ends: OnceCell<Vec<usize>>,
    keys: OnceCell<Vec<Key>>,
    /// Each with its line. Lines of the agents file are offset, so that they sort after the scenario's.
    found: Vec<(usize, Error)>,
    losses: Vec<Loss>,
    pub warnings: Vec<String>,
    pub units_hints: UnitsHints,
}

/// Notes for errors that may be due to the `units`. Each is added to one error at most.
#[derive(Default)]
pub(crate) struct UnitsHints {
    /// For a limit that is exceeded.
    pub too_large: Option<String>,
    /// For agents who find no room, or no way.
    pub too_small: Option<String>,
}

/// How messages call the entry that `key` is in.
pub(crate) fn section_title(key: &Key) -> Option<String> {
    match key.section.as_str() {
        _ if key.entry.is_none() => None,
        single @ ("world" | "simulation") => Some(format!("[{single}]")),
        list => Some(format!("[[{list}]]")),
    }
}

impl<'a> Mistakes<'a> {
    pub fn new(file: &'a TextFile) -> Self {
        let warnings = file.warning.iter().cloned().collect();
        Self {
            file,
            line_ends: OnceCell::new(),
            keys: OnceCell::new(),
            found: Vec::new(),
            losses: Vec::new(),
            warnings,
            units_hints: UnitsHints::default(),
        }
    }

    pub fn keys(&self) -> &[Key] {
        self.keys.get_or_init(|| all_keys(&self.file.text))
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
        mut read: impl FnMut(&'t T) -> Checked,
    ) -> Result<()> {
        entries.iter().try_for_each(|it| {
            read(it.get_ref()).or_else(|error| self.add_in(table, it.span().start, error))
        })
    }

    /// Notes an error of the entry that starts at `entry`, at the key that it is about.
    pub fn add_in(&mut self, table: &str, entry: usize, refusal: Refusal) -> Result<()> {
        let (Refusal { error, subject, further }, text) = (refusal, &self.file.text);
        if !self.only_follows(Some(entry), &subject) {
            let key = find_key(&self.keys_of(Some(entry)), &subject, text);
            let line = self.line(key.map_or(entry, |key| key.value.start));
            let mut place = format!("{}, line {line}, in {table}", self.file.name);
            if let Some(key) =
                key.filter(|key| !(subject.opens_with_key && key.name == subject.keys[0]))
            {
                place += &format!(", at {} = {}", key.name, key.written(text));
            }
            let error = self.with_units_hint(error, &subject);
            self.add(line, error.at(place))?;
        }
        self.lose_entry(Some(entry));
        further.into_iter().try_for_each(|it| self.add_in(table, entry, it))
    }

    /// Notes an error of a row of the agents file.
    pub fn add_of_row(
        &mut self,
        file: &dyn std::fmt::Display,
        line: usize,
        refusal: Refusal,
    ) -> Result<()> {
        self.lose_rows();
        if !self.only_follows(None, &refusal.subject) {
            let error = self.with_units_hint(refusal.error, &refusal.subject);
            self.add_of_agents_file(line, error.at(format!("{file}, line {line}")))?;
        }
        refusal.further.into_iter().try_for_each(|it| self.add_of_row(file, line, it))
    }

    /// Notes an error of the agents file, which has its place already.
    pub fn add_of_agents_file(&mut self, line: usize, error: Error) -> Result<()> {
        self.lose_rows();
        self.add(self.file.text.len() + line, error)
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

    fn with_units_hint(&mut self, error: Error, subject: &Subject) -> Error {
        let is_of_place = subject.keys.first().is_some_and(|it| it == "area" || it == "position");
        let lacks_room = match error.root() {
            Error::Invalid(_) => is_of_place && !subject.opens_with_key,
            other => matches!(other, Error::Unreachable(_)),
        };
        match self.units_hints.too_small.take_if(|_| lacks_room) {
            Some(hint) => error.with_note(&hint),
            None => error,
        }
    }

    fn keys_of(&self, entry: Option<usize>) -> Vec<&Key> {
        self.keys().iter().filter(|key| key.entry == entry).collect()
    }

    /// Whether a refusal in `entry` is about something that an earlier mistake took out.
    fn only_follows(&self, entry: Option<usize>, subject: &Subject) -> bool {
        let (missing, value) = (subject.missing, subject.value.as_ref());
        self.losses.iter().any(|loss| match loss {
            Loss::Any(kind) => missing == Some(*kind),
            Loss::Name(name) => {
                matches!(missing, Some(Missing::Named | Missing::Group)) && value == Some(name)
            }
            Loss::Resource(name) => missing == Some(Missing::Resource) && value == Some(name),
            Loss::Key(of, key) => *of == entry && subject.keys.contains(key),
        })
    }

    pub fn has_lost_key(&self, entry: Option<usize>, key: &str) -> bool {
        self.losses.contains(&Loss::Key(entry, key.into()))
    }

    fn lose(&mut self, loss: Loss) {
        if !self.losses.contains(&loss) {
            self.losses.push(loss);
        }
    }

    /// Notes that `key` was taken out of `entry`, which may then fail as a whole.
    pub fn lose_key(&mut self, entry: Option<usize>, key: String) {
        self.lose(Loss::Key(entry, key));
        self.lose_entry(entry);
    }

    /// Notes what other entries will miss without `entry`.
    fn lose_entry(&mut self, entry: Option<usize>) {
        let mut losses = Vec::new();
        for key in self.keys_of(entry) {
            let kinds: &[Missing] = match key.section.as_str() {
                _ if key.name != key.section => &[],
                "simulation" => &[Missing::Duration],
                "world" => &[Missing::WalkableArea],
                "agents" | "crowds" => &[Missing::Agent, Missing::Leader],
                "behaviours" => &[Missing::Signal],
                "groups" => &[Missing::Slots],
                _ => &[],
            };
            losses.extend(kinds.iter().copied().map(Loss::Any));
            match (key.name.as_str(), key.text.clone()) {
                ("name", Some(name)) => losses.push(Loss::Name(name)),
                ("provides", Some(name)) => losses.push(Loss::Resource(name)),
                _ => {}
            }
        }
        losses.into_iter().for_each(|loss| self.lose(loss));
    }

    /// The rows that were not read may have had any id, and made any group.
    fn lose_rows(&mut self) {
        self.lose(Loss::Any(Missing::Agent));
        self.lose(Loss::Any(Missing::Group));
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// `outcome`, unless anything was noted.
    pub fn into_result<T>(mut self, outcome: Result<T>) -> Result<T> {
        let outcome = outcome.map_err(|error| match &self.units_hints.too_large {
            Some(hint) if matches!(error.root(), Error::Limit(_)) => error.with_note(hint),
            _ => error,
        });
        if self.found.is_empty() {
            return outcome;
        }
        sort_by_number(&mut self.found, |it| it.0 as f64);
        let mut all: Vec<Error> = self.found.into_iter().map(|it| it.1).collect();
        all.extend(outcome.err());
        if all.len() > MAX_MISTAKES {
            all.push(Error::Invalid("there may be more mistakes".into()));
        }
        Err(if all.len() == 1 { all.remove(0) } else { Error::Several(all) })
    }
}
