//! Arguments that several commands share.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};

use super::walltime;
use crate::config::Config;
use crate::error::Result;
use crate::parallel::Comm;

#[derive(Args, Clone, Debug, Default)]
pub struct ConfigArgs {
    /// TOML file; every key has a default
    #[arg(value_hint = ValueHint::FilePath)]
    pub config: Option<PathBuf>,
    /// Set a dotted key, as in initial_data.eta=0.12; beats the file
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl ConfigArgs {
    /// Reads the configuration on the root, which alone need see the user's files. Collective.
    pub fn load(&self, comm: &Comm) -> Result<Config> {
        comm.on_root(|| Config::load(self.config.as_deref(), &self.set))
    }
}

#[derive(Args, Clone, Debug, Default)]
pub struct WalltimeArgs {
    /// Write a checkpoint and exit with 75 before this much time has passed; a SLURM job's limit is seen without it
    #[arg(long, value_name = "H:MM:SS", value_parser = walltime::parse_limit)]
    pub walltime: Option<Duration>,
}

impl WalltimeArgs {
    /// When to stop, so as to end safely before `--walltime` and SLURM's limit. Call it first thing. Collective.
    pub fn deadline(&self, comm: &Comm) -> Option<Instant> {
        let now = Instant::now();
        let limit = comm.on_root(|| self.walltime.into_iter().chain(walltime::slurm_time_left()).min())?;
        now.checked_add(walltime::less_margin(limit))
    }
}
