//! The state of a scan, search or study, as a table, as JSON or as CSV.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::io::campaign::{
    Record, Refusal, ScanRecord, SearchRecord, StudyRecord, is_run_folder, member_folders, summary_if_any,
};
use crate::io::tabulate::{csv, table};
use crate::io::{check_snapshot, half_written_runs, snapshot_paths};
use crate::math::estimate::clock;
use crate::simulation::describe_duration;
use crate::storage::Summary;

/// The code of the one warning that `resolved = false` stood for before there were others.
const UNDER_RESOLVED: &str = "under_resolved";

/// The same facts for people and for programs.
pub struct Status {
    pub text: String,
    pub json: Value,
    /// A row for each run.
    pub csv: String,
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
    let entry = |run: &RunState| {
        json!({
            "index": run.index,
            "earlier_list": run.earlier_list,
            "folder": run.name(),
            "state": run.state(),
            "reason": run.refusal.as_ref().map(|refusal| &refusal.cause),
            "summary": run.summary,
        })
    };
    json!({
        "finished": runs.iter().filter(|run| run.is_finished()).count(),
        "unfinished_indices": unfinished_indices(runs, None),
        "search": search,
        "runs": Vec::from_iter(runs.iter().map(entry)),
    })
}

/// Those that are worth submitting again, of the folder's last list or of an earlier one.
fn unfinished_indices(runs: &[RunState], earlier_list: Option<&String>) -> Vec<usize> {
    let is_open =
        |run: &&RunState| run.earlier_list.as_ref() == earlier_list && !run.is_finished() && !run.has_no_data();
    runs.iter().filter(is_open).filter_map(|run| run.index).collect()
}

/// Why runs could not begin, and what is left of each list.
fn loose_ends(runs: &[RunState]) -> String {
    let reason = |run: &RunState| Some(format!("{}: {}: {}\n", run.name(), run.state(), run.refusal.as_ref()?.cause));
    let mut text: String = runs.iter().filter_map(reason).collect();
    let earlier = BTreeSet::from_iter(runs.iter().filter_map(|run| run.earlier_list.as_ref()));
    for list in earlier.into_iter().map(Some).chain([None]) {
        let unfinished = unfinished_indices(runs, list);
        if !unfinished.is_empty() {
            let whose = list.map(|list| format!(" of the earlier list {list}")).unwrap_or_default();
            text += &format!("unfinished indices{whose}: {}\n", ranges(&unfinished));
        }
    }
    text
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
    let header = run_header(&runs);
    let rows = |is_exact| runs.iter().map(move |run| run.row(is_exact));
    let (mut text, csv) = (table(&header, rows(false)), csv(&header, rows(true)));
    text += &format!("{} of {} runs finished\n", runs.iter().filter(|run| run.is_finished()).count(), runs.len());
    text += &loose_ends(&runs);
    if let Some(search) = &search {
        text += &format!("search: {}\n", search_state(search));
        text += &search.verdict();
        text.extend(search.warnings.iter().chain(&search.obstacle).map(|line| format!("{line}\n")));
    }
    Ok(Status { text, json: family_json(&runs, search.as_ref()), csv })
}

fn run_header(runs: &[RunState]) -> Vec<&'static str> {
    let peak = runs.iter().find_map(|run| run.summary.as_ref()).map_or("rho_max", |summary| summary.named_peak().0);
    let mut header = vec!["index", "run", "state", "t", peak, "mass_bh", "seconds"];
    header.extend(runs.iter().any(|run| run.codes().next().is_some()).then_some("warnings"));
    header
}

