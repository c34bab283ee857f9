//! Picking a run up where an earlier job left it.

use std::fs;
use std::path::{Path, PathBuf};

use super::Evolution;
use super::recorder::{SavedState, Written};
use super::report::Reporter;
use crate::config::Config;
use crate::error::{AtPath, Error, Result};
use crate::io::{self, Checkpoint, RunFolder};
use crate::parallel::Comm;
use crate::storage::{Fate, Summary};

/// That of the run in `folder`, or else of its newest whole checkpoint. For one rank.
pub(super) fn stored_config(folder: RunFolder) -> Option<Config> {
    let of_checkpoint = |path: &PathBuf| Some(Checkpoint::<SavedState>::open(path, &Comm::solo()).ok()?.config);
    io::read_config(folder.0).ok().or_else(|| folder.checkpoints().ok()?.iter().rev().find_map(of_checkpoint))
}

/// The summary of the run in `folder`, if `config` leaves nothing to add to it. Refuses a `config` that is not this
/// run's. For one rank.
pub(super) fn finished_run(config: &Config, folder: RunFolder) -> Result<Option<Summary>> {
    if !folder.config().exists() {
        // A checkpoint says whose it is. Without one, these may be anybody's files.
        return if folder.checkpoints()?.is_empty() { Err(occupied(folder.0, "has no config.toml")) } else { Ok(None) };
    }
    let earlier = io::read_config(folder.0)?;
    check_same_physics(config, &earlier, folder.0)?;
    let summary = match io::read_summary(folder.0) {
        Ok(summary) if !summary.interrupted => summary,
        Ok(_) | Err(Error::Io { .. }) => return Ok(None),
        Err(newer_format) => return Err(newer_format),
    };
    let (new, old) = (&config.evolution, &earlier.evolution);
    let goes_further = new.t_end > old.t_end || new.max_steps > old.max_steps || new.waits_longer_than(old);
    let is_finished = match summary.fate {
        // It would break down in the same way again, unless it is to end sooner.
        Fate::Failed => new.t_end >= old.t_end && new.max_steps >= old.max_steps && !old.waits_longer_than(new),
        _ => !goes_further || summary.ends_on_fate(new),
    };
    Ok(is_finished.then_some(summary))
}

pub(super) fn occupied(dir: &Path, detail: &str) -> Error {
    Error::BadInput(format!(
        "{} holds a run already and {detail}; choose another --out, or replace the run with --overwrite",
        dir.display()
    ))
}

fn check_same_physics(config: &Config, earlier: &Config, dir: &Path) -> Result<()> {
    let changes = config.physics_changed_from(earlier);
    if changes.is_empty() {
        return Ok(());
    }
    Err(Error::BadInput(format!(
        "cannot resume the run in {}: this changes {}. Only the limits, [output] and [parallel] may change",
        dir.display(),
        changes.join(", and ")
    )))
}

/// The run as of its newest whole checkpoint, if it has one. Damaged ones are named and set aside. Collective.
pub(super) fn restore_latest<'a>(
    config: &Config,
    comm: &'a Comm,
    folder: RunFolder,
    reporter: &Reporter,
) -> Result<Option<(Evolution<'a>, Written)>> {
    for path in comm.on_root(|| folder.checkpoints())?.iter().rev() {
        // A file that we may not read is not a damaged one.
        comm.agree(fs::File::open(path).at_path(path))?;
        match restore(config, comm, folder, path) {
            Err(Error::Io { cause, .. }) => {
                reporter.warn(&format!("the checkpoint {} is damaged ({cause}); setting it aside", path.display()));
                comm.on_root(|| fs::rename(path, path.with_extension("h5.damaged")).at_path(path))?;
            }
            restored => {
                return restored.inspect(|_| reporter.info(&format!("resuming from {}", path.display()))).map(Some);
            }
        }
    }
    reporter.info("there is no checkpoint to resume from; starting afresh");
    Ok(None)
}

fn restore<'a>(config: &Config, comm: &'a Comm, folder: RunFolder, path: &Path) -> Result<(Evolution<'a>, Written)> {
    let checkpoint = Checkpoint::<SavedState>::open(path, comm)?;
    check_same_physics(config, &checkpoint.config, folder.0)?;
    let progress = checkpoint.state.progress.clone();
    let evolution = Evolution::restore(config, comm, progress, |slab| checkpoint.read_fields(slab, comm))?;
    Ok((evolution, checkpoint.state.written))
}
