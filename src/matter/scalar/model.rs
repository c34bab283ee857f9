//! How a run is to treat a scalar field. It has no keys of its own.

use super::theory;
use crate::evolve::Equations;
use crate::evolve::kernels::{self, KernelSet};
use crate::grid::Evolved;
use crate::matter::criticality::Criticality;
use crate::matter::model::{Conduct, Model};

/// ρ times the squared size of a core. The field's features are sharper than a fluid's of the same density.
pub const CORE_REACH: f64 = 0.04;

const CONDUCT: Conduct = Conduct {
    nudged: &[Evolved::Explicit(0), Evolved::Implicit(0)],
    central_field: Some("phi"),
    datasets: &[
        ["rho", "ρ", "R_0^-2", "The field's energy density for the normal observer"],
        ["phi", "φ", "1", "Scalar field"],
        ["pi", "Π", "R_0^-1", "Momentum of the scalar field"],
    ],
    ..Conduct::PLAIN
};

pub struct Scalar;

impl Model for Scalar {
    fn kernels(&self) -> &'static KernelSet {
        &kernels::SCALAR
    }

    fn equations(&self, _: f64, _: f64) -> Equations {
        Equations { parameters: vec![CORE_REACH], ..Equations::default() }
    }

    fn conduct(&self) -> &'static Conduct {
        &CONDUCT
    }

    fn criticality(&self) -> Criticality {
        theory::criticality()
    }
}
