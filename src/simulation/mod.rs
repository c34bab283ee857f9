//! One run: the loop, its schedule and its end.

mod evolution;
mod recorder;
mod report;
mod resources;
mod resume;
mod run;
mod signals;

pub use evolution::*;
pub use report::describe_outcome;
pub use resources::check_resources;
pub use run::{RunOptions, run};
pub use signals::{catch_stop_signals, stop_requested};
