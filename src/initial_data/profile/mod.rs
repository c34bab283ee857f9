//! Radial density profiles. A new family is one file that implements [`Profile`], and a line in [`select`].

mod gaussians;
mod table;

use std::ops::RangeInclusive;

use crate::config::InitialDataConfig;
use crate::error::Result;
use crate::warning::Warning;

/// The density per unit η as a function of R = ψ²r, the areal radius of spherical data.
pub trait Profile: Send + Sync {
    /// Non-negative, continuous, and even in R so that the origin is smooth. Use `libm` for the same bits everywhere.
    fn density(&self, areal_radius: f64) -> f64;

    /// The R outside which the density is zero, or below round-off.
    fn support(&self) -> RangeInclusive<f64>;

    /// Ascending positive radii up to the end of the support, with no feature hidden between two of them.
    fn landmarks(&self) -> Vec<f64>;

    /// A width in ln R across which a polynomial of degree 15 follows the density well. It sets the solver's grid.
    fn log_width(&self) -> f64;

    /// The key to name if the profile is too sharp to solve for.
    fn key(&self) -> &'static str;

    /// What the user may not have meant.
    fn warning(&self) -> Option<Warning> {
        None
    }
}

pub fn select(data: &InitialDataConfig) -> Result<Box<dyn Profile>> {
    Ok(if data.table.is_empty() {
        Box::new(gaussians::Gaussians { center: data.r_c / data.r_0, width: data.r_0 })
    } else {
        Box::new(table::Table::new(&data.table)?)
    })
}
