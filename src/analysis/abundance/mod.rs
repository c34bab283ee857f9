//! How much of the dark matter is in primordial holes of each mass, by the threshold statistics of the compaction function
//! (Young, Musco & Byrnes 2019; with a thermal history and local non-Gaussianity, Ferrante, Franciolini, Iovino & Urbano
//! 2023). docs/mass-function.md has the formulas and what they assume.

mod fluctuations;
mod history;
mod sum;
#[cfg(test)]
mod tests;

use std::path::Path;

use self::history::History;
use self::sum::{Bias, Sum};
use super::collapse::thresholds::{ThresholdRow, ThresholdTable};
use crate::error::{Error, Result};
use crate::initial_data::{Spectrum, Statistics};
use crate::math::estimate::short;
use crate::warning::Warning;

/// A field with a greater variance is no perturbation.
const GREATEST_VARIANCE: f64 = 1.0;
/// The table is too short if its ends still make this share of the holes per ln M_H that its busiest epoch makes.
const OPEN_END: f64 = 0.01;
/// It is too coarse if its rows around that epoch are further apart than this factor.
const WIDEST_GAP: f64 = 11.0;

/// What the user has said of the spectrum, beyond the search's own.
pub struct AbundanceRequest {
    pub spectrum: Option<Spectrum>,
    pub amplitude: Option<f64>,
    pub k_peak: Option<f64>,
}

/// A value, and the least and the greatest that the errors of the table allow.
pub type Band = [f64; 3];

pub struct MassFunction {
    /// In solar masses, each with the fraction of the dark matter per ln M.
    pub rows: Vec<(f64, Band)>,
    pub total: Band,
    /// ∫ 𝒫 d ln k, and the k of the greatest power in 1/Mpc.
    pub variance: f64,
    pub k_peak: f64,
    pub statistics: Statistics,
    pub warnings: Vec<Warning>,
}

impl MassFunction {
    pub fn of(folder: &Path, request: AbundanceRequest) -> Result<Self> {
        let refuse = |cause: String| Error::BadInput(format!("{}: {cause}", folder.display()));
        let table = ThresholdTable::read(folder)?;
        let history = History::of(&table).map_err(refuse)?;
        let own = table.rows[0].config.as_ref().and_then(|config| config.data().statistics());
        let own = own.ok_or_else(|| refuse("its data are no primordial peaks".to_owned()))?;
        let mut warnings = Vec::new();
        if request.spectrum.is_some() && request.spectrum != own.spectrum {
            let message = "the thresholds are those of the search's own profile, and not of this spectrum's mean peak";
            warnings.push(Warning::new("other_profile", message));
        }
        let spectrum = request.spectrum.or(own.spectrum);
        let spectrum =
            spectrum.ok_or_else(|| refuse("its profile has no spectrum; give one with --spectrum".to_owned()))?;
        let (spectrum, amplitude) = placed(spectrum, request.amplitude, request.k_peak)?;
        let statistics = Statistics { spectrum: Some(spectrum.clone()), ..own };
        let sum = |bias| Sum::new(&history, &spectrum, amplitude, statistics.local, bias);
        let best = sum(Bias::default());
        let k_peak = spectrum.summit();
        let (busiest, at_ends) = best.busiest_epoch().ok_or_else(|| refuse(history.misses(k_peak)))?;
        if at_ends >= 1.0 {
            return Err(refuse(history.misses(k_peak)));
        }
        warnings.extend(shortcomings(&table, &history, busiest, at_ends));
        let others = Bias::each_error().map(|pair| pair.map(sum));
        let band = |of: &dyn Fn(&Sum) -> f64| band(of(&best), others.iter().map(|pair| pair.each_ref().map(of)));
        let rows = best.filled_bins().map(|bin| (best.mass(bin), band(&|sum| sum.fractions[bin]))).collect();
        let total = band(&Sum::total);
        if total[0] > 1.0 {
            let message = format!("the holes would be {} times the dark matter; lower the amplitude", short(total[0]));
            warnings.push(Warning::new("overproduced", message));
        }
        Ok(Self { rows, total, variance: amplitude * spectrum.variance(), k_peak, statistics, warnings })
    }
}

/// The spectrum against k in 1/Mpc, and the factor on its power.
fn placed(spectrum: Spectrum, amplitude: Option<f64>, k_peak: Option<f64>) -> Result<(Spectrum, f64)> {
    if matches!(spectrum, Spectrum::LogNormal { .. }) && amplitude.zip(k_peak).is_none() {
        let cause = "a built-in spectrum needs --amplitude, its variance, and --k-peak, its centre in 1/Mpc";
        return Err(Error::BadInput(cause.to_owned()));
    }
    for (name, value) in [("amplitude", amplitude), ("k-peak", k_peak)] {
        if let Some(value) = value.filter(|value| !(1e-30..1e30).contains(value)) {
            return Err(Error::BadInput(format!("--{name} {value}: must be from 1e-30 to 1e30")));
        }
    }
    let (amplitude, factor) = (amplitude.unwrap_or(1.0), k_peak.map_or(1.0, |k| k / spectrum.summit()));
    let variance = amplitude * spectrum.variance();
    if variance > GREATEST_VARIANCE {
        return Err(Error::BadInput(format!(
            "the spectrum has the variance {}, and a perturbation has less than {GREATEST_VARIANCE}; scale it with --amplitude",
            short(variance)
        )));
    }
    Ok((spectrum.moved(factor), amplitude))
}

/// The factors by which each source of error can lower and raise the `best` value, joined in quadrature of their logarithms.
fn band(best: f64, sources: impl Iterator<Item = [f64; 2]>) -> Band {
    let changes = sources.map(|pair| pair.map(|other| libm::log(other / best)));
    let [down, up] = changes.fold([0.0; 2], |[down, up], [one, other]| {
        [libm::hypot(down, one.min(other).min(0.0)), libm::hypot(up, one.max(other).max(0.0))]
    });
    [best, best * libm::exp(-down), best * libm::exp(up)]
}

/// `busiest` is the horizon mass that makes the most holes, and `at_ends` the share of those that the table's ends make.
fn shortcomings(table: &ThresholdTable, history: &History, busiest: f64, at_ends: f64) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if at_ends > OPEN_END {
        let message = format!(
            "an end of the table still makes {:.0}% as many holes as its busiest horizon mass, {}, and those from beyond it are \
             missing; search for more masses",
            100.0 * at_ends,
            short(busiest)
        );
        warnings.push(Warning::new("table_too_short", message));
    }
    let [below, above] = history.rows_around(busiest);
    if above > WIDEST_GAP * below {
        let [below, above] = [below, above].map(short);
        let message =
            format!("most holes form between the rows {below} and {above}, where the threshold is a guess; add masses");
        warnings.push(Warning::new("table_too_coarse", message));
    }
    let around = |row: &&ThresholdRow| {
        row.peak
            .and_then(|peak| peak.entry.epoch.mass_horizon_solar)
            .is_some_and(|mass| (below..=above).contains(&mass))
    };
    if table.rows.iter().filter(around).any(|row| row.codes.contains("free_neutrinos")) {
        let message =
            "most holes form while the neutrinos stream freely, and a perfect fluid is only a model of the plasma";
        warnings.push(Warning::new("free_neutrinos", message));
    }
    warnings
}
