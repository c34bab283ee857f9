//! The command line.

mod args;
mod bench;
mod campaign;
mod check;
mod configs;
mod console;
mod mass_function;
mod run;
mod scan;
mod search;
mod shipped;
mod walltime;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::Result;
use crate::parallel::{Comm, FILE_SETTINGS, HAS_MPI, World};
use crate::simulation::catch_stop_signals;
use args::FormatArgs;

fn after_help() -> String {
    let launchers = match HAS_MPI {
        true => "Every command works alone and under mpirun or srun.",
        false => "This build has no MPI: it runs as one process, and not under mpirun or srun.",
    };
    format!(
        "With no command, runs the built-in default: aspherical data that form a black hole.\n\
         The options of `run`, such as --out and --set, work without the word too.\n\
         {launchers}\n\n\
         Exit codes: 0 done, 1 I/O or other fault, 2 bad input, 3 numerical failure, 75 stopped early (resume it)"
    )
}

/// Critical gravitational collapse of fluids, scalar fields, primordial peaks and waves.
#[derive(Parser)]
#[command(name = "critcollapse", version, after_help = after_help())]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Evolve one set of initial data to its fate
    Run(run::RunArgs),
    /// Validate a configuration, and print it with its grid, decomposition and memory
    Check(check::CheckArgs),
    /// Time steps without output
    Bench(bench::BenchArgs),
    /// Narrow a bracket of the threshold of black-hole formation
    Search(search::SearchArgs),
    /// Make one run for each value of a list
    Scan(scan::ScanArgs),
    /// Search, scan and analyze several families
    Study(campaign::StudyArgs),
    /// Print the state of a scan, search or study as a table
    Status {
        #[arg(value_hint = clap::ValueHint::DirPath)]
        dir: std::path::PathBuf,
        /// Print one row for each run as CSV, with every digit
        #[arg(long, conflicts_with = "json")]
        csv: bool,
        #[command(flatten)]
        format: FormatArgs,
    },
    /// Fit the results of runs, and write a report with figures
    Analyze(campaign::AnalyzeArgs),
    /// Repeat the runs of a folder on other grids, and analyze them with the grid's error
    Refine(campaign::RefineArgs),
    /// Give the fraction of the dark matter in primordial holes of each mass, from a table of thresholds and a spectrum
    MassFunction(mass_function::MassFunctionArgs),
    /// List the configurations that ship with the program, or print one
    Configs {
        /// The one to print
        name: Option<String>,
        #[command(flatten)]
        format: FormatArgs,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// How a command that met no error ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Outcome {
    Done,
    /// Stopped early by a signal or the wall time; the work can be resumed.
    Interrupted,
}

/// Runs the `critcollapse` program on this process's arguments.
///
/// It sets environment variables and handles signals and panics, so call it first in `main`, before any thread starts.
pub fn command_line() -> ExitCode {
    set_library_defaults();
    crate::simulation::keep_freed_memory();
    console::start_logging();
    let command = match Cli::try_parse_from(arguments()) {
        Ok(cli) => cli.command,
        Err(usage) => return explain_usage(&usage),
    };
    match command {
        None => on_all_ranks(run::run_default),
        Some(Command::Run(args)) => on_all_ranks(|comm| run::run(&args, comm)),
        Some(Command::Check(args)) => in_world(|comm| check::check(&args, comm)),
        Some(Command::Bench(args)) => in_world(|comm| bench::bench(&args, comm)),
        Some(Command::Search(args)) => on_all_ranks(|comm| search::search(&args, comm)),
        Some(Command::Scan(args)) => on_all_ranks(|comm| scan::scan(&args, comm)),
        Some(Command::Study(args)) => on_all_ranks(|comm| campaign::study(&args, comm)),
        Some(Command::Refine(args)) => on_all_ranks(|comm| campaign::refine(&args, comm)),
        Some(Command::Status { dir, csv: true, .. }) => on_one_rank(|| campaign::status_as_csv(&dir)),
        Some(Command::Status { dir, format, .. }) => on_one_rank(|| campaign::status(&dir, format)),
        Some(Command::Analyze(args)) => on_one_rank(|| campaign::analyze(&args)),
        Some(Command::MassFunction(args)) => on_one_rank(|| mass_function::mass_function(&args)),
        Some(Command::Configs { name, format }) => on_one_rank(|| configs::print(name.as_deref(), format)),
        Some(Command::Completions { shell }) => on_one_rank(|| print_completions(shell)),
    }
}

