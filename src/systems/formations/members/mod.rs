//! What all kinds of formation share: their members, and the free space round them.

pub(crate) mod constants;
pub(crate) mod free_space;
pub(crate) mod membership;

use crate::backend::pass::Threads;

/// A thread for each group, as far as the last that has a formation.
pub(crate) const EACH_FORMATION: Threads = Threads::Count(|_, globals| globals.formation_count);
