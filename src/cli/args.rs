//! Arguments that several commands share.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use serde_json::Value;

use super::shipped::file_or_shipped;
use super::{console, walltime};
use crate::campaign::is_study;
use crate::config::{Config, Setting};
use crate::error::{Error, Result};
use crate::input::{Account, TomlFile};
use crate::parallel::Comm;

#[derive(Args, Clone, Debug, Default)]
pub struct ConfigArgs {
    /// TOML file, or the name of a shipped one (see `configs`); every key has a default
    #[arg(value_hint = ValueHint::FilePath)]
    pub config: Option<PathBuf>,
    /// Set a dotted key, as in initial_data.eta=0.12; beats the file
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl ConfigArgs {
    /// For the root, which alone need see the user's files.
    pub fn read(&self) -> Result<Config> {
        let (config, account) = self.overriding(self.file()?.as_ref(), &[])?;
        account.log();
        Ok(config)
    }

    pub fn file(&self) -> Result<Option<TomlFile>> {
        self.config.as_deref().map(file_or_shipped).transpose()
    }

    /// The configuration of `file`, then of `--set`, then of a campaign's `settings`.
    pub fn overriding(&self, file: Option<&TomlFile>, settings: &[Setting]) -> Result<(Config, Account)> {
        let set: Vec<_> = self.set.iter().cloned().chain(settings.iter().map(Setting::assignment)).collect();
        match file {
            Some(file) if is_study(file) => Err(Error::BadInput(format!(
                "{} lists families, so it is a study: use `critcollapse study`",
                file.path.display()
            ))),
            Some(file) => Config::from_text(&file.text, &file.path, &set),
            None => Config::from_text("", Path::new(""), &set),
        }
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
        let limit = comm.on_root(|| walltime::limit(self.walltime))?;
        now.checked_add(walltime::less_margin(limit))
    }
}

#[derive(Args, Clone, Copy, Debug, Default)]
pub struct FormatArgs {
    /// Print the result as one JSON object
    #[arg(long)]
    pub json: bool,
}

impl FormatArgs {
    /// Prints a result in the form that was asked for.
    pub fn print(self, text: impl Display, json: impl FnOnce() -> Result<Value>) -> Result<()> {
        if self.json { console::print(format!("{:#}", json()?)) } else { console::print(text) }
    }
}