fn study_status(folder: &Path, study: &StudyRecord, damage: &mut Damage) -> Result<Status> {
    let (mut rows, mut warnings, mut families) = (Vec::new(), String::new(), serde_json::Map::new());
    let (mut all_runs, mut run_rows) = (Vec::new(), Vec::new());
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
        let refused = runs.iter().filter_map(|run| Some((run.name(), &run.refusal.as_ref()?.cause)));
        warnings.extend(refused.map(|(run, cause)| format!("{name}/{run}: {cause}\n")));
        run_rows.extend(runs.iter().map(|run| [vec![name.clone()], run.row(true)].concat()));
        all_runs.extend(runs);
    }
    let csv = csv(&[vec!["family"], run_header(&all_runs)].concat(), run_rows);
    let header = ["family", "finished", "unusable", "seconds", "continuum", "threshold on its grid", "search"];
    Ok(Status {
        text: table(&header, rows) + &warnings,
        json: json!({ "title": study.title, "families": families }),
        csv,
    })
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
    /// Its place in its list.
    index: Option<usize>,
    /// What that list is called, if it is not the folder's last.
    earlier_list: Option<String>,
    folder: PathBuf,
    summary: Option<Summary>,
    has_damaged_summary: bool,
    refusal: Option<Refusal>,
}

/// The scan's list in its order, then what earlier lists have besides, then any other runs.
fn runs_in(folder: &Path, damage: &mut Damage) -> Result<Vec<RunState>> {
    let mut lists = vec![(None, damage.step_over(ScanRecord::load(folder))?.unwrap_or_default())];
    for (list, number) in ScanRecord::earlier(folder).into_iter().zip(1..) {
        let list = damage.step_over(list)?;
        let source = list.source.as_ref().map(|source| format!("{source}, ")).unwrap_or_default();
        lists.push((Some(format!("{number} ({source}{} values)", list.values.len())), list));
    }
    let (mut runs, mut seen) = (Vec::new(), BTreeSet::new());
    for (name, list) in lists {
        for (index, run) in list.folders(folder).into_iter().enumerate() {
            if seen.insert(run.clone()) || name.is_none() {
                runs.push(RunState { index: Some(index), earlier_list: name.clone(), ..RunState::read(run, damage) });
            }
        }
    }
    let others = if is_run_folder(folder) { vec![folder.to_owned()] } else { member_folders(folder)? };
    damage.0.extend(half_written_runs(folder)?);
    runs.extend(others.into_iter().filter(|run| !seen.contains(run)).map(|run| RunState::read(run, damage)));
    Ok(runs)
}

impl RunState {
    fn read(folder: PathBuf, damage: &mut Damage) -> Self {
        let refusal =
            if folder.exists() { None } else { Refusal::load(&folder).unwrap_or_else(|error| damage.note(&error)) };
        let summary = summary_if_any(&folder);
        let has_damaged_summary = summary.is_err();
        let summary = summary.unwrap_or_else(|error| damage.note(&error));
        for path in snapshot_paths(&folder).unwrap_or_else(|error| damage.note(&error)) {
            // A job may have removed it since.
            damage.0.extend(check_snapshot(&path).err().filter(|_| path.exists()).map(|error| error.to_string()));
        }
        Self { index: None, earlier_list: None, folder, summary, has_damaged_summary, refusal }
    }

    fn has_no_data(&self) -> bool {
        self.refusal.as_ref().is_some_and(|refusal| refusal.has_no_data)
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
                _ if self.has_no_data() => "no data",
                _ if self.refusal.is_some() => "refused",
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

    /// For people the numbers are rounded.
    fn row(&self, is_exact: bool) -> Vec<String> {
        // The index of an earlier list would be taken for one of the last.
        let index = self.index.filter(|_| self.earlier_list.is_none()).map(|index| index.to_string());
        let mut row = vec![index.unwrap_or_default(), self.name(), self.state()];
        if let Some(summary) = &self.summary {
            let (&Summary { t, mass_bh, wall_seconds, .. }, peak) = (summary, summary.peak());
            let spell = |number: f64, rounded: String| if is_exact { format!("{number:?}") } else { rounded };
            row.extend([
                spell(t, clock(t, 3)),
                spell(peak, format!("{peak:.4e}")),
                mass_bh.map(|mass| spell(mass, format!("{mass:.4e}"))).unwrap_or_default(),
                spell(wall_seconds, format!("{wall_seconds:.1}")),
                list(self.codes()),
            ]);
        }
        row
    }
}

/// Ascending indices as `sbatch --array` takes them: 0-2,5.
fn ranges(indices: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
