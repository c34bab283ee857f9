//! The kinds of matter. Each lives in one folder, whose `build/` holds its equations for the kernel generator.

mod criticality;
mod fluid;
mod scalar;

use std::rc::Rc;

pub use self::criticality::{Constant, Criticality, Paper, Scaling};
use crate::config::{Config, ModelName, Parameter};
use crate::error::Result;
use crate::evolve::Equations;
use crate::evolve::kernels::KernelSet;
use crate::initial_data::{Facts, InitialSlice, Survey};
use crate::math::estimate::Estimate;
use crate::surroundings::{Entry, Flat, Surroundings};
use crate::warning::Warning;

/// The run-time half of a kind of matter, for one configuration.
pub trait Model {
    fn kernels(&self) -> &'static KernelSet;

    /// What the kernels ask for, given the initial data's greatest density.
    fn equations(&self, peak_density: f64) -> Result<Equations>;

    fn surroundings(&self) -> Result<Rc<dyn Surroundings>> {
        Ok(Rc::new(Flat))
    }

    /// For data that start outside the Hubble radius.
    fn entry(&self) -> Result<Option<Entry>> {
        Ok(None)
    }

    /// The shape of the data. It does not depend on η.
    fn survey(&self) -> Result<Survey>;

    /// Whether the default grid, in units of `initial_data.r_0`, was made for these data.
    fn suits_default_grid(&self) -> bool {
        false
    }

    fn solve(&self, survey: &Survey) -> Result<Box<dyn InitialSlice>>;

    /// The coordinate size of the data's smallest self-gravitating structure.
    fn core_size(&self, survey: &Survey, facts: &Facts) -> f64;

    /// The warning if the matter's law is stretched beyond what the user has given of it, by a run that starts with
    /// `peak_density` and has met `rho_max` by the time `t`. With both zero: by what every run is sure to meet.
    fn extrapolation(&self, _peak_density: f64, _rho_max: f64, _t: f64) -> Result<Option<Warning>> {
        Ok(None)
    }

    fn criticality(&self) -> Criticality;

    /// How far round-off blurs the threshold, relatively, if that is more than its last few digits.
    fn round_off(&self) -> f64 {
        0.0
    }

    fn coordinates(&self) -> Coordinates;
}

/// The slowed gauge that suits the matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinates {
    /// The shift is driven throughout, and the slicing is slowed too.
    Driven,
    /// Until a hole forms, no shift and plain 1+log slicing. For a collapse in bursts, which slowed waves would
    /// lag behind until they broke.
    Normal,
}

pub fn model(config: &Config) -> Box<dyn Model + '_> {
    match config.matter.model {
        ModelName::Fluid => Box::new(fluid::Fluid(config)),
        ModelName::Scalar => Box::new(scalar::Scalar(config)),
    }
}

/// The peak of the compaction function where the varied parameter has this `value`, for data that have one.
pub fn compaction(config: &Config, vary: Parameter, value: Estimate) -> Option<Estimate> {
    let at = |value| Some(model(&vary.set(config, value)).entry().ok()??.compaction);
    let middle = at(value.value)?;
    Some(Estimate::new(middle, (at(value.value - value.error)? - middle).abs()))
}
