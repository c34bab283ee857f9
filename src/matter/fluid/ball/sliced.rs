//! A ball from a table of its density and its velocity in r and θ.

use std::ops::RangeInclusive;

use super::flow::{self, Flow};
use super::keys::{CONTENTS, Keys};
use super::spherical::first_guess;
use crate::error::Result;
use crate::grid::Variable;
use crate::initial_data::{Densities, InitialPoint, Needs, Profile, Ray, Sheet, Source, Survey};
use crate::input::slice::{self, Lattice};
use crate::matter::fluid::keys::Fluid;
use crate::warning::Warning;

pub struct Sliced {
    eta: f64,
    density: Sheet,
    velocity: Sheet,
    mean_rays: Vec<(f64, Ray)>,
    flow: Flow,
    is_areal: bool,
    is_spherical: bool,
    warning: Option<Warning>,
}

impl Sliced {
    pub fn new(data: &Keys, fluid: &Fluid) -> Self {
        let lattice = Lattice::new(&data.slice_rows);
        let density = Sheet::scalar(&lattice, 0);
        Self {
            eta: data.eta,
            mean_rays: density.mean_rays(),
            density,
            velocity: Sheet::radial(&lattice, 1),
            flow: Flow::new(fluid),
            is_areal: data.slice_is_areal,
            is_spherical: Lattice::is_spherical(&data.slice_rows),
            warning: slice::coarseness(&lattice, &CONTENTS),
        }
    }

    pub fn survey(self) -> Survey {
        let needs = self.velocity.sharpened(self.density.sharpened(Needs::default()));
        Survey::new(Box::new(self), needs)
    }

    fn energy_and_flux(&self, cos_theta: f64) -> impl Fn(f64, f64, f64) -> (f64, f64) {
        let (density, velocity) = (self.density.ray(cos_theta), self.velocity.ray(cos_theta));
        // A curve may pass a little beyond its rows, but not as far as the speed of light.
        let fastest = 0.5 * (1.0 + self.velocity.peak);
        move |eta, r, psi| {
            let radius = if self.is_areal { psi * psi * r } else { r };
            let v = velocity.at(radius)[0].clamp(-fastest, fastest);
            self.flow.energy_and_flux(eta * density.at(radius)[0].max(0.0), v, psi)
        }
    }
}

impl Source for Sliced {
    fn eta(&self) -> f64 {
        self.eta
    }

    fn profile(&self) -> &dyn Profile {
        self
    }

    fn is_spherical(&self) -> bool {
        self.is_spherical
    }

    fn moves(&self) -> bool {
        self.velocity.peak > 0.0
    }

    fn along(&self, cos_theta: f64) -> impl Fn(f64, f64, f64) -> Densities {
        let ray = self.energy_and_flux(cos_theta);
        move |eta, r, psi| Densities { energy: ray(eta, r, psi).0, momentum: 0.0 }
    }

    fn flux(&self, cos_theta: f64) -> impl Fn(f64, f64, f64) -> [f64; 2] {
        let ray = self.energy_and_flux(cos_theta);
        move |eta, r, psi| [ray(eta, r, psi).1, 0.0]
    }

    fn first_guess(&self, radii: &[f64]) -> Result<impl Fn(f64) -> Vec<f64>> {
        let guess = self.is_areal.then(|| first_guess(self, self.eta, false, radii)).transpose()?;
        Ok(move |eta| guess.as_ref().map_or_else(|| vec![0.0; radii.len()], |guess| guess(eta)))
    }

    fn advice(&self) -> &'static str {
        match self.is_areal {
            true => "",
            false => {
                "; against the isotropic radius a density may end there before it collapses, so give it against r_areal"
            }
        }
    }

    fn value(&self, variable: &Variable, point: &InitialPoint) -> f64 {
        flow::value(variable, point)
    }
}

impl Profile for Sliced {
    /// The mean over a sphere.
    fn density(&self, radius: f64) -> f64 {
        self.mean_rays.iter().map(|(weight, ray)| weight * ray.at(radius)[0].max(0.0)).sum()
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=self.landmarks().into_iter().fold(0.0, f64::max)
    }

    fn landmarks(&self) -> Vec<f64> {
        self.density.radii()
    }

    fn log_width(&self) -> f64 {
        self.density.log_width.min(self.velocity.log_width)
    }

    fn key(&self) -> &'static str {
        slice::FILE
    }

    fn warning(&self) -> Option<Warning> {
        self.warning.clone()
    }
}
