//! A perfect fluid.

mod ball;

use std::f64::consts::PI;

use self::ball::Ball;
use super::{Criticality, Model};
use crate::config::Config;
use crate::error::Result;
use crate::evolve::kernels::{self, KernelSet};
use crate::initial_data::{ConformallyFlat, Facts, InitialSlice, Needs, Survey};
use crate::warning::Warning;

/// The floor of data without matter.
const VACUUM_FLOOR: f64 = 1e-60;
/// The built-in Gaussians keep the paper's grid up to the paper's R_c, in their widths.
const PAPER_CENTER: f64 = 3.0;
/// The deformation and the rotation die out inside R_0, so they miss data much smaller than that.
const SMALLEST_DEFORMED: f64 = 0.2;

pub struct Fluid<'a>(pub &'a Config);

impl Model for Fluid<'_> {
    fn kernels(&self) -> &'static KernelSet {
        &kernels::FLUID
    }

    fn parameters(&self, peak_density: f64) -> Vec<f64> {
        let fluid = &self.0.fluid;
        vec![fluid.k, (fluid.floor * peak_density).max(VACUUM_FLOOR), fluid.lorentz_cap]
    }

    fn survey(&self) -> Result<Survey> {
        ball::profile(&self.0.initial_data).map(Survey::new)
    }

    fn needs(&self) -> Needs {
        Needs { growth: Config::default().grid.stretch - 1.0, ..Needs::default() }
    }

    fn suits_default_grid(&self) -> bool {
        let data = &self.0.initial_data;
        data.table.is_empty() && data.r_c <= PAPER_CENTER * data.r_0
    }

    fn solve(&self, survey: &Survey) -> Result<Box<dyn InitialSlice>> {
        let data = &self.0.initial_data;
        let mut slice = ConformallyFlat::solve(Ball::new(data, self.0.fluid.k)?)?;
        if !data.is_spherical() && survey.size < SMALLEST_DEFORMED * data.r_0 {
            let message = format!(
                "the data's size is {:.3e}, but epsilon and omega act on the scale initial_data.r_0 = {}; set that to the \
                 data's own unit of length",
                survey.size, data.r_0
            );
            slice.facts.remarks.push(Warning::new("unit_of_length", message));
        }
        Ok(Box::new(slice))
    }

    fn core_size(&self, survey: &Survey, facts: &Facts) -> f64 {
        survey.core_size(3.0 * self.0.fluid.k / (4.0 * PI * self.0.initial_data.eta)) / facts.psi_center.powi(2)
    }

    /// A straight line through the known exponents.
    fn criticality(&self) -> Criticality {
        Criticality { gamma: 0.112 + 0.73 * self.0.fluid.k, echoes: false }
    }
}
