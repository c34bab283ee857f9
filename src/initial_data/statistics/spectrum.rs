//! The power of a Gaussian field per logarithmic interval of the wavenumber k, and sums over it.

use std::f64::consts::PI;

use libm::{exp, log};

use crate::math::spline::Spline;

/// A log-normal spectrum ends this many widths from its centre.
const WIDTHS: i32 = 8;
/// A panel of the quadrature spans at most this much of ln k, and of the phase k r.
const LONGEST_PANEL: f64 = 0.1;
const LONGEST_PHASE: f64 = 1.0;
/// The peak is that of the power blurred over this width in ln k. Of a plateau it is the short end: the greatest k that
/// still has this share of the most.
const BLUR: f64 = 0.3;
const PLATEAU: f64 = 0.9;

#[derive(Clone, Debug, PartialEq)]
pub enum Spectrum {
    /// Of unit variance, and monochromatic if its width in ln k is zero.
    LogNormal { center: f64, width: f64 },
    /// Rows of k > 0, ascending, and the power. There is none beyond them.
    Table(Vec<[f64; 2]>),
}

/// The part of the variance that one node of a quadrature stands for.
#[derive(Clone, Copy, Debug)]
pub struct Mode {
    pub k: f64,
    pub variance: f64,
}

impl Spectrum {
    /// Nodes that follow the power, and follow waves of k r out to the `radius` for k up to `shortest`.
    pub fn modes(&self, radius: f64, shortest: f64) -> Vec<Mode> {
        let (knots, power): (Vec<f64>, Box<dyn Fn(f64) -> f64>) = match *self {
            Self::LogNormal { center, width } if width < 1e-9 => return vec![Mode { k: center, variance: 1.0 }],
            Self::LogNormal { center, width } => (
                (-4 * WIDTHS..=4 * WIDTHS).map(|n| log(center) + 0.25 * width * f64::from(n)).collect(),
                Box::new(move |x| exp(-0.5 * ((x - log(center)) / width).powi(2)) / (width * (2.0 * PI).sqrt())),
            ),
            Self::Table(ref rows) => (rows.iter().map(|row| log(row[0])).collect(), between(rows)),
        };
        let mut modes = Vec::new();
        for pair in knots.windows(2) {
            let mut start = pair[0];
            while start < pair[1] {
                let phase = if exp(start) < shortest { exp(start) * radius } else { 0.0 };
                let end = pair[1].min(start + LONGEST_PANEL.min(LONGEST_PHASE / phase));
                let (middle, half) = (0.5 * (start + end), 0.5 * (end - start));
                let gauss = [-half, half].map(|side| middle + side / 3f64.sqrt());
                modes.extend(gauss.map(|x| Mode { k: exp(x), variance: half * power(x) }));
                start = end;
            }
        }
        modes.retain(|mode| mode.variance > 0.0);
        modes
    }

    /// ∫ 𝒫 d ln k.
    pub fn variance(&self) -> f64 {
        self.modes(0.0, 0.0).iter().map(|mode| mode.variance).sum()
    }

    /// The k of the greatest power, roughly, and without regard to narrow spikes that hold little of it.
    pub fn peak(&self) -> f64 {
        let modes = self.modes(0.0, 0.0);
        let (start, step) = (log(modes[0].k), BLUR / 16.0);
        let place = |mode: &Mode| ((log(mode.k) - start) / step).round() as usize;
        let mut bins = vec![0.0; place(&modes[modes.len() - 1]) + 1];
        modes.iter().for_each(|mode| bins[place(mode)] += mode.variance);
        let kernel: Vec<_> = (0..=64).map(|n| exp(-0.5 * (f64::from(n) * step / BLUR).powi(2))).collect();
        let blurred = |at: usize| -> f64 {
            let near = at.saturating_sub(kernel.len() - 1)..bins.len().min(at + kernel.len());
            near.map(|other| bins[other] * kernel[other.abs_diff(at)]).sum()
        };
        let blurred: Vec<_> = (0..bins.len()).map(blurred).collect();
        let most = blurred.iter().copied().fold(0.0, f64::max);
        let last = blurred.iter().rposition(|&power| power >= PLATEAU * most).unwrap_or_default();
        exp(start + last as f64 * step)
    }

    /// The k of the greatest row, or the centre.
    pub fn summit(&self) -> f64 {
        match self {
            Self::LogNormal { center, .. } => *center,
            Self::Table(rows) => rows.iter().max_by(|a, b| a[1].total_cmp(&b[1])).map_or(f64::NAN, |row| row[0]),
        }
    }

    /// With every k times `factor`.
    pub fn moved(&self, factor: f64) -> Self {
        match *self {
            Self::LogNormal { center, width } => Self::LogNormal { center: factor * center, width },
            Self::Table(ref rows) => Self::Table(rows.iter().map(|&[k, power]| [factor * k, power]).collect()),
        }
    }
}

/// The power against ln k: a spline in its logarithm, which follows a power law exactly, or in its root if it has zeros.
fn between(rows: &[[f64; 2]]) -> Box<dyn Fn(f64) -> f64> {
    let through = |of: fn(f64) -> f64| {
        let (knots, values) = rows.iter().map(|&[k, power]| (log(k), of(power))).unzip();
        Spline::new(knots, values)
    };
    if rows.iter().all(|row| row[1] > 0.0) {
        let logarithm = through(log);
        Box::new(move |x| exp(logarithm.at(x)[0]))
    } else {
        let root = through(f64::sqrt);
        Box::new(move |x| root.at(x)[0].powi(2))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_modes_give_the_moments_of_a_power_law_and_of_a_log_normal() {
        let moment = |spectrum: &Spectrum| -> f64 {
            spectrum.modes(0.0, 0.0).iter().map(|mode| mode.variance * mode.k * mode.k).sum()
        };
        let law = Spectrum::Table(vec![[1.0, 1.0], [10.0, 0.1], [1000.0, 0.001]]);
        assert!((law.variance() / 0.999 - 1.0).abs() < 1e-7 && (moment(&law) / 999.0 - 1.0).abs() < 1e-7);
        let bell = Spectrum::LogNormal { center: 3.0, width: 0.5 };
        assert!((bell.variance() - 1.0).abs() < 1e-9 && (moment(&bell) / (9.0 * exp(0.5)) - 1.0).abs() < 1e-7);
    }

    #[test]
    fn the_peak_of_a_plateau_is_its_short_end_and_no_thin_spike() {
        let rows = [[1e-3, 1.0], [1.0, 1.0], [1.1, 0.0], [1e3, 0.0], [1.001e3, 5.0], [1.002e3, 0.0]];
        assert!((0.5..1.0).contains(&Spectrum::Table(rows.into()).peak()));
    }
}
