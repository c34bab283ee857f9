//! Critical gravitational collapse of fluids, scalar fields and waves in axisymmetry.
//!
//! The `critcollapse` program is the usual way in. This library runs one configuration in the calling process:
//!
//! ```no_run
//! use std::path::Path;
//!
//! use critcollapse::{Config, Fate};
//!
//! let config = Config::load(None, &["initial_data.eta=0.125".into(), "initial_data.epsilon=0".into()])?;
//! let summary = critcollapse::run(&config, Path::new("my-run"))?;
//! if summary.fate == Fate::BlackHole {
//!     println!("a hole of mass {:?}", summary.mass_bh);
//! }
//! # Ok::<(), critcollapse::Error>(())
//! ```

mod analysis;
mod campaign;
mod cli;
#[path = "../common/mod.rs"]
mod common;
mod config;
mod diagnostics;
mod error;
mod evolve;
mod gauge;
mod grid;
mod initial_data;
mod input;
mod io;
mod law;
mod math;
mod matter;
mod parallel;
mod quantity;
mod simulation;
mod storage;
mod surroundings;
mod warning;

pub use cli::command_line;
pub use config::Config;
pub use error::Error;
pub use storage::{Fate, Summary};
pub use warning::Warning;

/// Evolves `config` to its fate or limit on this process alone, without MPI, and writes the run's folder `out`.
///
/// An unfinished run of the same configuration in `out` is continued, and a finished one is only read.
pub fn run(config: &Config, out: &std::path::Path) -> Result<Summary, Error> {
    let options = simulation::RunOptions { out: out.to_owned(), resume: true, ..Default::default() };
    simulation::run(config, &parallel::Comm::solo(), &options)
}
