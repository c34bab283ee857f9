//! A table of the equation of state, which becomes rows of (ρ, P).

mod names;
pub mod plasma;
mod thermal;

use self::names::{Role, role};
use self::thermal::Entry;
use super::cosmic::TEMPERATURES;
use crate::error::Result;
use crate::input::FileKeys;
use crate::input::fault::Checked;
use crate::input::intake::{Intake, check_count, row_fault};
use crate::input::table::{Naming, Request, Table, units};
use crate::math::range::extremes;

pub const FILE: FileKeys = FileKeys {
    file: "fluid.eos_table",
    columns: COLUMNS,
    rows: ROWS,
    read: |request, given| {
        let in_gev = ENTRIES_IN_GEV.iter().any(|key| given.number(key).is_some());
        read(request, Entry { density: given.number("fluid.eos_entry"), in_gev }).map(Intake::widened)
    },
};
pub const COLUMNS: &str = "fluid.eos_columns";
pub const ROWS: &str = "fluid.eos_rows";
/// With one of these keys, a table is converted to GeV.
pub const ENTRIES_IN_GEV: [&str; 2] = ["fluid.entry_temperature", "fluid.entry_mass"];

const UNITS_ADVICE: &str = "; give the units of rho and P in the header or with fluid.eos_columns, as in \
                            [\"rho [g/cm^3]\", \"P [dyn/cm^2]\"]";
/// Below this P/ρ, two columns more likely differ in unit.
const LEAST_LIKELY_RATIO: f64 = 1e-3;
/// Below this, only their units can show that they do not.
const LEAST_CREDIBLE_RATIO: f64 = 1e-9;

fn read(request: &Request, entry: Entry) -> Result<Intake> {
    let table = Table::read(request, &|column| role(column).is_some())?;
    let named = |wanted| table.select(|column| role(column) == Some(wanted));
    let [densities, pressures, ratios] = [Role::Density, Role::Pressure, Role::Ratio].map(named);
    let others = if pressures.is_empty() { &ratios } else { &pressures };
    let is_thermal = |column: &usize| {
        !matches!(role(&table.columns[*column]), None | Some(Role::Density | Role::Pressure | Role::Other))
    };
    let (mut reading, unit) = match (&table.select(|_| true)[..], densities.is_empty() || others.is_empty()) {
        (_, false) => {
            table.at_most_one(&densities, "rho")?;
            table.at_most_one(others, "P")?;
            pair(&table, densities[0], others[0])?
        }
        (both @ &[first, second], _) if table.naming != Naming::Key && !both.iter().any(is_thermal) => {
            unnamed_pair(&table, first, second)?
        }
        _ => return thermal::read(&table, entry),
    };
    reading.rows.retain(|(_, row)| *row != [0.0; 2]);
    if entry.in_gev {
        let size =
            unit.as_deref().and_then(density_unit).zip(units::energy_density("GeV^4")).map(|(own, gev)| own / gev);
        let cause = format!("{} need the unit of rho{UNITS_ADVICE}", ENTRIES_IN_GEV.join(" and "));
        let size = size.ok_or_else(|| table.refuse(&cause))?;
        reading.rows.iter_mut().for_each(|(_, row)| *row = row.map(|value| size * value));
        reading.taken += ", and are converted to GeV^4";
        reading.implied.push((TEMPERATURES, toml::Value::Array(Vec::new())));
    }
    Ok(reading.ascending())
}

/// From the columns of ρ, and of P or P/ρ. With the unit of both, which is that of ρ.
fn pair(table: &Table, density: usize, other: usize) -> Result<(Intake, Option<String>)> {
    let (densities, mut pressures) = (table.numbers(density)?, table.numbers(other)?);
    let prose = table.units_in_prose();
    let [unit, other_unit] = [(density, Role::Density), (other, Role::Pressure)].map(|(column, holds)| {
        let told = || prose.iter().find(|column| role(column) == Some(holds))?.unit.as_deref();
        table.columns[column].unit.as_deref().or_else(told)
    });
    let is_ratio = role(&table.columns[other]) == Some(Role::Ratio);
    let name = if is_ratio { "P/rho" } else { "P" };
    let mut taken = format!("rho is {}, and {name} is {}", table.describe(density), table.describe(other));
    if is_ratio {
        pressures.iter_mut().zip(&densities).for_each(|(ratio, density)| *ratio *= density);
    } else if let Some((unit, other_unit)) = unit.zip(other_unit) {
        match density_unit(unit).zip(size(other_unit, "dyn/cm2", "Pa")) {
            Some((own, given)) if own != given => {
                pressures.iter_mut().for_each(|pressure| *pressure *= given / own);
                taken += &format!(", converted from {other_unit}");
            }
            None if units::plain(unit) != units::plain(other_unit) => {
                return Err(
                    table.undecided(&format!("P in `{other_unit}` cannot be converted to `{unit}`, the unit of rho"))
                );
            }
            _ => {}
        }
    }
    taken += &unit.map_or("; both are in one unit".to_owned(), |unit| format!("; densities are in {unit}"));
    let stiffest = densities.iter().zip(&pressures).map(|(density, pressure)| pressure / density).fold(0.0, f64::max);
    let mut reading = Intake::new(table.lines(), densities, pressures, taken);
    if stiffest > 0.0 && stiffest < LEAST_LIKELY_RATIO && !is_ratio && unit.and(other_unit).is_none() {
        let cause = format!("P/rho is at most {stiffest:.1e}, as if the two differed in unit");
        if stiffest < LEAST_CREDIBLE_RATIO {
            return Err(table.refuse(&format!("{cause}{UNITS_ADVICE}")));
        }
        reading.doubt(&cause, COLUMNS);
    }
    Ok((reading, unit.map(String::from)))
}

