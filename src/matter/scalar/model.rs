//! How a run is to treat a scalar field.

use super::keys::Scalar;
use super::potential::CORE_REACH;
use super::theory;
use crate::evolve::Equations;
use crate::evolve::kernels::{self, KernelSet};
use crate::gauge::{OFFSET_LOG, ONE_PLUS_LOG, Slicing};
use crate::grid::Evolved;
use crate::law::{Law, Limiters};
use crate::matter::criticality::Criticality;
use crate::matter::model::{Conduct, Model};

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

const WITH_POLYNOMIAL: Conduct = Conduct { headline: &["scalar.mass", "scalar.quartic"], ..CONDUCT };

const WITH_TABLE: Conduct = Conduct {
    limiters: Limiters {
        floor: None,
        cap: Some(&Law {
            code: "beyond_potential",
            tolerances: [0.0, 0.01],
            finding: ["the field has left the table of its potential, and there it makes", " of the peak of 2m/R"],
            advice: "extend scalar.potential",
        }),
    },
    ..CONDUCT
};

impl Model for Scalar {
    fn kernels(&self) -> &'static KernelSet {
        if self.has_potential() { &kernels::SCALAR_WITH_POTENTIAL } else { &kernels::SCALAR }
    }

    fn slicing(&self) -> &'static Slicing {
        if self.has_potential() { &OFFSET_LOG } else { &ONE_PLUS_LOG }
    }

    fn equations(&self, _: f64, _: f64) -> Equations {
        match self.has_potential() {
            true => self.potential().equations(),
            false => Equations { parameters: vec![CORE_REACH], ..Equations::default() },
        }
    }

    fn conduct(&self) -> &'static Conduct {
        match (self.has_potential(), self.potential_rows.is_empty()) {
            (false, _) => &CONDUCT,
            (true, true) => &WITH_POLYNOMIAL,
            (true, false) => &WITH_TABLE,
        }
    }

    fn criticality(&self) -> Criticality {
        Criticality { binding: self.binding(), ..theory::criticality() }
    }

    fn describe(&self) -> Option<String> {
        let potential = self.potential();
        let [from, to] = potential.range()?;
        Some(format!("the potential covers phi from {from} to {to}, and has the mass {:.6} at zero", potential.mass()))
    }
}
