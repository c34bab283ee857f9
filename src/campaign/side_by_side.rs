//! Work on several grids at once, where one of them cannot use all the ranks.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::other_grids::OtherGrid;
use crate::error::{Error, Result};
use crate::parallel::Comm;
use crate::simulation::Plan;

/// What a task has found on one grid, or why that grid gives nothing.
pub type Finding<T> = std::result::Result<T, String>;

/// A grid with angles still gains from this many times the ranks that it keeps busy, if they would else be idle.
const SURPLUS: usize = 4;

/// What a grid costs against the others, the ranks that it keeps busy, and the most from which it gains.
#[derive(Clone, Copy)]
struct Appetite {
    cost: f64,
    ranks: usize,
    most: usize,
}

/// Does `task` for each of the `grids`, which it knows by their index. It makes up to so many `runs_at_once`, and gives
/// `None` if it is interrupted, as this then does. How the ranks are shared changes no result. Collective.
pub fn on_each<T: Serialize + DeserializeOwned>(
    grids: &[OtherGrid],
    runs_at_once: usize,
    world: &Comm,
    task: impl Fn(usize, &Comm) -> Result<Option<T>>,
) -> Result<Option<Vec<Finding<T>>>> {
    let appetite = |grid: &OtherGrid| {
        let config = &grid.family.config;
        let cost = (config.grid.n_r * config.n_theta()) as f64 * grid.factor;
        let ranks = Plan::busy_ranks(config) * runs_at_once;
        Appetite { cost, ranks, most: if config.symmetry().has_angles() { SURPLUS * ranks } else { ranks } }
    };
    let (appetites, mut findings) = (Vec::from_iter(grids.iter().map(appetite)), Vec::new());
    while findings.len() < grids.len() {
        let first = findings.len();
        let fitting = |(share, grid): (usize, &OtherGrid)| {
            (1..=share).rev().find(|&ranks| Plan::new(&grid.family.config, ranks).is_ok()).unwrap_or(1)
        };
        let sizes = shares(&appetites[first..], world.size()).into_iter().zip(&grids[first..]).map(fitting);
        let team = |end: &mut usize, size| Some(std::mem::replace(end, *end + size)..*end);
        let teams = Vec::from_iter(sizes.scan(0, team));
        let own = teams.iter().position(|team| team.contains(&world.rank()));
        let comm = world.split(own.unwrap_or(teams.len()));
        let mut outcome = own.map(|team| task(first + team, &comm));
        let from = |leader: usize| world.broadcast(leader, outcome.take_if(|_| world.rank() == leader));
        let outcomes = Vec::from_iter(teams.iter().map(|team| team.start).map(from));
        world.on_root(|| grids[first..][..teams.len()].iter().try_for_each(OtherGrid::tidy))?;
        let finding = |outcome: Result<Option<T>>| match outcome {
            Err(Error::BadInput(cause) | Error::Numerical(cause)) => Ok(Some(Err(cause))),
            other => other.map(|found| found.map(Ok)),
        };
        let ended = outcomes.into_iter().map(finding).collect::<Result<Vec<_>>>()?;
        let Some(ended) = ended.into_iter().collect::<Option<Vec<_>>>() else { return Ok(None) };
        findings.extend(ended);
    }
    Ok(Some(findings))
}

/// The ranks for each of the first few grids, which go side by side; for the first alone if some grid can use all `ranks`.
fn shares(appetites: &[Appetite], ranks: usize) -> Vec<usize> {
    let is_in_turn = appetites.iter().any(|appetite| appetite.ranks >= ranks);
    let mut shares = vec![1; if is_in_turn { 1 } else { appetites.len().min(ranks) }];
    for _ in shares.len()..ranks {
        let load = |&grid: &usize| appetites[grid].cost / shares[grid] as f64;
        let hungry = (0..shares.len()).filter(|&grid| shares[grid] < appetites[grid].most);
        let Some(slowest) = hungry.max_by(|a, b| load(a).total_cmp(&load(b))) else { break };
        shares[slowest] += 1;
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grids_go_side_by_side_once_none_can_use_all_the_ranks() {
        let deformed = [Appetite { cost: 8.0, ranks: 12, most: 48 }, Appetite { cost: 1.0, ranks: 3, most: 12 }];
        for (ranks, expected) in [(1, &[1][..]), (8, &[8]), (13, &[11, 2]), (64, &[48, 12])] {
            assert_eq!(shares(&deformed, ranks), expected);
        }
        assert_eq!(shares(&[Appetite { cost: 1.0, ranks: 1, most: 1 }; 3], 2), [1, 1]);
    }
}
