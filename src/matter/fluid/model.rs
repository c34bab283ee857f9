//! How a run is to treat a fluid.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::keys::Fluid;
use super::{eos, theory};
use crate::evolve::Equations;
use crate::evolve::kernels::{self, KernelSet};
use crate::gauge::GaugeStyle;
use crate::grid::Evolved;
use crate::law::{Law, Limiters};
use crate::matter::criticality::Criticality;
use crate::matter::model::{Conduct, Model};
use crate::warning::Warning;

/// The floor of data without matter, and the least whose square still fits a double.
const VACUUM_FLOOR: f64 = 1e-60;
const LEAST_FLOOR: f64 = 1e-140;
/// The equations of state for which the whole pipeline has been checked.
const TESTED_K: RangeInclusive<f64> = 0.1..=0.6;
/// In GeV. A peak that enters below this collapses while the neutrinos travel far between collisions.
const FREE_NEUTRINOS: f64 = 5e-3;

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

impl Model for Fluid {
    fn kernels(&self) -> &'static KernelSet {
        if self.linear_k().is_some() { &kernels::FLUID } else { &kernels::TABULATED_FLUID }
    }

    fn equations(&self, peak_density: f64, unit: f64) -> Equations {
        let floor = if peak_density > 0.0 { (self.floor * peak_density).max(LEAST_FLOOR) } else { VACUUM_FLOOR };
        Equations {
            parameters: vec![self.typical_ratio(), floor, self.lorentz_cap],
            curves: if self.linear_k().is_some() { Rc::default() } else { eos::curves(self.rows(), unit).into() },
        }
    }

    fn conduct(&self) -> &'static Conduct {
        &CONDUCT
    }

    fn criticality(&self) -> Criticality {
        theory::criticality(self.typical_ratio(), self.linear_k())
    }

    fn describe(&self) -> Option<String> {
        let built_in = "the Standard Model's thermal history (after Borsanyi et al. 2016), in GeV^4; ";
        Some(format!("{}{}", self.eos.map_or("", |_| built_in), eos::table::describe(self.rows())?))
    }

    fn warning(&self) -> Option<Warning> {
        if let Some(temperature) = self.epoch().temperature_entry.filter(|&temperature| temperature < FREE_NEUTRINOS) {
            let message = format!(
                "the peak enters at T = {temperature:.2e} GeV. Below a few MeV the neutrinos stream freely, and a perfect \
                 fluid is only a model of the plasma; no error covers that"
            );
            return Some(Warning::new("free_neutrinos", message));
        }
        let (k, (least, most)) = (self.k, TESTED_K.into_inner());
        let message = format!("fluid.k = {k} is outside the tested range, {least} to {most}; check convergence");
        (!TESTED_K.contains(&k)).then(|| Warning::new("untested_k", message))
    }

    fn extrapolation(&self, [least, greatest]: [f64; 2]) -> Option<Warning> {
        eos::beyond_table(&self.eos_rows, least, greatest)
    }
}
