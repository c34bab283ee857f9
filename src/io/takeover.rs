//! How a job gets the claim on a folder, if need be from a dead job.
//!
//! A lock on the file tells at once whether its owner lives, but many cluster file systems have no locks, or locks that
//! hold on one node only. So the owner also rewrites the file every few seconds, and a claim whose heart has stopped is
//! removed. Its owner may only have been asleep; it then finds that the file is no longer its own.
//! A heart is judged by watching it, never by the file's date, which another node's clock may have set.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use super::claim::{Claim, FILE_NAME};
use super::folder::RunFolder;
use crate::parallel::host_name;

/// How long a claim must stand still to count as dead.
const SILENCE: Duration = Duration::from_secs(20);
/// The one byte that is locked, far beyond the file's end: on SMB a lock forbids others to read what it covers.
const LOCKED_BYTE: libc::off_t = 1 << 30;
/// How long the ranks of a killed launcher may take to die.
const GRACE: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(100);
/// The levels below a study: a family, its other grids, one of those, a run.
const DEEPEST_RUN: usize = 4;

/// The claim file of `dir` and our claim in it, or `None` if another job has it.
pub(super) fn acquire(dir: &Path) -> io::Result<Option<(File, Claim)>> {
    let (path, start) = (dir.join(FILE_NAME), Instant::now());
    while start.elapsed() < 3 * SILENCE {
        let (file, is_new) = match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => match File::options().write(true).open(&path) {
                Err(error) if error.kind() == ErrorKind::NotFound && start.elapsed() < SILENCE => continue,
                opened => (opened?, false),
            },
            created => (created?, true),
        };
        let Some(locked) = lock(&file) else { return Ok(None) };
        if !is_at(&file, &path) {
            thread::sleep(POLL);
        } else if is_new {
            let claim = Claim::of_this_process(locked);
            claim.write(&file).inspect_err(|_| drop(fs::remove_file(&path)))?;
            return Ok(Some((file, claim)));
        } else if owner_lives(&path, locked) {
            return Ok(None);
        } else if is_at(&file, &path) {
            if let Some(job) = Claim::read(&path).and_then(|dead| dead.job) {
                revoke_below(dir, job, DEEPEST_RUN)?;
            }
            revoke(dir)?;
        }
    }
    Ok(None)
}

/// Whether the file system gave us a lock; `None` if another process has it.
fn lock(file: &File) -> Option<bool> {
    let start = Instant::now();
    loop {
        match try_lock(file).map_err(|error| error.kind()) {
            Err(ErrorKind::WouldBlock | ErrorKind::PermissionDenied) if start.elapsed() >= GRACE => return None,
            Err(ErrorKind::WouldBlock | ErrorKind::PermissionDenied) => thread::sleep(POLL),
            outcome => return Some(outcome.is_ok()),
        }
    }
}

/// The lock belongs to this open file, so it lasts when the process opens and closes the same file again.
fn try_lock(file: &File) -> io::Result<()> {
    // SAFETY: zeros are a valid `flock`, whose fields differ between systems.
    let blank: libc::flock = unsafe { std::mem::zeroed() };
    let range = libc::flock {
        l_type: libc::F_WRLCK as _,
        l_whence: libc::SEEK_SET as _,
        l_start: LOCKED_BYTE,
        l_len: 1,
        ..blank
    };
    // SAFETY: the file is open, and the call only reads `range`.
    match unsafe { libc::fcntl(file.as_raw_fd(), libc::F_OFD_SETLK, &range) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// False once the file has been removed or replaced.
fn is_at(file: &File, path: &Path) -> bool {
    file.metadata().is_ok_and(|open| fs::metadata(path).is_ok_and(|named| named.ino() == open.ino()))
}

/// Removes the claim rather than rewriting it, so that a former owner's heart beats on a file that nobody sees.
fn revoke(dir: &Path) -> io::Result<()> {
    RunFolder(dir).detach_log()?;
    match fs::remove_file(dir.join(FILE_NAME)) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}

/// Revokes the claims of a dead campaign on its runs. No later job need then wait for each to prove dead, and none is
/// left in a run that had just finished.
fn revoke_below(dir: &Path, job: u64, depth: usize) -> io::Result<()> {
    for entry in fs::read_dir(dir)?.flatten().filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir())) {
        let (folder, path) = (entry.path(), entry.path().join(FILE_NAME));
        if depth > 1 && ![RunFolder(dir).snapshot_dir(), RunFolder(dir).checkpoint_dir()].contains(&folder) {
            // It may be a folder of the user's, and closed to us.
            let _ = revoke_below(&folder, job, depth - 1);
        }
        if Claim::read(&path).is_some_and(|claim| claim.job == Some(job))
            && File::options().write(true).open(&path).is_ok_and(|file| lock(&file).is_some())
        {
            RunFolder(&folder).remove_leftovers().map_err(io::Error::other)?;
            revoke(&folder)?;
        }
    }
    Ok(())
}

fn owner_lives(path: &Path, we_hold_the_lock: bool) -> bool {
    let first = Claim::read(path);
    let local = first.as_ref().filter(|owner| owner.host == host_name());
    if local.is_some_and(|owner| owner.byte_locked && we_hold_the_lock) {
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
