//! One run: the loop, its schedule and its end.

mod bench;
mod evolution;
mod fit;
mod plan;
mod preflight;
mod progress;
mod recorder;
mod report;
mod resources;
mod resume;
mod retuning;
mod retuning_record;
mod run;
mod saved;
mod signals;
mod status_line;
mod steering;
mod step_policy;
mod suitability;
#[cfg(test)]
mod tests;
mod zoom_policy;

pub use bench::bench;
pub use evolution::Evolution;
pub use fit::fit_grid;
pub use plan::Plan;
pub use preflight::preflight;
pub use report::{PartOf, RunLogger, describe_end, describe_fate, describe_star};
pub use resources::{check_resources, keep_freed_memory};
pub use retuning::Pilot;
pub use retuning_record::NudgeOutcome;
pub use run::{RunOptions, run, run_piloted};
pub use signals::{catch_stop_signals, stop_requested};
pub use status_line::describe_duration;
