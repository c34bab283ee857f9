//! Teukolsky's wave with ℓ = 2 and m = 0, at the moment when its strain is zero and only its rate is not.
//!
//! That rate is transverse and trace-free, so K_ij = ψ⁻² Â_ij on a conformally flat slice solves the momentum constraint at
//! any amplitude. The Hamiltonian constraint, ∇²ψ = −Â_ij Â^ij / 8ψ⁷, gives ψ.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::keys::Keys;
use super::model::Vacuum;
use crate::common::tensor::{Matrix, contract};
use crate::error::Result;
use crate::grid::{Evolved, Symmetry, Variable};
use crate::initial_data::{
    ConformallyFlat, Densities, Facts, Gaussians, InitialPoint, InitialSlice, Profile, Shape, Source, Survey, Values,
};
use crate::input::fault::Checked;
use crate::matter::dials::{Dial, check_boundary_beyond};
use crate::matter::model::{InitialData, Model};
use crate::matter::registration::Registration;

pub static TEUKOLSKY: Registration = Registration {
    dials: &[Dial::ETA, Dial::R_C],
    ..Registration::of::<Teukolsky>("vacuum", "teukolsky", "a Teukolsky wave")
};

/// The cos θ at which P₂ vanishes.
const MAGIC_COSINE: f64 = 0.577_350_269_189_625_8;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
struct Teukolsky {
    initial_data: Keys,
}

impl Teukolsky {
    fn shell(&self) -> Gaussians {
        Gaussians { center: self.initial_data.r_c, width: self.initial_data.r_0 }
    }

    /// Â_ij / η. Its rr part is 2a P₂(cos θ) with a Gaussian a(r), and the others make its trace and its divergence zero.
    fn rate(&self, r: f64, cos: f64, sin: f64) -> Matrix<f64> {
        let Keys { sign, r_0, .. } = self.initial_data;
        let [a, slope, bend] = self.shell().at(r).map(|part| sign * part / r_0);
        let b = a + r * slope / 3.0;
        let c = a + r * (7.0 * slope + r * bend) / 12.0;
        let (sin2, mixed) = (sin * sin, -3.0 * b * sin * cos);
        [[a * (2.0 - 3.0 * sin2), mixed, 0.0], [mixed, 3.0 * c * sin2 - a, 0.0], [0.0, 0.0, 3.0 * (a - c) * sin2 - a]]
    }

    fn squared_rate(&self, r: f64, cos: f64) -> f64 {
        let rate = self.rate(r, cos, (1.0 - cos * cos).sqrt());
        contract(&rate, &rate)
    }
}

impl InitialData for Teukolsky {
    fn model(&self) -> &dyn Model {
        &Vacuum
    }

    fn check(&self) -> Checked {
        self.initial_data.check()
    }

    fn check_boundary(&self, r_out: f64) -> Checked {
        check_boundary_beyond(self.initial_data.r_c, r_out)
    }

    fn symmetry(&self) -> Symmetry {
        Symmetry::Axial
    }

    fn survey(&self) -> Result<Survey> {
        Ok(Survey::new(Box::new(*self), self.initial_data.needs()))
    }

    fn solve(&self, _: &Survey) -> Result<Box<dyn InitialSlice>> {
        let solved = ConformallyFlat::solve(*self)?;
        let facts = Facts { peak_density: 0.0, ..solved.facts().clone() };
        Ok(Box::new(Slice { wave: *self, solved, facts }))
    }
}

impl Profile for Teukolsky {
    fn density(&self, radius: f64) -> f64 {
        self.squared_rate(radius, MAGIC_COSINE)
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=self.landmarks().into_iter().fold(0.0, f64::max)
    }

    fn landmarks(&self) -> Vec<f64> {
        self.shell().landmarks()
    }

    fn log_width(&self) -> f64 {
        self.shell().log_width()
    }

    fn key(&self) -> &'static str {
        Dial::R_C.key
    }
}

impl Source for Teukolsky {
    fn eta(&self) -> f64 {
        self.initial_data.eta
    }

    fn profile(&self) -> &dyn Profile {
        self
    }

    fn is_spherical(&self) -> bool {
        false
    }

    fn along(&self, cos_theta: f64) -> impl Fn(f64, f64, f64) -> Densities {
        move |eta, r, psi| {
            let psi3 = psi * psi * psi;
            let amplitude = eta / (psi3 * psi3);
            Densities { energy: amplitude * amplitude * self.squared_rate(r, cos_theta) / (16.0 * PI), momentum: 0.0 }
        }
    }

    fn value(&self, _: &Variable, _: &InitialPoint) -> f64 {
        0.0
    }
}

struct Slice {
    wave: Teukolsky,
    solved: ConformallyFlat<Teukolsky>,
    facts: Facts,
}

impl InitialSlice for Slice {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn values<'a>(&'a self, r: f64) -> Box<dyn Fn(f64) -> Values<'a> + 'a> {
        let ring = self.solved.ring(r);
        Box::new(move |theta| {
            let (psi, (sin, cos)) = (ring.at(theta).psi, libm::sincos(theta));
            let (x, rate) = ((psi * psi).recip(), self.wave.rate(r, cos, sin));
            Box::new(move |variable| match (variable.quantity, variable.indices) {
                (Evolved::ABar, &[i, j]) => self.wave.initial_data.eta * x * x * x * rate[i][j],
                (Evolved::InversePsi2, _) => x,
                (Evolved::Lapse, _) => 1.0,
                _ => 0.0,
            })
        })
    }
}
