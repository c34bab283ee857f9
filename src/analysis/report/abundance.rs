//! Shows a mass function: as text, as a table, as JSON and as a figure.

use std::path::Path;

use serde_json::{Value, json};

use super::figure::{Axis, Chart, Series};
use crate::analysis::abundance::MassFunction;
use crate::error::{AtPath, Result};
use crate::initial_data::Local;
use crate::io::{tabulate, write_atomic, write_json};
use crate::math::estimate::short;

const METHOD: &str = "threshold statistics of the compaction function (Ferrante, Franciolini, Iovino & Urbano 2023)";
const COVERS: &str =
    "the errors of the table's thresholds and mass laws, and not those of the method, which are far greater";
/// The figure shows this much below the peak.
const DEPTH: f64 = 1e-6;

/// Writes the files into `out`, and returns the text and the JSON.
pub fn write(found: &MassFunction, out: &Path) -> Result<(String, Value)> {
    let &MassFunction { ref rows, total: [total, low, high], variance, k_peak, .. } = found;
    let &(peak_mass, [peak, ..]) = rows.iter().max_by(|a, b| a.1[0].total_cmp(&b.1[0])).expect("some holes form");
    let (f_nl, tail) = match found.statistics.local {
        Local::Quadratic(f_nl) => (f_nl, 0.0),
        Local::Logarithmic(tail) => (0.0, tail),
    };
    let record = json!({
        "fraction": { "value": total, "low": low, "high": high }, "error_covers": COVERS, "peak_mass": peak_mass,
        "variance": variance, "k_peak": k_peak, "f_nl": f_nl, "tail": tail, "method": METHOD, "warnings": found.warnings,
    });
    let table = out.join("mass_function.csv");
    let cells =
        rows.iter().map(|(mass, band)| [mass].into_iter().chain(band).map(|number| format!("{number:e}")).collect());
    std::fs::create_dir_all(out).at_path(out)?;
    write_atomic(&table, tabulate::csv(&["mass", "f", "f_low", "f_high"], cells))?;
    write_json(&out.join("mass_function.json"), &record)?;

    let shown = || rows.iter().filter(|(_, band)| band[0] > DEPTH * peak);
    let curve = |which: usize| shown().map(move |(mass, band)| (*mass, band[which]));
    let edge = |name, which| Series::guide(name, curve(which)).listed_as("the table's errors");
    let series = [Series::line("mass function", 0, curve(0)), edge("low", 1), edge("high", 2)];
    let axes = (Axis::log("M in solar masses"), Axis::log("fraction per ln M").within(DEPTH * peak, f64::INFINITY));
    let chart = Chart::new("Dark matter in primordial holes", axes.0, axes.1, series);
    chart.figure("mass-function", format!("By {METHOD}.")).iter().try_for_each(|figure| figure.save(out))?;

    found.warnings.iter().for_each(|warning| log::warn!("{warning}"));
    let [total, low, high, peak_mass, variance, k_peak] = [total, low, high, peak_mass, variance, k_peak].map(short);
    let text = format!(
        "spectrum: variance {variance}, greatest power at k = {k_peak} / Mpc; f_nl = {f_nl}, tail = {tail}\nmethod: {METHOD}\n\
         holes are {total} of the dark matter, from {low} to {high} (covers {COVERS})\n\
         most of it lies near {peak_mass} solar masses\ntable: {}",
        table.display()
    );
    Ok((text, record))
}
