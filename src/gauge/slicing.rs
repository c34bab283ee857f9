//! The slicings. All are of the family of Bona and Massó, (∂_t − β^j ∂_j) α = −F(α) (K − K₀), and differ in F.

use super::numbers::Gauge;
use crate::common::lapse::LapseLaw;

#[derive(Debug)]
pub struct Slicing {
    /// Its value of `evolution.slicing`.
    pub name: &'static str,
    /// F, while the gauge has these numbers.
    pub law: fn(Gauge) -> LapseLaw<f64>,
    /// The floor on the lapse, for a law that is ill-posed below zero.
    pub least_lapse: Option<f64>,
}

/// F = 2σα. The lapse vanishes at a puncture, where truncation error could take it below zero.
pub static ONE_PLUS_LOG: Slicing = Slicing {
    name: "one_plus_log",
    law: |gauge| LapseLaw { half_linear: gauge.slicing, square: 0.0, constant: 0.0 },
    least_lapse: Some(1e-20),
};

/// F = α² + 1 (Alcubierre 1997), whose waves do not steepen. It is not slowed.
pub static SHOCK_AVOIDING: Slicing = Slicing {
    name: "shock_avoiding",
    law: |_| LapseLaw { half_linear: 0.0, square: 1.0, constant: 1.0 },
    least_lapse: None,
};

/// F = α + ½. A potential's tension drives a collapsed lapse up again, which under 1+log ends in a shock. With the constant the
/// lapse never freezes, and it sinks less far below zero than with F = α² + 1. It is not slowed.
pub static OFFSET_LOG: Slicing = Slicing {
    name: "offset_log",
    law: |_| LapseLaw { half_linear: 0.5, square: 0.0, constant: 0.5 },
    least_lapse: None,
};

pub static SLICINGS: &[&Slicing] = &[&ONE_PLUS_LOG, &SHOCK_AVOIDING, &OFFSET_LOG];

impl Slicing {
    /// ∂_t α where there is no shift, and K exceeds that of the surroundings by `excess_k`.
    pub fn lapse_rate(&self, gauge: Gauge, lapse: f64, excess_k: f64) -> f64 {
        -2.0 * (self.law)(gauge).half(lapse) * excess_k
    }

    /// The speed of the lapse's waves far away, over light's.
    pub fn far_speed(&self, gauge: Gauge) -> f64 {
        (2.0 * (self.law)(gauge).half(1.0)).sqrt()
    }

    /// The most by which signals become faster if the numbers change `from` some `to` others.
    pub fn speedup(&self, from: Gauge, to: Gauge) -> f64 {
        ((self.law)(to).half(1.0) / (self.law)(from).half(1.0)).max(1.0).sqrt()
    }
}
