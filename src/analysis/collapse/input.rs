//! Finds the runs in the folders given, and sorts them into families.

use std::path::{Path, PathBuf};

use super::runs::{FamilyRuns, Run, last_component};
use crate::error::{AtPath, Error, Result};
use crate::io::campaign::{
    Comparison, FamilyRecord, OTHER_GRIDS, Record, ScanRecord, SearchRecord, StudyRecord, is_run_folder,
    member_folders, summary_if_any,
};
use crate::io::{half_written_runs, read_config};
use crate::storage::Summary;

/// Everything to be analysed together.
#[derive(Debug, Default)]
pub struct Input {
    pub title: String,
    pub families: Vec<FamilyRuns>,
    /// The same families on the grids that give their errors.
    pub other_grids: Vec<FamilyRuns>,
    pub comparisons: Vec<Comparison>,
    /// Families of a study that have no run yet.
    pub missing: Vec<String>,
    /// Whether the families are the values of a `search --each`, whose table compares them.
    pub is_table: bool,
}

impl Input {
    pub fn load(folders: &[PathBuf]) -> Result<Self> {
        let mut input = Self::default();
        let mut titles = Vec::new();
        for folder in folders {
            if !folder.is_dir() {
                return Err(Error::BadInput(format!("{} is not a folder", folder.display())));
            }
            let name = last_component(&folder.canonicalize().at_path(folder)?);
            match StudyRecord::load(folder)? {
                Some(study) => titles.push(input.add_study(folder, study)?),
                None => {
                    let families = read_families(folder, &name, &name)?;
                    if families.is_empty() {
                        return Err(Error::BadInput(format!(
                            "{} holds no run, scan, search or study",
                            folder.display()
                        )));
                    }
                    families.into_iter().for_each(|family| input.merge(family));
                    input.add_other_grids(folder)?;
                    titles.push(name);
                }
            }
        }
        input.title =
            if titles.len() > 3 { format!("{} and {} more", titles[0], titles.len() - 1) } else { titles.join(", ") };
        if input.comparisons.is_empty() && !input.is_table && input.families.len() > 1 {
            let families = input.families.iter().map(|family| family.name.clone()).collect();
            input.comparisons.push(Comparison { title: "All families".to_owned(), families });
        }
        for family in input.families.iter_mut().chain(&mut input.other_grids) {
            family.runs.sort_by(|a, b| a.value.total_cmp(&b.value).then(a.problem.cmp(&b.problem)));
            family.runs.dedup_by_key(|run| run.value);
        }
        Ok(input)
    }

    /// Returns the study's title.
    fn add_study(&mut self, folder: &Path, study: StudyRecord) -> Result<String> {
        for named in &study.families {
            let subfolder = folder.join(&named.name);
            let found =
                if subfolder.is_dir() { read_families(&subfolder, &named.name, &named.label)? } else { Vec::new() };
            if found.is_empty() {
                self.missing.push(named.label.clone());
            }
            found.into_iter().for_each(|family| self.push(family));
            self.add_other_grids(&subfolder)?;
        }
        self.comparisons.extend(study.comparisons);
        self.is_table |= study.each.is_some();
        Ok(study.title)
    }

    fn add_other_grids(&mut self, folder: &Path) -> Result<()> {
        let Ok(entries) = std::fs::read_dir(folder.join(OTHER_GRIDS)) else { return Ok(()) };
        let mut subfolders: Vec<_> = entries.flatten().map(|entry| entry.path()).filter(|path| path.is_dir()).collect();
        subfolders.sort();
        let grids = SearchRecord::load(folder).ok().flatten().unwrap_or_default().grids;
        for subfolder in subfolders {
            let name = format!("{OTHER_GRIDS}/{}", last_component(&subfolder));
            let mut located = grids.iter().find(|grid| grid.folder.as_ref() == Some(&name)).and_then(|grid| grid.eta_c);
            for family in read_families(&subfolder, &name, &name)? {
                // The first is the one that the search has ended on.
                let family = FamilyRuns { is_auxiliary: true, located: located.take(), ..family };
                match self.other_grids.iter_mut().find(|known| known.admits(family.vary, &family.config, family.scheme))
                {
                    Some(known) => known.absorb(family),
                    None => self.other_grids.push(family),
                }
            }
        }
        Ok(())
    }

    fn merge(&mut self, family: FamilyRuns) {
        match self.families.iter_mut().find(|known| known.admits(family.vary, &family.config, family.scheme)) {
            Some(known) => known.absorb(family),
            None => self.push(family),
        }
    }

