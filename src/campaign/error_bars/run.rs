//! The continuum values of one run.

use std::path::Path;
use std::time::Instant;

use serde::Serialize;

use crate::analysis::estimators::extrapolation::{Regime, extrapolate_scattered};
use crate::campaign::family::{Demands, Family, Member, describe, urgency};
use crate::campaign::other_grids::{LEAST_GRIDS, OwnGrid, Rung};
use crate::campaign::side_by_side::on_each;
use crate::config::Parameter;
use crate::error::Result;
use crate::evolve::Order;
use crate::io::{self, FolderLock, RunFolder};
use crate::math::estimate::Estimate;
use crate::parallel::Comm;
use crate::storage::{RunErrorBars, Summary};
use crate::warning::Warning;

/// The code of the warning that says why there are no error bars.
const NO_ERROR_BARS: &str = "no_error_bars";
/// The code of a run's warning that its peak density has no limit.
const SHOCKED_PEAK: &str = "peak_density_unresolved";

#[derive(Serialize)]
struct WithErrorBars<'a> {
    #[serde(flatten)]
    summary: &'a Summary,
    #[serde(flatten)]
    error_bars: &'a RunErrorBars,
}

/// Repeats the ended run in `folder` on other grids, and adds the limits to its summary. `None` if interrupted.
/// Collective.
pub fn run_error_bars(folder: &Path, deadline: Option<Instant>, world: &Comm) -> Result<Option<RunErrorBars>> {
    let _lock = world.agree(world.is_root().then(|| FolderLock::claim(folder)).transpose())?;
    let (mut config, mut summary) = world.on_root(|| Ok((io::read_config(folder)?, io::read_summary(folder)?)))?;
    summary.warnings.retain(|warning| warning.code != NO_ERROR_BARS);
    // The figure of convergence interpolates between the rows of the other grids.
    config.output.timeseries_every = 1;
    let family = Family::new(folder.to_owned(), Parameter::ETA, config, deadline);
    let own = OwnGrid { family: &family, refinement: 0, scheme: summary.scheme };
    let mut runs = Vec::new();
    let mut obstacles: Vec<_> = summary.problem().into_iter().collect();
    let mut tried = Vec::from_iter(own.is_current().then_some(Rung::OWN));
    runs.extend(tried.iter().map(|_| (1.0, summary.clone())));
    while summary.problem().is_none() {
        let rungs = Rung::untried(own.rungs(), &tried, LEAST_GRIDS - runs.len());
        let grids = Vec::from_iter(rungs.iter().map(|&rung| own.other(rung)));
        if grids.is_empty() {
            break;
        }
        let repeat = |index: usize, comm: &Comm| repeat(&grids[index].family, summary.eta, comm);
        let Some(findings) = on_each(&grids, 1, world, repeat)? else { return Ok(None) };
        for (grid, found) in grids.iter().zip(findings) {
            match found.map(|other| (other.problem(), other)) {
                Ok((None, other)) => runs.push((grid.factor, other)),
                Ok((Some(problem), _)) | Err(problem) => obstacles.push(format!("{}: {problem}", grid.name)),
            }
        }
        tried.extend(rungs);
    }
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));

    let obstacle = if runs.iter().any(|(_, other)| other.fate != summary.fate) {
        Some("the fate depends on the grid, as these data lie within the grid's error of the threshold".to_owned())
    } else {
        (runs.len() < LEAST_GRIDS).then(|| obstacles.join("; "))
    };
    world.on_root(|| {
        let error_bars =
            if obstacle.is_none() { limits(&runs, family.config.order(), folder)? } else { RunErrorBars::default() };
        if let Some(cause) = obstacle {
            let warning = Warning::new(NO_ERROR_BARS, format!("there are no error bars: {cause}"));
            log::warn!("{warning}");
            summary.warnings.push(warning);
        }
        io::write_json(&RunFolder(folder).summary(), &WithErrorBars { summary: &summary, error_bars: &error_bars })?;
        Ok(Some(error_bars))
    })
}

/// `None` if interrupted. Collective.
fn repeat(family: &Family, value: f64, comm: &Comm) -> Result<Option<Summary>> {
    comm.on_root(|| family.register())?;
    let member = Member { value, refinement: 0, extensions: 1, needs: Demands::ALL, in_search: None };
    let (folder, summary) = family.run(member, comm)?;
    log::log!(urgency(&summary), "{}: {}", folder.display(), describe(&summary));
    Ok(Some(summary).filter(|summary| !summary.interrupted))
}

fn limits(runs: &[(f64, Summary)], order: Order, folder: &Path) -> Result<RunErrorBars> {
    let regime = Regime::of(order, runs.iter().map(|(factor, summary)| (*factor, summary.constraint_violation)));
    let limit = |of: fn(&Summary) -> Option<f64>| {
        let rungs = runs.iter().map(|(factor, summary)| Some((*factor, Estimate::new(of(summary)?, 0.0))));
        // A peak is sampled in time and a mass is read when it settles, which scatters both from grid to grid.
        extrapolate_scattered(&rungs.collect::<Option<Vec<_>>>()?, regime)
    };
    let diverges =
        runs.last().is_some_and(|(_, finest)| finest.warnings.iter().any(|warning| warning.code == SHOCKED_PEAK));
    let drift = Estimate::new(0.0, horizon_drift(folder)?);
    let (peak, is_vacuum) = (limit(|summary| Some(summary.peak())).filter(|_| !diverges), runs[0].1.is_vacuum());
    Ok(RunErrorBars {
        rho_max_continuum: peak.filter(|_| !is_vacuum),
        curvature_max_continuum: peak.filter(|_| is_vacuum),
        mass_bh_continuum: limit(|summary| summary.mass_bh).map(|mass| mass.plus(drift)),
    })
}

/// How much the horizon's mass changed in the latter half of its life: about what it has yet to swallow.
fn horizon_drift(folder: &Path) -> Result<f64> {
    let mut rows = io::read_timeseries(folder)?;
    rows.retain(|row| row.horizon_mass > 0.0);
    let Some((first, last)) = rows.first().zip(rows.last()) else { return Ok(0.0) };
    let latter = rows.iter().filter(|row| row.t >= 0.5 * (first.t + last.t));
    Ok(latter.map(|row| (row.horizon_mass - last.horizon_mass).abs()).fold(0.0, f64::max))
}
