//! A table of a power spectrum, which becomes rows of k and the power per logarithmic interval.

use std::f64::consts::PI;

use crate::error::Result;
use crate::input::FileKeys;
use crate::input::fault::{Checked, LENGTHS};
use crate::input::intake::{Intake, check_count, row_fault};
use crate::input::profile::COLUMNS;
use crate::input::table::{Column, Naming, Request, Table, units};

pub const FILE: FileKeys = FileKeys {
    file: "initial_data.spectrum",
    columns: COLUMNS,
    rows: ROWS,
    read: |request, _| read(request).map(Intake::widened),
};
const ROWS: &str = "initial_data.spectrum_rows";

const WAVENUMBER: &[&str] = &["k", "wavenumber", "wavenumbers", "comoving", "ks", "q"];
const POWER: &[&str] = &[
    "p",
    "pk",
    "power",
    "spectrum",
    "ps",
    "pzeta",
    "pzetak",
    "pr",
    "prk",
    "pscalar",
    "pcurvature",
    "mathcalp",
    "mathcalpzeta",
    "mathcalpr",
    "mathcalpmathcalr",
    "pmathcalr",
    "calp",
    "𝒫",
    "𝒫zeta",
    "𝒫r",
    "pℛ",
    "delta2",
    "delta2zeta",
    "deltazeta2",
    "delta2r",
    "deltar2",
    "scalar",
    "scalarpower",
    "scalarspectrum",
    "powerspectrum",
    "primordial",
    "dimensionless",
    "curvature",
    "zeta",
];
/// What such a table may hold besides, and what a table of something else does.
const OTHER: &[&str] =
    &["ptensor", "pt", "ph", "tensor", "tensorpower", "n", "ns", "r", "radius", "l", "ell", "z", "m"];
/// A field whose power is above this is far from small.
const GREATEST_LIKELY_POWER: f64 = 10.0;
/// The radii of a mean peak span this factor either way from 1/k.
const RADII: f64 = 1e4;

fn holds(column: &Column, names: &[&str]) -> bool {
    // As in k/h and k/k_*.
    let name = column.name().to_lowercase();
    column.is_any(names) || name.split_once('/').is_some_and(|(above, _)| names.contains(&above))
}

pub fn read(request: &Request) -> Result<Intake> {
    let table = &Table::read(request, &|column| [WAVENUMBER, POWER, OTHER].iter().any(|names| holds(column, names)))?;
    let [k, power] = columns(table)?;
    let (mut wavenumbers, mut powers) = (table.numbers(k)?, table.numbers(power)?);
    let mut taken = format!("k is {}, and the power per ln k is {}", table.describe(k), table.describe(power));
    let unit_of = |column: usize, names| {
        let told = || table.units_in_prose().into_iter().find(|column| holds(column, names))?.unit;
        let per_h = table.columns[column].name().eq_ignore_ascii_case("k/h").then(|| "h/Mpc".to_owned());
        per_h.or_else(|| table.columns[column].unit.clone()).or_else(told)
    };
    let [k_unit, power_unit] = [unit_of(k, WAVENUMBER), unit_of(power, POWER)];
    let is_volume = power_unit.as_deref().is_some_and(|unit| units::plain(unit).contains('3'));
    let most = powers.iter().copied().fold(0.0, f64::max);
    let is_large = most > GREATEST_LIKELY_POWER;
    let says_matter = table.mentions(|word| word.to_lowercase().starts_with("matter"));
    if table.naming != Naming::Key && (is_volume || is_large) && (says_matter || k_unit.as_deref() == Some("h/Mpc")) {
        return Err(
            table.undecided("this looks like the spectrum of the matter today, and the primordial one is needed")
        );
    }
    if is_volume {
        powers.iter_mut().zip(&wavenumbers).for_each(|(power, k)| *power *= k.powi(3) / (2.0 * PI * PI));
        taken += " times k^3 / (2 pi^2), as its unit is a volume";
    }
    let factor = k_unit.as_deref().and_then(units::wavenumber);
    taken += &match (&k_unit, factor) {
        (Some(unit), Some(factor)) if factor != 1.0 => {
            format!("; k is converted from {unit} to 1/Mpc, by {factor:.4e}")
        }
        (_, Some(_)) => "; k is in 1/Mpc".to_owned(),
        (_, None) => "; k is taken as it stands".to_owned(),
    };
    wavenumbers.iter_mut().for_each(|k| *k *= factor.unwrap_or(1.0));
    let mut reading = Intake::new(table.lines(), wavenumbers, powers, taken).ascending();
    // Evenly spaced rows may begin at zero, which has no logarithm and no weight.
    reading.rows.retain(|(_, row)| row[0] != 0.0);
    bring_into_range(&mut reading);

    let is_understood =
        |column: usize, names| table.columns[column].label.is_empty() || holds(&table.columns[column], names);
    if let Some(line) = &table.unread_header {
        reading.doubt(&format!("`{line}` is not understood as a header"), COLUMNS);
    } else if let Some(&(column, _)) =
        [(k, WAVENUMBER), (power, POWER)].iter().find(|(at, names)| !is_understood(*at, names))
    {
        reading.doubt(&format!("{} is not understood", table.describe(column)), COLUMNS);
    } else if is_large && !is_volume && table.naming != Naming::Key {
        reading.doubt(&format!("the power reaches {most:.1e}, as if it were P(k) and lacked k^3 / (2 pi^2)"), COLUMNS);
    }
    Ok(reading)
}

