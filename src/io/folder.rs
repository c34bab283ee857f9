//! What a run's folder holds, and under which names.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::atomic::{is_temporary, read_json, temporary_name, write_atomic};
use super::fence::verify_claims_over;
use crate::config::Config;
use crate::error::{AtPath, Result};
use crate::input::text::read_text;
use crate::storage::{Row, Summary};

const CONFIG_HEADING: &str = "# The complete configuration of this run, written by critcollapse";
const SNAPSHOT_PREFIX: &str = "snapshot_";
const CHECKPOINT_PREFIX: &str = "checkpoint_";
const CHECKPOINTS_KEPT: usize = 2;

/// The paths in a run's folder. Methods that touch the disk are for one rank.
#[derive(Clone, Copy)]
pub struct RunFolder<'a>(pub &'a Path);

impl RunFolder<'_> {
    pub fn config(&self) -> PathBuf {
        self.0.join("config.toml")
    }

    pub fn summary(&self) -> PathBuf {
        self.0.join("summary.json")
    }

    pub fn timeseries(&self) -> PathBuf {
        self.0.join("timeseries.csv")
    }

    pub fn log(&self) -> PathBuf {
        self.0.join("run.log")
    }

    pub fn snapshot(&self, number: usize) -> PathBuf {
        self.snapshot_dir().join(snapshot_name(number))
    }

    pub fn checkpoint(&self, step: u64) -> PathBuf {
        self.checkpoint_dir().join(format!("{CHECKPOINT_PREFIX}{step:010}.h5"))
    }

    pub(super) fn snapshot_index(&self) -> PathBuf {
        self.snapshot_dir().join("snapshots.xdmf")
    }

    pub fn snapshot_dir(&self) -> PathBuf {
        self.0.join("snapshots")
    }

    pub fn checkpoint_dir(&self) -> PathBuf {
        self.0.join("checkpoints")
    }

    /// Whether there is anything here that a run would replace.
    pub fn holds_run(&self) -> bool {
        let own = [self.config(), self.summary(), self.timeseries(), self.snapshot_dir(), self.checkpoint_dir()];
        own.iter().any(|path| path.exists())
    }

    /// The checkpoints, oldest first.
    pub fn checkpoints(&self) -> Result<Vec<PathBuf>> {
        Ok(numbered(&self.checkpoint_dir(), CHECKPOINT_PREFIX)?.into_iter().map(|(_, path)| path).collect())
    }

    pub fn prune_checkpoints(&self) -> Result<()> {
        self.checkpoints()?.iter().rev().skip(CHECKPOINTS_KEPT).try_for_each(|path| remove(path))
    }

    /// Removes the run's results and nothing else; the summary first, so that a half-cleared run never looks finished.
    pub fn clear(&self) -> Result<()> {
        remove(&self.summary())?;
        self.checkpoints()?.iter().try_for_each(|path| remove(path))?;
        [self.timeseries(), self.log()].iter().try_for_each(|path| remove(path))
    }

    /// Readies the folder for a run of `config` that has written `snapshots` snapshots so far.
    pub fn prepare(&self, config: &Config, snapshots: usize) -> Result<()> {
        remove(&self.summary())?;
        self.write_config(config)?;
        for dir in [self.snapshot_dir(), self.checkpoint_dir()] {
            fs::create_dir_all(&dir).at_path(&dir)?;
        }
        remove(&self.snapshot_index())?;
        let written = numbered(&self.snapshot_dir(), SNAPSHOT_PREFIX)?;
        written.iter().filter(|(number, _)| *number >= snapshots as u64).try_for_each(|(_, path)| remove(path))
    }

    /// Removes the files that killed jobs had not finished writing.
    pub(super) fn remove_leftovers(&self) -> Result<()> {
        for dir in [self.0.to_owned(), self.snapshot_dir(), self.checkpoint_dir()].iter().filter(|dir| dir.is_dir()) {
            entries(dir)?.iter().filter(|name| is_temporary(name)).try_for_each(|name| remove(&dir.join(name)))?;
        }
        Ok(())
    }

    /// Replaces the log by a copy, which a job that still has it open cannot reach.
    pub(super) fn detach_log(&self) -> std::io::Result<()> {
        let copy = temporary_name(&self.log());
        match fs::copy(self.log(), &copy).and_then(|_| fs::rename(&copy, self.log())) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            outcome => outcome.inspect_err(|_| drop(fs::remove_file(&copy))),
        }
    }

    fn write_config(&self, config: &Config) -> Result<()> {
        let path = self.config();
        if fs::read(&path).is_ok_and(|bytes| !bytes.starts_with(CONFIG_HEADING.as_bytes())) {
            // The user's own file, with the user's comments.
            fs::copy(&path, path.with_extension("original.toml")).at_path(&path)?;
        }
        write_atomic(&path, format!("{CONFIG_HEADING} {}.\n\n{}", env!("CARGO_PKG_VERSION"), config.pinned().to_toml()))
    }
}

