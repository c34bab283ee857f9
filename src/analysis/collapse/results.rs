//! What has been found for each quantity: a value on the runs' grid or the reason why there is none, and its limit.

use std::fmt;

use crate::analysis::estimators::extrapolation::Limit;
use crate::analysis::estimators::reason::Derived;
use crate::math::estimate::Estimate;
use crate::quantity::Quantity;

/// What an error covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    Fit,
    RadialGrid,
    TwoGrids,
    Grid,
}

impl fmt::Display for Coverage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Fit => "fit only",
            Self::RadialGrid => "fit and radial grid, but not the angular one",
            Self::TwoGrids => "fit and grid, from two grids only",
            Self::Grid => "fit and grid",
        })
    }
}

/// A value in the limit of fine grids.
#[derive(Clone, Copy, Debug)]
pub struct Continuum {
    pub limit: Limit,
    pub covers: Coverage,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub quantity: Quantity,
    pub on_grid: Derived<Estimate>,
    pub continuum: Option<Continuum>,
}

impl Finding {
    /// The value to quote, and what its error covers.
    pub fn best(&self) -> Option<(Estimate, Coverage)> {
        let on_grid = self.on_grid.as_ref().ok().map(|&found| (found, Coverage::Fit));
        self.continuum.map(|found| (found.limit.value, found.covers)).or(on_grid)
    }
}

/// In the order of the report.
#[derive(Clone, Debug, Default)]
pub struct Results(pub Vec<Finding>);

impl Results {
    pub fn put(&mut self, quantity: Quantity, result: Derived<Estimate>) {
        let is_finite = |found: &Estimate| found.value.is_finite() && found.error.is_finite();
        let on_grid = result.and_then(|found| Some(found).filter(is_finite).ok_or("the fit is degenerate".into()));
        self.0.push(Finding { quantity, on_grid, continuum: None });
    }

    /// Stores one part of a larger result, or the reason why that is missing.
    pub fn put_from<T>(&mut self, quantity: Quantity, whole: &Derived<T>, part: impl FnOnce(&T) -> Estimate) {
        self.put(quantity, whole.as_ref().map(part).map_err(Clone::clone));
    }

    pub fn find(&self, wanted: Quantity) -> Option<&Finding> {
        self.0.iter().find(|finding| finding.quantity == wanted)
    }

    pub fn on_grid(&self, quantity: Quantity) -> Option<Estimate> {
        self.find(quantity)?.on_grid.as_ref().ok().copied()
    }

    pub fn continuum(&self, quantity: Quantity) -> Option<Continuum> {
        self.find(quantity)?.continuum
    }

    pub fn best(&self, quantity: Quantity) -> Option<(Estimate, Coverage)> {
        self.find(quantity)?.best()
    }

    /// The best value with what its error covers, as every sentence, legend and caption gives it.
    pub fn stated(&self, quantity: Quantity) -> String {
        self.best(quantity).map_or("none".to_owned(), |(found, covers)| format!("{found} ({covers})"))
    }
}
