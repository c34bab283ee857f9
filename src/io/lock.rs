//! Holds a folder for this job, and keeps the heart of its claim beating.

use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::claim::{Claim, FILE_NAME};
use super::fence::Hold;
use super::folder::RunFolder;
use super::takeover::acquire;
use crate::error::{AtPath, Error, Result};

const HEARTBEAT: Duration = Duration::from_secs(2);

/// The sole right to write in a folder, until it is dropped, the process dies or it stands still for long.
pub struct FolderLock {
    hold: Arc<Hold>,
    /// Dropping the sender stops the thread.
    heart: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

const IN_USE: &str = "in use by another job";

impl FolderLock {
    /// Whether `error` is that of a claim on a folder which a living job has.
    pub fn is_in_use(error: &Error) -> bool {
        matches!(error, Error::Io { cause, .. } if cause.starts_with(IN_USE))
    }

    /// Creates `dir` if need be, claims it, and removes what killed jobs left half-written in it. `Error::Io` if a
    /// living job has it. Call it on the one rank that will write there.
    pub fn claim(dir: &Path) -> Result<Self> {
        fs::create_dir_all(dir).at_path(dir)?;
        let Some((file, claim)) = acquire(dir).at_path(dir)? else {
            let owner = Claim::read(&dir.join(FILE_NAME));
            let owner = owner.map(|owner| format!(" (process {} on {})", owner.pid, owner.host));
            return Err(format!("{IN_USE}{}", owner.unwrap_or_default())).at_path(dir);
        };
        let hold = Hold::begin(dir, file, claim);
        let ((stop, stopped), beating) = (mpsc::channel(), Arc::clone(&hold));
        let heart = thread::spawn(move || {
            while stopped.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                beating.beat();
            }
        });
        let lock = Self { hold, heart: Some((stop, heart)) };
        RunFolder(dir).remove_leftovers()?;
        Ok(lock)
    }

    /// `Error::Io` if the folder is no longer ours.
    pub fn verify(&self) -> Result<()> {
        self.hold.verify()
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        if let Some((stop, heart)) = self.heart.take() {
            drop(stop);
            let _ = heart.join();
        }
        self.hold.end();
    }
}
