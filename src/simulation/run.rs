//! One run, from its configuration to its summary.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::recorder::{Recorder, Written};
use super::report::{PartOf, Reporter, describe_end, describe_fate};
use super::resume::{finished_run, occupied, restore_latest, stored_config};
use super::{Evolution, Pilot, Plan, check_resources, fit_grid, stop_requested};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::io::{self, FolderLock, RunFolder};
use crate::math::estimate::Estimate;
use crate::parallel::Comm;
use crate::storage::{FORMAT_VERSION, Fate, Remnant, Summary};
use crate::warning::Warning;

/// Where a run writes and when it must stop.
#[derive(Clone, Debug, Default)]
pub struct RunOptions {
    pub out: PathBuf,
    /// Continue the run in `out`, if there is one.
    pub resume: bool,
    /// Replace the run in `out`, if there is one and `resume` is not set.
    pub overwrite: bool,
    /// When to write a checkpoint and stop.
    pub deadline: Option<Instant>,
    /// If set, the console gets the run's progress and nothing else.
    pub campaign: Option<PartOf>,
}

// What a rank may ask for at an inspection; the greatest request holds for all.
const GO_ON: u8 = 0;
const CHECKPOINT: u8 = 1;
const STOP_AT_DEADLINE: u8 = 2;
const STOP_ON_SIGNAL: u8 = 3;

/// Evolves `config` to its fate or limit. A run that stops early returns a summary marked `interrupted`; one that
/// breaks down writes its summary and returns `Error::Numerical`. Collective, with the same result on every rank.
pub fn run(config: &Config, comm: &Comm, options: &RunOptions) -> Result<Summary> {
    run_piloted(config, comm, options, None)
}

/// As [`run`], with a `pilot` at every inspection.
pub fn run_piloted(config: &Config, comm: &Comm, options: &RunOptions, pilot: Option<&dyn Pilot>) -> Result<Summary> {
    let job_start = Instant::now();
    let folder = RunFolder(&options.out);
    if options.out.to_str().is_none_or(str::is_empty) {
        return Err(Error::BadInput(format!("--out {:?}: a folder needs a name, in UTF-8", options.out)));
    }
    let is_occupied = comm.on_root(|| folder.holds_run());
    let resuming = is_occupied && options.resume;
    let mut reporter = Reporter::new(comm.is_root(), options.campaign.clone());
    let stored = comm.on_root(|| resuming.then(|| stored_config(folder)).flatten());
    let config = &fit_grid(&stored.map_or_else(|| config.clone(), |stored| config.inheriting(&stored)), None)?;
    if resuming {
        if let Some(summary) = comm.on_root(|| finished_run(config, folder))? {
            return repeat_outcome(summary, comm, options);
        }
    } else if is_occupied && !options.overwrite {
        return Err(occupied(folder.0, "--resume would continue it"));
    }
    let plan = comm.agree(Plan::new(config, comm.size()))?;
    comm.agree(check_resources(config, &plan, comm.ranks_on_node()))?;
    // Before the folder is touched, so that data with no solution neither leave one nor cost the run that is in it.
    let fresh = if resuming { None } else { Some(Evolution::start(config, comm)?) };

    let claim = || claim_folder(options, is_occupied).and_then(|lock| reporter.open(&folder.log()).map(|()| lock));
    let _lock = comm.agree(comm.is_root().then(claim).transpose())?;
    reporter.info(&format!("critcollapse {}, writing to {}\n{plan}", env!("CARGO_PKG_VERSION"), folder.0.display()));
    config.warnings().iter().for_each(|warning| reporter.warn(&warning.message));
    plan.surplus_advice().filter(|_| options.campaign.is_none()).inspect(|advice| reporter.warn(advice));

    let (mut evolution, written) = match fresh {
        Some(evolution) => (evolution, Written::default()),
        None => match restore_latest(config, comm, folder, &reporter)? {
            Some(restored) => restored,
            None => (Evolution::start(config, comm)?, Written::default()),
        },
    };
    let mut recorder = Recorder::open(config, comm, folder, written, job_start)?;
    let ending = evolve(&mut evolution, &mut recorder, &mut reporter, config, comm, options, pilot);
    reporter.pass_on();
    reporter.warn_of_new(evolution.progress().warnings());
    reporter.note(&evolution.progress().audit.tally());

    let summary = summarise(&evolution, config, comm, &ending, recorder.wall_seconds());
    let summary = comm.on_root(|| io::write_json(&folder.summary(), &summary).map(|()| summary));
    let outcome = ending.and(summary);
    match &outcome {
        Ok(summary) => reporter.note(&format!("{}\nfate: {}", describe_end(summary), describe_fate(summary))),
        Err(error) => reporter.note(&format!("error: {error}")),
    }
    outcome
}

/// Ends as the job that finished the run did.
fn repeat_outcome(summary: Summary, comm: &Comm, options: &RunOptions) -> Result<Summary> {
    if comm.is_root() && options.campaign.is_none() {
        log::info!("the run in {} has ended already; nothing to do", options.out.display());
    }
    match summary.fate {
        Fate::Failed => Err(Error::Numerical(summary.failure.unwrap_or_default())),
        _ => Ok(summary),
    }
}

fn claim_folder(options: &RunOptions, was_occupied: bool) -> Result<FolderLock> {
    let folder = RunFolder(&options.out);
    let lock = FolderLock::claim(folder.0)?;
    if options.overwrite && !options.resume {
        folder.clear()?;
    } else if !was_occupied && folder.holds_run() {
        return Err(occupied(folder.0, "another job has only just written it"));
    }
    Ok(lock)
}

