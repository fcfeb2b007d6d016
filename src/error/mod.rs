//! The one public error type of the crate, and the helpers that word its messages.

mod refusal;

use std::fmt::Display;
use std::path::PathBuf;

pub(crate) use self::refusal::*;
use crate::ids::AgentId;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call was refused or failed. A refused call changes nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value, a shape or a file's content cannot be used.
    #[error("{0}")]
    Invalid(String),
    /// The agent has left or was removed, or the id is from another simulation.
    #[error("{0} is not in this simulation: it has left or was removed")]
    StaleAgent(AgentId),
    /// No route that is wide enough leads from an agent to its goal.
    #[error("{0}")]
    Unreachable(String),
    /// A documented limit, or one of the device, would be exceeded.
    #[error("{0}")]
    Limit(String),
    /// A GPU was asked for and none was found.
    #[error(
        "no GPU adapter was found ({0}). Install a driver for your GPU, or a software Vulkan \
         driver (on Debian and Ubuntu: apt-get install mesa-vulkan-drivers libvulkan1), or use \
         the CPU back end"
    )]
    NoAdapter(String),
    /// The GPU device failed.
    #[error("the GPU device failed: {0}")]
    Device(String),
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        cause: std::io::Error,
    },
    /// Another error, with the place in the input that caused it.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    At {
        /// A file, a line or a key.
        place: String,
        /// The error itself.
        cause: Box<Error>,
    },
    /// The mistakes in a scenario, if it has more than one. They are shown one to a line.
    #[error("{}", .0.iter().map(Error::to_string).collect::<Vec<_>>().join("\n"))]
    Several(Vec<Error>),
}

impl Error {
    /// Names the place in the input that caused this error.
    pub(crate) fn at(self, place: impl Display) -> Self {
        let place = place.to_string();
        match self {
            Self::Several(all) => {
                Self::Several(all.into_iter().map(|it| it.at(place.clone())).collect())
            }
            cause => Self::At { place, cause: Box::new(cause) },
        }
    }

    /// Adds `note` to the end of its cause.
    #[cfg(feature = "scenario")]
    pub(crate) fn with_note(self, note: &str) -> Self {
        match self {
            Self::Invalid(cause) => Self::Invalid(format!("{cause}; {note}")),
            Self::Unreachable(cause) => Self::Unreachable(format!("{cause}; {note}")),
            Self::Limit(cause) => Self::Limit(format!("{cause}; {note}")),
            Self::At { place, cause } => cause.with_note(note).at(place),
            other => other,
        }
    }

    /// The error itself, without the places round it. Of several, that of the first.
    pub fn root(&self) -> &Self {
        match self {
            Self::At { cause, .. } => cause.root(),
            Self::Several(all) => all.first().map_or(self, Self::root),
            _ => self,
        }
    }

    /// A function that ties an operating system's error to `path`.
    #[cfg(feature = "snapshot")]
    pub(crate) fn io(path: &std::path::Path) -> impl Fn(std::io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }
}

/// Returns early with [`Error::Invalid`], from a function that returns a [`Result`] or is [`Checked`].
macro_rules! invalid {
    ($($message:tt)*) => {
        return Err($crate::Error::Invalid(format!($($message)*)).into())
    };
}
pub(crate) use invalid;

/// Refuses a `value` outside `range`, and so NaN too. `name` is taken as its key.
pub(crate) fn check_range<T: PartialOrd + Display>(
    name: &str,
    value: T,
    range: std::ops::RangeInclusive<T>,
) -> Checked {
    if range.contains(&value) {
        return Ok(());
    }
    let cause = format!("is {value}, but must be from {} to {}", range.start(), range.end());
    Err(Refusal::of_key(name, &cause).with_value(&value))
}

/// How many of the known words a hint lists, and how many letters an excerpt keeps: about a line.
const LISTED_WORDS: usize = 20;
const EXCERPT_LETTERS: usize = 60;
/// A word counts as a misspelling of another if at most one of this many letters differs.
const LETTERS_PER_TYPO: usize = 3;

/// The one of `known` that `word` is most likely a misspelling of.
pub(crate) fn closest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |text: &str| text.trim().to_lowercase().replace([' ', '-'], "_");
    let word = plain(&excerpt(word));
    let typos = known.into_iter().map(|it| (strsim::osa_distance(&word, &plain(&excerpt(it))), it));
    let letters = word.chars().count();
    typos.filter(|it| LETTERS_PER_TYPO * it.0 <= letters).min_by_key(|it| it.0).map(|it| it.1)
}

/// The end of a message about the unknown `word`: a suggestion, or else some of what is `known`.
pub(crate) fn hint<'a>(word: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    let some: Vec<String> =
        known.clone().take(LISTED_WORDS + 1).map(|it| format!("{it:?}")).collect();
    match closest(word, known) {
        Some(meant) => format!("; did you mean {meant:?}?"),
        None if some.is_empty() => "; there are none".into(),
        None if some.len() > LISTED_WORDS => {
            format!("; there are {} and more", some[..LISTED_WORDS].join(", "))
        }
        None => format!("; there are {}", some.join(", ")),
    }
}

/// The start of `text`, on one line, for a message.
pub(crate) fn excerpt(text: &str) -> String {
    let mut letters = text.trim().chars().map(|it| if it.is_control() { ' ' } else { it });
    let start: String = letters.by_ref().take(EXCERPT_LETTERS).collect();
    if letters.next().is_some() { start + "…" } else { start }
}
