//! Everything but the fields that a run needs in order to continue.

use serde::{Deserialize, Serialize};

use super::Retuning;
use crate::diagnostics::{Audit, Findings, Totals, Tracker};
use crate::evolve::{Gauge, Level};
use crate::io::{SCHEME, first_scheme};
use crate::surroundings::Entry;
use crate::warning::Warning;

/// The same on every rank; all finite. Checkpoints store it under these names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    /// The scheme under which the run began.
    #[serde(default = "first_scheme")]
    pub scheme: u32,
    pub steps: u64,
    pub t: f64,
    /// Central proper time at the last inspection.
    pub tau: f64,
    pub dt: f64,
    /// The cells of the whole grid that the core is a part of.
    pub n_r: usize,
    /// Empty in the checkpoints of format 1, which have one level.
    pub(super) levels: Vec<Level>,
    /// Largest density at the last inspection.
    pub rho_max_now: f64,
    pub mass_adm: f64,
    pub psi_center_initial: f64,
    pub angular_momentum_initial: f64,
    pub entry: Option<Entry>,
    pub findings: Findings,
    pub audit: Audit,
    pub retuning: Retuning,
    pub(super) peak_density_initial: f64,
    /// The speed of the signals that count. The Gamma-driver's waves have it too, unless the shift is off.
    pub(super) shift_speed: f64,
    pub(super) shift_is_off: bool,
    pub(super) shift_drag: f64,
    pub(super) inverse_core: f64,
    #[serde(default = "plain_slicing")]
    pub(super) slicing: f64,
    pub(super) tau_since_row: f64,
    /// The smallest structure's coordinate size at the last inspection.
    pub(super) scale: f64,
    pub(super) first_scale: Option<f64>,
    /// Rises from zero to one as a hole forms.
    pub(super) collapse: f64,
    pub(super) lapse_center: f64,
    pub(super) uninspected_time: f64,
    pub(super) tracker: Tracker,
}

fn plain_slicing() -> f64 {
    1.0
}

impl Progress {
    pub(super) fn totals(&self) -> Totals {
        let mass = self.entry.map_or(self.mass_adm, |entry| entry.mass_horizon_entry);
        Totals { mass, angular_momentum: self.angular_momentum_initial, are_isolated: self.entry.is_none() }
    }

    pub(super) fn gauge(&self) -> Gauge {
        Gauge {
            speed: self.shift_speed,
            shift_speed: if self.shift_is_off { 0.0 } else { self.shift_speed },
            slicing: self.slicing,
            drag: self.shift_drag,
            inverse_core: self.inverse_core,
        }
    }

    pub(super) fn set_gauge(&mut self, Gauge { speed, shift_speed, slicing, drag, inverse_core }: Gauge) {
        (self.shift_speed, self.shift_is_off) = (speed, shift_speed == 0.0);
        (self.slicing, self.shift_drag, self.inverse_core) = (slicing, drag, inverse_core);
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = [self.audit.warnings(), self.tracker.caveats(&self.findings)].concat();
        warnings.extend(self.retuning.warning());
        if self.scheme != SCHEME {
            let message = format!(
                "this run began under scheme {} and went on under scheme {SCHEME}; very near the threshold, its fate may be \
                 that of neither",
                self.scheme
            );
            warnings.push(Warning::new("mixed_schemes", message));
        }
        warnings
    }

    /// Whether the fate and the mass can be trusted.
    pub fn is_resolved(&self) -> bool {
        self.findings.resolved && !self.audit.casts_doubt()
    }
}
