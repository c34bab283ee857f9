//! The keys of a primordial peak.

use serde::{Deserialize, Serialize};

use crate::input::fault::{Checked, LENGTHS, require, within};
use crate::input::profile;
use crate::matter::dials::Dial;

/// What a profile describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Curvature {
    #[serde(rename = "zeta")]
    Zeta,
    K,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Keys {
    pub eta: f64,
    /// The width of the built-in profile.
    pub r_0: f64,
    pub aspect: f64,
    pub curvature: Curvature,
    /// The exponent p of the built-in profile.
    pub shape: f64,
    /// 1/(aHR_m) on the initial slice.
    pub start: f64,
    /// Rows of a radius and what η multiplies, which replace the built-in profile.
    pub table: Vec<[f64; 2]>,
}

impl Default for Keys {
    fn default() -> Self {
        Self {
            eta: 0.13,
            r_0: 1.0,
            aspect: 1.0,
            curvature: Curvature::Zeta,
            shape: 1.0,
            start: 0.003,
            table: Vec::new(),
        }
    }
}

impl Keys {
    pub fn check(&self) -> Checked {
        Dial::ETA.check(self.eta)?;
        within("initial_data.r_0", self.r_0, LENGTHS)?;
        Dial::ASPECT.check(self.aspect)?;
        let is_zeta = self.curvature == Curvature::Zeta;
        require(Dial::ASPECT.key, self.aspect, is_zeta || self.aspect == 1.0, "needs curvature = \"zeta\"")?;
        within("initial_data.shape", self.shape, if is_zeta { 1.0..=30.0 } else { 0.5..=30.0 })?;
        within("initial_data.start", self.start, 1e-4..=0.3)?;
        profile::check(&self.table, true)
    }
}
