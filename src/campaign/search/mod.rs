//! The search for a threshold: a bracket on the user's grid, then the grid's error, then a retuned run.

mod aim;
mod bracket;
mod choices;
mod continuum;
mod echo;
mod forecast;
mod guide;
mod history;
mod predictor;
mod pursuit;
mod request;
mod retune;
mod round;
mod scout;
mod searcher;
mod strategy;

use super::family::{Completion, Family};
use super::other_grids::ErrorBars;
use crate::error::{Error, Result};
use crate::parallel::Comm;
pub(super) use continuum::Thresholds;
pub(super) use guide::Guide;
pub(super) use history::Verdict;
pub use request::Search;
pub(super) use scout::narrowed;
use searcher::Searcher;

/// Collective. The result is `search.json`, which is up to date even when the search ends in an error.
pub fn search(family: &Family, search: &Search, world: &Comm) -> Result<Completion> {
    let mut searcher = Searcher::open(family, search, world)?;
    if searcher.run(None)? == Completion::Interrupted {
        return Ok(Completion::Interrupted);
    }
    if search.error_bars != ErrorBars::Off && add_error_bars(&mut searcher)? == Completion::Interrupted {
        return Ok(Completion::Interrupted);
    }
    search.efolds.map_or(Ok(Completion::Finished), |efolds| add_retuned_run(&mut searcher, efolds))
}

fn add_error_bars(searcher: &mut Searcher) -> Result<Completion> {
    let (family, wanted) = (searcher.family, searcher.search.error_bars);
    let guide = Guide::of(&searcher.history(), family).expect("a search that is done has a bracket");
    let Some(found) = Thresholds::find(searcher.own_grid(), &guide, wanted, searcher.groups.world)? else {
        return Ok(Completion::Interrupted);
    };
    let Some(choices) = choices::check(searcher.own_grid(), &guide, searcher.groups.world)? else {
        return Ok(Completion::Interrupted);
    };
    searcher.record.choices = choices;
    let shortfall = found.shortfall(wanted);
    found.enter(&mut searcher.record, family);
    conclude(searcher, shortfall, Completion::Finished)
}

fn add_retuned_run(searcher: &mut Searcher, efolds: f64) -> Result<Completion> {
    let Searcher { family, groups, record, .. } = searcher;
    let own = (groups.index == 0).then(|| retune::retune(family, record, efolds, &groups.own));
    let (summary, shortfall) = groups.share(own).swap_remove(0).expect("the first group has retuned")?;
    (record.deepest, record.efolds) = (Some(retune::folder_name(efolds, record.refinement)), Some(efolds));
    conclude(searcher, shortfall, if summary.interrupted { Completion::Interrupted } else { Completion::Finished })
}

/// What falls short of the request is stored, and is an error.
fn conclude(searcher: &mut Searcher, shortfall: Option<String>, progress: Completion) -> Result<Completion> {
    searcher.record.obstacle = shortfall.clone();
    searcher.save()?;
    shortfall.map_or(Ok(progress), |cause| Err(Error::Numerical(cause)))
}
