//! Past the end of double precision: a run is kept on the critical solution by nudging it in flight.
//!
//! Some e-folds before it would turn away, trials from that slice search for the nudge that holds it longest. The run
//! takes that nudge, and goes on to the next such slice. Its checkpoints hold the trials, so it resumes like any other.

use super::bracket::Goal;
use super::forecast::Sequel;
use super::history::Verdict;
use super::strategy::{self, Decision};
use crate::campaign::family::Family;
use crate::error::{Error, Result};
use crate::io::campaign::SearchRecord;
use crate::io::{self};
use crate::matter::Scaling;
use crate::parallel::Comm;
use crate::simulation::{self, Evolution, NudgeOutcome, PartOf, Pilot, RunOptions};
use crate::storage::Summary;

/// Deeper than this, the square of ψ⁶ S_i no longer fits a double.
const MOST_EFOLDS: f64 = 64.0;
/// The first nudge is no smaller than the bracket is wide, so that must be at least this narrow.
pub const WIDEST_BRACKET: f64 = 1e-7;
/// A run this far from the threshold, relatively, peaks about where self-similarity sets in.
const ONSET_DISTANCE: f64 = 1e-5;
/// For the last of the transient, and for the departure.
const SPARE_EFOLDS: f64 = 2.5;
/// A run is nudged while the unstable mode is about this small, and the first trial is of this size too.
const BRANCH_AMPLITUDE: f64 = 3e-7;
/// A nudge is tuned to this, which is well clear of round-off, and may be this many times the first trial.
const FINEST_NUDGE: f64 = 2e-12;
const LARGEST_NUDGE: f64 = 300.0;
const USUAL_TRIALS: f64 = 4.0;
const MOST_TRIALS: usize = 14;
/// Runs that regrid at different steps differ by a jump, and the threshold can fall into one. So a search that gains
/// fewer e-folds is repeated once the unstable mode has grown by this factor, and so often.
const LEAST_GAIN: f64 = 1.0;
const RETRY_GROWTH: f64 = 20.0;
const MOST_SETBACKS: u32 = 3;
const MOST_UNUSABLE: usize = 3;
/// The zoom gets room for this many e-folds besides the self-similar ones.
const SPARE_ZOOM: f64 = 10.0;

/// A density as e-folds of size.
fn depth(density: f64) -> f64 {
    0.5 * libm::log(density)
}

struct Retuner {
    law: Scaling,
    /// The peak density of the run without nudges, and the depth of the peak that is wanted.
    first_peak: f64,
    goal: f64,
}

/// Roughly that of retuning for so many e-folds. A trial is like a run that misses the threshold by [`FINEST_NUDGE`].
pub(super) fn cost(efolds: f64, law: Scaling) -> Sequel {
    let efolds_per_nudge = law.gamma * libm::log(BRANCH_AMPLITUDE / FINEST_NUDGE);
    Sequel { distance: FINEST_NUDGE, runs: USUAL_TRIALS * efolds / efolds_per_nudge }
}

/// Relative to the search's folder.
pub fn folder_name(efolds: f64, refinement: u32) -> String {
    let suffix = if refinement == 0 { String::new() } else { format!("_finer{refinement}") };
    format!("retuned/efolds_{efolds}{suffix}")
}

/// Retunes the dispersed end of the bracket. Returns its summary, and why it fell short, if it did. Collective.
pub fn retune(family: &Family, search: &SearchRecord, efolds: f64, comm: &Comm) -> Result<(Summary, Option<String>)> {
    let out = family.folder.join(folder_name(efolds, search.refinement));
    let law = family.config.criticality().scaling;
    let threshold = search.eta_c.expect("the search has a bracket");
    let dispersed = search.counted().filter(|trial| matches!(Verdict::of(trial), Verdict::Dispersed { .. }));
    let dispersed: Vec<_> = dispersed.collect();
    let distance = |value: f64| (value / threshold - 1.0).abs().max(f64::EPSILON);
    let misfit = |value: f64| libm::log(distance(value) / ONSET_DISTANCE);
    let guide = dispersed.iter().min_by(|a, b| misfit(a.eta).abs().total_cmp(&misfit(b.eta).abs()));
    // A bracket that has been narrowed since must not change the run that is under way.
    let begun = comm.on_root(|| io::read_config(&out).ok().map(|config| family.vary.of(&config)));
    let nearest = dispersed.iter().max_by(|a, b| a.peak().total_cmp(&b.peak()));
    let start = dispersed.iter().find(|trial| Some(trial.eta) == begun).or(nearest);
    let (guide, start) = guide.zip(start).expect("a bracket has a dispersed end");
    let onset = depth(guide.peak()) + law.gamma * misfit(guide.eta);
    let retuner = Retuner { law, first_peak: start.peak(), goal: onset + efolds + SPARE_EFOLDS };

    let mut config = family.member_config(start.eta, search.refinement)?;
    config.grid.zoom_depth = config.grid.zoom_depth.max(efolds + SPARE_ZOOM);
    let campaign = Some(PartOf { label: format!("retuning to {efolds} e-folds"), seconds_left: None });
    let options = RunOptions { out, resume: true, overwrite: false, deadline: family.deadline, campaign };
    let summary = simulation::run_piloted(&config, comm, &options, Some(&retuner))?;
    let reached = depth(summary.peak()) - onset;
    let shortfall = (!summary.interrupted && (reached < efolds || summary.problem().is_some())).then(|| {
        let cause =
            summary.problem().unwrap_or_else(|| "no nudge holds the run longer; its run.log has the trials".into());
        format!("retuning ended after about {:.1} of {efolds} e-folds: {cause}", reached.max(0.0))
    });
    Ok((summary, shortfall))
}

