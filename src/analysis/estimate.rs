//! Numbers with errors, or the reason why there is none.

use serde_json::{Map, Value, json};

use super::limits::{Continuum, FIT_ONLY, has_limit};
pub use crate::io::{Estimate, short};

/// Something derived from the data, or why they cannot give it.
pub type Derived<T> = Result<T, String>;

impl Estimate {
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

/// Results under their keys in `analysis.json`, in the order of the report.
#[derive(Clone, Debug, Default)]
pub struct Quantities {
    results: Vec<(String, Derived<Estimate>)>,
    pub limits: Vec<(String, Continuum)>,
}

impl Quantities {
    pub fn put(&mut self, key: impl Into<String>, result: Derived<Estimate>) {
        let is_finite = |found: &Estimate| found.value.is_finite() && found.error.is_finite();
        let checked = result.and_then(|found| Some(found).filter(is_finite).ok_or("the fit is degenerate".to_owned()));
        self.results.push((key.into(), checked));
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

    pub fn limit(&self, key: &str) -> Option<Continuum> {
        self.limits.iter().find(|(known, _)| known == key).map(|(_, limit)| *limit)
    }

    /// The best value of a quantity with what its error covers, as every legend and caption gives it.
    pub fn stated(&self, key: &str) -> String {
        match (self.limit(key), self.get(key)) {
            (Some(found), _) => format!("{} ({})", found.limit.value, found.covers),
            (None, Some(found)) => format!("{found} ({FIT_ONLY})"),
            (None, None) => "none".to_owned(),
        }
    }

    /// As [`Self::to_json`], with the continuum values, and with `error_covers` for the best error of each key.
    pub fn to_json_with_limits(&self) -> Map<String, Value> {
        let mut object = self.to_json();
        for (key, limit) in &self.limits {
            object[key]["continuum"] = json!(limit.limit.value);
        }
        let found = self.iter().filter(|(key, result)| result.is_ok() && has_limit(key));
        let covers = found.map(|(key, _)| (key.into(), json!(self.limit(key).map_or(FIT_ONLY, |limit| limit.covers))));
        object.insert("error_covers".into(), Value::Object(covers.collect()));
        object
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Derived<Estimate>)> {
        self.results.iter().map(|(key, result)| (key.as_str(), result))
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
