//! What every system shares: the records that pass between them, flags, and small pieces of maths.
//!
//! `shaders/common/` holds the twins of the functions.

pub(crate) mod coefficients;
pub(crate) mod constants;
pub(crate) mod geometry;
pub(crate) mod lanes;
pub(crate) mod layout;
pub(crate) mod motion;
pub(crate) mod random;
pub(crate) mod records;
pub(crate) mod shared_records;
pub(crate) mod table;
