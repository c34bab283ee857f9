//! Hands tasks to whichever group is free.
//!
//! A group takes a task by making a folder, which is atomic on every cluster file system and spares a rank that would
//! only coordinate. Which group runs a task has no effect on its result.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::family::Progress;
use super::groups::Groups;
use crate::error::{AtPath, Result};
use crate::io::FolderLock;

pub struct Queue {
    folder: PathBuf,
    /// The root keeps other jobs out, so any marks found at the start are stale.
    _lock: Option<FolderLock>,
}

impl Queue {
    /// Collective.
    pub fn open(campaign: &Path, groups: &Groups) -> Result<Self> {
        let folder = campaign.join(".queue");
        let claim = || {
            let lock = FolderLock::claim(campaign)?;
            if folder.exists() {
                fs::remove_dir_all(&folder).at_path(&folder)?;
            }
            fs::create_dir(&folder).at_path(&folder)?;
            Ok(lock)
        };
        let lock = groups.world.agree(groups.world.is_root().then(claim).transpose())?;
        Ok(Self { folder, _lock: lock })
    }

    /// True for exactly one caller of each name.
    pub fn mark(&self, name: &str) -> Result<bool> {
        let path = self.folder.join(name);
        match fs::create_dir(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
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
    pub fn close(self, groups: &Groups, outcome: Result<Progress>) -> Result<Progress> {
        if outcome != Ok(Progress::Finished) {
            // The fault that brought us here may well be the file system's, and is the one to report.
            let _ = self.mark("halt");
        }
        let mut interrupted = [i64::from(outcome == Ok(Progress::Interrupted))];
        groups.world.sum(&mut interrupted);
        let removed =
            if groups.world.is_root() { fs::remove_dir_all(&self.folder).at_path(&self.folder) } else { Ok(()) };
        groups.world.agree(outcome.and(removed))?;
        Ok(if interrupted[0] > 0 { Progress::Interrupted } else { Progress::Finished })
    }
}
