//! Shows that the arbitrary choices in a family's data do not move its threshold, by making others on the same grid.

use super::guide::Guide;
use super::pursuit::{FIRST_MARGIN, Pursuit, SHARE_OF_SHIFT};
use super::searcher::pursue;
use crate::campaign::other_grids::{OtherGrid, OwnGrid};
use crate::campaign::side_by_side::{Finding, on_each};
use crate::error::Result;
use crate::io::campaign::ChoiceCheck;
use crate::math::estimate::Estimate;
use crate::matter::Choice;
use crate::parallel::Comm;

/// A shift of more than this, relatively, is warned of; and it is located to the second fraction at best.
const HARMLESS_SHIFT: f64 = 1e-4;
const LEAST_ERROR: f64 = 1e-6;

/// `None` if interrupted. Collective.
pub fn check(own: OwnGrid, guide: &Guide, world: &Comm) -> Result<Option<Vec<ChoiceCheck>>> {
    let threshold = guide.threshold;
    let expected = Estimate::new(threshold.value, threshold.error.max(FIRST_MARGIN * threshold.value.abs()));
    let least_error = threshold.error.max(LEAST_ERROR * threshold.value.abs());
    let pursuit = Pursuit { guide, expected, neighbour: threshold.value, share: SHARE_OF_SHIFT, least_error };
    let choices = Vec::from_iter(own.family.config.data().choices().into_iter().filter(|_| own.is_current()));
    let others = choices.iter().map(|&choice| own.with_choice(choice)).collect::<Result<Vec<_>>>()?;
    for (Choice { key, other }, grid) in choices.iter().zip(&others) {
        log::info!("{}: the threshold with {key} = {other}", grid.family.folder.display());
    }
    let findings = on_each(&others, 1, world, |index, comm| pursue(&others[index].family, &pursuit, comm))?;
    let check = |((choice, grid), found): ((Choice, OtherGrid), Finding<Estimate>)| ChoiceCheck {
        key: choice.key.to_owned(),
        value: choice.other,
        folder: grid.name,
        shift: found.as_ref().ok().map(|found| found.plus(threshold.scaled(-1.0))),
        problem: found.err(),
    };
    Ok(findings.map(|findings| choices.into_iter().zip(others).zip(findings).map(check).collect()))
}

/// For a threshold of this `size`.
pub fn warning(check: &ChoiceCheck, size: f64) -> Option<String> {
    let ChoiceCheck { key, value, problem, .. } = check;
    let Some(shift) = check.shift else {
        return Some(format!("{key} = {value} gives no threshold to compare with: {}", problem.as_ref()?));
    };
    (shift.value.abs() - shift.error > HARMLESS_SHIFT * size)
        .then(|| format!("the threshold depends on an arbitrary choice, as {key} = {value} moves it by {shift}"))
}
