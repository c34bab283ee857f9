//! A perfect fluid: a ball of it in flat space, or a peak of curvature in an expanding universe.

mod ball;
mod eos;
mod primordial;
mod theory;

use std::f64::consts::PI;
use std::rc::Rc;

use self::ball::Ball;
use self::primordial::Peak;
use super::{Coordinates, Criticality, Model};
use crate::config::{Config, DataFamily};
use crate::error::Result;
use crate::evolve::Equations;
use crate::evolve::kernels::{self, KernelSet};
use crate::initial_data::{ConformallyFlat, Facts, InitialSlice, Needs, Survey};
use crate::surroundings::{Entry, Flat, Surroundings};
use crate::warning::Warning;

/// The floor of data without matter, and the least whose square still fits a double.
const VACUUM_FLOOR: f64 = 1e-60;
const LEAST_FLOOR: f64 = 1e-140;
/// What the steps before a peak has grown add up to.
const GATHERED_ROUND_OFF: f64 = 8e-15;
/// Matter thinner than this fraction of a ball's initial peak has no say in its fate.
const THIN_MATTER: f64 = 1e-3;

pub struct Fluid<'a>(pub &'a Config);

impl Fluid<'_> {
    /// `None` for a ball.
    fn peak(&self) -> Result<Option<Peak>> {
        (self.0.initial_data.family == DataFamily::Primordial).then(|| Peak::new(self.0)).transpose()
    }
}

impl Model for Fluid<'_> {
    fn kernels(&self) -> &'static KernelSet {
        if self.0.fluid.eos_rows.is_empty() { &kernels::FLUID } else { &kernels::TABULATED_FLUID }
    }

    fn equations(&self, peak_density: f64) -> Result<Equations> {
        let fluid = &self.0.fluid;
        let unit = self.peak()?.map_or(1.0, |peak| peak.table_unit);
        Ok(Equations {
            parameters: vec![
                eos::typical_ratio(fluid),
                if peak_density > 0.0 { (fluid.floor * peak_density).max(LEAST_FLOOR) } else { VACUUM_FLOOR },
                fluid.lorentz_cap,
            ],
            curves: if fluid.eos_rows.is_empty() { Rc::default() } else { eos::curves(&fluid.eos_rows, unit).into() },
        })
    }

    fn surroundings(&self) -> Result<Rc<dyn Surroundings>> {
        Ok(self.peak()?.map_or(Rc::new(Flat), |peak| peak.universe))
    }

    fn entry(&self) -> Result<Option<Entry>> {
        Ok(self.peak()?.map(|peak| peak.entry))
    }

    fn survey(&self) -> Result<Survey> {
        match self.0.initial_data.family {
            DataFamily::Ball => Ok(Survey::new(ball::profile(&self.0.initial_data)?, Needs::default())),
            DataFamily::Primordial => primordial::survey(&self.0.initial_data),
        }
    }

    fn suits_default_grid(&self) -> bool {
        self.0.initial_data.family == DataFamily::Ball && ball::is_the_papers(&self.0.initial_data)
    }

    fn solve(&self, survey: &Survey) -> Result<Box<dyn InitialSlice>> {
        if let Some(peak) = self.peak()? {
            return Ok(Box::new(peak.growing_mode()));
        }
        let mut slice = ConformallyFlat::solve(Ball::new(&self.0.initial_data, self.0.fluid.k)?)?;
        slice.facts.remarks.extend(ball::unit_warning(&self.0.initial_data, survey));
        Ok(Box::new(slice))
    }

    fn core_size(&self, survey: &Survey, facts: &Facts) -> f64 {
        let reach = 3.0 * eos::typical_ratio(&self.0.fluid) / (4.0 * PI * self.0.initial_data.eta);
        match self.0.initial_data.family {
            DataFamily::Ball => survey.core_size(reach) / facts.psi_center.powi(2),
            DataFamily::Primordial => survey.size,
        }
    }

    fn extrapolation(&self, peak_density: f64, rho_max: f64, t: f64) -> Result<Option<Warning>> {
        let rows = &self.0.fluid.eos_rows;
        let Some(Peak { universe, entry, table_unit, .. }) = self.peak()? else {
            return Ok(eos::beyond_table(rows, THIN_MATTER * peak_density, rho_max.max(peak_density)));
        };
        let [least, start] = [t.max(entry.t_entry), universe.start()].map(|t| universe.at(t).density());
        Ok(eos::beyond_table(rows, least / table_unit, rho_max.max(start) / table_unit))
    }

    fn criticality(&self) -> Criticality {
        theory::criticality(self.0)
    }

    fn round_off(&self) -> f64 {
        let data = &self.0.initial_data;
        // A peak starts as this small a part of the background.
        let contrast = data.start * data.start;
        if data.family == DataFamily::Primordial { GATHERED_ROUND_OFF / contrast } else { 0.0 }
    }

    fn coordinates(&self) -> Coordinates {
        Coordinates::Driven
    }
}
