//! Vacuum's half of the kernel generator: no variables and no sources.

use super::Matter;
use crate::common::variables::Symmetry;

pub struct Vacuum;

impl Matter for Vacuum {
    /// No gravitational wave is spherical.
    fn symmetries(&self) -> &'static [Symmetry] {
        &[Symmetry::Axial]
    }

    fn strains_coordinates(&self) -> bool {
        true
    }
}
