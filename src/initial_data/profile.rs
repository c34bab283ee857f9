//! The radial shape of the initial density.

use std::ops::RangeInclusive;

use crate::warning::Warning;

/// The density up to a factor, as a function of a radius R that is at least the isotropic one.
pub trait Profile {
    /// Non-negative, continuous, and even in R so that the origin is smooth. Use `libm` for the same bits everywhere.
    fn density(&self, radius: f64) -> f64;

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
