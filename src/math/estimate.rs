//! A number with its error.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    pub fn new(value: f64, error: f64) -> Self {
        Self { value, error }
    }

    /// With an error that reaches both ends of a bracket.
    pub fn within(value: f64, (lo, hi): (f64, f64)) -> Self {
        Self::new(value, (value - lo).max(hi - value))
    }

    /// Adds, in quadrature, the largest departure of other defensible values: those of other fit windows.
    pub fn widened_by(self, alternatives: impl IntoIterator<Item = f64>) -> Self {
        let spread = alternatives.into_iter().fold(0.0, |most: f64, other| most.max((other - self.value).abs()));
        Self::new(self.value, self.error.hypot(spread))
    }

    pub fn plus(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.error.hypot(other.error))
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self::new(factor * self.value, factor.abs() * self.error)
    }

    pub fn exp(self) -> Self {
        Self::new(self.value.exp(), self.value.exp() * self.error)
    }
}

impl fmt::Display for Estimate {
    /// Two digits of the error, and the value to the same place.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { value, error } = *self;
        if error == 0.0 {
            return formatter.write_str(&short(value));
        }
        if value != 0.0 && !(1e-5..1e7).contains(&value.abs()) {
            let digits = (1.0 + value.abs().log10().floor() - error.log10().floor()).clamp(0.0, 16.0) as usize;
            return write!(formatter, "{value:.digits$e} ± {error:.1e}");
        }
        let decimals = (1.0 - error.log10().floor()).clamp(0.0, 17.0) as usize;
        match decimals {
            0..=5 => write!(formatter, "{value:.decimals$} ± {error:.decimals$}"),
            _ => write!(formatter, "{value:.decimals$} ± {error:.1e}"),
        }
    }
}

/// Four significant digits, without trailing zeros.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e5).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}

/// A time with so many decimals, and with an exponent if it is too small for those.
pub fn clock(time: f64, decimals: usize) -> String {
    if time == 0.0 || time.abs() >= 0.01 { format!("{time:.decimals$}") } else { format!("{time:.decimals$e}") }
}
