//! The profile of a ball of fluid.

use super::profile::{Quantity, Radius};

pub const DENSITY: Quantity = Quantity {
    name: "the density",
    spellings: &["density", "dens", "rho", "e", "energy", "energydensity"],
    radius: Radius::Areal,
    advice: "set matter.model = \"fluid\" and initial_data.family = \"ball\"",
};
