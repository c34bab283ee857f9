//! The gravitational waves that leave, on a coordinate sphere far from the collapse.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::center;
use crate::evolve::{Reading, Solver};
use crate::initial_data::legendre::polynomial;
use crate::math::polynomial::{derivative_weights, weighted_sum};

/// The sphere, as a fraction of r_out: clear of the outer boundary's own errors. The audit keeps its budgets there too.
pub const SPHERE: f64 = 0.5;
/// Of Ψ₄. The mirror at the equator makes the even ones real, and the odd ones imaginary.
const DEGREES: [usize; 5] = [2, 3, 4, 5, 6];
const NODES: usize = 6;
const READINGS: [Reading; 4] = [Reading::Psi4Real, Reading::Psi4Imaginary, Reading::WavePower, Reading::ArealRadius];
/// The waves have passed once their power has stayed below this share of its peak, for the second share of R.
const FADED: f64 = 1e-3;
const QUIET_SHARE: f64 = 0.2;

/// What crosses the sphere at one time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Crossing {
    /// The sphere's areal radius R.
    pub radius: f64,
    /// R times the amplitudes of Ψ₄ on the harmonics of spin weight −2, for ℓ = 2 to 6.
    pub multipoles: [f64; DEGREES.len()],
    pub power: f64,
}

impl Crossing {
    /// `None` unless this level has the sphere, and rays. Its readings must be fresh. Collective.
    pub(super) fn measure(solver: &Solver) -> Option<Self> {
        let (angular, r) = (&solver.grid.angular, SPHERE * solver.grid.radial.r_out);
        let around = solver.grid.radial.around::<NODES>(r);
        let is_here = angular.symmetry.has_angles() && (solver.edges[0]..solver.edges[1]).contains(&r);
        let first = usize::try_from(around.first).ok().filter(|_| is_here)?;
        let offer = |reading| center::offer(solver, &(first..first + NODES), |j, i| solver.reading(reading, j, i));
        let mut values = READINGS.map(offer).concat();
        solver.comm.max(&mut values);

        let weights = derivative_weights(&around.nodes, r, 0);
        let on_sphere =
            Vec::from_iter(values.chunks_exact(NODES).map(|ray| weighted_sum(&weights, ray.iter().copied())));
        let [real, imaginary, power, radii] = std::array::from_fn(|n| &on_sphere[n * angular.cells..][..angular.cells]);
        let mean = |rays: &[f64]| center::mean(solver, rays.iter().copied());
        let radius = mean(radii);
        let multipole = |degree: usize| {
            let part = if degree.is_multiple_of(2) { real } else { imaginary };
            let products = angular.centers().zip(part).map(|(theta, value)| harmonic(degree, theta) * value);
            // Too few rays cannot tell one multipole from another.
            if degree < angular.cells { 4.0 * PI * radius * center::mean(solver, products) } else { 0.0 }
        };
        Some(Self { radius, multipoles: DEGREES.map(multipole), power: mean(power) })
    }
}

/// ₋₂Y_ℓ0.
fn harmonic(degree: usize, theta: f64) -> f64 {
    let (l, (sin, cos)) = (degree as f64, libm::sincos(theta));
    let norm = (2.0 * l + 1.0) / (4.0 * PI * (l - 1.0) * l * (l + 1.0) * (l + 2.0));
    norm.sqrt() * sin * sin * polynomial(degree, cos).curvature
}

/// What has crossed the sphere so far. Checkpoints store it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Radiation {
    /// The times of the first and the last crossing that were measured. The sphere's level may lag behind the core.
    span: Option<[f64; 2]>,
    pub last: Crossing,
    pub energy: f64,
    peak_power: f64,
    /// When the power was last above its share of the peak.
    loud_until: f64,
}

impl Radiation {
    pub fn note(&mut self, t: f64, crossing: Crossing) {
        let [first, last] = self.span.unwrap_or([t; 2]);
        self.energy += 0.5 * (self.last.power + crossing.power) * (t - last);
        self.peak_power = self.peak_power.max(crossing.power);
        if crossing.power.abs() > FADED * self.peak_power {
            self.loud_until = t;
        }
        (self.span, self.last) = (Some([first, t]), crossing);
    }

    pub fn time(&self) -> f64 {
        self.span.map_or(0.0, |[_, last]| last)
    }

    fn is_quiet(&self) -> bool {
        self.time() > self.loud_until + QUIET_SHARE * self.last.radius
    }

    /// What has left, unless waves that matter beside this `mass` are crossing now. Their own energy has no place, and
    /// the mass within the sphere swings with them.
    pub fn settled_energy(&self, mass: f64) -> Option<f64> {
        (self.is_quiet() || self.peak_power * self.last.radius <= FADED * mass).then_some(self.energy)
    }

    /// The energy of all the waves of a run that began at `start`, once they have come and gone.
    pub fn total(&self, start: f64) -> Option<f64> {
        let has_passed = self.loud_until > start + self.last.radius && self.is_quiet();
        (self.span?[0] == start && has_passed).then_some(self.energy)
    }
}
