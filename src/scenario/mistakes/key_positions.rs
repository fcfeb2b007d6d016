//! Where the keys of a scenario are in its text, and which of them a refusal is about.

use std::cmp::Reverse;
use std::ops::Range;

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use crate::error::{Part, Subject, excerpt};

/// A key with its value, or with one item of its list.
#[derive(Clone, Debug, Default)]
pub(crate) struct Key {
    /// The top-level key that it is under, such as `agents`.
    pub section: String,
    /// The offset at which its entry of that section starts. `None` outside any table.
    pub entry: Option<usize>,
    /// The name of the state that it is in, if it is part of a behaviour.
    state: Option<String>,
    /// How many tables and lists are around it.
    depth: usize,
    pub name: String,
    pub span: Range<usize>,
    pub value: Range<usize>,
    /// Its value, if that is text.
    pub text: Option<String>,
}

/// Every key of `text`, each before those within it.
pub(crate) fn all_keys(text: &str) -> Vec<Key> {
    let mut keys = Vec::new();
    for (name, value) in DeTable::parse_recoverable(text).0.get_ref() {
        let top = Key { section: name.get_ref().to_string(), ..Key::default() };
        collect(&mut keys, &top, name, value);
    }
    keys
}

fn collect(keys: &mut Vec<Key>, outer: &Key, name: &Spanned<DeString>, value: &Spanned<DeValue>) {
    let table = value.get_ref().as_table();
    let state = table.filter(|_| name.get_ref() == "states").and_then(|it| it.get("name"));
    let key = Key {
        section: outer.section.clone(),
        entry: outer.entry.or(table.map(|_| value.span().start)),
        state: state
            .and_then(|it| it.get_ref().as_str())
            .or(outer.state.as_deref())
            .map(String::from),
        depth: outer.depth + 1,
        name: name.get_ref().to_string(),
        span: name.span(),
        value: value.span(),
        text: value.get_ref().as_str().map(String::from),
    };
    keys.push(key.clone());
    for (name, value) in table.into_iter().flatten() {
        collect(keys, &key, name, value);
    }
    for item in value.get_ref().as_array().into_iter().flatten() {
        if item.get_ref().is_table() || item.get_ref().is_str() {
            collect(keys, &key, name, item);
        }
    }
}

/// The one of an entry's `keys` in `text` that `subject` is about, if any.
///
/// One entry can have a key several times, as an agent has `radius` beside `force_area.radius`, so
/// the value decides. A refusal that is about a state stays within it, at worst at its name.
pub(crate) fn find_key<'a>(keys: &[&'a Key], subject: &Subject, text: &str) -> Option<&'a Key> {
    let state = match &subject.part {
        Some(Part::State(name)) if keys.iter().any(|key| key.state.as_ref() == Some(name)) => {
            Some(name)
        }
        _ => None,
    };
    let candidates = keys
        .iter()
        .filter(|key| !key.is_entry() && (state.is_none() || key.state.as_ref() == state));
    let ranked = candidates.filter_map(|&key| {
        let listed = subject.keys.iter().position(|it| *it == key.name);
        let has_value = subject.value.as_ref().is_some_and(|it| key.has_value(it, text));
        let is_quoted = has_value && key.text.is_some();
        let is_name = key.name == "name";
        let rank = (
            listed.is_some() && has_value,
            is_quoted && !is_name,
            listed.map(Reverse),
            Reverse(key.depth),
        );
        (listed.is_some() || is_quoted || (is_name && state.is_some())).then_some((rank, key))
    });
    ranked.min_by_key(|(rank, key)| (Reverse(*rank), key.value.start)).map(|(_, key)| key)
}

impl Key {
    /// Whether it stands for a whole entry of its section.
    pub fn is_entry(&self) -> bool {
        self.entry == Some(self.value.start)
    }

    /// Its value as it is written.
    pub fn written(&self, text: &str) -> String {
        excerpt(text.get(self.value.clone()).unwrap_or_default())
    }

    /// Whether its value is the text `value`, or holds that number.
    fn has_value(&self, value: &str, text: &str) -> bool {
        if let Some(own) = &self.text {
            return own == value;
        }
        let written = text.get(self.value.clone()).unwrap_or_default();
        let mut words = written.split(|it: char| it.is_whitespace() || "[]{},=".contains(it));
        value.parse::<f64>().is_ok_and(|number| words.any(|word| word.parse() == Ok(number)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Refusal;

    /// The line of the key that `refusal` is about, whatever its message says.
    fn line_of(text: &str, refusal: impl Fn(Refusal) -> Refusal) -> Option<usize> {
        let (keys, refusal) = (all_keys(text), refusal(Refusal::new("speed radius wander".into())));
        let key = find_key(&keys.iter().collect::<Vec<_>>(), &refusal.subject, text)?;
        Some(text[..key.value.start].lines().count())
    }

    #[test]
    fn the_value_decides_between_keys_of_one_name() {
        let text = "[[agents]]\nforce_area = { radius = 2e2 }\nradius = 0.2\ngoal = ['a',\n 'b']";
        assert_eq!(line_of(text, |it| it), None);
        assert_eq!(line_of(text, |it| it.about(&["speed", "radius"])), Some(3));
        assert_eq!(line_of(text, |it| it.about(&["radius"]).with_value(&200)), Some(2));
        assert_eq!(line_of(text, |it| it.with_value(&"b")), Some(5));
    }

    #[test]
    fn a_refusal_of_a_state_stays_within_that_state() {
        let text =
            "[[behaviours]]\nstates = [{ name = 'a', wander = 1 },\n{ name = 'b',\nwander = 1 }]";
        let in_b = |it: Refusal| it.in_part(Part::State("b".into()));
        assert_eq!(line_of(text, |it| in_b(it).about(&["wander"])), Some(4));
        assert_eq!(line_of(text, in_b), Some(3));
    }
}
