//! A massless scalar field.

mod data;
mod theory;

use self::data::{AtRest, spheroid};
use super::{Coordinates, Criticality, Model};
use crate::config::Config;
use crate::error::Result;
use crate::evolve::Equations;
use crate::evolve::kernels::{self, KernelSet};
use crate::initial_data::{ConformallyFlat, Facts, Gradient, InitialSlice, Needs, Survey};

/// ρ times the squared size of a core. The field's features are sharper than a fluid's of the same density.
const CORE_REACH: f64 = 0.04;
/// The greatest c − 1 of an automatic grid: each echo has features far finer than its radius.
const GROWTH: f64 = 0.01;

pub struct Scalar<'a>(pub &'a Config);

impl Model for Scalar<'_> {
    fn kernels(&self) -> &'static KernelSet {
        &kernels::SCALAR
    }

    fn equations(&self, _: f64) -> Result<Equations> {
        Ok(Equations { parameters: vec![CORE_REACH], ..Equations::default() })
    }

    fn survey(&self) -> Result<Survey> {
        let spheroid = spheroid(&self.0.initial_data)?;
        let needs = spheroid.sharpened(Needs { growth: GROWTH, ..Needs::default() });
        Ok(Survey::new(Box::new(Gradient(spheroid)), needs))
    }

    fn solve(&self, _: &Survey) -> Result<Box<dyn InitialSlice>> {
        let data = &self.0.initial_data;
        Ok(Box::new(ConformallyFlat::solve(AtRest { eta: data.eta, field: Gradient(spheroid(data)?) })?))
    }

    fn core_size(&self, survey: &Survey, _: &Facts) -> f64 {
        survey.core_size(CORE_REACH / self.0.initial_data.eta.powi(2))
    }

    fn criticality(&self) -> Criticality {
        theory::criticality()
    }

    fn coordinates(&self) -> Coordinates {
        Coordinates::Normal
    }
}
