//! Repeats all that a folder holds on other grids, so that every fit has a continuum limit.

use std::path::Path;
use std::time::Instant;

use super::run::run_error_bars;
use crate::campaign::family::{Completion, Demands, Family};
use crate::campaign::other_grids::{ErrorBars, LEAST_GRIDS, OtherGrid, OwnGrid, Rung};
use crate::campaign::scan::{Scan, scan};
use crate::campaign::search::{Guide, Search, Thresholds, Verdict, search};
use crate::campaign::side_by_side::on_each;
use crate::error::{Error, Result};
use crate::input::did_you_mean;
use crate::io::campaign::{
    FamilyRecord, Record, ScanRecord, SearchRecord, StudyRecord, Trial, is_run_folder, member_folders, summary_if_any,
};
use crate::io::{FolderLock, read_config};
use crate::math::estimate::Estimate;
use crate::parallel::Comm;

/// Runs further than this from the threshold, relatively, enter no fit.
const FURTHEST: f64 = 0.1;
/// A run of the search stands in for one whose distance from the threshold is within this factor of its own.
const STAND_IN: f64 = 1.5;

/// In a study, `only` names the families; without it, all that have a search. Collective.
pub fn refine(folder: &Path, only: &[String], deadline: Option<Instant>, world: &Comm) -> Result<Completion> {
    if world.on_root(|| is_run_folder(folder)) {
        return Ok(run_error_bars(folder, deadline, world)?.map_or(Completion::Interrupted, |_| Completion::Finished));
    }
    let Some(study) = world.on_root(|| StudyRecord::load(folder))? else {
        return refine_family(folder, deadline, world);
    };
    let names: Vec<_> = study.families.iter().map(|family| family.name.as_str()).collect();
    if let Some(unknown) = only.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(Error::BadInput(format!("--only {unknown}: no such family{}", did_you_mean(unknown, &names))));
    }
    for name in names {
        let has_search = world.on_root(|| folder.join(name).join(SearchRecord::FILE).exists());
        let is_chosen = if only.is_empty() { has_search } else { only.iter().any(|chosen| chosen == name) };
        if is_chosen && refine_family(&folder.join(name), deadline, world)? == Completion::Interrupted {
            return Ok(Completion::Interrupted);
        }
    }
    Ok(Completion::Finished)
}

fn refine_family(folder: &Path, deadline: Option<Instant>, world: &Comm) -> Result<Completion> {
    let record = world.on_root(|| FamilyRecord::load(folder))?;
    let FamilyRecord { vary, config, .. } =
        record.ok_or_else(|| Error::BadInput(format!("{} holds no run, scan, search or study", folder.display())))?;
    let _lock = world.agree(world.is_root().then(|| FolderLock::claim(folder)).transpose())?;
    let family = Family::new(folder.to_owned(), vary, config, deadline);
    let trials = world.on_root(|| sound_runs(&family))?;
    let first =
        trials.first().ok_or_else(|| Error::BadInput(format!("{} holds no sound run yet", folder.display())))?;
    let own = OwnGrid { family: &family, refinement: first.refinement, scheme: first.scheme };
    let values: Vec<_> = trials.iter().map(|trial| trial.eta).collect();
    let history: Vec<_> = trials.iter().map(|trial| (trial.eta, Verdict::of(trial))).collect();
    let needs_runs = |rung: &Rung| *rung != Rung::OWN || !own.is_current();

    let Some(guide) = Guide::of(&history, &family) else {
        // Without a threshold to keep one's distance from, the values stay as they are.
        let rungs = own.rungs().into_iter().take(LEAST_GRIDS).filter(needs_runs);
        let grids = Vec::from_iter(rungs.map(|rung| own.other(rung)));
        return repeat(&grids, values.len(), world, |index, comm| run_all(&grids[index].family, values.clone(), comm));
    };
    let Some(found) = Thresholds::find(own, &guide, ErrorBars::Default, world)? else {
        return Ok(Completion::Interrupted);
    };
    let efolds = world.on_root(|| SearchRecord::load(folder))?.and_then(|search| search.efolds);
    let located = found.located().take(LEAST_GRIDS).filter(|(rung, _)| needs_runs(rung));
    let (grids, thresholds): (Vec<_>, Vec<_>) = located.map(|(rung, threshold)| (own.other(rung), threshold)).unzip();
    let mirror =
        |index: usize, comm: &Comm| mirror(&grids[index].family, thresholds[index], &guide, &values, efolds, comm);
    if repeat(&grids, values.len(), world, mirror)? == Completion::Interrupted {
        return Ok(Completion::Interrupted);
    }
    // The thresholds are now known better.
    let Some(found) = Thresholds::find(own, &guide, ErrorBars::Default, world)? else {
        return Ok(Completion::Interrupted);
    };
    world.on_root(|| {
        let Some(mut search) = SearchRecord::load(folder)? else { return Ok(()) };
        found.enter(&mut search, &family);
        search.save(folder)
    })?;
    Ok(Completion::Finished)
}