pub(super) fn snapshot_name(number: usize) -> String {
    format!("{SNAPSHOT_PREFIX}{number:06}.h5")
}

/// The configuration of the run in `dir`, with its automatic choices written out.
pub fn read_config(dir: &Path) -> Result<Config> {
    let path = RunFolder(dir).config();
    Config::from_toml(&read_text(&path)?, &path).map(Config::into_stored)
}

pub fn read_summary(dir: &Path) -> Result<Summary> {
    read_json(&RunFolder(dir).summary())
}

/// The rows so far, also of a run that is still going.
pub fn read_timeseries(dir: &Path) -> Result<Vec<Row>> {
    super::timeseries::read(&RunFolder(dir).timeseries())
}

pub fn is_run_folder(folder: &Path) -> bool {
    let run = RunFolder(folder);
    run.config().is_file() && (run.timeseries().is_file() || run.summary().is_file())
}

/// A line on each subfolder of `dir` that has some of a run's files, but too few to be read as one.
pub fn half_written_runs(dir: &Path) -> Result<Vec<String>> {
    let mut folders: Vec<_> = entries(dir)?.iter().map(|name| dir.join(name)).collect();
    folders
        .retain(|folder| (RunFolder(folder).holds_run() || RunFolder(folder).log().exists()) && !is_run_folder(folder));
    folders.sort();
    let lacks = |folder: &Path| if RunFolder(folder).config().is_file() { "timeseries.csv" } else { "config.toml" };
    Ok(folders.iter().map(|folder| format!("{}: half-written, with no {}", folder.display(), lacks(folder))).collect())
}

/// The snapshots of the run in `dir`, in time order.
pub fn snapshot_paths(dir: &Path) -> Result<Vec<PathBuf>> {
    Ok(numbered(&RunFolder(dir).snapshot_dir(), SNAPSHOT_PREFIX)?.into_iter().map(|(_, path)| path).collect())
}

/// The files `<prefix><number>.h5` in `dir`, by number.
fn numbered(dir: &Path, prefix: &str) -> Result<Vec<(u64, PathBuf)>> {
    let number = |name: &str| name.strip_prefix(prefix)?.strip_suffix(".h5")?.parse().ok();
    let mut files: Vec<_> = entries(dir)?.iter().filter_map(|name| Some((number(name)?, dir.join(name)))).collect();
    files.sort();
    Ok(files)
}

/// The names in `dir`; none if it does not exist.
fn entries(dir: &Path) -> Result<Vec<String>> {
    match fs::read_dir(dir) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        listing => {
            listing.at_path(dir)?.map(|entry| Ok(entry.at_path(dir)?.file_name().to_string_lossy().into())).collect()
        }
    }
}

fn remove(path: &Path) -> Result<()> {
    verify_claims_over(path)?;
    match fs::remove_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        outcome => outcome.at_path(path),
    }
}
