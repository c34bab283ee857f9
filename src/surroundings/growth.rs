//! How a hole has grown, and what it has yet to swallow.
//!
//! Late on in an expanding universe, dM/dt = 4πF (2M)² ρ with F constant (Zeldovich & Novikov 1967). So 1/M is linear in the supply, ∫ ρ dt from
//! now on, and the line's intercept is the final mass.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

/// The fitted F may exceed the steady one by this factor.
const GREATEST_EXCESS: f64 = 1.5;
/// F swings about the steady value before it settles, and looks steady whenever it passes through. So this share of
/// what a steady inflow would add is always in doubt.
const LEAST_DOUBT: f64 = 0.3;

/// F of a fluid with P = wρ that falls in steadily (Babichev, Dokuchaev & Eroshenko 2004): 2√3 for radiation.
fn steady_efficiency(w: f64) -> f64 {
    (1.0 + w) * libm::pow(1.0 + 3.0 * w, (1.0 + 3.0 * w) / (2.0 * w)) / (16.0 * w * w.sqrt())
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Sample {
    age: f64,
    supply: f64,
    mass: f64,
    /// The final mass, as it seemed then.
    limit: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Growth {
    /// (age, mass) of the horizon.
    pub masses: Vec<[f64; 2]>,
    accretion: Vec<Sample>,
}

#[derive(Clone, Copy)]
pub struct Hole {
    pub age: f64,
    pub mass: f64,
    /// The greatest outside its horizon.
    pub density: f64,
}

pub struct Forecast {
    pub mass: f64,
    /// Relative: how much the forecast has varied over the latter half of the horizon's life, or how much of an
    /// inflow it may not yet see, if that is more.
    pub doubt: f64,
    /// Of a mass that is extrapolated.
    pub error: Option<f64>,
}

impl Growth {
    pub(super) fn without_supply(&self, Hole { age, mass, density }: Hole) -> Forecast {
        let recent = &self.masses[self.masses.partition_point(|[then, _]| *then <= age / 2.0).saturating_sub(1)..];
        let changes = recent.iter().map(|[_, then]| (then / mass - 1.0).abs());
        // Waves fall in by bursts, between which the mass stands still. This is what the densest matter would add in
        // that time, if it crossed the horizon at the speed of light.
        let unseen = 8.0 * PI * mass * density * age;
        Forecast { mass, doubt: changes.fold(unseen, f64::max), error: None }
    }

    /// `supply` is ∫ ρ dt, and `w` is P/ρ. The sample stays in the history if it `is_kept`.
    pub(super) fn with_supply(&mut self, Hole { age, mass, .. }: Hole, supply: f64, w: f64, is_kept: bool) -> Forecast {
        let recent =
            &self.accretion[self.accretion.partition_point(|sample| sample.age <= age / 2.0).saturating_sub(1)..];
        let steady_slope = 16.0 * PI * steady_efficiency(w);
        let slope = |then: &Sample| {
            ((then.mass.recip() - mass.recip()) / (then.supply - supply)).max(0.0).min(GREATEST_EXCESS * steady_slope)
        };
        let gain = recent.first().map_or(0.0, slope) * supply * mass;
        let limit = mass / (1.0 - gain.min(0.5));
        let variation = recent.iter().map(|sample| (sample.limit / limit - 1.0).abs()).fold(0.0, f64::max);
        // A hole is born in a void of its own making, which takes a while to fill.
        let steady_gain = steady_slope * supply * mass;
        let unseen = (steady_gain - gain).abs().max(LEAST_DOUBT * steady_gain);
        if is_kept {
            self.accretion.push(Sample { age, supply, mass, limit });
        }
        let doubt = variation.max(unseen);
        Forecast { mass: limit, doubt, error: Some(doubt * limit) }
    }
}
