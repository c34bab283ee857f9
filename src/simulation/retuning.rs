//! What a run offers to whoever retunes it in flight: nudges, and trials of them.

use super::evolution::Evolution;
use super::retuning_record::{NudgeOutcome, Retuning};
use crate::error::{Error, Result};
use crate::storage::Fate;
use crate::warning::Warning;

/// A nudge fades beyond this many sizes of the core, so that it leaves the surroundings alone.
const NUDGE_REACH: f64 = 5.0;

/// Steers a run between its inspections.
pub trait Pilot {
    /// Returns false if it has stopped short because `must_stop` said so. It must go on from its `Retuning`. Collective.
    fn steer(&self, evolution: &mut Evolution, must_stop: &dyn Fn() -> bool) -> Result<bool>;
}

impl Evolution<'_> {
    pub fn retuning(&mut self) -> &mut Retuning {
        &mut self.progress.retuning
    }

    /// The greatest density so far, once the matter has begun to contract.
    pub fn contracted_to(&self) -> Option<f64> {
        self.progress.tracker.has_turned_around().then_some(self.progress.findings.rho_max)
    }

    /// Multiplies the variables that the model names, at the centre by `factor`, and further out by ever less.
    pub fn nudge(&mut self, factor: f64) {
        let reach = NUDGE_REACH * self.progress.scale;
        self.levels.scale(self.conduct.nudged, |r| 1.0 + (factor - 1.0) * libm::exp(-(r / reach).powi(2)));
        self.progress.retuning.nudges.push((self.progress.steps, factor - 1.0));
    }

    /// What would come of this nudge; `None` if `must_stop` says so first, on any rank. Collective.
    pub fn trial(&self, factor: f64, must_stop: &dyn Fn() -> bool) -> Result<Option<NudgeOutcome>> {
        let mut copy = self.fork();
        copy.nudge(factor);
        while copy.progress.findings.fate == Fate::Undecided && !copy.is_over() {
            match copy.advance(|| u8::from(must_stop())) {
                Ok(0) => {}
                Ok(_) => return Ok(None),
                Err(Error::Numerical(cause)) => return Ok(Some(NudgeOutcome::Unusable(cause))),
                Err(fault) => return Err(fault),
            }
        }
        let findings = &copy.progress.findings;
        Ok(Some(match findings.fate {
            _ if !copy.progress.is_resolved() => {
                NudgeOutcome::Unusable(copy.progress.warnings().first().map(Warning::to_string).unwrap_or_default())
            }
            Fate::Dispersed | Fate::Bound => NudgeOutcome::Dispersed { rho_max: findings.rho_max },
            Fate::BlackHole => NudgeOutcome::BlackHole { mass: findings.mass_first_horizon.unwrap_or_default() },
            _ => NudgeOutcome::Unusable("undecided at evolution.t_end or evolution.max_steps".to_owned()),
        }))
    }
}
