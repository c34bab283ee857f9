//! Hands tasks to whichever group is free.
//!
//! A group takes a task by making a folder, which is atomic on every cluster file system and spares a rank that would
//! only coordinate. Which group runs a task has no effect on its result.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::family::Completion;
use super::groups::Groups;
use crate::error::{AtPath, Result};
use crate::io::FolderLock;
use crate::parallel::job_id;

pub struct Queue {
    /// This job's own, inside `all_jobs`: if it stands still and another takes over, it can take none of that one's tasks.
    folder: PathBuf,
    all_jobs: PathBuf,
    /// The root keeps other jobs out, so any marks found at the start are stale.
    lock: Option<FolderLock>,
}

impl Queue {
    /// Collective.
    pub fn open(campaign: &Path, groups: &Groups) -> Result<Self> {
        let all_jobs = campaign.join(".queue");
        let folder = all_jobs.join(format!("{:x}", job_id()));
        let claim = || {
            let lock = FolderLock::claim(campaign)?;
            if all_jobs.exists() {
                fs::remove_dir_all(&all_jobs).at_path(&all_jobs)?;
            }
            fs::create_dir_all(&folder).at_path(&folder)?;
            Ok(lock)
        };
        let lock = groups.world.agree(groups.world.is_root().then(claim).transpose())?;
        Ok(Self { folder, all_jobs, lock })
    }

    /// True for exactly one caller of each name.
    pub fn mark(&self, name: &str) -> Result<bool> {
        let path = self.folder.join(name);
        match fs::create_dir(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Err("taken over by another job while this one stood still").at_path(&self.all_jobs)
            }
            made => made.map(|()| true).at_path(&path),
        }
    }

    pub fn is_marked(&self, name: &str) -> bool {
        self.folder.join(name).exists()
    }

    /// Whether some group has given up, so that no other should wait for it or start anything new.
    pub fn is_halted(&self) -> bool {
        self.is_marked("halt")
    }

    /// Waits for all groups, and gives every rank the worst of their outcomes. Collective.
    pub fn close(self, groups: &Groups, outcome: Result<Completion>) -> Result<Completion> {
        if outcome != Ok(Completion::Finished) {
            // The fault that brought us here may well be the file system's, and is the one to report.
            let _ = self.mark("halt");
        }
        let mut interrupted = [i64::from(outcome == Ok(Completion::Interrupted))];
        groups.world.meet();
        groups.world.sum(&mut interrupted);
        let remove =
            |lock: &FolderLock| lock.verify().and_then(|()| fs::remove_dir_all(&self.all_jobs).at_path(&self.all_jobs));
        let removed = self.lock.as_ref().map_or(Ok(()), remove);
        groups.world.agree(outcome.and(removed))?;
        Ok(if interrupted[0] > 0 { Completion::Interrupted } else { Completion::Finished })
    }
}
