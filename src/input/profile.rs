//! A table of one quantity against a radius: what the profiles of all data have in common.

use super::intake::{Intake, check_count, row_fault};
use crate::error::Result;
use crate::input::fault::{Checked, LENGTHS};
use crate::input::table::{Column, Naming, Request, Table};

pub const FILE: &str = "initial_data.profile";
pub const COLUMNS: &str = "initial_data.profile_columns";
pub const ROWS: &str = "initial_data.table";

/// A table's density may be negative by this fraction of its peak, which is round-off even in single precision.
const ROUND_OFF: f64 = 1e-6;

const ANY_RADIUS: &[&str] = &["r", "radius", "rad", "x", "distance"];
const AREAL: &[&str] = &["areal", "arealradius", "arealr", "rareal", "radiusareal", "rarea", "circumferentialradius"];
const ISOTROPIC: &[&str] = &["isotropic", "isotropicradius", "isotropicr", "risotropic", "riso", "rbar"];
/// Names that fit any profile.
const ANY_VALUE: &[&str] = &["f", "y", "value", "values", "profile", "amplitude", "shape", "curvature"];
/// What a table may hold beside a profile, and no data are made from.
const NO_PROFILE: &[&str] = &[
    "m",
    "mass",
    "p",
    "pressure",
    "power",
    "v",
    "u",
    "velocity",
    "pi",
    "psi",
    "alpha",
    "lapse",
    "delta",
    "deltarho",
    "densitycontrast",
    "t",
    "theta",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Radius {
    Areal,
    Isotropic,
}

/// What a profile's second column may be.
pub struct Ordinate {
    pub name: &'static str,
    /// Its names in a header, in lower case and without underscores.
    pub spellings: &'static [&'static str],
    pub radius: Radius,
    /// What to do with a table of it, for one who has given it to other data.
    pub advice: &'static str,
}

/// `known` are the quantities of all data.
pub fn open(request: &Request, known: &[&Ordinate]) -> Result<Table> {
    let names = [ANY_RADIUS, AREAL, ISOTROPIC, ANY_VALUE, NO_PROFILE];
    let names: Vec<_> = names.into_iter().chain(known.iter().map(|quantity| quantity.spellings)).collect();
    Table::read(request, &|column| names.iter().any(|names| holds(column, names)))
}

/// A column may be in units of something, as r/r_m is. Over the radius or a power of it, it is another function.
fn holds(column: &Column, names: &[&str]) -> bool {
    let name = column.name().to_lowercase();
    let is_scaled = |(above, below): (&str, &str)| {
        let is_radius = ["r", "r2", "r3"].contains(&below) && above != "r";
        names.contains(&above) && !is_radius
    };
    column.is_any(names) || name.split_once('/').is_some_and(is_scaled)
}

/// The columns that hold one of `names`.
pub fn named(table: &Table, names: &[&str]) -> Vec<usize> {
    table.select(|column| holds(column, names))
}

