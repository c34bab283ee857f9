//! Numbers with errors, or the reason why there is none.

use std::fmt;

use serde::Serialize;
use serde_json::{Map, Value, json};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
}

/// Something derived from the data, or why they cannot give it.
pub type Derived<T> = Result<T, String>;

impl Estimate {
    pub fn new(value: f64, error: f64) -> Self {
        Self { value, error }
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

/// Results under their keys in `analysis.json`, in the order of the report.
#[derive(Clone, Debug, Default)]
pub struct Quantities(Vec<(String, Derived<Estimate>)>);

impl Quantities {
    pub fn put(&mut self, key: impl Into<String>, result: Derived<Estimate>) {
        let is_finite = |found: &Estimate| found.value.is_finite() && found.error.is_finite();
        let checked = result.and_then(|found| Some(found).filter(is_finite).ok_or("the fit is degenerate".to_owned()));
        self.0.push((key.into(), checked));
    }

    /// Stores one part of a larger result, or the reason why that is missing.
    pub fn put_from<T>(&mut self, key: impl Into<String>, whole: &Derived<T>, part: impl FnOnce(&T) -> Estimate) {
        self.put(key, whole.as_ref().map(part).map_err(String::clone));
    }

    pub fn result(&self, key: &str) -> Option<&Derived<Estimate>> {
        self.iter().find(|(known, _)| *known == key).map(|(_, result)| result)
    }

    pub fn get(&self, key: &str) -> Option<Estimate> {
        self.result(key)?.as_ref().ok().copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Derived<Estimate>)> {
        self.0.iter().map(|(key, result)| (key.as_str(), result))
    }

    /// Each key with `{value, error}` or null, and `reasons` for the nulls.
    pub fn to_json(&self) -> Map<String, Value> {
        let mut object: Map<_, _> =
            self.iter().map(|(key, result)| (key.into(), json!(result.as_ref().ok()))).collect();
        let reasons = self.iter().filter_map(|(key, result)| Some((key.into(), json!(result.as_ref().err()?))));
        object.insert("reasons".into(), Value::Object(reasons.collect()));
        object
    }
}
