//! What the audit remembers. Checkpoints store it.

use serde::{Deserialize, Serialize};

use super::measure::Balance;
use crate::warning::Warning;

/// The flux through the budgets' sphere is sampled coarsely, and known to this fraction.
const OUTFLOW_DOUBT: f64 = 0.25;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AuditRecord {
    /// The worst of each law so far.
    pub(super) departures: Vec<Departure>,
    /// What was found outside the laws, and whether it puts the result in doubt.
    pub(super) notes: Vec<(Warning, bool)>,
    /// Of mass and of angular momentum.
    pub(super) budgets: Option<[Budget; 2]>,
    /// When they end, if that is before the outer boundary's echo comes.
    pub(crate) budgets_end: Option<f64>,
    /// The greatest that these have been, against which errors are held: late, weak fields decide nothing.
    pub(super) peak_compactness: f64,
    pub(super) peak_terms: f64,
    pub(super) peak_irreducible_mass: f64,
    pub(super) hole_share: Option<f64>,
    /// The mass within the budgets' sphere at the last audit.
    pub(crate) enclosed_mass: f64,
    /// What the cells in θ have smeared out until the last audit, and the time of that.
    pub(super) blurred: f64,
    pub(super) last_t: Option<f64>,
    /// Centres off the origin do no harm while every law holds. Once one fails, they are the likely cause.
    pub(super) split: Option<Warning>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Departure {
    /// Its code.
    pub law: String,
    pub size: f64,
    pub t: f64,
}

/// A conserved quantity within a sphere.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Budget {
    first: f64,
    outflow: f64,
    t: f64,
    flux: f64,
}

impl Budget {
    pub fn open(balance: Balance, t: f64) -> Self {
        Self { first: balance.inside, outflow: 0.0, t, flux: balance.flux }
    }

    /// What is unaccounted for by now, when the matter's outflow and what waves have `radiated` are counted.
    pub fn gap(&mut self, balance: Balance, radiated: f64, t: f64) -> f64 {
        self.outflow += 0.5 * (self.flux + balance.flux) * (t - self.t);
        (self.t, self.flux) = (t, balance.flux);
        let gone = self.outflow + radiated;
        (balance.inside + gone - self.first).abs() - OUTFLOW_DOUBT * gone.abs()
    }
}