pub fn read(table: &Table, wanted: &Ordinate, known: &[&Ordinate]) -> Result<Intake> {
    let named_radius = radius_column(table, wanted)?;
    let usable = table.select(|_| true);
    let rises = |column: usize| table.written_numbers(column).is_ok_and(|radii| radii.is_sorted_by(|a, b| a < b));
    let named_value = table.at_most_one(&named(table, wanted.spellings), wanted.name)?;
    let radius = match (named_radius, &usable[..]) {
        (Some(radius), _) => radius,
        // A title of two words may pass for a header, so the numbers have the last word.
        (None, &[first, second]) if named_value == Some(first) && !rises(first) && rises(second) => second,
        (None, &[first, _]) if table.naming != Naming::Key => first,
        _ => return Err(table.undecided(&format!("nothing says which columns are the radius and {}", wanted.name))),
    };
    let others: Vec<_> = usable.iter().copied().filter(|&column| column != radius).collect();
    let value = match named_value.filter(|&value| value != radius) {
        Some(value) => value,
        None => unnamed_value(table, &others, wanted, known)?,
    };

    let kind = if wanted.radius == Radius::Areal { "areal" } else { "isotropic" };
    let (at, of) = (table.describe(radius), table.describe(value));
    let mut taken = format!("the {kind} radius is {at}, and {} over eta is {of}", wanted.name);
    let unused = others.iter().filter(|&&column| column != value);
    taken.extend(unused.map(|&column| format!("; {} is not used", table.describe(column))));
    if [radius, value].iter().any(|&column| table.columns[column].unit.is_some()) {
        taken += "; the units are not converted, and G = c = 1";
    }
    let mut reading = Intake::new(table.lines(), table.numbers(radius)?, table.numbers(value)?, taken);
    if named_radius.is_none() && !rises(radius) && rises(value) {
        return Err(table.undecided("R must grow from row to row, which only the second column does"));
    }
    // The words of a title, as in "density profile", may stand over either column.
    let is_understood = |column: usize| {
        let column = &table.columns[column];
        column.label.is_empty() || holds(column, ANY_VALUE) || holds(column, wanted.spellings)
    };
    if let Some(line) = &table.unread_header {
        reading.doubt(&format!("`{line}` is not understood as a header"), COLUMNS);
    } else if !is_understood(value) {
        reading.doubt(&format!("{of} has no name of {}", wanted.name), COLUMNS);
    } else if named_radius.is_none() && !is_understood(radius) {
        reading.doubt(&format!("{at} has no name of the radius"), COLUMNS);
    }
    Ok(if named_radius.is_some() { reading.ascending() } else { reading })
}

fn radius_column(table: &Table, wanted: &Ordinate) -> Result<Option<usize>> {
    let (own, letter, other, kind) = match wanted.radius {
        Radius::Areal => (AREAL, "R", ISOTROPIC, "areal"),
        Radius::Isotropic => (ISOTROPIC, "r", AREAL, "isotropic"),
    };
    // Side by side, R is the areal radius and r the isotropic one. Alone, either is the one that is needed.
    let ranks = [
        named(table, own),
        table.select(|column| column.name() == letter),
        named(table, &["r"]),
        named(table, ANY_RADIUS),
    ];
    if let Some(best) = ranks.iter().find(|columns| !columns.is_empty()) {
        return table.at_most_one(best, &format!("the {kind} radius"));
    }
    named(table, other).first().map_or(Ok(None), |&column| {
        let cause =
            format!("{} is given against the {kind} radius, which {} is not", wanted.name, table.describe(column));
        Err(table.undecided(&cause))
    })
}

/// The one of the `others` that can be the `wanted` quantity, though it has not its name.
fn unnamed_value(table: &Table, others: &[usize], wanted: &Ordinate, known: &[&Ordinate]) -> Result<usize> {
    let with = |names: &[&str]| others.iter().copied().find(|&column| holds(&table.columns[column], names));
    let misfit = |column: usize| format!("these data need {}, which {} is not", wanted.name, table.describe(column));
    if let Some((column, quantity)) = known.iter().find_map(|quantity| Some((with(quantity.spellings)?, quantity))) {
        return Err(table.undecided(&format!("{}; if it is {}, {}", misfit(column), quantity.name, quantity.advice)));
    }
    match (others, with(NO_PROFILE)) {
        (_, Some(column)) => Err(table.undecided(&misfit(column))),
        (&[only], None) => Ok(only),
        _ => Err(table.undecided(&format!("no column is named as {}", wanted.name))),
    }
}

/// An empty table stands for the built-in profile. One that is not `signed` is a density.
pub fn check(rows: &[[f64; 2]], signed: bool) -> Checked {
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
        return row_fault(ROWS, index, format!("R = {radius}, {name} = {value}: {cause}"));
    }
    check_count(ROWS, rows.len())?;
    if !LENGTHS.contains(&rows[last][0]) {
        let (least, most) = LENGTHS.into_inner();
        return row_fault(
            ROWS,
            last,
            format!("the last R must be from {least:e} to {most:e}; use another unit of length"),
        );
    }
    if peak == 0.0 { row_fault(ROWS, last, format!("the {name} is zero in every row")) } else { Ok(()) }
}
