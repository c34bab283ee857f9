//! What the runs of a search have shown so far.

use crate::io::campaign::Trial;
use crate::storage::Fate;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// Or bound: the search asks only whether there is a hole.
    Dispersed {
        /// Without matter, the greatest curvature.
        rho_max: f64,
    },
    BlackHole {
        mass: f64,
    },
    /// Failed, undecided, under-resolved or without initial data.
    Unusable,
}

impl Verdict {
    pub fn of(trial: &Trial) -> Self {
        match trial.fate.filter(|_| trial.problem.is_none()) {
            Some(Fate::Dispersed | Fate::Bound) => Self::Dispersed { rho_max: trial.peak() },
            Some(Fate::BlackHole) => Self::BlackHole { mass: trial.mass_first_horizon.unwrap_or_default() },
            _ => Self::Unusable,
        }
    }
}

/// Values and their outcomes, in the order in which they were chosen.
pub type History = [(f64, Verdict)];

/// A dispersed run. Positions are oriented so that the threshold lies above them.
#[derive(Clone, Copy, Debug)]
pub struct Subcritical {
    pub position: f64,
    /// ρ_max^(-1/2).
    pub scale: f64,
}

pub fn is_hole(outcome: Verdict) -> Option<bool> {
    match outcome {
        Verdict::Dispersed { .. } => Some(false),
        Verdict::BlackHole { .. } => Some(true),
        Verdict::Unusable => None,
    }
}

pub fn subcritical(history: &History, sign: f64) -> Vec<Subcritical> {
    let dispersed = history.iter().filter_map(|&(value, outcome)| match outcome {
        Verdict::Dispersed { rho_max } => Some(Subcritical { position: sign * value, scale: 1.0 / rho_max.sqrt() }),
        _ => None,
    });
    let mut runs: Vec<_> = dispersed.collect();
    runs.sort_by(|a, b| a.position.total_cmp(&b.position));
    runs
}
