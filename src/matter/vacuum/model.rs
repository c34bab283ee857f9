//! How a run is to treat a vacuum. It has no keys of its own.

use crate::evolve::kernels::{self, KernelSet};
use crate::gauge::{GaugeStyle, SHOCK_AVOIDING, Slicing};
use crate::matter::criticality::{Criticality, Scaling};
use crate::matter::model::{Conduct, Model};

const CONDUCT: Conduct = Conduct { gauge_style: GaugeStyle::Viscous, ..Conduct::PLAIN };
const ZOOM_RAYS: f64 = 2.5;
/// Roughly those of Abrahams & Evans 1993. They differ from family to family, so there is no theory to compare with.
const SCALING: Scaling = Scaling { gamma: 0.37, echo_period: Some(0.6) };

pub struct Vacuum;

impl Model for Vacuum {
    fn kernels(&self) -> &'static KernelSet {
        &kernels::VACUUM
    }

    fn conduct(&self) -> &'static Conduct {
        &CONDUCT
    }

    fn criticality(&self) -> Criticality {
        Criticality::new(SCALING)
    }

    fn slicing(&self) -> &'static Slicing {
        &SHOCK_AVOIDING
    }

    fn zoom_rays(&self) -> f64 {
        ZOOM_RAYS
    }
}
