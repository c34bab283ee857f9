//! Stops a job's writes once another job has taken its folder over.
//!
//! A file is written under a temporary name, then the claim is checked, then the file is renamed. A new owner replaces
//! the claim and then removes all temporary files. So wherever the old owner fell asleep, its rename cannot succeed.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::claim::{Claim, FILE_NAME};
use crate::error::{AtPath, Result};

/// The folders that this process has claimed.
static HOLDS: Mutex<Vec<Arc<Hold>>> = Mutex::new(Vec::new());

/// A claim that this process has made.
pub(super) struct Hold {
    dir: PathBuf,
    file: File,
    /// Locked while the file is read or written, so that no reader here sees half a beat.
    claim: Mutex<Claim>,
    is_lost: AtomicBool,
}

impl Hold {
    /// From here on, writes in `dir` are fenced. `file` is the open file of `claim`.
    pub fn begin(dir: &Path, file: File, claim: Claim) -> Arc<Self> {
        let hold = Arc::new(Self { dir: dir.to_owned(), file, claim: claim.into(), is_lost: false.into() });
        guard(&HOLDS).push(Arc::clone(&hold));
        hold
    }

    /// Removes the claim, unless it is another job's by now.
    pub fn end(self: &Arc<Self>) {
        guard(&HOLDS).retain(|hold| !Arc::ptr_eq(hold, self));
        if self.verify().is_ok() {
            let _ = fs::remove_file(self.dir.join(FILE_NAME));
        }
    }

    pub fn verify(&self) -> Result<()> {
        let path = self.dir.join(FILE_NAME);
        if !guard(&self.claim).stands_at(&path).at_path(&path)? {
            self.is_lost.store(true, Ordering::Relaxed);
        }
        self.refuse_if_lost()
    }

    fn refuse_if_lost(&self) -> Result<()> {
        if !self.is_lost.load(Ordering::Relaxed) {
            return Ok(());
        }
        let cause = format!("taken over by another job while this one stood still, or its {FILE_NAME} was removed");
        Err(format!("{cause}; this job writes no more")).at_path(&self.dir)
    }

    pub fn beat(&self) {
        if self.verify().is_ok() {
            let mut claim = guard(&self.claim);
            claim.beats += 1;
            // A disk that fails here fails the job's own writes too, and they report it.
            let _ = claim.write(&self.file);
            drop(claim);
            let _ = self.file.sync_data();
        }
    }
}

/// `Error::Io` if `path` lies in a folder that this process claimed and has lost. It asks the file system.
pub(super) fn verify_claims_over(path: &Path) -> Result<()> {
    for_holds_over(path, Hold::verify)
}

/// The same as of the last heartbeat, at no cost.
pub(super) fn recall_claims_over(path: &Path) -> Result<()> {
    for_holds_over(path, Hold::refuse_if_lost)
}

fn for_holds_over(path: &Path, check: fn(&Hold) -> Result<()>) -> Result<()> {
    guard(&HOLDS).iter().filter(|hold| path.starts_with(&hold.dir)).try_for_each(|hold| check(hold))
}

fn guard<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
