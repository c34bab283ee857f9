//! The tables that a configuration holds: how their files are read, and what their rows must obey.

use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::path::Path;

use super::columns::{count_columns, names_columns, read_columns};
use super::validate::{Checked, Fault, LENGTHS};
use crate::error::Result;

/// Each key that names a file, with the key that its rows are read into. The former is not stored.
pub(super) const FILES: [(&str, &str); 2] = [("initial_data.profile", PROFILE_ROWS), ("fluid.eos_table", EOS_ROWS)];
const PROFILE_ROWS: &str = "initial_data.table";
const EOS_ROWS: &str = "fluid.eos_rows";

const ROWS: RangeInclusive<usize> = 2..=20_000;
/// A table's density may be negative by this fraction of its peak, which is round-off even in single precision.
const ROUND_OFF: f64 = 1e-6;

const DENSITY: &[&str] = &["rho", "ρ", "density", "e", "energy", "energy_density", "epsilon"];
const PRESSURE: &[&str] = &["p", "pressure"];
const TEMPERATURE: &[&str] = &["t", "temperature"];
const LOG_TEMPERATURE: &[&str] = &["log10", "log10t", "log10_t"];
const ENERGY_DEGREES: &[&str] = &["g_rho", "g", "g_eff", "geff", "g_e", "g_*", "g*", "g_star", "gstar", "g_ρ"];
const ENTROPY_DEGREES: &[&str] = &["g_s", "gs", "h", "h_eff", "heff", "g_*s", "g*s", "g_star_s", "gstar_s"];
const DEGREES_RATIO: &[&str] = &["g_rho/g_s", "g/g_s", "g_ρ/g_s"];

/// Rows, each with its line in the file.
pub(super) type Rows = Vec<(usize, [f64; 2])>;

/// For the key `rows_key`.
pub(super) fn read(rows_key: &str, path: &Path) -> Result<Rows> {
    if rows_key == PROFILE_ROWS {
        return read_columns(path, [&["r", "radius"], &["density", "rho", "ρ", "phi", "φ", "zeta", "ζ", "k"]]);
    }
    let mut rows = match read_thermal(path)? {
        Some(rows) => rows,
        None => read_columns(path, [DENSITY, PRESSURE])?,
    };
    rows.retain(|(_, row)| *row != [0.0; 2]);
    ascending(&mut rows);
    Ok(rows)
}

/// A table may follow the universe as it cools.
fn ascending<const N: usize>(rows: &mut [(usize, [f64; N])]) {
    if rows.first().zip(rows.last()).is_some_and(|(first, last)| first.1[0] > last.1[0]) {
        rows.reverse();
    }
}

/// (ρ, P) from the temperature and the effective degrees of freedom, if those are what the file holds:
/// ρ = π² g T⁴ / 30, s = 2π² g_s T³ / 45 and P = Ts − ρ.
fn read_thermal(path: &Path) -> Result<Option<Rows>> {
    if names_columns(path, [DENSITY, PRESSURE])? {
        return Ok(None);
    }
    let is_logarithmic = names_columns(path, [LOG_TEMPERATURE, ENERGY_DEGREES])?;
    let first = if is_logarithmic { LOG_TEMPERATURE } else { TEMPERATURE };
    let is_ratio = names_columns(path, [first, ENERGY_DEGREES, DEGREES_RATIO])?;
    let third = if is_ratio { DEGREES_RATIO } else { ENTROPY_DEGREES };
    let is_headed = names_columns(path, [first, ENERGY_DEGREES])?;
    let has_entropy = names_columns(path, [first, ENERGY_DEGREES, third])? || count_columns(path)? == 3;
    let mut rows = match (has_entropy, is_headed) {
        (true, _) => read_columns(path, [first, ENERGY_DEGREES, third])?,
        (_, true) => {
            read_columns(path, [first, ENERGY_DEGREES])?.into_iter().map(|(n, [t, g])| (n, [t, g, g])).collect()
        }
        _ => return Ok(None),
    };
    ascending(&mut rows);
    let mut thermal = Vec::new();
    // The last row's T, ρ and s.
    let mut last: Option<[f64; 3]> = None;
    for (line, [temperature, degrees, other]) in rows {
        let temperature = if is_logarithmic { libm::exp10(temperature) } else { temperature };
        let density = PI * PI / 30.0 * degrees * temperature.powi(4);
        let entropy = match last.filter(|_| !has_entropy) {
            // dρ = T ds, exactly so for a power law between the rows.
            Some([before, thinner, entropy]) => {
                let power = libm::log(density / thinner) / libm::log(temperature / before);
                entropy + power / (power - 1.0) * (density / temperature - thinner / before)
            }
            None => 2.0 * PI * PI / 45.0 * if is_ratio { degrees / other } else { other } * temperature.powi(3),
        };
        last = Some([temperature, density, entropy]);
        thermal.push((line, [density, temperature * entropy - density]));
    }
    Ok(Some(thermal))
}

