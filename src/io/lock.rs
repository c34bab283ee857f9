//! One job's claim on a folder.
//!
//! The claim is a file that names its owner. A lock on it tells at once whether the owner lives, but many cluster file
//! systems have no locks, or locks that hold on one node only. So the owner also rewrites the file every few seconds,
//! and a claim whose heart has stopped is taken over.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::error::{AtPath, Result};

const FILE_NAME: &str = ".lock";
const HEARTBEAT: Duration = Duration::from_secs(2);
/// How long a claim must stand still to count as dead.
const SILENCE: Duration = Duration::from_secs(20);
/// A claim this old is dead without watching, however the nodes' clocks differ.
const LONG_DEAD: Duration = Duration::from_secs(600);
/// How long the ranks of a killed launcher may take to die.
const GRACE: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(100);

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Claim {
    host: String,
    pid: u32,
    /// Whether the owner holds a lock on the file.
    locked: bool,
    beats: u64,
}

impl Claim {
    fn read(path: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(path).ok()?).ok()
    }

    /// Pads the record, so that it covers any earlier one in a single write.
    fn write(&self, file: &File) -> io::Result<()> {
        file.write_all_at(format!("{:<511}\n", serde_json::to_string(self)?).as_bytes(), 0)
    }
}

/// The sole right to write in a folder, until it is dropped or the process dies.
pub struct FolderLock {
    path: PathBuf,
    /// Dropping the sender stops the thread, which hands back the locked file.
    heart: Option<(mpsc::Sender<()>, JoinHandle<File>)>,
}

impl FolderLock {
    /// Creates `dir` if need be and claims it. `Error::Io` if a living job has it. Call it on one rank.
    pub fn claim(dir: &Path) -> Result<Self> {
        fs::create_dir_all(dir).at_path(dir)?;
        let path = dir.join(FILE_NAME);
        let Some((file, mut claim)) = acquire(&path).at_path(dir)? else {
            let owner = Claim::read(&path).map(|owner| format!(" (process {} on {})", owner.pid, owner.host));
            return Err(format!("in use by another job{}", owner.unwrap_or_default())).at_path(dir);
        };
        let (stop, stopped) = mpsc::channel();
        let heart = thread::spawn(move || {
            while stopped.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                claim.beats += 1;
                // A disk that fails here fails the job's own writes too, and they report it.
                let _ = claim.write(&file).and_then(|()| file.sync_data());
            }
            file
        });
        Ok(Self { path, heart: Some((stop, heart)) })
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        if let Some((stop, heart)) = self.heart.take() {
            drop(stop);
            let _still_locked = heart.join();
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// The claim file and our claim in it, or `None` if another job has it.
fn acquire(path: &Path) -> io::Result<Option<(File, Claim)>> {
    let start = Instant::now();
    loop {
        let (file, is_new) = match File::create_new(path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => match File::options().write(true).open(path) {
                Err(error) if error.kind() == ErrorKind::NotFound && start.elapsed() < SILENCE => continue,
                opened => (opened?, false),
            },
            created => (created?, true),
        };
        let locked = match file.try_lock() {
            Err(TryLockError::WouldBlock) if start.elapsed() < GRACE => {
                thread::sleep(POLL);
                continue;
            }
            Err(TryLockError::WouldBlock) => return Ok(None),
            outcome => outcome.is_ok(),
        };
        if !is_new && owner_lives(path, locked) {
            return Ok(None);
        }
        let claim = Claim { host: host_name(), pid: std::process::id(), locked, beats: 0 };
        claim.write(&file).inspect_err(|_| drop(fs::remove_file(path)))?;
        if !is_new {
            // Of two jobs that take over a dead claim at once, the later writer wins.
            file.sync_data()?;
            thread::sleep(2 * POLL);
        }
        match Claim::read(path) {
            Some(found) => return Ok((found == claim).then_some((file, claim))),
            // The last owner removed the file after we had opened it.
            None if start.elapsed() < 2 * SILENCE => continue,
            None => return Ok(None),
        }
    }
}

fn owner_lives(path: &Path, we_hold_the_lock: bool) -> bool {
    let first = Claim::read(path);
    let local = first.as_ref().filter(|owner| owner.host == host_name());
    let age = fs::metadata(path).and_then(|file| file.modified()).ok().and_then(|time| time.elapsed().ok());
    if local.is_some_and(|owner| owner.locked && we_hold_the_lock) || age.is_some_and(|age| age > LONG_DEAD) {
        return false;
    }
    // An owner that has not even signed its claim does so within moments, or never.
    let patience = if first.is_some() { SILENCE } else { GRACE };
    let start = Instant::now();
    while start.elapsed() < patience && local.is_none_or(|owner| process_exists(owner.pid)) {
        thread::sleep(POLL);
        if Claim::read(path) != first {
            return path.exists();
        }
    }
    false
}

fn process_exists(pid: u32) -> bool {
    // SAFETY: signal 0 is not delivered; the call only asks whether the process exists.
    let outcome = unsafe { libc::kill(pid as libc::pid_t, 0) };
    outcome == 0 || io::Error::last_os_error().kind() == ErrorKind::PermissionDenied
}

pub(super) fn host_name() -> String {
    let mut name = [0_u8; 256];
    // SAFETY: the buffer is as long as the call is told.
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len()) };
    String::from_utf8_lossy(name.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}