    fn push(&mut self, mut family: FamilyRuns) {
        let is_twin = |known: &&mut FamilyRuns| known.config == family.config && known.scheme != family.scheme;
        if let Some(twin) = self.families.iter_mut().find(is_twin) {
            let (own, other) = (twin.scheme, family.scheme);
            let warning =
                format!("runs of numerical schemes {own} and {other} have different thresholds, and are fitted apart");
            log::warn!("{}: {warning}", twin.name);
            twin.warnings.push(warning);
            family.label = format!("{}, scheme {other}", family.label);
        }
        let (name, label) = (family.name.clone(), family.label.clone());
        for copy in 2.. {
            if self.families.iter().all(|known| known.name != family.name) {
                break;
            }
            (family.name, family.label) = (format!("{name} ({copy})"), format!("{label} ({copy})"));
        }
        self.families.push(family);
    }
}

/// A damaged record is named in `damage`, and costs only what it says.
fn readable<T>(record: Result<Option<T>>, damage: &mut Vec<String>) -> Result<Option<T>> {
    if let Err(error @ Error::Io { .. }) = &record {
        damage.push(format!("stepped over {error}"));
        return Ok(None);
    }
    record
}

/// Runs on different grids or of different schemes have different thresholds, so one folder may hold several families.
fn read_families(folder: &Path, name: &str, label: &str) -> Result<Vec<FamilyRuns>> {
    let mut damage: Vec<_> =
        half_written_runs(folder)?.iter().map(|line| format!("a run is left out: {line}")).collect();
    let record = readable(FamilyRecord::load(folder), &mut damage)?;
    let search = readable(SearchRecord::load(folder), &mut damage)?.unwrap_or_default();
    let scan = ScanRecord::load(folder).ok().flatten();
    let vary = record.as_ref().map(|record| record.vary).or(scan.as_ref().map(|scan| scan.vary)).unwrap_or(search.vary);
    let mut members = if is_run_folder(folder) { vec![folder.to_owned()] } else { member_folders(folder)? };
    // The grid and scheme on which the search or scan ended come first.
    let searched = search.runs.iter().rfind(|trial| trial.fate.is_some()).map(|trial| folder.join(&trial.folder));
    let latest = searched.or_else(|| scan?.folders(folder).into_iter().find(|run| is_run_folder(run)));
    members.sort_by_key(|member| Some(member) != latest.as_ref());

    let mut families: Vec<FamilyRuns> = Vec::new();
    for member in members {
        let config = match read_config(&member) {
            Ok(config) => config,
            Err(error) if member != folder => {
                damage.push(format!("a run is left out: {error}"));
                continue;
            }
            Err(error) => return Err(error),
        };
        let (summary, problem) = match summary_if_any(&member) {
            Ok(Some(summary)) => (summary.clone(), summary.problem()),
            Ok(None) => (Summary::default(), Some("not finished".to_owned())),
            Err(error) => {
                damage.push(format!("a run is left out: {error}"));
                (Summary::default(), Some(error.to_string()))
            }
        };
        let is_home = record.as_ref().is_some_and(|record| vary.family_difference(&record.config, &config).is_none());
        let shared = vary.family_of(&config);
        let expected = shared.criticality();
        let family = FamilyRuns {
            expected,
            home: is_home.then(|| folder.to_owned()),
            search: None,
            name: name.to_owned(),
            label: label.to_owned(),
            folder_name: name.to_owned(),
            vary,
            config: shared,
            scheme: summary.scheme,
            runs: vec![Run { folder: member, value: vary.of(&config), summary, problem }],
            retuned: None,
            is_superseded: !families.is_empty() && !search.runs.is_empty(),
            is_auxiliary: false,
            located: None,
            warnings: Vec::new(),
        };
        match families.iter_mut().find(|known| known.admits(vary, &family.config, family.scheme)) {
            Some(known) => known.absorb(family),
            None => families.push(family),
        }
    }
    damage.iter().for_each(|line| log::warn!("{line}"));
    if let Some(first) = families.first_mut() {
        first.search = search.relative_width().map(|width| (folder.to_owned(), width));
        first.retuned = search.deepest.and_then(|name| {
            let folder = folder.join(name);
            let summary =
                summary_if_any(&folder).ok()?.filter(|run| run.problem().is_none() && run.scheme == first.scheme)?;
            Some(Run { value: vary.of(&read_config(&folder).ok()?), folder, summary, problem: None })
        });
        first.warnings = search.warnings.into_iter().chain(search.obstacle).chain(damage).collect();
    }
    Ok(families)
}
