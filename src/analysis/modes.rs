//! The aspherical signals of a family's deepest run.

use super::curve::value_at;
use super::estimate::{Derived, Estimate, Quantities};
use super::least_squares::Point;
use super::oscillation::{Growth, Mode};
use super::similarity::Stage;
use crate::diagnostics::Row;

#[derive(Debug)]
pub struct Channel {
    pub key: &'static str,
    pub label: &'static str,
    /// From somewhat before the self-similar stage to its end.
    pub signal: Vec<Point>,
    pub mode: Derived<Mode>,
    pub growth: Derived<Growth>,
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
    pub fn fit(stage: &Stage, spherical: Option<&Stage>) -> Self {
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
        let channel = |key, label, signal: Vec<Point>, period: Option<f64>| {
            let window = super::curve::between(&signal, stage.start, stage.end);
            let mode = Mode::fit(window);
            let period = mode.as_ref().map(Mode::period).ok().or(period).unwrap_or(FALLBACK_PERIOD);
            let growth = Growth::measure(window, period, mode.as_ref().ok());
            Channel { key, label, signal, mode, growth }
        };
        let l2 = channel("l2", "ℓ = 2", signal(|row| row.omega_l2), None);
        let period = l2.mode.as_ref().map(Mode::period).ok();
        Self {
            axis: channel("axis", "axis", less_baseline(|row| row.omega_max_axis), period),
            equator: channel("equator", "equator", less_baseline(|row| row.omega_max_equator), period),
            l4: channel("l4", "ℓ = 4", signal(|row| row.omega_l4), period),
            l2,
            baseline,
        }
    }

    pub fn period(&self) -> f64 {
        self.l2.mode.as_ref().map_or(FALLBACK_PERIOD, Mode::period)
    }

    pub fn report(&self, quantities: &mut Quantities) {
        quantities.put_from("damping", &self.l2.mode, |mode| mode.damping);
        quantities.put_from("frequency", &self.l2.mode, |mode| mode.frequency);
        quantities
            .put_from("periods", &self.l2.mode, |mode| mode.frequency.scaled(mode.periods() / mode.frequency.value));
        for Channel { key, mode, .. } in [&self.axis, &self.equator, &self.l4] {
            quantities.put_from(format!("damping_{key}"), mode, |mode| mode.damping);
            quantities.put_from(format!("frequency_{key}"), mode, |mode| mode.frequency);
        }
        for Channel { key, growth, .. } in [&self.l2, &self.l4] {
            quantities.put_from(format!("late_growth_{key}"), growth, |growth| growth.late_rate);
            quantities
                .put_from(format!("late_residual_{key}"), growth, |growth| Estimate::new(growth.late_residual, 0.0));
            quantities.put_from(format!("growth_bound_{key}"), growth, |growth| Estimate::new(growth.bound, 0.0));
        }
    }
}
