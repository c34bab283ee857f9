//! The commands that add what an analysis lacks: runs nearer to the threshold, and the grid's error.

use std::path::{Path, PathBuf};

use super::HEADLINES;
use super::family::Measured;
use super::laws::Observable;
use crate::io::campaign::{FamilyRecord, Record, StudyRecord, is_run_folder};
use crate::io::{RunFolder, read_config};

/// A law lacks runs if its exponent is not known to this fraction, and it has fewer than so many this near to the
/// threshold, relatively.
const GOOD_EXPONENT: f64 = 0.01;
const ENOUGH_RUNS: usize = 6;
const NEAR: f64 = 1e-3;
/// A scan about a bracket wider than this could not add enough of them.
const WIDEST_BRACKET: f64 = 1e-6;

/// What to do about a family whose power laws lack runs near the threshold.
pub struct MoreRuns {
    lack: String,
    pub command: String,
}

impl MoreRuns {
    /// For the analysis of `folders` into `out`; `None` if nothing is lacking.
    pub fn of(measured: &Measured, folders: &[PathBuf], out: &Path) -> Option<Self> {
        let (family, laws) = (&measured.family, &measured.laws);
        let near_runs = |observable: Observable| {
            let Ok(threshold) = &laws.threshold else { return 0 };
            let usable = threshold.error..NEAR * threshold.value.abs();
            observable.points(family).iter().filter(|run| usable.contains(&(run.0 - threshold.value).abs())).count()
        };
        let lacks = |observable| {
            let is_good =
                laws.law(observable).is_some_and(|law| law.exponent.error < GOOD_EXPONENT * law.exponent.value);
            !is_good && near_runs(observable) < ENOUGH_RUNS
        };
        let (side, subject, runs) = match [Observable::Density, Observable::Mass].map(lacks) {
            [true, true] => ("both", "γ", near_runs(Observable::Density) + near_runs(Observable::Mass)),
            [true, false] => ("subcritical", "γ from the densities", near_runs(Observable::Density)),
            [false, true] => ("supercritical", "γ from the masses", near_runs(Observable::Mass)),
            [false, false] => return None,
        };
        let sound: Vec<_> = family.runs.iter().filter(|run| run.problem.is_none()).collect();
        let [first, .., last] = sound[..] else { return None };

        let mut folders = folders.to_vec();
        let adding = match family.search.as_ref().filter(|(_, width)| *width <= WIDEST_BRACKET) {
            Some((folder, _)) => {
                let folder = quoted_path(folder);
                format!("scan --around {folder} --side {side} --far {NEAR:e} --near 1e-8 --per-decade 2 --out {folder}")
            }
            None => {
                let (one, other) = laws.pair.as_ref().map_or((first, last), |(dispersed, hole)| (dispersed, hole));
                let folder = family.home.clone().unwrap_or_else(|| {
                    folders.push(format!("{}-search", family.name).into());
                    folders[folders.len() - 1].clone()
                });
                let settles = read_config(&one.folder).is_ok_and(|config| config.evolution.settle_mass);
                format!(
                    "search {}{} --vary {} --lo {:?} --hi {:?} --widen --tol 1e-10 --out {}",
                    quoted_path(&RunFolder(&one.folder).config()),
                    if settles { "" } else { " --set evolution.settle_mass=true" },
                    family.vary,
                    one.value.min(other.value),
                    one.value.max(other.value),
                    quoted_path(&folder)
                )
            }
        };
        Some(Self {
            lack: format!(
                "{}: {subject} has too few runs within {}% of the threshold ({runs})",
                family.label,
                100.0 * NEAR
            ),
            command: format!("critcollapse {adding} && {}", command_on("analyze", &folders, out)),
        })
    }

    pub fn sentence(&self) -> String {
        format!("{}. To add some: {}", self.lack, self.command)
    }
}

fn command_on(verb: &str, folders: &[PathBuf], out: &Path) -> String {
    let out = (out != folders[0]).then(|| format!(" --out {}", quoted_path(out))).unwrap_or_default();
    format!("critcollapse {verb} {}{out}", Vec::from_iter(folders.iter().map(|folder| quoted_path(folder))).join(" "))
}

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
        let mut words = vec![command_on("refine", folders, out)];
        if folders.len() == 1 && is_study(&folders[0]) {
            let mut names: Vec<_> = lacking.iter().map(|measured| measured.family.folder_name.as_str()).collect();
            names.dedup();
            words.push(format!("--only={}", quoted(&names.join(","))));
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
