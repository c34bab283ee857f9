//! The commands for one run: `run` and `check`.

use std::fs;
use std::io::ErrorKind;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::args::{ConfigArgs, WalltimeArgs};
use super::{Outcome, console};
use crate::campaign::{Study, is_study, run_error_bars};
use crate::config::{Config, TomlFile};
use crate::error::{AtPath, Error, Result};
use crate::io::RunFolder;
use crate::io::campaign::OTHER_GRIDS;
use crate::parallel::Comm;
use crate::simulation::{self, Plan, RunOptions, check_resources, describe_outcome, fit_grid, preflight};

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
}

#[derive(Args)]
pub struct CheckArgs {
    #[command(flatten)]
    config: ConfigArgs,
    /// Ranks to plan for [default: as launched]
    #[arg(long, value_name = "N")]
    ranks: Option<NonZeroUsize>,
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
    let options = RunOptions { out, resume: args.resume, overwrite: args.overwrite, deadline, quiet: false };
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
    let summary = outcome?;
    comm.on_root(|| console::print(describe_outcome(&summary)))?;
    let limits = match summary.interrupted {
        true => None,
        false if args.error_bars => run_error_bars(&options.out, deadline, comm)?.map(|limits| limits.lines()),
        false => Some(Vec::new()),
    };
    let advice = if limits.is_none() { "to continue, repeat the command with --resume --out" } else { "results in" };
    let lines: String = limits.iter().flatten().map(|line| format!("{line}\n")).collect();
    comm.on_root(|| console::print(format!("{lines}{advice} {}", options.out.display())))?;
    Ok(if limits.is_none() { Outcome::Interrupted } else { Outcome::Done })
}

/// Without a file, a run that is resumed starts from its own configuration, and any other from the defaults.
fn configure(args: &RunArgs, out: &Path) -> Result<Config> {
    let ConfigArgs { config: file, set } = &args.config;
    let own = Some(RunFolder(out).config()).filter(|own| args.resume && own.exists());
    let file = file.clone().or(own);
    let config = ConfigArgs { config: file.clone(), set: set.clone() }.read()?;
    if file.is_none() && set.is_empty() {
        let data = &config.initial_data;
        log::info!(
            "running the built-in default: eta = {}, epsilon = {}, r_c = {}, which forms a black hole (see --help)",
            data.eta,
            data.epsilon,
            data.r_c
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

pub fn check(args: &CheckArgs, comm: &Comm) -> Result<Outcome> {
    let ranks = args.ranks.map_or(comm.size(), NonZeroUsize::get);
    comm.on_root(|| match args.config.file()? {
        Some(file) if is_study(&file) && !args.config.set.is_empty() => {
            Err(Error::BadInput(format!("--set: {} is a study, whose keys belong in the file", file.path.display())))
        }
        Some(file) if is_study(&file) => check_study(&file, ranks),
        file => check_run(&args.config.overriding(file.as_ref())?, ranks),
    })?;
    Ok(Outcome::Done)
}

/// Prints the configuration as TOML and the plan as comments, so that the output is itself a configuration.
fn check_run(config: &Config, ranks: usize) -> Result<()> {
    let config = fit_grid(config, None)?;
    let comments: String = vetted(&config, ranks, "")?.to_string().lines().map(|line| format!("# {line}\n")).collect();
    console::print(format!("{}\n{comments}", config.pinned().to_toml()))
}

/// Prints the plan of each family, on the ranks that a study gives to one run by default.
fn check_study(file: &TomlFile, ranks: usize) -> Result<()> {
    let study = Study::new(file, None, None)?;
    let samples = study.samples()?;
    let mut text = String::new();
    for (name, config) in &samples {
        let family = format!("family \"{name}\": ");
        let blame = |error: Error| Error::BadInput(format!("{}: {family}{error}", file.path.display()));
        let plan = vetted(config, ranks.div_ceil(samples.len()), &family).map_err(blame)?;
        text += &format!("{name}\n");
        text.extend(plan.to_string().lines().map(|line| format!("  {line}\n")));
    }
    console::print(format!("{text}the study is valid; families: {}", samples.len()))
}

/// The plan of a run that can be made. Its warnings are logged, each behind `subject`.
fn vetted(config: &Config, ranks: usize, subject: &str) -> Result<Plan> {
    let plan = Plan::new(config, ranks)?;
    check_resources(config, &plan, 1)?;
    preflight(config)?.iter().for_each(|warning| log::warn!("{subject}{warning}"));
    if let Err(shortage) = check_resources(config, &plan, ranks) {
        log::warn!("{subject}with all {ranks} ranks on this node, {shortage}");
    }
    Ok(plan)
}
