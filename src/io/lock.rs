//! One job's hold on a folder, and the fence that stops its writes once another job has taken the folder over.
//!
//! A file is written under a temporary name, then the claim is checked, then the file is renamed. A new owner replaces
//! the claim and then removes all temporary files. So wherever the old owner fell asleep, its rename cannot succeed.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::claim::{Claim, FILE_NAME, acquire};
use super::folder::RunFolder;
use crate::error::{AtPath, Error, Result};

const HEARTBEAT: Duration = Duration::from_secs(2);

/// The folders that this process has claimed.
static HOLDS: Mutex<Vec<Arc<Hold>>> = Mutex::new(Vec::new());

struct Hold {
    dir: PathBuf,
    file: File,
    /// Locked while the file is read or written, so that no reader here sees half a beat.
    claim: Mutex<Claim>,
    is_lost: AtomicBool,
}

impl Hold {
    fn verify(&self) -> Result<()> {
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

    fn beat(&self) {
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
        let hold = Arc::new(Hold { dir: dir.to_owned(), file, claim: claim.into(), is_lost: false.into() });
        guard(&HOLDS).push(Arc::clone(&hold));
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
        guard(&HOLDS).retain(|hold| !Arc::ptr_eq(hold, &self.hold));
        if self.verify().is_ok() {
            let _ = fs::remove_file(self.hold.dir.join(FILE_NAME));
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
