//! What every suite uses: it builds scenes, runs them, reduces samples to figures, and checks those.

pub(crate) mod check;
pub(crate) mod figures;
pub(crate) mod plot;
pub(crate) mod scenes;
pub(crate) mod suite_run;