#[derive(PartialEq)]
enum Ending {
    Complete,
    Interrupted,
}

fn evolve(
    evolution: &mut Evolution,
    recorder: &mut Recorder,
    reporter: &mut Reporter,
    config: &Config,
    comm: &Comm,
    options: &RunOptions,
    pilot: Option<&dyn Pilot>,
) -> Result<Ending> {
    if recorder.is_blank() {
        let initial = evolution.progress().initial;
        reporter.info(&format!(
            "initial data: {}",
            evolution.surroundings().describe(initial.mass_adm, initial.psi_center)
        ));
        recorder.record(evolution)?;
    }
    reporter.warn_of_new(evolution.progress().audit.warnings());
    let mut last_checkpoint = Instant::now();
    let mut checkpoint_cost = Duration::ZERO;
    while !evolution.is_over() {
        let must_stop =
            || stop_requested() || options.deadline.is_some_and(|end| Instant::now() + checkpoint_cost >= end);
        if !pilot.map_or(Ok(true), |pilot| pilot.steer(evolution, &must_stop))? {
            recorder.checkpoint(evolution)?;
            return Ok(Ending::Interrupted);
        }
        let round_start = Instant::now();
        let request = evolution.advance(|| {
            // Stop now if another round and a checkpoint would end too late.
            let next_chance = Instant::now() + round_start.elapsed() + checkpoint_cost;
            let interval = config.output.checkpoint_seconds;
            if stop_requested() {
                STOP_ON_SIGNAL
            } else if options.deadline.is_some_and(|deadline| next_chance >= deadline) {
                STOP_AT_DEADLINE
            } else if comm.is_root() && interval > 0.0 && last_checkpoint.elapsed().as_secs_f64() >= interval {
                CHECKPOINT
            } else {
                GO_ON
            }
        })?;
        recorder.record(evolution)?;
        reporter.progress(evolution.progress(), config);
        if request == GO_ON || evolution.is_over() {
            continue;
        }
        let checkpoint_start = Instant::now();
        recorder.checkpoint(evolution)?;
        (last_checkpoint, checkpoint_cost) = (Instant::now(), checkpoint_start.elapsed());
        let written = format!("checkpoint written at step {}", evolution.progress().steps);
        if request == CHECKPOINT {
            reporter.note(&written);
        } else {
            let reason = if request == STOP_ON_SIGNAL { "a signal has arrived" } else { "the wall time is nearly up" };
            reporter.info(&format!("{reason}; {written}"));
            return Ok(Ending::Interrupted);
        }
    }
    recorder.checkpoint(evolution)?;
    evolution.finish()?;
    evolution.note_extrapolation(config)?;
    recorder.record_end(evolution)?;
    Ok(Ending::Complete)
}

/// Collective.
fn summarise(
    evolution: &Evolution,
    config: &Config,
    comm: &Comm,
    ending: &Result<Ending>,
    wall_seconds: f64,
) -> Summary {
    let progress = evolution.progress();
    let (findings, has_matter) = (&progress.findings, evolution.settling.has_matter);
    let mut warnings = progress.warnings();
    // Whoever asks for no step gets a sound result.
    warnings.extend(config.warnings().into_iter().filter(|warning| warning.code != "no_steps"));
    let broke_down = matches!(ending, Err(Error::Numerical(_)));
    if *ending == Ok(Ending::Complete) {
        warnings.extend(evolution.open_question());
    }
    let hole = findings.mass_bh.zip(findings.mass_bh_error).map(|(mass, error)| Estimate::new(mass, error));
    let binding = config.criticality().binding.filter(|_| findings.fate == Fate::Bound);
    let mass = progress.audit.record.enclosed_mass;
    if binding.is_some_and(|binding| mass > binding.heaviest_star()) {
        let message = "the star is about as heavy as a stable one can be, or heavier, and may yet collapse; a greater scalar.watch would tell";
        warnings.push(Warning::new("heavy_star", message));
    }
    Summary {
        star: binding.map(|binding| Remnant { mass, periods: progress.t / binding.period() }),
        format_version: FORMAT_VERSION,
        scheme: progress.scheme,
        warnings,
        eta: config.eta(),
        fate: if broke_down { Fate::Failed } else { findings.fate },
        resolved: progress.is_resolved(),
        fewest_cells: findings.fewest_cells,
        rho_max: if has_matter { findings.rho_max } else { 0.0 },
        tau_at_rho_max: findings.tau_at_rho_max,
        kretschmann_max: Some(findings.kretschmann_max),
        curvature_max: Some(if has_matter { progress.tracker.peak_curvature() } else { findings.rho_max }),
        radiated_energy: progress.radiation.total(evolution.surroundings().start()),
        constraint_violation: progress.audit.constraint_violation(),
        mass_bh: findings.mass_bh,
        angular_momentum_bh: findings.angular_momentum_bh,
        mass_first_horizon: findings.mass_first_horizon,
        mass_adm: progress.initial.mass_adm.unwrap_or(f64::NAN),
        primordial: evolution.surroundings().outcome(hole),
        angular_momentum_initial: progress.initial.angular_momentum,
        psi_center_initial: progress.initial.psi_center,
        t: progress.t,
        tau: progress.tau,
        steps: progress.steps,
        ranks: comm.size(),
        wall_seconds,
        state_digest: io::digest(&evolution.restart_slab(), comm),
        // After a fault such as a full disk, the run can go on as after any other stop.
        interrupted: !broke_down && *ending != Ok(Ending::Complete),
        nudges: progress.retuning.nudges.clone(),
        failure: ending.as_ref().err().map(Error::to_string),
    }
}
