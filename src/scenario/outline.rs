//! Where the keys of a scenario are in its text.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, excerpt};

/// A key with its value, or with one item of its list.
#[derive(Debug)]
pub(super) struct Key {
    /// The key at the top that it is under, and where its entry of that starts.
    pub section: String,
    pub entry: usize,
    pub name: String,
    pub span: Range<usize>,
    pub value: Range<usize>,
    /// Its value, if that is text.
    pub text: Option<String>,
    pub is_item: bool,
}

/// Every key of `text`, each before those within it.
pub(super) fn keys(text: &str) -> Vec<Key> {
    let mut keys = Vec::new();
    for (name, value) in DeTable::parse_recoverable(text).0.get_ref() {
        collect(&mut keys, (name.get_ref(), None), (name, value), false);
    }
    keys
}

type Pair<'a, 'text> = (&'a Spanned<toml::de::DeString<'text>>, &'a Spanned<DeValue<'text>>);

fn collect(
    keys: &mut Vec<Key>,
    (section, entry): (&str, Option<usize>),
    (name, value): Pair,
    is_item: bool,
) {
    let entry = entry.or(value.get_ref().is_table().then_some(value.span().start));
    keys.push(Key {
        section: section.into(),
        entry: entry.unwrap_or(usize::MAX),
        name: name.get_ref().to_string(),
        span: name.span(),
        value: value.span(),
        text: value.get_ref().as_str().map(String::from),
        is_item,
    });
    match value.get_ref() {
        DeValue::Table(table) => {
            table.iter().for_each(|pair| collect(keys, (section, entry), pair, false))
        }
        DeValue::Array(list) => {
            let items = list.iter().filter(|it| it.get_ref().is_table() || it.get_ref().is_str());
            items.for_each(|item| collect(keys, (section, entry), (name, item), true));
        }
        _ => {}
    }
}

/// Where `word` first stands by itself in `message`.
pub(super) fn position_of(word: &str, message: &str) -> Option<usize> {
    let is_part = |letter: char| letter.is_alphanumeric() || "_-".contains(letter);
    let mut found = message.match_indices(word).map(|it| it.0);
    found.find(|&at| {
        !message[..at].ends_with(is_part) && !message[at + word.len()..].starts_with(is_part)
    })
}

impl Key {
    /// Its value as it is written.
    pub fn written(&self, text: &str) -> String {
        excerpt(text.get(self.value.clone()).unwrap_or_default())
    }

    /// How surely `error`, which says `message`, is about it; `None` if nothing suggests that.
    ///
    /// The library's messages name the key and the value that they refuse, the key first.
    pub fn blame(&self, text: &str, error: &Error, message: &str) -> Option<impl Ord + use<>> {
        // Without its hint, which names what is right.
        let cause = error.root().to_string();
        let cause = cause
            .split("; did you mean")
            .flat_map(|it| it.split("; there are"))
            .next()
            .unwrap_or_default();
        let quoted = self.text.as_ref().is_some_and(|it| cause.contains(&format!("{it:?}")))
            || cause.strip_prefix("no agent has the id ").is_some_and(|id| {
                ["who", "by", "from", "to", "child"].contains(&self.name.as_str())
                    && position_of(id, &self.written(text)).is_some()
            });
        let leads =
            position_of(&self.name, message).filter(|&at| at == 0 || message[..at].ends_with(": "));
        let singular = || position_of(self.name.strip_suffix('s')?, message);
        let named = position_of(&self.name, message)
            .or_else(singular)
            .filter(|_| !self.is_item && self.name != self.section && self.name != "name");
        let exact = named.is_some()
            && position_of(self.written(text).trim_end_matches(".0"), cause).is_some();
        let unreached =
            matches!(error.root(), Error::Unreachable(_)) && self.name.starts_with("goal");
        let blame = (
            exact,
            quoted && self.name != "name",
            leads.is_some() && named.is_some(),
            unreached,
            quoted,
            named.map(std::cmp::Reverse),
        );
        (quoted || unreached || named.is_some()).then_some(blame)
    }
}
