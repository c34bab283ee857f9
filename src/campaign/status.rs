//! The state of a scan, search or study, as a table or as JSON.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::io::campaign::{
    Record, ScanRecord, SearchRecord, StudyRecord, is_run_folder, member_folders, summary_if_any,
};
use crate::io::{Summary, check_snapshot, half_written_runs, snapshot_paths};
use crate::simulation::describe_duration;

/// The code of the one warning that `resolved = false` stood for before there were others.
const UNDER_RESOLVED: &str = "under_resolved";

/// The same facts for people and for programs.
pub struct Status {
    pub text: String,
    pub json: Value,
}

/// Reads the folder and changes nothing, so it may be called while jobs run.
pub fn status(folder: &Path) -> Result<Status> {
    if !folder.is_dir() {
        return Err(Error::BadInput(format!("{} is not a folder", folder.display())));
    }
    let mut damage = Damage::default();
    let mut status = match damage.step_over(StudyRecord::load(folder))? {
        Some(study) => study_status(folder, &study, &mut damage)?,
        None => family_status(folder, &mut damage)?,
    };
    status.text.extend(damage.0.iter().map(|line| format!("stepped over {line}\n")));
    status.json["stepped_over"] = json!(damage.0);
    Ok(status)
}

fn family_json(runs: &[RunState], search: Option<&SearchRecord>) -> Value {
    let entry = |run: &RunState| json!({ "index": run.index, "folder": run.name(), "state": run.state(), "summary": run.summary });
    json!({
        "finished": runs.iter().filter(|run| run.is_finished()).count(),
        "unfinished_indices": unfinished_indices(runs),
        "search": search,
        "runs": Vec::from_iter(runs.iter().map(entry)),
    })
}

fn unfinished_indices(runs: &[RunState]) -> Vec<usize> {
    runs.iter().filter(|run| !run.is_finished()).filter_map(|run| run.index).collect()
}

/// A line on each file or folder that could not be read.
#[derive(Default)]
struct Damage(Vec<String>);

impl Damage {
    /// What a later release wrote is not damaged, and stays an error.
    fn step_over<T: Default>(&mut self, read: Result<T>) -> Result<T> {
        match read {
            Err(error @ Error::Io { .. }) => Ok(self.note(&error)),
            other => other,
        }
    }

    fn note<T: Default>(&mut self, error: &Error) -> T {
        self.0.push(error.to_string());
        T::default()
    }
}

fn family_status(folder: &Path, damage: &mut Damage) -> Result<Status> {
    let (runs, search) = (runs_in(folder, damage)?, damage.step_over(SearchRecord::load(folder))?);
    if runs.is_empty() && search.is_none() && damage.0.is_empty() {
        return Err(Error::BadInput(format!("{} holds no run, scan, search or study", folder.display())));
    }
    let mut header = vec!["index", "run", "state", "t", "rho_max", "mass_bh", "seconds"];
    header.extend(runs.iter().any(|run| run.codes().next().is_some()).then_some("warnings"));
    let mut text = table(&header, runs.iter().map(RunState::row));
    text += &format!("{} of {} runs finished\n", runs.iter().filter(|run| run.is_finished()).count(), runs.len());
    let unfinished = unfinished_indices(&runs);
    if !unfinished.is_empty() {
        text += &format!("unfinished indices: {}\n", ranges(&unfinished));
    }
    if let Some(search) = &search {
        text += &format!("search: {}\n", search_state(search));
        text += &search.verdict();
        text.extend(search.warnings.iter().chain(&search.obstacle).map(|line| format!("{line}\n")));
    }
    Ok(Status { text, json: family_json(&runs, search.as_ref()) })
}

fn study_status(folder: &Path, study: &StudyRecord, damage: &mut Damage) -> Result<Status> {
    let (mut rows, mut warnings, mut families) = (Vec::new(), String::new(), serde_json::Map::new());
    for name in study.families.iter().map(|family| &family.name) {
        let family = folder.join(name);
        let runs = if family.is_dir() { runs_in(&family, damage)? } else { Vec::new() };
        let search = damage.step_over(SearchRecord::load(&family))?;
        families.insert(name.clone(), family_json(&runs, search.as_ref()));
        let summaries = || runs.iter().filter_map(|run| run.summary.as_ref());
        rows.push(vec![
            name.clone(),
            format!("{}/{}", runs.iter().filter(|run| run.is_finished()).count(), runs.len()),
            summaries().filter(|summary| !summary.interrupted && summary.problem().is_some()).count().to_string(),
            format!("{:.0}", summaries().fold(0.0, |sum, summary| sum + summary.wall_seconds)),
            search
                .as_ref()
                .and_then(|search| search.eta_c_continuum)
                .map(|limit| limit.to_string())
                .unwrap_or_default(),
            search.as_ref().and_then(|search| search.eta_c).map(|value| format!("{value:?}")).unwrap_or_default(),
            search.as_ref().map(search_state).unwrap_or_default(),
        ]);
        let warned = summaries().filter(|summary| !summary.warnings.is_empty()).count();
        if warned > 0 {
            let codes = list(runs.iter().flat_map(RunState::codes));
            warnings += &format!("{name}: warnings in {warned} of {} runs: {codes}\n", runs.len());
        }
    }
    let header = ["family", "finished", "unusable", "seconds", "continuum", "threshold on its grid", "search"];
    Ok(Status { text: table(&header, rows) + &warnings, json: json!({ "title": study.title, "families": families }) })
}

