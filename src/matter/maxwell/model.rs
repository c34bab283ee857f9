//! How a run is to treat Maxwell's field. It has no keys of its own.

use crate::evolve::kernels::{self, KernelSet};
use crate::gauge::{GaugeStyle, SHOCK_AVOIDING, Slicing};
use crate::grid::Evolved;
use crate::matter::criticality::{Criticality, Scaling};
use crate::matter::model::{Conduct, Model};

const CONDUCT: Conduct = Conduct {
    gauge_style: GaugeStyle::Unshifted,
    nudged: &[Evolved::Explicit(0), Evolved::Implicit(0)],
    central_field: Some("magnetic_z"),
    datasets: &[
        ["rho", "ρ", "R_0^-2", "The field's energy density for the normal observer, (E² + B²)/8π"],
        ["potential_", "A", "1", "Vector potential, rescaled"],
        ["electric_", "Ẽ", "R_0^-1", "Electric field, times ψ⁶, rescaled"],
        ["magnetic_z", "B_z", "R_0^-1", "Magnetic field along the axis, for the normal observer"],
    ],
    ..Conduct::PLAIN
};
const ZOOM_RAYS: f64 = 3.0;
/// Roughly those of the dipole (Baumgarte, Gundlach & Hilditch 2019). It echoes only roughly, so there is no theory.
const SCALING: Scaling = Scaling { gamma: 0.145, echo_period: Some(0.6) };

pub struct Maxwell {
    /// Whether the field changes sign at the equator.
    pub is_odd: bool,
}

impl Model for Maxwell {
    fn kernels(&self) -> &'static KernelSet {
        if self.is_odd { &kernels::ODD_MAXWELL } else { &kernels::EVEN_MAXWELL }
    }

    fn conduct(&self) -> &'static Conduct {
        &CONDUCT
    }

    fn criticality(&self) -> Criticality {
        Criticality::new(SCALING)
    }

    /// Near the threshold a 1+log lapse forms shocks.
    fn slicing(&self) -> &'static Slicing {
        &SHOCK_AVOIDING
    }

    fn has_field_offset(&self) -> bool {
        false
    }

    fn zoom_rays(&self) -> f64 {
        ZOOM_RAYS
    }
}
