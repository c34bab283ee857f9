//! What η multiplies: a formula, a table or the mean peak of a spectrum.

use std::rc::Rc;

use libm::{exp, pow};

use super::compaction;
use super::keys::{Curvature, Keys};
use super::kink::Kink;
use super::mean_peak::MeanPeak;
use crate::error::Result;
use crate::initial_data::{Shape, continued, tabulated};
use crate::warning::Warning;

/// exp(−x) is below round-off beyond this.
const TAIL: f64 = 42.0;
/// Radii at which a profile is searched for its peak, or integrated: this many in all, and two to a row at least.
const NODES: usize = 4096;
/// A table of a spectrum is cut short if its first or last row has this share of the greatest power.
const OPEN_END: f64 = 0.1;

pub struct Profile {
    /// g against the isotropic radius, less `far`; or f K r_0² against the areal one.
    pub shape: Rc<dyn Shape>,
    /// The value that g keeps far out.
    pub far: f64,
    /// What lies beyond it is no part of the central peak.
    pub central_radius: f64,
    pub remarks: Vec<Warning>,
}

impl Profile {
    pub fn new(data: &Keys) -> Result<Self> {
        if let Some(peak) = MeanPeak::of(data) {
            let remarks = Vec::from_iter(open_end(&data.spectrum_rows));
            return Ok(Self { far: peak.far, central_radius: peak.central_radius, shape: peak, remarks });
        }
        // A kink in K is only a step in the density.
        let (p, kink) = (data.shape, Kink::find(&data.table).filter(|_| data.curvature == Curvature::Zeta));
        let shape: Rc<dyn Shape> = match (data.curvature, data.table.is_empty()) {
            (Curvature::Zeta, true) => Rc::new(Bump { height: 1.0, width: data.r_0, p }),
            (_, true) => Rc::new(Bump { height: exp(p.recip()), width: data.r_0 * pow(p, 0.5 / p), p }),
            (Curvature::C, false) => tabulated(&compaction::as_curvature(&data.table, data.r_0))?,
            (_, false) => continued(&data.table, kink.iter().flat_map(Kink::continuation))?,
        };
        Ok(Self { shape, far: 0.0, central_radius: f64::INFINITY, remarks: kink.iter().map(Kink::warning).collect() })
    }
}

fn open_end(rows: &[[f64; 2]]) -> Option<Warning> {
    let most = rows.iter().map(|row| row[1]).fold(0.0, f64::max);
    let [k, power] = [*rows.last()?, rows[0]].into_iter().find(|row| row[1] > OPEN_END * most)?;
    let message = format!(
        "the spectrum's table ends at k = {k:.3e} with {:.0}% of its greatest power, and there is none beyond; so the \
         table's range shapes the peak. Add rows in which the power falls, unless that is right",
        100.0 * power / most
    );
    Some(Warning::new("spectrum_cut_short", message))
}

/// From zero to the end of the shape, which is stretched by `stretch`.
pub fn nodes(shape: &dyn Shape, stretch: f64) -> Vec<f64> {
    let landmarks = shape.landmarks();
    let parts = NODES.div_ceil(landmarks.len()).max(2);
    let between = |(&from, &to): (&f64, &f64)| (1..=parts).map(move |n| from + (to - from) * n as f64 / parts as f64);
    let radii = [0.0].iter().chain(&landmarks).zip(&landmarks).flat_map(between);
    [0.0].into_iter().chain(radii).map(|s| s * stretch).collect()
}

/// `height` exp(−(s / width)^(2p)).
struct Bump {
    height: f64,
    width: f64,
    p: f64,
}

impl Shape for Bump {
    fn at(&self, s: f64) -> [f64; 3] {
        let s = s.max(1e-100 * self.width);
        let (power, twice) = (pow(s / self.width, 2.0 * self.p).min(1e3), 2.0 * self.p);
        let value = self.height * exp(-power);
        [value, -value * twice * power / s, value * twice * power * (twice * (power - 1.0) + 1.0) / (s * s)]
    }

    fn landmarks(&self) -> Vec<f64> {
        vec![self.width * pow(TAIL, 0.5 / self.p)]
    }

    fn log_width(&self) -> f64 {
        0.4 / self.p
    }

    fn key(&self) -> &'static str {
        "initial_data.shape"
    }
}
