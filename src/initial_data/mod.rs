//! What any initial data must give, and a solver for those that are conformally flat and maximally sliced.
//!
//! A [`Source`] gives the matter as a function of ψ. [`constraints`] turns a guess for ψ into a better one with the
//! Green's function of [`green`], and [`continuation`] drives that map to its fixed point. The grid does not move with
//! the data's amplitudes, so the result is a smooth function of them down to round-off.

mod anderson;
mod arrays;
mod constraints;
mod continuation;
mod gaussians;
mod green;
mod hump;
pub mod legendre;
mod poloidal;
mod profile;
mod shape;
mod sheet;
mod slice;
mod source;
mod statistics;
mod survey;

pub use gaussians::Gaussians;
#[cfg(test)]
pub use green::NODES;
pub use hump::Hump;
pub use profile::Profile;
pub use shape::{Gradient, Shape, Spheroid, continued, tabulated};
pub use sheet::{Ray, Sheet};
pub use slice::ConformallyFlat;
pub use source::{Densities, InitialPoint, Source};
pub use statistics::{Local, Mode, Spectrum, Statistics};
pub use survey::{Needs, Survey, enclosed_masses};

use crate::grid::Variable;
use crate::warning::Warning;

/// The value of each variable at one point.
pub type Values<'a> = Box<dyn Fn(&Variable) -> f64 + 'a>;

/// A solution of the constraints, to be evaluated anywhere.
pub trait InitialSlice {
    fn facts(&self) -> &Facts;

    /// Does the radial work for the radius `r` > 0, and gives the values there as a function of θ.
    fn values<'a>(&'a self, r: f64) -> Box<dyn Fn(f64) -> Values<'a> + 'a>;
}

#[derive(Clone, Debug)]
pub struct Facts {
    /// Of data that are alone in flat space.
    pub mass_adm: Option<f64>,
    /// What the sources of the Hamiltonian constraint add up to, on a slice that is conformally flat.
    pub source_mass: Option<f64>,
    /// ψ at the origin.
    pub psi_center: f64,
    /// ∫ S_φ √γ d³x.
    pub angular_momentum: f64,
    /// The greatest E, to a percent.
    pub peak_density: f64,
    /// What the user should know of the data, and what the solver fell short of.
    pub remarks: Vec<Warning>,
}
