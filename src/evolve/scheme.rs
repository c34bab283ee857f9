//! What all the solvers of a run share.

use std::cell::RefCell;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::filter::Filter;
use super::kernels::Kernels;
use super::simd::SimdLevel;
use crate::grid::{AngularGrid, Symmetry};
use crate::math::lookup::Lookup;
use crate::parallel::{Comm, Decomposition, RingGroup};
use crate::surroundings::Surroundings;

/// The numbers and the functions that the matter's kernels ask for.
#[derive(Default)]
pub struct Equations {
    pub parameters: Vec<f64>,
    pub curves: Rc<[Lookup]>,
}

pub struct Scheme {
    pub kernels: &'static Kernels,
    pub equations: Equations,
    pub surroundings: Rc<dyn Surroundings>,
    pub simd: SimdLevel,
    pub dissipation: f64,
    pub filter: bool,
}

/// The numbers of the gauge, which are uniform in space.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gauge {
    /// Of the signals that count, and so of the dissipation.
    pub speed: f64,
    /// Of the Gamma-driver's waves; no more than that.
    pub shift_speed: f64,
    /// The factor on 1+log slicing.
    pub slicing: f64,
    /// The shift is damped at this speed over r.
    pub drag: f64,
    /// One over the radius from which on the shift keeps the rays normal to the spheres; zero if it does not.
    #[serde(default)]
    pub inverse_core: f64,
}

pub struct Blueprint<'a> {
    pub comm: &'a Comm,
    pub scheme: Scheme,
    pub angular: AngularGrid,
    /// Of the starting grid; every level has its shape.
    pub(super) decomposition: Decomposition,
    pub(super) filter: Option<RefCell<Filter>>,
}

impl<'a> Blueprint<'a> {
    /// Collective.
    pub fn new(comm: &'a Comm, scheme: Scheme, decomposition: Decomposition) -> Rc<Self> {
        let (stack, angular) = (scheme.kernels.stack, AngularGrid::new(decomposition.n_theta));
        let filter = (scheme.filter && stack.symmetry != Symmetry::Spherical)
            .then(|| RefCell::new(Filter::new(stack, &angular, RingGroup::new(comm, &decomposition), scheme.simd)));
        Rc::new(Self { comm, scheme, angular, decomposition, filter })
    }
}
