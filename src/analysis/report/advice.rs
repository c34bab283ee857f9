//! The commands that add what an analysis lacks: runs nearer to the threshold, and the grid's error.

use std::fmt;
use std::path::{Path, PathBuf};

use super::words::HEADLINES;
use crate::analysis::collapse::measured::Measured;
use crate::analysis::collapse::results::Coverage;
use crate::io::campaign::{FamilyRecord, Record, StudyRecord, is_run_folder};
use crate::io::{RunFolder, read_config};
use crate::quantity::Observable;
use crate::storage::SCHEME;

/// A law lacks runs if its exponent is not known to this fraction, and it has fewer than so many this near to the
/// threshold, relatively.
const GOOD_EXPONENT: f64 = 0.01;
const ENOUGH_RUNS: usize = 6;
const NEAR: f64 = 1e-3;
/// A scan about a bracket wider than this could not add enough of them.
const WIDEST_BRACKET: f64 = 1e-6;

pub struct Advice {
    /// For each family, if its power laws lack runs near the threshold.
    pub more_runs: Vec<Option<Remedy>>,
    /// If a headline lacks its continuum value.
    pub grid_error: Option<Remedy>,
}

/// What is lacking, and what to do about it.
pub struct Remedy {
    pub text: String,
    pub command: Option<String>,
}

impl fmt::Display for Remedy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)?;
        self.command.iter().try_for_each(|command| write!(formatter, " {command}"))
    }
}

impl Advice {
    /// For the analysis of `folders` into `out`.
    pub fn of(all: &[Measured], folders: &[PathBuf], out: &Path) -> Self {
        let more_runs = all.iter().map(|measured| more_runs(measured, folders, out)).collect();
        Self { more_runs, grid_error: grid_error(all, folders, out) }
    }

    /// In the order in which to follow them.
    pub fn remedies(&self) -> impl Iterator<Item = &Remedy> {
        self.more_runs.iter().flatten().chain(&self.grid_error)
    }
}

fn more_runs(measured: &Measured, folders: &[PathBuf], out: &Path) -> Option<Remedy> {
    let (family, laws) = (&measured.family, &measured.laws);
    let near_runs = |observable: Observable| {
        let Ok(threshold) = &laws.threshold else { return 0 };
        let usable = threshold.error..NEAR * threshold.value.abs();
        observable.points(family).iter().filter(|run| usable.contains(&(run.0 - threshold.value).abs())).count()
    };
    let lacks = |observable| {
        let is_good = laws.law(observable).is_some_and(|law| law.exponent.error < GOOD_EXPONENT * law.exponent.value);
        !is_good && near_runs(observable) < ENOUGH_RUNS
    };
    let (side, subject, runs) = match [Observable::Density, Observable::Mass].map(lacks) {
        _ if measured.star.is_some() => return None,
        [true, true] => ("both", "γ", near_runs(Observable::Density) + near_runs(Observable::Mass)),
        [true, false] => ("subcritical", "γ from the densities", near_runs(Observable::Density)),
        [false, true] => ("supercritical", "γ from the masses", near_runs(Observable::Mass)),
        [false, false] => return None,
    };
    let sound: Vec<_> = family.runs.iter().filter(|run| run.problem.is_none() && !family.is_superseded).collect();
    let [first, .., last] = sound[..] else { return None };
    let (label, near) = (&family.label, 100.0 * NEAR);
    let lack = format!("{label}: {subject} has too few runs, {runs} within {near}% of the threshold.");
    if family.scheme != SCHEME {
        let text = format!("{lack} Those of an older numerical scheme take no more: search again in a new folder.");
        return Some(Remedy { text, command: None });
    }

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
    let command = format!("critcollapse {adding} && {}", command_on("analyze", &folders, out));
    Some(Remedy { text: format!("{lack} To add some:"), command: Some(command) })
}

fn grid_error(all: &[Measured], folders: &[PathBuf], out: &Path) -> Option<Remedy> {
    let lacks = |measured: &&Measured| {
        HEADLINES.iter().any(|&quantity| matches!(measured.results.best(quantity), Some((_, Coverage::Fit))))
    };
    let mut lacking: Vec<_> = all.iter().filter(lacks).map(|measured| quoted(&measured.family.folder_name)).collect();
    lacking.dedup();
    lacking.first()?;
    let lead = format!("\"{}\" leaves out the grid's error, which can be far larger. To add it:", Coverage::Fit);
    let by_hand = |how: &str| Some(Remedy { text: format!("{lead} {how}"), command: None });
    let is_study = |folder: &PathBuf| folder.join(StudyRecord::FILE).exists();
    if folders.iter().any(|folder| is_run_folder(folder)) {
        return by_hand(
            "a single run cannot follow its threshold to another grid; make a `critcollapse search` of its family, \
             and `critcollapse refine` that",
        );
    } else if !folders.iter().all(|folder| is_study(folder) || folder.join(FamilyRecord::FILE).exists()) {
        return by_hand(
            "repeat the runs with twice grid.n_r and grid.n_theta and the square root of grid.stretch, and analyze both \
             sets together",
        );
    }
    let mut command = command_on("refine", folders, out);
    if folders.len() == 1 && is_study(&folders[0]) {
        command += &format!(" --only={}", lacking.join(","));
    }
    Some(Remedy { text: lead, command: Some(command) })
}

fn command_on(verb: &str, folders: &[PathBuf], out: &Path) -> String {
    let out = if out == folders[0] { String::new() } else { format!(" --out {}", quoted_path(out)) };
    format!("critcollapse {verb} {}{out}", Vec::from_iter(folders.iter().map(|folder| quoted_path(folder))).join(" "))
}

fn quoted_path(path: &Path) -> String {
    let text = path.to_string_lossy();
    quoted(&if text.starts_with('-') { format!("./{text}") } else { text.into_owned() })
}

/// One word to a POSIX shell, whatever it holds.
fn quoted(word: &str) -> String {
    shlex::Quoter::new().allow_nul(true).quote(word).unwrap_or_default().into_owned()
}
