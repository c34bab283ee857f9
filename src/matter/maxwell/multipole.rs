//! An electric field that circles the axis, with no magnetic field yet. In units of the width, and in the flat frame,
//!
//! ```text
//! ψ⁶ E^φ = −4η r sin θ (r cos θ)^(ℓ − 1) [exp(−(r − r_c)²) + exp(−(r + r_c)²)],      ℓ = 1 or 2.
//! ```

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::model::Maxwell;
use crate::error::Result;
use crate::grid::{Evolved, Symmetry, Variable};
use crate::initial_data::{
    ConformallyFlat, Densities, Gaussians, InitialPoint, InitialSlice, Needs, Profile, Shape, Source, Survey,
};
use crate::input::fault::{Checked, LENGTHS, within};
use crate::matter::dials::{Dial, check_boundary_beyond};
use crate::matter::model::{InitialData, Model};
use crate::matter::registration::Registration;

const DIALS: &[Dial] = &[Dial::ETA, Dial::R_C];

pub static DIPOLE: Registration =
    Registration { dials: DIALS, ..Registration::of::<Multipole<1>>("maxwell", "dipole", "an electromagnetic dipole") };

pub static QUADRUPOLE: Registration = Registration {
    dials: DIALS,
    ..Registration::of::<Multipole<2>>("maxwell", "quadrupole", "an electromagnetic quadrupole")
};

/// The greatest c − 1 of an automatic grid.
const GROWTH: f64 = 0.016;
/// In extents of the data.
const BOUNDARY: f64 = 8.0;
const LEAST_RAYS: usize = 16;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Multipole<const DEGREE: u8> {
    #[serde(default)]
    initial_data: Keys,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(default)]
struct Keys {
    eta: f64,
    /// The isotropic radius on which the Gaussian is centred, and its width.
    r_c: f64,
    r_0: f64,
}

impl Default for Keys {
    fn default() -> Self {
        Self { eta: 0.5, r_c: 0.0, r_0: 1.0 }
    }
}

impl<const DEGREE: u8> Multipole<DEGREE> {
    fn shell(&self) -> Gaussians {
        Gaussians { center: self.initial_data.r_c, width: self.initial_data.r_0 }
    }

    /// ψ⁶ E^φ / η.
    fn electric(&self, r: f64, cos_theta: f64) -> f64 {
        let (r_0, sin_theta) = (self.initial_data.r_0, (1.0 - cos_theta * cos_theta).sqrt());
        let height = if DEGREE == 1 { 1.0 } else { r / r_0 * cos_theta };
        // The shell is the mean of the two Gaussians.
        -8.0 * r * sin_theta * height * self.shell().at(r)[0] / (r_0 * r_0)
    }
}

impl<const DEGREE: u8> InitialData for Multipole<DEGREE> {
    fn model(&self) -> &dyn Model {
        const { &Maxwell { is_odd: DEGREE == 2 } }
    }

    fn check(&self) -> Checked {
        let Keys { eta, r_c, r_0 } = self.initial_data;
        Dial::ETA.check(eta)?;
        Dial::R_C.check(r_c)?;
        within("initial_data.r_0", r_0, LENGTHS)
    }

    fn check_boundary(&self, r_out: f64) -> Checked {
        check_boundary_beyond(self.initial_data.r_c, r_out)
    }

    fn symmetry(&self) -> Symmetry {
        Symmetry::Axial
    }

    fn survey(&self) -> Result<Survey> {
        Ok(Survey::new(
            Box::new(*self),
            Needs { growth: GROWTH, boundary: BOUNDARY, rays: LEAST_RAYS, ..Needs::default() },
        ))
    }

    fn solve(&self, _: &Survey) -> Result<Box<dyn InitialSlice>> {
        Ok(Box::new(ConformallyFlat::solve(*self)?))
    }
}

impl<const DEGREE: u8> Profile for Multipole<DEGREE> {
    fn density(&self, radius: f64) -> f64 {
        self.electric(radius, FRAC_1_SQRT_2).powi(2)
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

impl<const DEGREE: u8> Source for Multipole<DEGREE> {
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
            let field = eta * self.electric(r, cos_theta) / ((psi * psi) * (psi * psi));
            Densities { energy: field * field / (8.0 * PI), momentum: 0.0 }
        }
    }

    fn value(&self, variable: &Variable, point: &InitialPoint) -> f64 {
        let is_electric = matches!(variable.quantity, Evolved::Implicit(_));
        if is_electric { self.initial_data.eta * self.electric(point.r, point.cos_theta) } else { 0.0 }
    }
}
