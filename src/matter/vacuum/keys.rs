//! The keys that both families of waves have, and the grid that they need.

use serde::{Deserialize, Serialize};

use crate::initial_data::Needs;
use crate::input::fault::{Checked, LENGTHS, require, within};
use crate::matter::dials::Dial;

/// In widths. Further out, the solver of the constraints has too few multipoles for a ring.
const FURTHEST_CENTER: f64 = 12.0;
/// The greatest c − 1 of an automatic grid. The curvature peaks far from the origin, in features much finer than their radius.
const GROWTH: f64 = 0.0125;
/// The share by which the cells shrink for each width of the centre's radius.
const THINNING: f64 = 0.1;
/// In extents of the data. The waves are measured halfway to it.
const BOUNDARY: f64 = 6.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(default)]
pub struct Keys {
    pub eta: f64,
    /// The amplitude is `sign` × `eta`, so that a greater η is the stronger wave for either.
    pub sign: f64,
    /// The radius on which the Gaussian is centred, and its width.
    pub r_c: f64,
    pub r_0: f64,
}

impl Default for Keys {
    fn default() -> Self {
        Self { eta: 1.0, sign: 1.0, r_c: 0.0, r_0: 1.0 }
    }
}

impl Keys {
    pub fn check(&self) -> Checked {
        Dial::ETA.check(self.eta)?;
        require("initial_data.sign", self.sign, self.sign.abs() == 1.0, "must be 1 or -1")?;
        within("initial_data.r_0", self.r_0, LENGTHS)?;
        within(Dial::R_C.key, self.r_c, 0.0..=FURTHEST_CENTER * self.r_0)
    }

    /// A wave from far out arrives as a sheet, far thinner than the curvature's radius.
    pub fn needs(&self) -> Needs {
        let thinness = 1.0 + THINNING * self.r_c / self.r_0;
        Needs { growth: GROWTH / thinness, core: thinness, boundary: BOUNDARY, ..Needs::default() }
    }
}
