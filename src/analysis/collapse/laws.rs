//! A family's threshold and every power law that its runs give.

use super::results::Results;
use super::runs::{FamilyRuns, Run};
use super::star::Kind;
use crate::analysis::estimators::least_squares::Point;
use crate::analysis::estimators::power_law::{PowerLaw, fit_threshold, threshold_within};
use crate::analysis::estimators::reason::Derived;
use crate::math::estimate::Estimate;
use crate::quantity::{Observable, Quantity};
use crate::storage::{Fate, Summary};
use crate::surroundings::Entry;

/// Further from the threshold than this, relatively, the collapse is so large that a field's mass bends the power law.
const MASSLESS_DISTANCE: f64 = 2e-4;

impl Observable {
    fn fate(self) -> Fate {
        if self == Self::Density { Fate::Dispersed } else { Fate::BlackHole }
    }

    fn needs_rotation(self) -> bool {
        matches!(self, Self::AngularMomentum | Self::Spin)
    }

    pub(super) fn of(self, summary: &Summary) -> Option<f64> {
        let value = match self {
            Self::Density => summary.peak().powf(-0.5),
            Self::Mass => summary.mass_bh?,
            Self::FirstMass => summary.mass_first_horizon?,
            Self::AngularMomentum => summary.angular_momentum_bh?.abs(),
            Self::Spin => summary.angular_momentum_bh?.abs() / summary.mass_bh?.powi(2),
        };
        (value.is_finite() && value > 0.0).then_some(value)
    }

    /// (parameter, observable) for the family's sound runs.
    pub fn points(self, family: &FamilyRuns) -> Vec<Point> {
        let members = family.on_side_of(self.fate()).filter(|run| run.summary.nudges.is_empty());
        members.filter_map(|run| Some((run.value, self.of(&run.summary)?))).collect()
    }
}

#[derive(Debug)]
pub struct Laws {
    /// The nearest dispersed run and the nearest black hole, if the fates are in order.
    pub pair: Option<(Run, Run)>,
    pub threshold: Derived<Estimate>,
    pub kind: Derived<Kind>,
    pub fits: Vec<(Observable, Derived<PowerLaw>)>,
    pub mass_law: Option<MassLaw>,
}

/// M / M_H = 𝒦 (C − C_c)^γ, with C the peak of the compaction function.
#[derive(Debug)]
pub struct MassLaw {
    /// Whether C is the linear compaction, as the whole one does not change at a threshold of type II.
    pub is_linear: bool,
    pub threshold: Estimate,
    compaction: Estimate,
    /// (C, M / M_H).
    pub points: Vec<Point>,
    pub law: Derived<PowerLaw>,
    /// The masses' own relative error, which does not average out.
    pub doubt: f64,
}

impl MassLaw {
    /// `None` unless the data are peaks.
    fn fit(family: &FamilyRuns, at: Estimate) -> Option<Self> {
        let (vary, config) = (family.vary, &family.config);
        let is_linear = vary.entry(config, at.value)?.has_neck();
        let of = |entry: Entry| {
            if is_linear { entry.compaction_linear } else { (!entry.has_neck()).then_some(entry.compaction) }
        };
        let (threshold, compaction) = (vary.at_entry(config, at, of)?, vary.compaction(config, at)?);
        let holes = family.with_fate(Fate::BlackHole).filter_map(|run| run.summary.primordial);
        let masses: Vec<_> = holes.filter_map(|hole| Some((of(hole.entry)?, hole.mass_over_horizon?))).collect();
        let points: Vec<_> = masses.iter().map(|&(compaction, mass)| (compaction, mass.value)).collect();
        let doubt = masses.iter().map(|(_, mass)| mass.error / mass.value).fold(0.0, f64::max);
        let law = PowerLaw::fit(&points, threshold, family.expected.scaling.gamma);
        Some(Self { is_linear, threshold, compaction, law, points, doubt })
    }

    fn report(&self, results: &mut Results) {
        results.put(Quantity::Compaction, Ok(self.compaction));
        results.put_from(Quantity::MassLawExponent, &self.law, |law| law.exponent);
        let prefactor = |law: &PowerLaw| law.prefactor.plus(Estimate::new(0.0, self.doubt * law.prefactor.value));
        results.put_from(Quantity::MassLawPrefactor, &self.law, prefactor);
    }
}

