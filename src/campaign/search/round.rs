//! One round of a search: the runs of the values that the strategy has chosen.

use log::Level;
use serde::{Deserialize, Serialize};

use super::bracket::Bracket;
use super::searcher::Searcher;
use crate::campaign::family::{Completion, Demands, Member, describe, urgency};
use crate::error::{Error, Result};
use crate::io::campaign::{Trial, member_name};
use crate::parallel::Comm;
use crate::storage::SCHEME;

/// An undecided run gets up to four times its limits.
pub(super) const EXTENSIONS: u32 = 2;
/// A run that is aimed within so many tolerances of the threshold may turn out to end the bracket.
const DEEPEST_TOLERANCES: f64 = 4.0;

/// How a run ended, for the console.
#[derive(Clone, Serialize, Deserialize)]
struct Account {
    line: String,
    warns: bool,
}

impl Searcher<'_> {
    pub(super) fn try_values(&mut self, values: &[f64]) -> Result<Completion> {
        let groups = self.halves.as_ref().filter(|_| values.len() > 1).unwrap_or(&self.groups);
        let mut results = Vec::new();
        for values in values.chunks(groups.count) {
            let own =
                values.get(groups.index).map(|&value| self.try_value(value, results.len() + groups.index, &groups.own));
            // A round enters the history whole or not at all, so that an interruption does not change what is tried next.
            match groups.share(own).into_iter().flatten().collect::<Result<Option<Vec<_>>>>()? {
                Some(ended) => results.extend(ended),
                None => return Ok(Completion::Interrupted),
            }
        }
        for (trial, account) in results {
            let level = if account.warns { Level::Warn } else { Level::Info };
            log::log!(level, "{}: {}", self.family.folder.join(&trial.folder).display(), account.line);
            match self
                .record
                .runs
                .iter_mut()
                .find(|known| (&known.folder, known.scheme) == (&trial.folder, trial.scheme))
            {
                Some(known) => *known = trial,
                None => self.record.runs.push(trial),
            }
        }
        Ok(Completion::Finished)
    }

    fn may_be_deepest(&self, value: f64) -> bool {
        let (goal, history) = (self.goal(), self.history());
        let below = |bracket: Bracket| {
            let threshold = bracket.predicted(&history, goal.expected).unwrap_or(bracket.sign * bracket.above);
            bracket.sign * (threshold - value)
        };
        let distance = Bracket::of(&history).map_or(goal.hi - goal.lo, below);
        (0.0..=DEEPEST_TOLERANCES * goal.tol * value.abs()).contains(&distance)
    }

    /// The trial that has this `place` in its round, and a line on it; `None` if interrupted.
    fn try_value(&self, value: f64, place: usize, comm: &Comm) -> Result<Option<(Trial, Account)>> {
        let refinement = self.record.refinement;
        let needs =
            Demands { snapshots: self.search.needs.snapshots || self.may_be_deepest(value), ..self.search.needs };
        let in_search = Some((self.record.runs.len() + place + 1, self.record.estimated_seconds_left));
        let (folder, summary) =
            match self.family.run(Member { value, refinement, extensions: EXTENSIONS, needs, in_search }, comm) {
                Err(Error::BadInput(cause)) => {
                    let (folder, problem) = (member_name(self.family.vary, value, refinement), Some(cause.clone()));
                    let trial = Trial { eta: value, refinement, scheme: SCHEME, folder, problem, ..Trial::default() };
                    return Ok(Some((trial, Account { line: cause, warns: false })));
                }
                other => other?,
            };
        let account = Account { line: describe(&summary), warns: urgency(&summary) == Level::Warn };
        Ok((!summary.interrupted).then(|| (Trial::of(value, refinement, &folder, &summary), account)))
    }
}
