//! A field from a table of φ and Π in r and θ.

use std::ops::RangeInclusive;

use super::keys::Scalar;
use super::source::{Pattern, Sample};
use crate::initial_data::{Needs, Profile, Ray, Sheet};
use crate::input::slice::{self, Contents, Lattice, Row};
use crate::warning::Warning;

pub const CONTENTS: Contents = Contents {
    names: ["phi", "Pi"],
    spellings: [&["phi", "varphi", "phi0", "field", "scalar", "scalarfield"], &["pi", "π", "pi0", "momentum"]],
    is_flow: false,
};

pub struct Sliced {
    /// φ and Π.
    sheets: [Sheet; 2],
    mean_rays: [Vec<(f64, Ray)>; 2],
    mass: f64,
    is_spherical: bool,
    warning: Option<Warning>,
}

impl Sliced {
    pub fn new(rows: &[Row], scalar: &Scalar) -> Self {
        let lattice = Lattice::new(rows);
        let sheets = [0, 1].map(|column| Sheet::scalar(&lattice, column));
        Self {
            mean_rays: sheets.each_ref().map(Sheet::mean_rays),
            sheets,
            mass: scalar.potential().mass(),
            is_spherical: Lattice::is_spherical(rows),
            warning: slice::coarseness(&lattice, &CONTENTS),
        }
    }
}

impl Pattern for Sliced {
    fn is_spherical(&self) -> bool {
        self.is_spherical
    }

    fn moves(&self) -> bool {
        self.sheets[1].peak > 0.0
    }

    fn along(&self, cos_theta: f64) -> impl Fn(f64, f64) -> Sample {
        let [field, rate] = self.sheets.each_ref().map(|sheet| sheet.ray(cos_theta));
        move |r, _| {
            let [phi, slope, turn] = field.at(r);
            Sample { phi, gradient: [slope, turn, 0.0], pi: rate.at(r)[0] }
        }
    }

    fn sharpened(&self, needs: Needs) -> Needs {
        self.sheets.iter().fold(needs, |needs, sheet| sheet.sharpened(needs))
    }
}

impl Profile for Sliced {
    /// The mean over a sphere.
    fn density(&self, radius: f64) -> f64 {
        let on_ray = |((weight, field), (_, rate)): (&(f64, Ray), &(f64, Ray))| {
            let [phi, slope, turn] = field.at(radius);
            0.5 * weight * (slope * slope + turn * turn + (self.mass * phi).powi(2) + rate.at(radius)[0].powi(2))
        };
        self.mean_rays[0].iter().zip(&self.mean_rays[1]).map(on_ray).sum()
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=self.landmarks().into_iter().fold(0.0, f64::max)
    }

    fn landmarks(&self) -> Vec<f64> {
        self.sheets[0].radii()
    }

    fn log_width(&self) -> f64 {
        self.sheets[0].log_width.min(self.sheets[1].log_width)
    }

    fn key(&self) -> &'static str {
        slice::FILE
    }

    fn warning(&self) -> Option<Warning> {
        self.warning.clone()
    }
}
