//! The file by which a job claims a folder.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::parallel::{host_name, job_id};

pub(super) const FILE_NAME: &str = ".lock";

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Claim {
    pub host: String,
    pub pid: u32,
    /// The same in the claims of all of a job's ranks.
    pub job: Option<u64>,
    /// Whether the owner holds a lock on one byte of the file.
    #[serde(default)]
    pub byte_locked: bool,
    /// Whether it holds a `flock`, as earlier releases do. They cannot read a claim without this field.
    locked: bool,
    pub beats: u64,
}

impl Claim {
    pub fn of_this_process(byte_locked: bool) -> Self {
        Self { host: host_name(), pid: std::process::id(), job: Some(job_id()), byte_locked, locked: false, beats: 0 }
    }

    pub fn read(path: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(path).ok()?).ok()
    }

    /// Pads the record, so that it covers any earlier one in a single write.
    pub fn write(&self, file: &File) -> io::Result<()> {
        file.write_all_at(format!("{:<511}\n", serde_json::to_string(self)?).as_bytes(), 0)
    }

    /// Whether the file at `path` still names this owner.
    pub fn stands_at(&self, path: &Path) -> io::Result<bool> {
        match fs::read(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            bytes => {
                Ok(serde_json::from_slice(&bytes?).is_ok_and(|found| Self { beats: self.beats, ..found } == *self))
            }
        }
    }
}
