//! What all the solvers of a run share.

use std::cell::RefCell;
use std::rc::Rc;

use super::filter::Filter;
use super::kernels::Kernels;
use super::simd::SimdLevel;
use crate::gauge::Slicing;
use crate::grid::AngularGrid;
use crate::math::lookup::Lookup;
use crate::parallel::{Comm, Decomposition, RingGroup};
use crate::surroundings::Surroundings;

/// The numbers and the functions that the matter's kernels ask for.
#[derive(Clone, Default)]
pub struct Equations {
    pub parameters: Vec<f64>,
    pub curves: Rc<[Lookup]>,
}

#[derive(Clone)]
pub struct Method {
    pub kernels: &'static Kernels,
    pub equations: Equations,
    pub slicing: &'static Slicing,
    pub surroundings: Rc<dyn Surroundings>,
    pub simd: SimdLevel,
    pub dissipation: f64,
    pub filter: bool,
}

pub struct Blueprint<'a> {
    pub comm: &'a Comm,
    pub method: Method,
    pub angular: AngularGrid,
    /// Of the starting grid; every level has its shape.
    pub(super) decomposition: Decomposition,
    pub(super) filter: Option<RefCell<Filter>>,
}

impl<'a> Blueprint<'a> {
    /// For radial grids of this `stretch`. Collective.
    pub fn new(comm: &'a Comm, method: Method, decomposition: Decomposition, stretch: f64) -> Rc<Self> {
        let Kernels { stack, order, .. } = *method.kernels;
        let angular = AngularGrid::new(stack.symmetry, decomposition.n_theta);
        let filter = (method.filter && stack.symmetry.has_angles()).then(|| {
            RefCell::new(Filter::new(
                stack,
                &angular,
                order,
                stretch,
                RingGroup::new(comm, &decomposition),
                method.simd,
            ))
        });
        Rc::new(Self { comm, method, angular, decomposition, filter })
    }

    /// The same with so many cells in θ, on the same ranks. Collective.
    pub(super) fn with_rays(&self, n_theta: usize, stretch: f64) -> Rc<Self> {
        Self::new(self.comm, self.method.clone(), Decomposition { n_theta, ..self.decomposition }, stretch)
    }
}