pub fn validate(family: &Family, efolds: f64) -> Result<()> {
    if !(efolds > 0.0 && efolds <= MOST_EFOLDS) {
        return Err(Error::BadInput(format!("efolds = {efolds}: must be above 0 and at most {MOST_EFOLDS}")));
    }
    if !family.config.grid.zoom {
        return Err(Error::BadInput("efolds needs grid.zoom = true: no fixed grid is that deep".to_owned()));
    }
    Ok(())
}

impl Pilot for Retuner {
    fn steer(&self, evolution: &mut Evolution, must_stop: &dyn Fn() -> bool) -> Result<bool> {
        let (peak, setbacks) = (evolution.retuning().peak.unwrap_or(self.first_peak), evolution.retuning().setbacks);
        let amplitude = BRANCH_AMPLITUDE * RETRY_GROWTH.powi(setbacks as i32);
        let lead = -self.law.gamma * libm::log(amplitude);
        let is_due = evolution.contracted_to().is_some_and(|density| depth(peak) - depth(density) <= lead);
        if !is_due || depth(peak) >= self.goal || setbacks > MOST_SETBACKS {
            return Ok(true);
        }
        let enough = self.goal.min(depth(peak) + self.law.gamma * libm::log(amplitude / FINEST_NUDGE));
        let (lo, hi, tol) = (1.0, 1.0 + amplitude, 0.3 * FINEST_NUDGE);
        let goal = Goal { lo, hi, tol, widen: true, is_amplitude: false, expected: self.law, batch: 1, refused: 0 };
        let (best, new_peak) = loop {
            let trials = evolution.retuning().trials.iter().map(|(factor, trial)| (*factor, outcome(trial)));
            let history: Vec<_> = [(1.0, Verdict::Dispersed { rho_max: peak })].into_iter().chain(trials).collect();
            let best = history.iter().fold((1.0, peak), |best, &(factor, outcome)| match outcome {
                Verdict::Dispersed { rho_max } if rho_max > best.1 => (factor, rho_max),
                _ => best,
            });
            let is_blocked = history.iter().filter(|run| run.1 == Verdict::Unusable).count() > MOST_UNUSABLE;
            let factor = match strategy::next(&goal, &history) {
                _ if is_blocked || history.len() > MOST_TRIALS => break best,
                Decision::Try { values }
                    if depth(best.1) < enough && (values[0] - 1.0).abs() < LARGEST_NUDGE * amplitude =>
                {
                    values[0]
                }
                _ => break best,
            };
            let Some(trial) = evolution.trial(factor, must_stop)? else { return Ok(false) };
            log::info!("step {}: a nudge of {:+.8e}: {trial}", evolution.progress().steps, factor - 1.0);
            evolution.retuning().trials.push((factor, trial));
        };
        if best != 1.0 {
            evolution.nudge(best);
        }
        let has_gained = depth(new_peak) - depth(peak) >= LEAST_GAIN;
        let retuning = evolution.retuning();
        (retuning.peak, retuning.setbacks) = (Some(new_peak), if has_gained { 0 } else { setbacks + 1 });
        retuning.trials.clear();
        Ok(true)
    }
}

fn outcome(trial: &NudgeOutcome) -> Verdict {
    match *trial {
        NudgeOutcome::Dispersed { rho_max } => Verdict::Dispersed { rho_max },
        NudgeOutcome::BlackHole { mass } => Verdict::BlackHole { mass },
        NudgeOutcome::Unusable(_) => Verdict::Unusable,
    }
}