fn fault(key: &'static str, row: usize, message: String) -> Checked {
    Err(Fault { key, row: Some(row), message })
}

fn check_count(key: &'static str, rows: usize) -> Checked {
    let (least, most) = ROWS.into_inner();
    if ROWS.contains(&rows) {
        Ok(())
    } else {
        fault(key, rows - 1, format!("the table has {rows} rows; it needs {least} to {most}"))
    }
}

/// An empty table stands for the built-in profile. One that is not `signed` is a density.
pub(super) fn check_profile(rows: &[[f64; 2]], signed: bool) -> Checked {
    let Some(last) = rows.len().checked_sub(1) else { return Ok(()) };
    let peak = rows.iter().map(|row| if signed { row[1].abs() } else { row[1] }).fold(0.0, f64::max);
    let name = if signed { "value" } else { "density" };
    for (index, &[radius, value]) in rows.iter().enumerate() {
        let cause = if !(radius.is_finite() && value.is_finite()) {
            "the numbers must be finite"
        } else if radius < 0.0 && signed {
            "R may not be negative"
        } else if radius < 0.0 || (!signed && value < -ROUND_OFF * peak) {
            "neither R nor the density may be negative"
        } else if index > 0 && radius <= rows[index - 1][0] {
            "R must grow from row to row"
        } else {
            continue;
        };
        return fault(PROFILE_ROWS, index, format!("R = {radius}, {name} = {value}: {cause}"));
    }
    check_count(PROFILE_ROWS, rows.len())?;
    if !LENGTHS.contains(&rows[last][0]) {
        let (least, most) = LENGTHS.into_inner();
        return fault(
            PROFILE_ROWS,
            last,
            format!("the last R must be from {least:e} to {most:e}; use another unit of length"),
        );
    }
    if peak == 0.0 { fault(PROFILE_ROWS, last, format!("the {name} is zero in every row")) } else { Ok(()) }
}

pub(super) fn check_eos(rows: &[[f64; 2]]) -> Checked {
    for (index, &[density, pressure]) in rows.iter().enumerate() {
        let [thinner, softer] = if index > 0 { rows[index - 1] } else { [0.0; 2] };
        let slope = (pressure - softer) / (density - thinner);
        let cause = if !((1e-100..1e100).contains(&density) && pressure > 0.0) {
            "both must be positive, and rho from 1e-100 to 1e100".to_owned()
        } else if density <= thinner {
            "rho must rise, or fall, from row to row".to_owned()
        } else if slope < 0.0 {
            format!("unstable: P falls as rho rises, with dP/drho = {slope:.3}")
        } else if slope >= 1.0 {
            format!("acausal: sound must be slower than light, but dP/drho = {slope:.3}")
        } else {
            continue;
        };
        return fault(EOS_ROWS, index, format!("rho = {density:e}, P = {pressure:e}: {cause}"));
    }
    if rows.is_empty() { Ok(()) } else { check_count(EOS_ROWS, rows.len()) }
}
