//! The keys of a primordial peak.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::{compaction, spectrum_table};
use crate::initial_data::{Local, Spectrum};
use crate::input::fault::{Checked, LENGTHS, require, within};
use crate::input::profile;
use crate::matter::dials::Dial;

pub const F_NL: Dial = non_gaussianity("initial_data.f_nl", "f_{NL}");
pub const TAIL: Dial = non_gaussianity("initial_data.tail", "b");
pub const WINDOW: &str = "initial_data.window";
pub const CUTOFF: &str = "initial_data.cutoff";
pub const WINDOWS: RangeInclusive<f64> = 2.0..=30.0;
pub const CUTOFFS: RangeInclusive<f64> = 2.0..=50.0;
const WIDTH: &str = "initial_data.spectrum_width";

const fn non_gaussianity(key: &'static str, symbol: &'static str) -> Dial {
    Dial { key, symbol, range: -1000.0..=1000.0, neutral: Some(0.0), deforms: false }
}

/// What a profile describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Curvature {
    #[serde(rename = "zeta")]
    Zeta,
    K,
    /// The compaction function.
    C,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Keys {
    pub eta: f64,
    /// The width of the built-in profile, and one over the unit of a spectrum's k.
    pub r_0: f64,
    pub aspect: f64,
    pub curvature: Curvature,
    /// The exponent p of the built-in profile.
    pub shape: f64,
    pub f_nl: f64,
    /// b of the logarithmic tail.
    pub tail: f64,
    /// 1/(aHR_m) on the initial slice.
    pub start: f64,
    /// Rows of a radius and what η multiplies, which replace the built-in profile.
    pub table: Vec<[f64; 2]>,
    /// So does the mean peak of a log-normal spectrum of this width, or of these rows of k and the power.
    pub spectrum_width: Option<f64>,
    pub spectrum_rows: Vec<[f64; 2]>,
    /// The radius at which a mean peak is faded out, over that at which its compaction peaks; see `MeanPeak`.
    pub window: Option<f64>,
    /// The k at which a spectrum is faded out, over that of its peak.
    pub cutoff: f64,
}

impl Default for Keys {
    fn default() -> Self {
        Self {
            eta: 0.13,
            r_0: 1.0,
            aspect: 1.0,
            curvature: Curvature::Zeta,
            shape: 1.0,
            f_nl: 0.0,
            tail: 0.0,
            start: 0.003,
            table: Vec::new(),
            spectrum_width: None,
            spectrum_rows: Vec::new(),
            window: None,
            cutoff: 8.0,
        }
    }
}

impl Keys {
    pub fn spectrum(&self) -> Option<Spectrum> {
        let built_in = self.spectrum_width.map(|width| Spectrum::LogNormal { center: 1.0, width });
        let given =
            self.has_spectrum().then(|| built_in.unwrap_or_else(|| Spectrum::Table(self.spectrum_rows.clone())));
        given.map(|spectrum| spectrum.moved(self.r_0.recip()))
    }

    pub fn has_spectrum(&self) -> bool {
        self.spectrum_width.is_some() || !self.spectrum_rows.is_empty()
    }

    pub fn local(&self) -> Local {
        if self.tail == 0.0 { Local::Quadratic(self.f_nl) } else { Local::Logarithmic(self.tail) }
    }

    pub fn disowns(&self, key: &str) -> Option<&'static str> {
        match key {
            WINDOW | CUTOFF if !self.has_spectrum() => Some("the mean peak of a spectrum"),
            "initial_data.shape" if self.has_spectrum() => Some("the built-in profile, which a spectrum replaces"),
            _ => None,
        }
    }

    pub fn check(&self) -> Checked {
        Dial::ETA.check(self.eta)?;
        within("initial_data.r_0", self.r_0, LENGTHS)?;
        Dial::ASPECT.check(self.aspect)?;
        let is_zeta = self.curvature == Curvature::Zeta;
        within("initial_data.shape", self.shape, if is_zeta { 1.0..=30.0 } else { 0.5..=30.0 })?;
        within("initial_data.start", self.start, 1e-4..=0.3)?;
        for (dial, value) in [(F_NL, self.f_nl), (TAIL, self.tail)] {
            dial.check(value)?;
            require(dial.key, value, is_zeta || value == 0.0, "needs curvature = \"zeta\"")?;
        }
        let rule = format!("give it or {}, not both; a tail has f_NL = 5 b / 6 of its own", F_NL.key);
        require(TAIL.key, self.tail, self.tail == 0.0 || self.f_nl == 0.0, &rule)?;
        profile::check(&self.table, true)?;
        if self.curvature == Curvature::C {
            compaction::check(&self.table)?;
        }
        if self.has_spectrum() { self.check_spectrum() } else { Ok(()) }
    }

    fn check_spectrum(&self) -> Checked {
        if let Some(width) = self.spectrum_width {
            within(WIDTH, width, 0.0..=5.0)?;
            require(WIDTH, width, self.spectrum_rows.is_empty(), "give it or initial_data.spectrum, not both")?;
        }
        spectrum_table::check(&self.spectrum_rows, self.r_0)?;
        let rows = format_args!("{} rows", self.table.len());
        require(profile::ROWS, rows, self.table.is_empty(), "give a profile or a spectrum, not both")?;
        let rule = "a spectrum is that of zeta; leave this key out";
        require("initial_data.curvature", self.curvature, self.curvature == Curvature::Zeta, rule)?;
        self.window.map_or(Ok(()), |window| within(WINDOW, window, WINDOWS))?;
        within(CUTOFF, self.cutoff, CUTOFFS)
    }
}
