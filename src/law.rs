//! A law that the audit holds a run to, and what a breach of it tells the user.

use crate::warning::Warning;

#[derive(Debug, PartialEq)]
pub struct Law {
    /// Of its warning. Checkpoints store it.
    pub code: &'static str,
    /// The departures that deserve a warning, and that put the fate or the mass in doubt.
    pub tolerances: [f64; 2],
    /// The words before and after the departure, in percent.
    pub finding: [&'static str; 2],
    pub advice: &'static str,
}

/// The laws for what a model does to its own matter to keep it in bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Limiters {
    /// For the share of the mass that a floor holds up.
    pub floor: Option<&'static Law>,
    /// For the share of the peak of 2m/R that matter at a cap makes.
    pub cap: Option<&'static Law>,
}

impl Law {
    pub fn breach(&self, departure: f64, t: f64) -> Option<Warning> {
        let Self { code, tolerances, finding: [before, after], advice } = self;
        let percent = 100.0 * departure;
        (departure > tolerances[0])
            .then(|| Warning::new(code, format!("{before} {percent:.1}%{after} at t = {t:.5e}; {advice}")))
    }
}
