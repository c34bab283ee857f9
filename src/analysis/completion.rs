//! The command that adds the grid's error to what has only a fit's.

use std::path::{Path, PathBuf};

use super::HEADLINES;
use super::family::Measured;
use crate::io::campaign::{FamilyRecord, Record, StudyRecord, is_run_folder};

/// What to do about the headlines that lack a continuum value.
pub enum Completion {
    Command(String),
    Advice(&'static str),
}

impl Completion {
    /// For the analysis of `folders` into `out`; `None` if nothing is lacking.
    pub fn of(all: &[Measured], folders: &[PathBuf], out: &Path) -> Option<Self> {
        let lacks = |measured: &&Measured| {
            HEADLINES
                .iter()
                .any(|key| measured.quantities.get(key).is_some() && measured.quantities.limit(key).is_none())
        };
        let lacking: Vec<_> = all.iter().filter(lacks).collect();
        if lacking.is_empty() {
            return None;
        }
        let is_study = |folder: &PathBuf| folder.join(StudyRecord::FILE).exists();
        if folders.iter().any(|folder| is_run_folder(folder)) {
            return Some(Self::Advice(
                "a single run cannot follow its threshold to another grid; make a `critcollapse search` of its family, \
                 and `critcollapse refine` that",
            ));
        } else if !folders.iter().all(|folder| is_study(folder) || folder.join(FamilyRecord::FILE).exists()) {
            return Some(Self::Advice(
                "repeat the runs with twice grid.n_r and grid.n_theta and the square root of grid.stretch, and analyze both \
                 sets together",
            ));
        }
        let mut words = vec!["critcollapse refine".to_owned()];
        words.extend(folders.iter().map(|folder| quoted_path(folder)));
        if folders.len() == 1 && is_study(&folders[0]) {
            let mut names: Vec<_> = lacking.iter().map(|measured| measured.family.folder_name.as_str()).collect();
            names.dedup();
            words.push(format!("--only={}", quoted(&names.join(","))));
        }
        if out != folders[0] {
            words.push(format!("--out {}", quoted_path(out)));
        }
        Some(Self::Command(words.join(" ")))
    }

    pub fn command(&self) -> Option<&str> {
        if let Self::Command(command) = self { Some(command) } else { None }
    }

    pub fn sentence(&self) -> String {
        let remedy = match self {
            Self::Command(command) => command.as_str(),
            Self::Advice(advice) => advice,
        };
        format!("\"fit only\" leaves out the grid's error, which can be far larger. To add it: {remedy}")
    }
}

fn quoted_path(path: &Path) -> String {
    let text = path.to_string_lossy();
    quoted(&if text.starts_with('-') { format!("./{text}") } else { text.into_owned() })
}

/// One word to a POSIX shell, whatever it holds.
fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_./,".contains(letter));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}
