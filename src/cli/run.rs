//! The `run` command.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use serde_json::{Value, json};

use super::Outcome;
use super::args::{ConfigArgs, FormatArgs, WalltimeArgs};
use crate::campaign::run_error_bars;
use crate::config::Config;
use crate::error::{AtPath, Error, Result};
use crate::io::campaign::OTHER_GRIDS;
use crate::io::{RunFolder, read_json};
use crate::parallel::Comm;
use crate::simulation::{self, RunOptions, describe_end, describe_fate};

#[derive(Args, Default)]
pub struct RunArgs {
    #[command(flatten)]
    config: ConfigArgs,
    /// Folder to write [default: a new one, critcollapse-NAME, then critcollapse-NAME-2 and so on]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
    /// Continue from the last checkpoint; start afresh if there is none; do nothing if the run has ended
    #[arg(long)]
    resume: bool,
    /// Replace the run that the folder holds
    #[arg(long, conflicts_with = "resume", requires = "out")]
    overwrite: bool,
    /// Repeat the run on two other grids, and give the peak density and the mass in the continuum limit
    #[arg(long)]
    error_bars: bool,
    #[command(flatten)]
    walltime: WalltimeArgs,
    #[command(flatten)]
    format: FormatArgs,
}

pub fn run_default(comm: &Comm) -> Result<Outcome> {
    run(&RunArgs::default(), comm)
}

pub fn run(args: &RunArgs, comm: &Comm) -> Result<Outcome> {
    let deadline = args.walltime.deadline(comm);
    let out = match &args.out {
        Some(out) => out.clone(),
        None => comm.on_root(|| default_folder(args.config.config.as_deref(), args.resume))?,
    };
    let options = RunOptions { out, resume: args.resume, overwrite: args.overwrite, deadline, campaign: None };
    let outcome =
        comm.on_root(|| configure(args, &options.out)).and_then(|config| simulation::run(&config, comm, &options));
    if outcome.is_err() && args.out.is_none() && comm.is_root() {
        // Gives the reserved name back; this fails, as it should, once anything has been written.
        let _ = fs::remove_dir(&options.out);
    }
    if args.overwrite && matches!(outcome, Ok(_) | Err(Error::Numerical(_))) {
        // They are those of the run that has been replaced.
        let stale = options.out.join(OTHER_GRIDS);
        comm.on_root(|| if stale.exists() { fs::remove_dir_all(&stale).at_path(&stale) } else { Ok(()) })?;
    }
    let stored = || stored_summary(&options.out);
    if args.format.json && matches!(outcome, Err(Error::Numerical(_))) {
        // Data that break down at once leave no summary, and their error is the one to report.
        let _ = comm.on_root(|| args.format.print("", stored));
    }
    let summary = outcome?;
    let limits = match summary.interrupted {
        true => None,
        false if args.error_bars => run_error_bars(&options.out, deadline, comm)?.map(|limits| limits.lines()),
        false => Some(Vec::new()),
    };
    let advice = if limits.is_none() { "to continue, repeat the command with --resume --out" } else { "results in" };
    let peak = summary.primordial.map(|peak| peak.to_string());
    let lines: String = peak.iter().chain(limits.iter().flatten()).map(|line| format!("{line}\n")).collect();
    let (end, out, fate) = (describe_end(&summary), options.out.display(), describe_fate(&summary));
    comm.on_root(|| args.format.print(format!("{end}\n{lines}{advice} {out}\nfate: {fate}"), stored))?;
    Ok(if limits.is_none() { Outcome::Interrupted } else { Outcome::Done })
}

/// `summary.json`, with the folder, whose name the user may not have chosen.
fn stored_summary(out: &Path) -> Result<Value> {
    let mut summary: Value = read_json(&RunFolder(out).summary())?;
    summary["folder"] = json!(out.to_string_lossy());
    Ok(summary)
}

/// Without a file, a run that is resumed starts from its own configuration, and any other from the defaults.
fn configure(args: &RunArgs, out: &Path) -> Result<Config> {
    let ConfigArgs { config: file, set } = &args.config;
    let own = Some(RunFolder(out).config()).filter(|own| args.resume && own.exists());
    let file = file.clone().or(own);
    let config = ConfigArgs { config: file.clone(), set: set.clone() }.read()?;
    if file.is_none() && set.is_empty() {
        log::info!(
            "running the built-in default, which forms a black hole (see --help): {}",
            config.describe_matter("")
        );
    }
    Ok(config)
}

/// The latest folder of this name to resume, or else a new one, created so that no other job picks it too.
fn default_folder(config: Option<&Path>, resume: bool) -> Result<PathBuf> {
    let name = config.and_then(Path::file_stem).map_or("run".into(), |stem| stem.to_string_lossy());
    let first = format!("critcollapse-{name}");
    let path = |number: u64| PathBuf::from(if number == 1 { first.clone() } else { format!("{first}-{number}") });
    let number_of = |entry: fs::DirEntry| match entry.file_name().to_str()?.strip_prefix(&first)? {
        "" => Some(1),
        suffix => suffix.strip_prefix('-')?.parse::<u32>().ok().map(u64::from),
    };
    let here = Path::new(".");
    let mut number = fs::read_dir(here).at_path(here)?.flatten().filter_map(number_of).max().unwrap_or(0);
    if resume && number > 0 {
        return Ok(path(number));
    }
    loop {
        number += 1;
        match fs::create_dir(path(number)) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => return created.at_path(&path(number)).map(|()| path(number)),
        }
    }
}