impl Laws {
    /// Runs whose fates are out of order are marked in `family`.
    pub fn fit(family: &mut FamilyRuns) -> Self {
        let ends = bracket(family);
        let fit = |observable: Observable| {
            let mut points = observable.points(family);
            let distance = |point: &Point| ends.as_ref().map_or(point.1, |ends| (point.0 - ends.0.value).abs());
            points.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            fit_threshold(&points, family.expected.scaling.gamma)
        };
        let fitted = if family.echoes() {
            Err("a law with a wiggle does not point at the threshold".into())
        } else {
            // If both fail, the side with more runs says why.
            let [below, above] = [Observable::Density, Observable::Mass].map(|side| side.points(family).len());
            let from_masses =
                |first| fit(Observable::Mass).map_err(|second| if above > below { second } else { first });
            fit(Observable::Density).or_else(from_masses)
        };
        let Some((dispersed, hole, ordered)) = ends else {
            let fitted = family.located.map_or(fitted, Ok);
            return Self::at(
                family,
                None,
                fitted.map_err(|reason| format!("no two runs bracket the threshold, and {reason}").into()),
            );
        };
        let (lo, hi) = (dispersed.value.min(hole.value), dispersed.value.max(hole.value));
        if !ordered {
            family.warnings.push(format!("fates are out of order between {lo:?} and {hi:?}"));
            for run in family.runs.iter_mut().filter(|run| (lo..=hi).contains(&run.value)) {
                run.problem.get_or_insert_with(|| "among fates that are out of order".to_owned());
            }
        }
        let threshold = threshold_within((lo, hi), fitted.ok().filter(|_| ordered));
        let threshold = family.located.filter(|located| located.error < threshold.error).unwrap_or(threshold);
        Self::at(family, ordered.then_some((dispersed, hole)), Ok(threshold))
    }

    fn at(family: &FamilyRuns, pair: Option<(Run, Run)>, threshold: Derived<Estimate>) -> Self {
        let round_off = family.config.data().round_off();
        let threshold = threshold.map(|at| Estimate::new(at.value, at.error.max(round_off * at.value.abs())));
        let rotates = family.config.data().symmetry() == crate::grid::Symmetry::Rotating;
        let observables = Observable::ALL.into_iter().filter(|observable| rotates || !observable.needs_rotation());
        let kind = Kind::of(family, &threshold);
        let fit = |observable: Observable| {
            Kind::scales(&kind)?;
            let (threshold, mut points) = (threshold.clone()?, observable.points(family));
            let is_massless =
                |point: &Point| (point.0 - threshold.value).abs() < MASSLESS_DISTANCE * threshold.value.abs();
            points.retain(|point| family.expected.binding.is_none() || is_massless(point));
            let law = PowerLaw::fit(&points, threshold, family.expected.scaling.gamma)?;
            // Only a solution that is known to repeat itself exactly gives a periodic wiggle.
            Ok(match (family.echoes(), family.expected.theory.get(Quantity::EchoPeriod)) {
                (true, Some(_)) => law.with_wiggle(),
                (true, None) => law.with_rough_wiggle(),
                (false, _) => law,
            })
        };
        Self {
            mass_law: threshold.as_ref().ok().and_then(|&at| MassLaw::fit(family, at)),
            pair,
            fits: observables.map(|observable| (observable, fit(observable))).collect(),
            threshold,
            kind,
        }
    }

    pub fn law(&self, wanted: Observable) -> Option<&PowerLaw> {
        self.fits.iter().find(|(observable, _)| *observable == wanted)?.1.as_ref().ok()
    }

    pub fn report(&self, results: &mut Results) {
        results.put(Quantity::Threshold, self.threshold.clone());
        self.mass_law.iter().for_each(|law| law.report(results));
        for (observable, law) in &self.fits {
            results.put_from(Quantity::Exponent(*observable), law, |law| law.exponent);
        }
        for (observable, law) in &self.fits {
            results.put_from(Quantity::Prefactor(*observable), law, |law| law.prefactor);
            if let Some(wiggle) = law.as_ref().ok().and_then(|law| law.wiggle.as_ref()) {
                results.put(Quantity::WigglePeriod(*observable), Ok(wiggle.period));
                results.put(Quantity::EchoPeriodOfWiggle(*observable), Ok(wiggle.double_rise));
            }
            if matches!(observable, Observable::Mass | Observable::FirstMass) {
                let gamma = self.law(Observable::Density).ok_or("the densities give no γ to hold fixed");
                let prefactor = law.clone().and_then(|law| Ok(law.prefactor_at(gamma?.exponent)));
                results.put(Quantity::PrefactorAtFixedExponent(*observable), prefactor);
            }
        }
    }

    /// Why a run is missing from the fit of its side of the threshold.
    pub fn exclusion(&self, run: &Run) -> Option<String> {
        let observable =
            if run.summary.fate.side() == Fate::Dispersed { Observable::Density } else { Observable::Mass };
        let unsettled = observable.of(&run.summary).is_none().then_some("the mass had not settled when the run ended");
        let reason = unsettled.or_else(|| self.law(observable)?.exclusion(run.value));
        run.problem.clone().or(reason.map(str::to_owned))
    }
}

/// The dispersed run and the black hole that lie furthest towards the other fate, and whether they do not overlap.
fn bracket(family: &FamilyRuns) -> Option<(Run, Run, bool)> {
    let [dispersed, holes] = [Fate::Dispersed, Fate::BlackHole].map(|fate| family.on_side_of(fate).collect::<Vec<_>>());
    let (low, high) = (dispersed.first().zip(holes.first())?, dispersed.last().zip(holes.last())?);
    let holes_above = low.0.value + high.0.value < low.1.value + high.1.value;
    let (dispersed, hole) = if holes_above { (high.0, low.1) } else { (low.0, high.1) };
    Some(((*dispersed).clone(), (*hole).clone(), holes_above == (dispersed.value < hole.value)))
}
