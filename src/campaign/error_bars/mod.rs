//! Adds the grid's error to what has been run already: to one run, or to all that a folder holds.

mod refine;
mod run;

pub use super::other_grids::ErrorBars;
pub use refine::refine;
pub use run::run_error_bars;
