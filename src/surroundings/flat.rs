//! Empty, flat space.

use super::ambient::Ambient;
use super::contract::{Dilution, Surroundings};
use super::entry::Primordial;
use super::growth::{Forecast, Growth, Hole};
use crate::math::estimate::Estimate;

/// Matter thinner than this fraction of its initial peak has no say in its fate.
const THIN_MATTER: f64 = 1e-3;

pub struct Flat;

impl Surroundings for Flat {
    fn start(&self) -> f64 {
        0.0
    }

    fn at(&self, _: f64) -> Ambient {
        Ambient { inverse_psi2: 1.0, trace_k: 0.0, energy: 0.0 }
    }

    fn pressure(&self, _: f64) -> f64 {
        0.0
    }

    fn damping(&self, _: &Ambient) -> f64 {
        1.0
    }

    fn waiting_time(&self, radius: f64) -> f64 {
        radius
    }

    fn dilution(&self) -> Dilution {
        Dilution(None)
    }

    fn reference_density(&self, reference: f64, _: f64) -> f64 {
        reference
    }

    fn densities(&self, peak_density: f64, rho_max: f64, _: f64) -> [f64; 2] {
        [THIN_MATTER * peak_density, rho_max.max(peak_density)]
    }

    fn mass_scale(&self, mass_adm: Option<f64>) -> f64 {
        mass_adm.unwrap_or_default()
    }

    fn faintest_peak(&self) -> f64 {
        0.0
    }

    fn reach(&self, _: f64) -> f64 {
        f64::MAX
    }

    fn forecast(&self, growth: &mut Growth, _: f64, hole: Hole, _: bool) -> Forecast {
        growth.without_supply(hole)
    }

    fn describe(&self, mass_adm: Option<f64>, psi_center: f64) -> String {
        format!("M_ADM {:.7}, psi(0) {psi_center:.7}", self.mass_scale(mass_adm))
    }

    fn outcome(&self, _: Option<Estimate>) -> Option<Primordial> {
        None
    }
}