/// Each code once, in one word.
fn list<'a>(codes: impl Iterator<Item = &'a str>) -> String {
    Vec::from_iter(BTreeSet::from_iter(codes)).join(",")
}

fn search_state(search: &SearchRecord) -> String {
    let width = search.relative_width().map_or("no bracket".to_owned(), |width| format!("bracket {width:.1e}"));
    let state = match search.estimated_seconds_left {
        _ if search.converged => "converged".to_owned(),
        _ if search.obstacle.is_some() => "stuck".to_owned(),
        Some(seconds) => format!("about {} left", describe_duration(seconds)),
        None => "started".to_owned(),
    };
    format!("{width} after {} runs, {state}", search.runs.len())
}

struct RunState {
    /// Its place in the scan's list.
    index: Option<usize>,
    folder: PathBuf,
    summary: Option<Summary>,
    has_damaged_summary: bool,
}

/// The scan's list in its order, then any other runs.
fn runs_in(folder: &Path, damage: &mut Damage) -> Result<Vec<RunState>> {
    let scan = damage.step_over(ScanRecord::load(folder))?.unwrap_or_default();
    let listed = scan.folders(folder);
    let mut others = if is_run_folder(folder) { vec![folder.to_owned()] } else { member_folders(folder)? };
    others.retain(|run| !listed.contains(run));
    let indexed = listed.into_iter().enumerate().map(|(index, run)| (Some(index), run));
    damage.0.extend(half_written_runs(folder)?);
    let runs = indexed.chain(others.into_iter().map(|run| (None, run)));
    Ok(runs.map(|(index, run)| RunState::read(index, run, damage)).collect())
}

impl RunState {
    fn read(index: Option<usize>, folder: PathBuf, damage: &mut Damage) -> Self {
        let summary = summary_if_any(&folder);
        let has_damaged_summary = summary.is_err();
        let summary = summary.unwrap_or_else(|error| damage.note(&error));
        for path in snapshot_paths(&folder).unwrap_or_else(|error| damage.note(&error)) {
            // A job may have removed it since.
            damage.0.extend(check_snapshot(&path).err().filter(|_| path.exists()).map(|error| error.to_string()));
        }
        Self { index, folder, summary, has_damaged_summary }
    }

    fn codes(&self) -> impl Iterator<Item = &str> {
        self.summary.iter().flat_map(|summary| &summary.warnings).map(|warning| warning.code.as_str())
    }

    fn is_finished(&self) -> bool {
        self.summary.as_ref().is_some_and(|summary| !summary.interrupted)
    }

    fn name(&self) -> String {
        self.folder.file_name().unwrap_or(self.folder.as_os_str()).to_string_lossy().into_owned()
    }

    fn state(&self) -> String {
        let Some(summary) = &self.summary else {
            let state = match is_run_folder(&self.folder) {
                _ if self.has_damaged_summary => "damaged",
                true => "started",
                false => "pending",
            };
            return state.to_owned();
        };
        let lacks_cells = summary.warnings.is_empty() || self.codes().any(|code| code == UNDER_RESOLVED);
        match summary {
            Summary { interrupted: true, .. } => "interrupted".to_owned(),
            Summary { resolved: false, .. } if lacks_cells => format!("{}, under-resolved", summary.fate.name()),
            Summary { resolved: false, .. } => format!("{}, in doubt", summary.fate.name()),
            _ => summary.fate.name(),
        }
    }

    fn row(&self) -> Vec<String> {
        let (index, name, state) =
            (self.index.map(|index| index.to_string()).unwrap_or_default(), self.name(), self.state());
        let Some(summary) = &self.summary else { return vec![index, name, state] };
        let mass = summary.mass_bh.map(|mass| format!("{mass:.4e}")).unwrap_or_default();
        let (t, density) = (format!("{:.3}", summary.t), format!("{:.4e}", summary.rho_max));
        vec![index, name, state, t, density, mass, format!("{:.1}", summary.wall_seconds), list(self.codes())]
    }
}

fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let header: Vec<_> = header.iter().map(|&title| title.to_owned()).collect();
    let rows: Vec<_> = [header].into_iter().chain(rows).collect();
    let width = |column: usize| rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: Vec<_> = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        format!("{}\n", cells.join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

/// Ascending indices as `sbatch --array` takes them: 0-2,5.
fn ranges(indices: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