/// The program's arguments, with `run` put before options that follow no command.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    let is_for_run =
        |word: &OsString| word.as_encoded_bytes().starts_with(b"--") && word != "--help" && word != "--version";
    if arguments.get(1).is_some_and(is_for_run) {
        arguments.insert(1, "run".into());
    }
    arguments
}

/// Runs a command that every rank takes part in, and that stops at a signal. It must end alike on every rank.
fn on_all_ranks(command: impl FnOnce(&Comm) -> Result<Outcome>) -> ExitCode {
    match catch_stop_signals() {
        Ok(()) => in_world(command),
        Err(error) => conclude(Err(error), World::is_first_process()).into(),
    }
}

/// Runs a command that is one process's work. Under a launcher the other ranks wait, and share its exit code.
fn on_one_rank(command: impl FnOnce() -> Result<()>) -> ExitCode {
    match World::start_for_one() {
        Ok(Some(world)) => run_in(world, |comm| comm.on_root(command).map(|()| Outcome::Done)),
        Ok(None) => ExitCode::SUCCESS,
        Err(error) => conclude(Err(error), World::is_first_process()).into(),
    }
}

fn in_world(command: impl FnOnce(&Comm) -> Result<Outcome>) -> ExitCode {
    match World::start() {
        Ok(world) => run_in(world, command),
        Err(error) => conclude(Err(error), World::is_first_process()).into(),
    }
}

fn run_in(world: World, command: impl FnOnce(&Comm) -> Result<Outcome>) -> ExitCode {
    // The root speaks before MPI ends: a launcher may kill it as soon as another rank has exited.
    let exit_code = conclude(command(&world.comm), world.comm.is_root());
    world.end(exit_code)
}

fn conclude(outcome: Result<Outcome>, speaks: bool) -> u8 {
    /// `EX_TEMPFAIL` of sysexits.h.
    const TRY_AGAIN: u8 = 75;
    match outcome {
        Ok(Outcome::Done) => 0,
        Ok(Outcome::Interrupted) => TRY_AGAIN,
        Err(error) => {
            if speaks {
                console::complain(&error);
            }
            error.exit_code()
        }
    }
}

/// Prints help, the version or what is wrong with the arguments, once.
fn explain_usage(usage: &clap::Error) -> ExitCode {
    // After a mistake the ranks leave together, so that the launcher does not kill the one that is explaining it.
    let world = usage.use_stderr().then(World::start_for_one).and_then(Result::ok).flatten();
    if World::is_first_process() {
        let _ = usage.print();
    }
    let exit_code = usage.exit_code() as u8;
    world.map_or(exit_code.into(), |world| world.end(exit_code))
}

fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "critcollapse", &mut script);
    console::print(String::from_utf8_lossy(&script))
}

/// Settings of HDF5 and Open MPI that the user has not made.
fn set_library_defaults() {
    // No HDF5 file is changed once it has its name, so locks guard nothing, and many file systems lack them.
    let defaults = [("HDF5_USE_FILE_LOCKING", "FALSE")].into_iter().chain(FILE_SETTINGS);
    for (name, value) in defaults.filter(|(name, _)| std::env::var_os(name).is_none()) {
        // SAFETY: the C libraries take these settings in no other way, and no second thread exists yet.
        unsafe { std::env::set_var(name, value) };
    }
}
