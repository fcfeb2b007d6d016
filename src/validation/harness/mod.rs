//! What every suite uses: it builds scenes, runs them, reduces samples to figures, and checks those.

mod check;
mod figures;
pub(crate) mod miss;
mod plot;
mod scenes;
mod suite_run;

pub(crate) use self::{check::*, figures::*, scenes::*, suite_run::*};
pub use self::{
    check::{Check, Suite},
    plot::plot_svg,
};
