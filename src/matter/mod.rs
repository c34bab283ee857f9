//! The kinds of matter. Each lives in one folder, whose `build/` holds its equations for the kernel generator.

mod fluid;

use crate::config::Config;
use crate::error::Result;
use crate::evolve::kernels::KernelSet;
use crate::initial_data::{Facts, InitialSlice, Needs, Survey};

/// The run-time half of a kind of matter, for one configuration.
pub trait Model {
    fn kernels(&self) -> &'static KernelSet;

    /// The numbers that the kernels ask for, given the initial data's greatest density.
    fn parameters(&self, _peak_density: f64) -> Vec<f64> {
        Vec::new()
    }

    /// The shape of the data. It does not depend on η.
    fn survey(&self) -> Result<Survey>;

    fn needs(&self) -> Needs;

    /// Whether the default grid, in units of `initial_data.r_0`, was made for these data.
    fn suits_default_grid(&self) -> bool {
        false
    }

    fn solve(&self, survey: &Survey) -> Result<Box<dyn InitialSlice>>;

    /// The coordinate size of the data's smallest self-gravitating structure.
    fn core_size(&self, survey: &Survey, facts: &Facts) -> f64;

    fn criticality(&self) -> Criticality;
}

/// What to expect at the threshold. It only aims searches and starts fits.
#[derive(Clone, Copy, Debug)]
pub struct Criticality {
    /// Roughly γ.
    pub gamma: f64,
    /// Whether the critical solution is discretely self-similar.
    pub echoes: bool,
}

pub fn model(config: &Config) -> Box<dyn Model + '_> {
    Box::new(fluid::Fluid(config))
}
