//! How things are kept in files: whole or not at all, and so that a later release can read them.

#[cfg(feature = "snapshot")]
pub(crate) mod adapters;
#[cfg(feature = "snapshot")]
mod atomic_file;
#[cfg(feature = "snapshot")]
pub(crate) mod checks;
#[cfg(feature = "snapshot")]
pub(crate) mod container;
#[cfg(feature = "snapshot")]
pub(crate) mod document;
#[cfg(feature = "snapshot")]
pub(crate) mod named;
#[cfg(feature = "snapshot")]
pub(crate) mod packed;

#[cfg(feature = "snapshot")]
pub(crate) use self::atomic_file::Replacement;

/// Says how a struct is kept in a snapshot: each field, and the name that it is stored under.
///
/// ```text
/// stored! { Door { line: "line", shape: "shape" via Rings, rate: "rate" = 0.0 } without { cache } }
/// ```
///
/// A field may be renamed, but its stored name never changes. A file that lacks a field is refused,
/// so one that is added later needs `= value` for the files from before. `via` names an adapter.
/// The fields after `without` are not stored, and start at their defaults.
macro_rules! stored {
    ($($description:tt)*) => {
        #[cfg(feature = "snapshot")]
        $crate::storage::named::named_fields! { $($description)* }
    };
}
pub(crate) use stored;
