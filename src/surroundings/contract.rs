//! What a run asks of its surroundings.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::ambient::{Ambient, AmbientStep};
use super::entry::Primordial;
use super::growth::{Forecast, Growth, Hole};
use crate::common::order::Order;
use crate::math::estimate::Estimate;

pub trait Surroundings {
    /// The time of the initial slice.
    fn start(&self) -> f64;

    fn at(&self, t: f64) -> Ambient;

    fn pressure(&self, density: f64) -> f64;

    /// The factor on all numerical dissipation, and the weight of the audit's local budget of mass. Far outside the Hubble
    /// radius nothing moves that would need either, and an error made then grows as the peak's own density does.
    fn damping(&self, ambient: &Ambient) -> f64;

    /// The time by which matter at this radius has had its chance to fall in.
    fn waiting_time(&self, radius: f64) -> f64;

    /// At the start.
    fn dilution(&self) -> Dilution;

    /// The density from which a collapse's e-folds are counted, if it was `reference` and the greatest density is now this.
    fn reference_density(&self, reference: f64, rho_max: f64) -> f64;

    /// The least and the greatest density that matter to a run which starts with `peak_density` and has met `rho_max` by
    /// the time `t`. With both zero: those that every run is sure to meet.
    fn densities(&self, peak_density: f64, rho_max: f64, t: f64) -> [f64; 2];

    /// The mass to compare others with, for data that have this ADM mass.
    fn mass_scale(&self, mass_adm: Option<f64>) -> f64;

    /// The least 2m/R that stands out from the round-off of the surroundings' own terms.
    fn faintest_peak(&self) -> f64;

    /// The areal radius within which a hole of this mass draws matter in.
    fn reach(&self, hole_mass: f64) -> f64;

    /// The final mass of a hole, as it seems at the time `t`. The `hole` joins its history if `is_kept`.
    fn forecast(&self, growth: &mut Growth, t: f64, hole: Hole, is_kept: bool) -> Forecast;

    /// What the log says of the initial data.
    fn describe(&self, mass_adm: Option<f64>, psi_center: f64) -> String;

    /// What they add to the summary of a run that has made this `hole`.
    fn outcome(&self, hole: Option<Estimate>) -> Option<Primordial>;

    /// The error of a step on a homogeneous slice would act like a curvature of space, and outgrow a peak
    /// that starts as a part in a hundred thousand.
    fn step(&self, t: f64, dt: f64, order: Order) -> AmbientStep {
        let rates = |slice: &Ambient| {
            let (density, trace_k) = (slice.density(), slice.trace_k);
            let pressure = self.pressure(density);
            Ambient {
                inverse_psi2: slice.inverse_psi2 * trace_k / 3.0,
                trace_k: trace_k * trace_k / 3.0 + 4.0 * PI * (density + 3.0 * pressure),
                energy: pressure * trace_k / slice.inverse_psi2.powi(3),
            }
        };
        let start = self.at(t);
        let (mut stages, mut stepped, exact) = ([[start, rates(&start)]; 4], start, self.at(t + dt));
        for (number, weights) in order.stages().iter().enumerate() {
            if number > 0 {
                let slice = start.moved(weights.time * dt, &stages[number - 1][1]);
                stages[number] = [slice, rates(&slice)];
            }
            stepped = stepped.moved(weights.share * dt, &stages[number][1]);
        }
        let correction = (stepped != exact).then(|| Ambient {
            inverse_psi2: exact.inverse_psi2 / stepped.inverse_psi2,
            trace_k: exact.trace_k / stepped.trace_k,
            energy: exact.energy / stepped.energy,
        });
        AmbientStep { stages, correction, damping: self.damping(&start) }
    }
}

/// While the density has only fallen with an expansion: its greatest ratio to that of the surroundings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Dilution(pub(super) Option<f64>);

impl Dilution {
    pub fn is_over(self) -> bool {
        self.0.is_none()
    }

    /// While it lasts, whether a slice with this `contrast` is the run's peak so far. That is the one after the turnaround;
    /// without one, that of the greatest contrast.
    pub fn is_peak(&mut self, contrast: f64, is_rising: bool) -> Option<bool> {
        let greatest = self.0?;
        self.0 = (!is_rising).then_some(greatest.max(contrast));
        Some(is_rising || contrast > greatest)
    }
}