/// Those of k and of the power.
fn columns(table: &Table) -> Result<[usize; 2]> {
    let named = |names, quantity| table.at_most_one(&table.select(|column| holds(column, names)), quantity);
    let is_ordered = |column: usize| {
        let is_sorted = |values: Vec<f64>| values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b);
        table.written_numbers(column).is_ok_and(is_sorted)
    };
    let free = table.select(|column| !holds(column, OTHER));
    match (named(WAVENUMBER, "k")?, named(POWER, "the power")?, &free[..]) {
        // A title of two words may pass for a header, so the numbers have the last word.
        (None, Some(power), &[first, second]) if power == first && !is_ordered(second) => Ok([first, second]),
        (Some(k), Some(power), _) => Ok([k, power]),
        (Some(k), None, &[first, second]) => Ok([k, first + second - k]),
        (None, Some(power), &[first, second]) => Ok([first + second - power, power]),
        (None, None, &[first, second]) if is_ordered(second) && !is_ordered(first) => {
            Err(table.undecided("k must rise or fall from row to row, which only the second column does"))
        }
        (None, None, &[first, second]) => Ok([first, second]),
        _ => Err(table.undecided("nothing says which columns are k and the power of zeta")),
    }
}

fn summit(rows: impl Iterator<Item = [f64; 2]>) -> Option<f64> {
    rows.max_by(|a, b| a[1].total_cmp(&b[1])).map(|row| row[0])
}

fn is_in_range(k: f64) -> bool {
    LENGTHS.contains(&(RADII / k)) && LENGTHS.contains(&(RADII * k).recip())
}

/// A threshold does not depend on the unit of k, but the lengths of a run must fit its numbers.
fn bring_into_range(reading: &mut Intake) {
    let summit = summit(reading.rows.iter().map(|(_, row)| *row));
    if let Some(unit) = summit.filter(|&k| k.is_normal() && k > 0.0 && !is_in_range(k)) {
        reading.rows.iter_mut().for_each(|(_, row)| row[0] /= unit);
        reading.taken += &format!(", and then divided by that of the greatest power, {unit:e}");
    }
}

/// For rows whose k is in units of 1 / `r_0`.
pub fn check(rows: &[[f64; 2]], r_0: f64) -> Checked {
    let Some(summit) = summit(rows.iter().copied()) else { return Ok(()) };
    for (index, &[k, power]) in rows.iter().enumerate() {
        let cause = if !((1e-100..1e100).contains(&k) && (0.0..1e100).contains(&power)) {
            "k must be from 1e-100 to 1e100, and the power from 0 to 1e100; name a column of logarithms as such"
        } else if index > 0 && libm::log(k) <= libm::log(rows[index - 1][0]) {
            "k must rise, or fall, from row to row"
        } else if k == summit && !is_in_range(k / r_0) {
            "the peak's radius would be beyond the program's lengths; use another unit of k, or another initial_data.r_0"
        } else {
            continue;
        };
        return row_fault(ROWS, index, format!("k = {k:e}, power = {power:e}: {cause}"));
    }
    check_count(ROWS, rows.len())?;
    let has_power = rows.iter().any(|row| row[1] > 1e-200);
    if has_power { Ok(()) } else { row_fault(ROWS, rows.len() - 1, "the power is zero in every row".to_owned()) }
}
