//! A flat universe filled with a barotropic fluid: H² = 8πρ/3 and d ln ρ = −3 (1 + w) d ln a, with w = P/ρ.

use std::f64::consts::PI;

use libm::{exp, log};

use super::ambient::Ambient;
use super::contract::{Dilution, Surroundings};
use super::entry::{Crossing, Entry, Epoch, Primordial};
use super::growth::{Forecast, Growth, Hole};
use crate::math::estimate::Estimate;
use crate::math::ode::runge_kutta;
use crate::math::spline::Spline;

/// Steps from the entry back to the start; steps to an e-fold of time, and e-folds past the entry, that are tabulated.
const BACKWARD_STEPS: usize = 1024;
const STEPS_PER_EFOLD: f64 = 64.0;
const LATER_EFOLDS: f64 = 16.0;
/// The 1/(aH), over its value at the entry, from which the dissipation has its full strength.
const FULLY_DAMPED: f64 = 0.5;
/// Nothing is final until a peak's outermost hump has been inside the Hubble radius for this many times as long.
const QUIET_ENTRIES: f64 = 4.0;
/// The background leaves round-off in every measure of a peak whose 2m/R is below this.
const FAINTEST_PEAK: f64 = 1e-3;
/// A hole draws on the background within this many times its mass. The expansion carries off what lies beyond.
const ACCRETION_REACH: f64 = 40.0;

pub struct Friedmann {
    ratio: Box<dyn Fn(f64) -> f64>,
    start: f64,
    pub entry: Entry,
    /// aH then.
    growth_at_entry: f64,
    /// ln a and ln H against ln t.
    history: [Spline; 2],
}

impl Friedmann {
    pub fn density_at(hubble: f64) -> f64 {
        3.0 * hubble * hubble / (8.0 * PI)
    }

    /// From when 1/(aH) was `earliness` times what it is at the entry. `ratio` gives w from ρ, and is taken to be constant
    /// before the start.
    pub fn new(ratio: Box<dyn Fn(f64) -> f64>, crossing: Crossing, epoch: Epoch, earliness: f64) -> Self {
        let Crossing { r_m, areal_r_m, .. } = crossing;
        let hubble = r_m.recip();
        let scale = (hubble * areal_r_m).recip();
        let w = |hubble: f64| ratio(Self::density_at(hubble));
        // Against ln(aH), from its value at the entry: ln a likewise, and the time.
        let backward = |growth: f64, [expansion, _]: [f64; 2]| {
            let then = hubble * exp(growth - expansion);
            let slope = -2.0 / (1.0 + 3.0 * w(then));
            [slope, slope / then]
        };
        let step = -log(earliness) / BACKWARD_STEPS as f64;
        let [expansion, time] =
            (0..BACKWARD_STEPS).fold([0.0; 2], |state, n| runge_kutta(backward, n as f64 * step, state, step));
        let first_hubble = hubble / earliness * exp(-expansion);
        let start = 2.0 / (3.0 * (1.0 + w(first_hubble)) * first_hubble);
        let t_entry = start - time;

        let forward = |log_t: f64, [_, log_hubble]: [f64; 2]| {
            let slope = exp(log_t + log_hubble);
            [slope, -1.5 * (1.0 + w(exp(log_hubble))) * slope]
        };
        let nodes = ((log(t_entry / start) + LATER_EFOLDS) * STEPS_PER_EFOLD) as usize;
        let knots: Vec<_> = (0..nodes).map(|n| log(start) + n as f64 / STEPS_PER_EFOLD).collect();
        let mut states = vec![[log(scale) + expansion, log(first_hubble)]];
        for (n, pair) in knots.windows(2).enumerate() {
            states.push(runge_kutta(forward, pair[0], states[n], pair[1] - pair[0]));
        }
        let history = [0, 1].map(|which| {
            let slopes = knots.iter().zip(&states).map(|(&log_t, &state)| forward(log_t, state)[which]).collect();
            Spline::with_slopes(knots.clone(), states.iter().map(|state| state[which]).collect(), slopes)
        });
        let entry = Entry {
            compaction: crossing.compaction(),
            compaction_linear: Some(2.0 * crossing.factor * crossing.steepness),
            compaction_factor: Some(crossing.factor),
            kind: 1 + u8::from(crossing.has_neck),
            r_m,
            t_entry,
            mass_horizon_entry: 0.5 / hubble,
            rho_entry: Self::density_at(hubble),
            epoch,
        };
        Self { ratio, start, entry, growth_at_entry: scale * hubble, history }
    }
}

impl Surroundings for Friedmann {
    fn start(&self) -> f64 {
        self.start
    }

    fn at(&self, t: f64) -> Ambient {
        let log_t = log(t);
        let [scale, hubble] = self.history.each_ref().map(|curve| exp(curve.at(log_t)[0]));
        Ambient {
            inverse_psi2: scale.recip(),
            trace_k: -3.0 * hubble,
            energy: Self::density_at(hubble) * scale.powi(3),
        }
    }

    fn damping(&self, ambient: &Ambient) -> f64 {
        let earliness = -3.0 * self.growth_at_entry * ambient.inverse_psi2 / ambient.trace_k;
        (earliness / FULLY_DAMPED).powi(2).min(1.0)
    }

    fn pressure(&self, density: f64) -> f64 {
        (self.ratio)(density) * density
    }

    fn waiting_time(&self, radius: f64) -> f64 {
        QUIET_ENTRIES * self.entry.t_entry * (radius / self.entry.r_m).max(1.0).powi(2)
    }

    fn dilution(&self) -> Dilution {
        Dilution(Some(0.0))
    }

    fn reference_density(&self, reference: f64, rho_max: f64) -> f64 {
        reference.min(rho_max)
    }

    fn densities(&self, _: f64, rho_max: f64, t: f64) -> [f64; 2] {
        [self.at(t.max(self.entry.t_entry)).density(), rho_max.max(self.at(self.start).density())]
    }

    fn mass_scale(&self, _: Option<f64>) -> f64 {
        self.entry.mass_horizon_entry
    }

    fn faintest_peak(&self) -> f64 {
        FAINTEST_PEAK
    }

    fn reach(&self, hole_mass: f64) -> f64 {
        ACCRETION_REACH * hole_mass
    }

    fn forecast(&self, growth: &mut Growth, t: f64, hole: Hole, is_kept: bool) -> Forecast {
        let density = self.at(t).density();
        // The density falls as 1/t².
        growth.with_supply(hole, density * t, self.pressure(density) / density, is_kept)
    }

    fn describe(&self, _: Option<f64>, _: f64) -> String {
        self.entry.to_string()
    }

    fn outcome(&self, hole: Option<Estimate>) -> Option<Primordial> {
        let unit = self.entry.mass_horizon_entry;
        let mass_over_horizon = hole.map(|mass| Estimate::new(mass.value / unit, mass.error / unit));
        let mass_solar =
            mass_over_horizon.zip(self.entry.epoch.mass_horizon_solar).map(|(mass, solar)| mass.scaled(solar));
        Some(Primordial { entry: self.entry, mass_over_horizon, mass_solar })
    }
}
