//! The state of a scan, search or study, as a table.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::io::Summary;
use crate::io::campaign::{
    Record, ScanRecord, SearchRecord, StudyRecord, is_run_folder, member_folders, member_name, summary_if_any,
};

/// Reads the folder and changes nothing, so it may be called while jobs run.
pub fn status(folder: &Path) -> Result<String> {
    if !folder.is_dir() {
        return Err(Error::BadInput(format!("{} is not a folder", folder.display())));
    }
    if let Some(study) = StudyRecord::load(folder)? {
        return study_status(folder, &study);
    }
    let (runs, search) = (runs_in(folder)?, SearchRecord::load(folder)?);
    if runs.is_empty() && search.is_none() {
        return Err(Error::BadInput(format!("{} holds no run, scan, search or study", folder.display())));
    }
    let header = ["index", "run", "state", "t", "rho_max", "mass_bh", "seconds"];
    let mut text = table(&header, runs.iter().map(RunState::row));
    text += &format!("{} of {} runs finished\n", runs.iter().filter(|run| run.is_finished()).count(), runs.len());
    let unfinished: Vec<_> = runs.iter().filter(|run| !run.is_finished()).filter_map(|run| run.index).collect();
    if !unfinished.is_empty() {
        text += &format!("unfinished indices: {}\n", ranges(&unfinished));
    }
    if let Some(search) = search {
        text += &format!("search: {}\n", search_state(&search));
        if let Some((lo, hi)) = search.lo.zip(search.hi) {
            text += &format!("threshold between {lo:?} and {hi:?}\n");
        }
        text.extend(search.warnings.iter().chain(&search.obstacle).map(|line| format!("{line}\n")));
    }
    Ok(text)
}

fn study_status(folder: &Path, study: &StudyRecord) -> Result<String> {
    let row = |name: &String| {
        let family = folder.join(name);
        let runs = if family.is_dir() { runs_in(&family)? } else { Vec::new() };
        let search = SearchRecord::load(&family)?;
        let summaries = || runs.iter().filter_map(|run| run.summary.as_ref());
        Ok(vec![
            name.clone(),
            format!("{}/{}", runs.iter().filter(|run| run.is_finished()).count(), runs.len()),
            summaries().filter(|summary| !summary.interrupted && summary.problem().is_some()).count().to_string(),
            format!("{:.0}", summaries().fold(0.0, |sum, summary| sum + summary.wall_seconds)),
            search.as_ref().and_then(|search| search.eta_c).map(|value| format!("{value:?}")).unwrap_or_default(),
            search.as_ref().map(search_state).unwrap_or_default(),
        ])
    };
    let rows = study.families.iter().map(|family| row(&family.name)).collect::<Result<Vec<_>>>()?;
    Ok(table(&["family", "finished", "unusable", "seconds", "threshold", "search"], rows))
}

fn search_state(search: &SearchRecord) -> String {
    let width = search.relative_width().map_or("no bracket".to_owned(), |width| format!("bracket {width:.1e}"));
    let state = match search.estimated_seconds_left {
        _ if search.converged => "converged".to_owned(),
        _ if search.obstacle.is_some() => "stuck".to_owned(),
        Some(seconds) => format!("about {seconds} s left"),
        None => "started".to_owned(),
    };
    format!("{width} after {} runs, {state}", search.runs.len())
}

struct RunState {
    /// Its place in the scan's list.
    index: Option<usize>,
    folder: PathBuf,
    summary: Option<Summary>,
}

/// The scan's list in its order, then any other runs.
fn runs_in(folder: &Path) -> Result<Vec<RunState>> {
    let scan = ScanRecord::load(folder)?.unwrap_or_default();
    let listed: Vec<_> =
        scan.values.iter().map(|&value| folder.join(member_name(scan.vary, value, scan.refinement))).collect();
    let mut others = if is_run_folder(folder) { vec![folder.to_owned()] } else { member_folders(folder)? };
    others.retain(|run| !listed.contains(run));
    let indexed = listed.into_iter().enumerate().map(|(index, run)| (Some(index), run));
    let state =
        |(index, folder): (_, PathBuf)| RunState { index, summary: summary_if_any(&folder).ok().flatten(), folder };
    Ok(indexed.chain(others.into_iter().map(|run| (None, run))).map(state).collect())
}

impl RunState {
    fn is_finished(&self) -> bool {
        self.summary.as_ref().is_some_and(|summary| !summary.interrupted)
    }

    fn row(&self) -> Vec<String> {
        let index = self.index.map(|index| index.to_string()).unwrap_or_default();
        let name = self.folder.file_name().unwrap_or(self.folder.as_os_str()).to_string_lossy().into_owned();
        let Some(summary) = &self.summary else {
            return vec![index, name, if is_run_folder(&self.folder) { "started" } else { "pending" }.to_owned()];
        };
        let state = match summary {
            Summary { interrupted: true, .. } => "interrupted".to_owned(),
            Summary { resolved: false, .. } => format!("{}, under-resolved", summary.fate.name()),
            _ => summary.fate.name(),
        };
        let mass = summary.mass_bh.map(|mass| format!("{mass:.4e}")).unwrap_or_default();
        let (t, density) = (format!("{:.3}", summary.t), format!("{:.4e}", summary.rho_max));
        vec![index, name, state, t, density, mass, format!("{:.1}", summary.wall_seconds)]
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
