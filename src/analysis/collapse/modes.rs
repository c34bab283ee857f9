//! The aspherical signals of a family's deepest run.

use super::results::Results;
use super::similarity::SelfSimilarStage;
use crate::analysis::estimators::curve::{between, value_at};
use crate::analysis::estimators::least_squares::Point;
use crate::analysis::estimators::oscillation::{LateGrowth, NoOscillation, Oscillation};
use crate::analysis::estimators::reason::{Derived, Reason};
use crate::math::estimate::Estimate;
use crate::quantity::{Quantity, Signal};
use crate::storage::Row;

#[derive(Debug)]
pub struct Channel {
    pub kind: Signal,
    /// From somewhat before the self-similar stage to its end.
    pub signal: Vec<Point>,
    pub mode: Derived<Oscillation>,
    growth: Derived<LateGrowth>,
}

#[derive(Debug)]
pub struct Modes {
    pub axis: Channel,
    pub equator: Channel,
    pub l2: Channel,
    pub l4: Channel,
    /// What the axis and the equator are measured from.
    pub baseline: &'static str,
}

/// E-folds shown before the stage begins.
const LEAD_IN: f64 = 0.3;
/// A spherical run may end this many e-folds sooner and still serve as the baseline.
const BASELINE_SHORTFALL: f64 = 1.0;
/// The averaging length for envelopes when no oscillation can be fitted.
const FALLBACK_PERIOD: f64 = 2.0;

impl Modes {
    pub fn fit(stage: &SelfSimilarStage, spherical: Option<&SelfSimilarStage>) -> Self {
        let spherical = spherical.filter(|spherical| spherical.end > stage.end - BASELINE_SHORTFALL);
        let signal = |column: fn(&Row) -> f64| stage.signal(column, stage.start - LEAD_IN, stage.end);
        let (baseline, level) = match spherical {
            Some(run) => ("the spherical family", run.signal(|row| row.omega_l0, stage.start - LEAD_IN, run.end)),
            None => ("its mean over angle", signal(|row| row.omega_l0)),
        };
        let less_baseline = |column| {
            signal(column)
                .into_iter()
                .filter_map(|(time, omega)| Some((time, omega - value_at(&level, time)?)))
                .collect()
        };
        let channel = |kind, signal: Vec<Point>, period: Option<f64>| {
            let window = between(&signal, stage.start, stage.end);
            let mode = Oscillation::fit(window).map_err(explain);
            let period = mode.as_ref().map(Oscillation::period).ok().or(period).unwrap_or(FALLBACK_PERIOD);
            let growth = LateGrowth::measure(window, period, mode.as_ref().ok());
            Channel {
                kind,
                signal,
                mode,
                growth: growth.ok_or("a growth rate needs two periods of self-similarity".into()),
            }
        };
        let l2 = channel(Signal::L2, signal(|row| row.omega_l2), None);
        let period = l2.mode.as_ref().map(Oscillation::period).ok();
        Self {
            axis: channel(Signal::Axis, less_baseline(|row| row.omega_max_axis), period),
            equator: channel(Signal::Equator, less_baseline(|row| row.omega_max_equator), period),
            l4: channel(Signal::L4, signal(|row| row.omega_l4), period),
            l2,
            baseline,
        }
    }

    pub fn period(&self) -> f64 {
        self.l2.mode.as_ref().map_or(FALLBACK_PERIOD, Oscillation::period)
    }

    pub fn report(&self, results: &mut Results) {
        for Channel { kind, mode, .. } in [&self.l2, &self.axis, &self.equator, &self.l4] {
            results.put_from(Quantity::Damping(*kind), mode, |mode| mode.damping);
            results.put_from(Quantity::Frequency(*kind), mode, |mode| mode.frequency);
            if *kind == Signal::L2 {
                let periods = |mode: &Oscillation| mode.frequency.scaled(mode.periods() / mode.frequency.value);
                results.put_from(Quantity::Periods, mode, periods);
            }
        }
        for Channel { kind, growth, .. } in [&self.l2, &self.l4] {
            results.put_from(Quantity::LateGrowth(*kind), growth, |growth| growth.late_rate);
            results.put_from(Quantity::LateResidual(*kind), growth, |growth| Estimate::new(growth.late_residual, 0.0));
            results.put_from(Quantity::GrowthBound(*kind), growth, |growth| Estimate::new(growth.bound, 0.0));
        }
    }
}

fn explain(failure: NoOscillation) -> Reason {
    match failure {
        NoOscillation::Silent => "there is no aspherical signal".into(),
        NoOscillation::Misfit => "the signal is no damped oscillation".into(),
        NoOscillation::TooFewPeriods(periods) => {
            format!("the self-similar stage spans {periods:.1} periods: go nearer to the threshold").into()
        }
    }
}
