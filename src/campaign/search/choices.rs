//! Shows that the arbitrary choices in a family's data do not move its threshold, by making others on the same grid.

use super::pursuit::{FIRST_MARGIN, Guide, Pursuit};
use super::searcher::pursue;
use crate::campaign::other_grids::OwnGrid;
use crate::error::Result;
use crate::io::campaign::ChoiceCheck;
use crate::math::estimate::Estimate;
use crate::parallel::Comm;

/// A shift of more than this, relatively, is warned of; and it is located to the second fraction at best.
const HARMLESS_SHIFT: f64 = 1e-4;
const LEAST_ERROR: f64 = 1e-6;

/// `None` if interrupted. Collective.
pub fn check(own: OwnGrid, guide: &Guide, world: &Comm) -> Result<Option<Vec<ChoiceCheck>>> {
    let (threshold, mut checks) = (guide.threshold, Vec::new());
    let expected = Estimate::new(threshold.value, threshold.error.max(FIRST_MARGIN * threshold.value.abs()));
    let least_error = threshold.error.max(LEAST_ERROR * threshold.value.abs());
    let pursuit = Pursuit { guide, expected, neighbour: threshold.value, least_error };
    for choice in own.family.config.data().choices().into_iter().filter(|_| own.is_current()) {
        let other = own.with_choice(choice)?;
        log::info!("{}: the threshold with {} = {}", other.family.folder.display(), choice.key, choice.other);
        let Some(found) = other.attempt(world, |family, comm| pursue(family, &pursuit, comm))?.transpose() else {
            return Ok(None);
        };
        let (shift, problem) = (found.clone().ok().map(|found| found.plus(threshold.scaled(-1.0))), found.err());
        checks.push(ChoiceCheck {
            key: choice.key.to_owned(),
            value: choice.other,
            folder: other.name,
            shift,
            problem,
        });
    }
    Ok(Some(checks))
}

/// For a threshold of this `size`.
pub fn warning(check: &ChoiceCheck, size: f64) -> Option<String> {
    let ChoiceCheck { key, value, problem, .. } = check;
    let Some(shift) = check.shift else {
        return Some(format!("error bars: {key} = {value} gives no threshold to compare with: {}", problem.as_ref()?));
    };
    (shift.value.abs() - shift.error > HARMLESS_SHIFT * size).then(|| {
        format!("error bars: the threshold depends on an arbitrary choice, as {key} = {value} moves it by {shift}")
    })
}
