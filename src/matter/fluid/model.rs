//! The fluid's own keys, and how a run is to treat it.

use std::ops::RangeInclusive;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::{eos, theory};
use crate::evolve::Equations;
use crate::evolve::kernels::{self, KernelSet};
use crate::gauge::GaugeStyle;
use crate::grid::Evolved;
use crate::input::fault::{Checked, fraction, within};
use crate::law::{Law, Limiters};
use crate::matter::criticality::Criticality;
use crate::matter::model::{Conduct, Model};
use crate::warning::Warning;

/// The floor of data without matter, and the least whose square still fits a double.
const VACUUM_FLOOR: f64 = 1e-60;
const LEAST_FLOOR: f64 = 1e-140;
/// The equations of state for which the whole pipeline has been checked.
const TESTED_K: RangeInclusive<f64> = 0.1..=0.6;

const CONDUCT: Conduct = Conduct {
    gauge_style: GaugeStyle::Driven,
    nudged: &[Evolved::Explicit(0), Evolved::Explicit(1)],
    forms_fronts: true,
    limiters: Limiters {
        floor: Some(&Law {
            code: "floor",
            tolerances: [0.001, 0.01],
            finding: ["the floor holds up", " of M_ADM"],
            advice: "lower fluid.floor",
        }),
        cap: Some(&Law {
            code: "lorentz_cap",
            tolerances: [0.01, 0.05],
            finding: ["fluid at the greatest Lorentz factor makes", " of the peak of 2m/R"],
            advice: "raise fluid.lorentz_cap",
        }),
    },
    central_field: None,
    spin: Some("momentum_phi"),
    datasets: &[
        ["rho", "ρ", "R_0^-2", "Energy density in the fluid's rest frame"],
        ["energy", "Ẽ", "R_0^-2", "The fluid's energy density for the normal observer, times ψ⁶"],
        ["velocity_", "v", "1", "The fluid's three-velocity for the normal observer, in an orthonormal frame"],
        ["momentum_", "S̃", "R_0^-2", "The fluid's momentum density for the normal observer, times ψ⁶, rescaled"],
    ],
    headline: &["fluid.k"],
};

/// The section `[fluid]`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Fluid {
    /// P = kρ.
    pub k: f64,
    /// Least energy density, as a fraction of the initial peak.
    pub floor: f64,
    /// Greatest Lorentz factor.
    pub lorentz_cap: f64,
    /// Rows of (ρ, P) that replace k.
    pub eos_rows: Vec<[f64; 2]>,
    /// The density, in the unit of those rows, at which a primordial peak enters the Hubble radius.
    pub eos_entry: Option<f64>,
}

impl Default for Fluid {
    fn default() -> Self {
        Self { k: 1.0 / 3.0, floor: 1e-12, lorentz_cap: 50.0, eos_rows: Vec::new(), eos_entry: None }
    }
}

impl Fluid {
    /// Of a fluid with P = kρ.
    pub fn linear_k(&self) -> Option<f64> {
        self.eos_rows.is_empty().then_some(self.k)
    }

    /// k, or a table's P/ρ at its greatest density, for estimates.
    pub fn typical_ratio(&self) -> f64 {
        self.eos_rows.last().map_or(self.k, |[density, pressure]| pressure / density)
    }

    pub fn check(&self) -> Checked {
        fraction("fluid.k", self.k)?;
        within("fluid.floor", self.floor, 1e-100..=1e-3)?;
        within("fluid.lorentz_cap", self.lorentz_cap, 2.0..=1e6)?;
        eos::table::check(&self.eos_rows)?;
        let ends = self.eos_rows.first().zip(self.eos_rows.last()).zip(self.eos_entry);
        ends.map_or(Ok(()), |((first, last), density)| within("fluid.eos_entry", density, first[0]..=last[0]))
    }

    /// For data that do or do not `enter` the Hubble radius.
    pub fn disowns(&self, key: &str, enter: bool) -> Option<&'static str> {
        match (key, self.linear_k()) {
            ("fluid.k", None) => Some("a fluid without fluid.eos_table"),
            ("fluid.eos_entry", k) if k.is_some() || !enter => Some("primordial data with a fluid.eos_table"),
            _ => None,
        }
    }
}

impl Model for Fluid {
    fn kernels(&self) -> &'static KernelSet {
        if self.eos_rows.is_empty() { &kernels::FLUID } else { &kernels::TABULATED_FLUID }
    }

    fn equations(&self, peak_density: f64, unit: f64) -> Equations {
        let floor = if peak_density > 0.0 { (self.floor * peak_density).max(LEAST_FLOOR) } else { VACUUM_FLOOR };
        Equations {
            parameters: vec![self.typical_ratio(), floor, self.lorentz_cap],
            curves: if self.eos_rows.is_empty() { Rc::default() } else { eos::curves(&self.eos_rows, unit).into() },
        }
    }

    fn conduct(&self) -> &'static Conduct {
        &CONDUCT
    }

    fn criticality(&self) -> Criticality {
        theory::criticality(self.typical_ratio(), self.linear_k())
    }

    fn describe(&self) -> Option<String> {
        eos::table::describe(&self.eos_rows)
    }

    fn warning(&self) -> Option<Warning> {
        let (k, (least, most)) = (self.k, TESTED_K.into_inner());
        let message = format!("fluid.k = {k} is outside the tested range, {least} to {most}; check convergence");
        (!TESTED_K.contains(&k)).then(|| Warning::new("untested_k", message))
    }

    fn extrapolation(&self, [least, greatest]: [f64; 2]) -> Option<Warning> {
        eos::beyond_table(&self.eos_rows, least, greatest)
    }
}
