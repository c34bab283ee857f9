//! What a retuned run remembers of its nudges. Checkpoints store it.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::warning::Warning;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Retuning {
    /// The step of each nudge, and its factor less one.
    pub nudges: Vec<(u64, f64)>,
    /// The peak density that the run would reach from the last nudge on.
    pub peak: Option<f64>,
    /// Of the nudge that is being chosen: each factor tried, and what came of it.
    pub trials: Vec<(f64, NudgeOutcome)>,
    /// The searches for a nudge, in a row, that have gained too little.
    pub setbacks: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum NudgeOutcome {
    Dispersed { rho_max: f64 },
    BlackHole { mass: f64 },
    Unusable(String),
}

impl fmt::Display for NudgeOutcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Dispersed { rho_max } => write!(formatter, "dispersed, rho_max = {rho_max:.4e}"),
            Self::BlackHole { mass } => write!(formatter, "black hole, first mass = {mass:.4e}"),
            Self::Unusable(cause) => formatter.write_str(cause),
        }
    }
}

impl Retuning {
    pub(super) fn warning(&self) -> Option<Warning> {
        let largest = self.nudges.iter().map(|nudge| nudge.1.abs()).reduce(f64::max)?;
        let message = format!(
            "this run was retuned in flight, by {} nudges of at most {largest:.1e}; it is no longer a member of its family, \
             and gives the threshold no further digits",
            self.nudges.len()
        );
        Some(Warning::new("retuned", message))
    }
}