/// In J/m³. A header may name only the system of units.
fn size(unit: &str, cgs: &str, si: &str) -> Option<f64> {
    match &*units::plain(unit) {
        "cgs" => units::energy_density(cgs),
        "si" => units::energy_density(si),
        _ => units::energy_density(unit),
    }
}

fn density_unit(unit: &str) -> Option<f64> {
    size(unit, "g/cm3", "kg/m3")
}

/// Two columns that are not both named. P is the smaller, and grows about as ρ does, which g_ρ or P/ρ against T would not.
fn unnamed_pair(table: &Table, first: usize, second: usize) -> Result<(Intake, Option<String>)> {
    if let Some(other) = [first, second].into_iter().find(|&column| role(&table.columns[column]) == Some(Role::Other)) {
        return Err(table.undecided(&format!("{} is neither rho nor P", table.describe(other))));
    }
    let rows = pair(table, first, second)?.0.rows.into_iter().map(|(_, row)| row);
    let rows: Vec<_> = rows.filter(|row| row[0] > 0.0 && row[1] > 0.0).collect();
    let growth =
        |column: usize| rows.first().zip(rows.last()).map_or(0.0, |(a, b)| libm::log(b[column] / a[column]).abs());
    if growth(1) < 0.5 * growth(0) {
        return Err(table.undecided(
            "the second column grows too slowly to be taken for P without a name, and may be g_rho or P/rho",
        ));
    }
    let is_swapped =
        growth(0) > 0.5 * growth(1) && rows.iter().all(|[a, b]| (LEAST_LIKELY_RATIO..1.0).contains(&(a / b)));
    if is_swapped && table.unread_header.is_some() {
        return Err(table.undecided("the second column is the greater, so it is rho, or P in another unit"));
    }
    let (mut reading, unit) = if is_swapped { pair(table, second, first)? } else { pair(table, first, second)? };
    let is_unknown =
        |column: &&usize| !table.columns[**column].label.is_empty() && role(&table.columns[**column]).is_none();
    let unknown = [first, second].iter().find(is_unknown).map(|&column| table.describe(column));
    if let Some(cause) = unknown.or(table.unread_header.as_ref().map(|line| format!("`{line}`"))) {
        reading.doubt(&format!("{cause} is not understood"), COLUMNS);
    } else if is_swapped {
        reading.doubt("the columns have no names, and the second is the greater", COLUMNS);
    }
    Ok((reading, unit))
}

/// The range of ρ, P/ρ and the sound speed, for rows that have been checked.
pub fn describe(rows: &[[f64; 2]]) -> Option<String> {
    let range = |values: Vec<f64>| {
        let [least, most] = extremes(values).unwrap_or_default();
        format!("from {least:.4} to {most:.4}")
    };
    let ratios = range(rows.iter().map(|[density, pressure]| pressure / density).collect());
    let speeds = range(rows.windows(2).map(|two| ((two[1][1] - two[0][1]) / (two[1][0] - two[0][0])).sqrt()).collect());
    let (least, most) = (rows.first()?[0], rows.last()?[0]);
    Some(format!("equation of state: rho from {least:.3e} to {most:.3e}, P/rho {ratios}, sound speed {speeds}"))
}

pub fn check(rows: &[[f64; 2]]) -> Checked {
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
            let slope = if slope > 10.0 { format!("{slope:.3e}{UNITS_ADVICE}") } else { format!("{slope:.3}") };
            format!("acausal: sound must be slower than light, but dP/drho = {slope}")
        } else {
            continue;
        };
        return row_fault(ROWS, index, format!("rho = {density:e}, P = {pressure:e}: {cause}"));
    }
    if rows.is_empty() { Ok(()) } else { check_count(ROWS, rows.len()) }
}
