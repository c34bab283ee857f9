//! How the critical solution depends on a constant of the matter.

use super::measured::Measured;
use super::results::Coverage;
use crate::analysis::estimators::crossing::zero_crossing;
use crate::analysis::estimators::reason::Derived;
use crate::math::estimate::Estimate;
use crate::matter::Constant;
use crate::quantity::{Quantity, Signal};

/// The families whose matter has a constant of the same kind as the first such family's.
pub struct Trend<'a> {
    pub constant: &'a Constant,
    members: Vec<(f64, &'a Measured)>,
}

impl<'a> Trend<'a> {
    pub fn of(all: &'a [Measured]) -> Option<Self> {
        let constants =
            || all.iter().filter_map(|measured| Some((measured.family.expected.constant.as_ref()?, measured)));
        let (constant, _) = constants().next()?;
        let alike = constants().filter(|(other, _)| other.definition == constant.definition);
        Some(Self { constant, members: alike.map(|(own, measured)| (own.value, measured)).collect() })
    }

    /// For each value of the constant, a quantity in the continuum, or else on the finest grid that gives it. Empty
    /// unless there are several values.
    pub fn values(&self, quantity: Quantity) -> Vec<(f64, Estimate)> {
        let entry = |&(at, measured): &(f64, &Measured)| {
            let (value, covers) = measured.results.best(quantity)?;
            Some((at, if covers == Coverage::Fit { measured.family.config.grid.stretch } else { 1.0 }, value))
        };
        let mut found: Vec<_> = self.members.iter().filter_map(entry).collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.error.total_cmp(&b.2.error)));
        let mut values: Vec<_> = found.into_iter().map(|(at, _, value)| (at, value)).collect();
        values.dedup_by_key(|value| value.0);
        if values.len() > 1 { values } else { Vec::new() }
    }

    /// Where the ℓ = 2 mode turns unstable; `None` unless it is known for several values.
    pub fn neutral_point(&self) -> Option<Derived<Estimate>> {
        let damping = Some(self.values(Quantity::Damping(Signal::L2))).filter(|damping| !damping.is_empty())?;
        let symbol = self.constant.symbol;
        Some(zero_crossing(&damping).ok_or(format!("the damping has one sign for all {symbol} measured").into()))
    }
}
