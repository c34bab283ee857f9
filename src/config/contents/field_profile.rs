//! The profile of a scalar field.

use super::profile::{Quantity, Radius};

pub const FIELD: Quantity = Quantity {
    name: "the field phi",
    spellings: &["phi", "varphi", "phi0", "field", "scalar", "scalarfield"],
    radius: Radius::Isotropic,
    advice: "set matter.model = \"scalar\"",
};
