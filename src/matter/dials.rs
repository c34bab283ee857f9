//! The numbers of the initial data that a search or a scan can vary. Those that several families have stand here.

use std::ops::RangeInclusive;

use crate::grid::Symmetry;
use crate::input::fault::{Checked, not_negative, require, within};
use crate::input::profile;

#[derive(Debug, PartialEq)]
pub struct Dial {
    /// Dotted.
    pub key: &'static str,
    /// As a figure writes it.
    pub symbol: &'static str,
    /// No data lie beyond it, though they may end sooner.
    pub range: RangeInclusive<f64>,
    /// The value at which it does nothing. Other data may hold the key at this value, as it then says nothing false.
    pub neutral: Option<f64>,
    /// Whether any other value breaks the spherical symmetry.
    pub deforms: bool,
}

impl Dial {
    /// The amplitude, which every family has.
    pub const ETA: Self =
        Self { key: "initial_data.eta", symbol: "η", range: 0.0..=f64::MAX, neutral: None, deforms: false };
    /// The radius on which a profile is centred.
    pub(super) const R_C: Self = Self { key: "initial_data.r_c", symbol: "R", neutral: Some(0.0), ..Self::ETA };
    /// A spheroid's polar over its equatorial extent.
    pub(super) const ASPECT: Self =
        Self { key: "initial_data.aspect", symbol: "aspect", range: 0.1..=10.0, neutral: Some(1.0), deforms: true };

    /// How the data move along the radius: inward if it is negative.
    pub(super) const MOTION: Self =
        Self { key: "initial_data.motion", symbol: "motion", range: -1.0..=1.0, neutral: Some(0.0), deforms: false };

    /// One of either sign that does nothing at zero.
    pub(super) const fn deformation(key: &'static str, symbol: &'static str) -> Self {
        Self { key, symbol, range: f64::MIN..=f64::MAX, neutral: Some(0.0), deforms: true }
    }

    pub(super) fn check(&self, value: f64) -> Checked {
        if self.range == Self::ETA.range {
            not_negative(self.key, value)
        } else {
            within(self.key, value, self.range.clone())
        }
    }
}

pub(super) fn spheroid_symmetry(aspect: f64) -> Symmetry {
    if aspect == 1.0 { Symmetry::Spherical } else { Symmetry::Axial }
}

/// For a key that shapes the data, which a table in r and θ does by itself.
pub(super) fn beside_slice(key: &str, has_slice: bool, shaping: &[&str]) -> Option<&'static str> {
    let shapes = shaping.contains(&key) || [Dial::MOTION.key, profile::ROWS].contains(&key);
    (has_slice && shapes).then_some("data without initial_data.slice")
}

/// For a built-in profile that is centred on `r_c`.
pub(super) fn check_boundary_beyond(r_c: f64, r_out: f64) -> Checked {
    require("grid.r_out", r_out, r_out > r_c, &format!("must lie beyond the matter, at initial_data.r_c = {r_c:?}"))
}