/// The sound runs on the grid and under the scheme of the folder's search, or else of its scan.
fn sound_runs(family: &Family) -> Result<Vec<Trial>> {
    let searched = SearchRecord::load(&family.folder)?.map(|search| (search.scheme, search.refinement));
    let scanned = ScanRecord::load(&family.folder)?.map(|scan| (scan.scheme, scan.refinement));
    let (scheme, refinement) = searched.or(scanned).unwrap_or_default();
    let grid = family.grid_config(refinement);
    let sound = |folder: &Path| {
        let summary = summary_if_any(folder).ok()?.filter(|summary| summary.problem().is_none())?;
        let config = read_config(folder).ok()?;
        let belongs = summary.scheme == scheme && family.vary.family_difference(&config, &grid).is_none();
        belongs.then(|| Trial::of(family.vary.of(&config), refinement, folder, &summary))
    };
    Ok(member_folders(&family.folder)?.iter().filter_map(|folder| sound(folder)).collect())
}

/// Brackets the threshold as narrowly as the guide's, and makes runs as far from it as `values` are from that.
fn mirror(
    family: &Family,
    expected: Estimate,
    guide: &Guide,
    values: &[f64],
    efolds: Option<f64>,
    comm: &Comm,
) -> Result<Completion> {
    let own = guide.threshold.value;
    match search(
        family,
        &Search { efolds, needs: Demands::ALL, ..Search::near(expected, guide.width / own.abs()) },
        comm,
    ) {
        Ok(Completion::Interrupted) => return Ok(Completion::Interrupted),
        Err(Error::Numerical(cause)) => log::warn!("{}: {cause}", family.folder.display()),
        ended => drop(ended?),
    }
    let search = comm.on_root(|| SearchRecord::load(&family.folder))?.unwrap_or_default();
    let Some(threshold) = search.eta_c else { return Ok(Completion::Finished) };
    let has_stand_in = |offset: &f64| {
        search.counted().any(|trial| (STAND_IN.recip()..STAND_IN).contains(&((trial.eta - threshold) / offset)))
    };
    let is_fitted = |offset: &f64| (guide.width..FURTHEST * own.abs()).contains(&offset.abs());
    let offsets = values.iter().map(|value| value - own).filter(|offset| is_fitted(offset) && !has_stand_in(offset));
    run_all(family, offsets.map(|offset| threshold + offset).collect(), comm)
}

fn run_all(family: &Family, values: Vec<f64>, comm: &Comm) -> Result<Completion> {
    if values.is_empty() {
        return Ok(Completion::Finished);
    }
    scan(family, &Scan { values, refinement: 0, index: None, groups: None }, comm)
}

/// What fails on one grid is left out of the limits, and stops no other.
fn repeat(
    grids: &[OtherGrid],
    runs: usize,
    world: &Comm,
    task: impl Fn(usize, &Comm) -> Result<Completion>,
) -> Result<Completion> {
    let finished = |index, comm: &Comm| Ok(Some(task(index, comm)?).filter(|&end| end == Completion::Finished));
    let Some(findings) = on_each(grids, runs, world, finished)? else { return Ok(Completion::Interrupted) };
    for (grid, cause) in grids.iter().zip(findings).filter_map(|(grid, found)| Some((grid, found.err()?))) {
        log::warn!("{}: {cause}", grid.family.folder.display());
    }
    Ok(Completion::Finished)
}
