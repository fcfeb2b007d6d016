//! An error together with what it is about, as data.
//!
//! A scenario reports each mistake at its key, and leaves out those that only follow from another.
//! [`Error`] has only a message, so checks inside the crate return a [`Refusal`]. At the public API,
//! `?` turns that into the [`Error`] that it holds.
#![cfg_attr(not(feature = "scenario"), allow(dead_code, reason = "only scenarios read a subject"))]

use std::fmt::Display;

use super::Error;

/// A result whose error says what it is about.
pub(crate) type Checked<T = ()> = Result<T, Refusal>;

#[derive(Debug)]
pub(crate) struct Refusal {
    pub error: Error,
    pub subject: Box<Subject>,
    /// Other mistakes that were found with it.
    pub further: Vec<Refusal>,
}

/// What a refusal is about.
#[derive(Debug, Default)]
pub(crate) struct Subject {
    /// The scenario keys that may be wrong or lacking, the likeliest first.
    pub keys: Vec<String>,
    /// Whether the message was made to open with the first of them.
    pub opens_with_key: bool,
    /// The number that was refused, or the name that was not found.
    pub value: Option<String>,
    pub missing: Option<Missing>,
    pub part: Option<Part>,
}

/// What was looked for, and not found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Missing {
    /// The group with the name [`Subject::value`].
    Group,
    /// Anything else with that name, such as a door or a destination.
    Named,
    /// A place that provides the resource with that name.
    Resource,
    Agent,
    /// The leader of a block.
    Leader,
    /// The slots of a group, which only a block has.
    Slots,
    /// A behaviour that waits for a signal.
    Signal,
    WalkableArea,
    /// The duration of the scenario.
    Duration,
}

/// The part of a larger description that was refused.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// The state of a behaviour with this name.
    State(String),
    /// The place of a world with this index.
    Place(usize),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self { error, subject: Box::default(), further: Vec::new() }
    }
}

impl From<Refusal> for Error {
    fn from(Refusal { error, further, .. }: Refusal) -> Self {
        if further.is_empty() {
            return error;
        }
        Self::Several([error].into_iter().chain(further.into_iter().map(Self::from)).collect())
    }
}

impl Refusal {
    /// An [`Error::Invalid`].
    pub fn new(message: String) -> Self {
        Error::Invalid(message).into()
    }

    /// An [`Error::Invalid`] that says `key`, and then `cause`.
    pub fn of_key(key: &str, cause: &str) -> Self {
        let mut refusal = Self::new(format!("{key} {cause}")).about(&[key]);
        refusal.subject.opens_with_key = true;
        refusal
    }

    /// An [`Error::Invalid`] for a `name` that was not found.
    pub fn unknown(missing: Missing, name: &dyn Display, message: String) -> Self {
        Self::new(message).lacking(missing).with_value(name)
    }

    /// Adds keys that it may be about, as less likely than those it has.
    pub fn about(mut self, keys: &[&str]) -> Self {
        self.subject.keys.extend(keys.iter().map(|&key| key.to_owned()));
        self
    }

    pub fn with_value(mut self, value: &dyn Display) -> Self {
        self.subject.value = Some(value.to_string());
        self
    }

    pub fn lacking(mut self, missing: Missing) -> Self {
        self.subject.missing = Some(missing);
        self
    }

    /// As [`Error::at`].
    pub fn at(mut self, place: impl Display) -> Self {
        self.subject.opens_with_key = false;
        Self { error: self.error.at(place), ..self }
    }

    /// The same, where the place is the key that it is about.
    pub fn at_key(mut self, key: &str) -> Self {
        self.subject.keys.insert(0, key.into());
        self.subject.opens_with_key = true;
        Self { error: self.error.at(key), ..self }
    }

    /// Names the part that it is about. An unreachable target of a state stays known as one.
    pub fn in_part(mut self, part: Part) -> Self {
        let place = match &part {
            Part::State(name) => format!("the state {name:?}"),
            Part::Place(index) => format!("place {} of the world", index + 1),
        };
        self.error = match self.error {
            Error::Unreachable(cause) => Error::Unreachable(format!("{place}: {cause}")),
            other => other.at(place),
        };
        (self.subject.part, self.subject.opens_with_key) = (Some(part), false);
        self
    }
}

/// [`Refusal::about`] for the error of any result.
pub(crate) trait Explain<T> {
    fn about(self, keys: &[&str]) -> Checked<T>;
}

impl<T, E: Into<Refusal>> Explain<T> for Result<T, E> {
    fn about(self, keys: &[&str]) -> Checked<T> {
        self.map_err(|error| error.into().about(keys))
    }
}

/// Returns early with a [`Refusal`] that is about a list of keys.
macro_rules! refuse {
    ($keys:expr, $($message:tt)*) => {
        return Err($crate::error::Refusal::new(format!($($message)*)).about(&$keys))
    };
}
pub(crate) use refuse;

/// Returns early with [`Refusal::of_key`].
macro_rules! refuse_key {
    ($key:expr, $($cause:tt)*) => {
        return Err($crate::error::Refusal::of_key($key, &format!($($cause)*)))
    };
}
pub(crate) use refuse_key;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_keeps_its_subject_and_becomes_the_error_that_it_holds() {
        let refusal = crate::error::check_range("pace", 2.0, 0.0..=1.0).unwrap_err();
        let refusal = refusal.about(&["speed"]).in_part(Part::State("run".into()));
        assert_eq!(refusal.subject.keys, ["pace", "speed"]);
        assert_eq!(refusal.subject.value.as_deref(), Some("2"));
        let error = Error::from(refusal);
        assert_eq!(error.to_string(), "the state \"run\": pace is 2, but must be from 0 to 1");
        assert!(matches!(error.root(), Error::Invalid(_)));
    }
}
