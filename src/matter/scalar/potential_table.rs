//! A file of φ and V.

use crate::error::Result;
use crate::input::FileKeys;
use crate::input::fault::Checked;
use crate::input::intake::{Intake, check_count, row_fault};
use crate::input::table::{Naming, Request, Table};

const COLUMNS: &str = "scalar.potential_columns";
const ROWS: &str = "scalar.potential_rows";
pub const FILE: FileKeys = FileKeys {
    file: "scalar.potential",
    columns: COLUMNS,
    rows: ROWS,
    read: |request, _| read(request).map(Intake::widened),
};

const FIELD: &[&str] = &["phi", "varphi", "field", "scalar", "scalarfield"];
const POTENTIAL: &[&str] = &["v", "u", "potential", "vphi", "vofphi"];
const LEAST_ROWS: usize = 5;
/// What is less than this share of a column's greatest value is zero.
pub const ROUND_OFF: f64 = 1e-12;
/// From the second row beside φ = 0 to the first, V/φ² grows by less than this factor. It doubles if V has a slope there.
const STEEPEST_RISE: f64 = 1.5;

fn read(request: &Request) -> Result<Intake> {
    let table = Table::read(request, &|column| column.is_any(FIELD) || column.is_any(POTENTIAL))?;
    let named = |names, quantity| table.at_most_one(&table.select(|column| column.is_any(names)), quantity);
    let (field, potential) = match (named(FIELD, "phi")?, named(POTENTIAL, "V")?, &table.select(|_| true)[..]) {
        (Some(field), Some(potential), _) => (field, potential),
        (None, None, &[field, potential]) if table.naming == Naming::Nameless => (field, potential),
        _ => return Err(table.undecided("nothing says which columns are phi and V")),
    };
    let taken = format!("phi is {}, and V is {}, with G = c = 1", table.describe(field), table.describe(potential));
    let mut reading = Intake::new(table.lines(), table.numbers(field)?, table.numbers(potential)?, taken).ascending();
    if reading.rows[0].1[0] >= 0.0 {
        reading.taken += "; no phi is negative, so V is taken to be even";
    }
    if let Some(line) = &table.unread_header {
        reading.doubt(&format!("`{line}` is not understood as a header"), COLUMNS);
    }
    Ok(reading)
}

/// The row at φ = 0.
pub fn vacuum(rows: &[[f64; 2]]) -> Option<usize> {
    let reach = rows.iter().map(|row| row[0].abs()).fold(0.0, f64::max);
    rows.iter().position(|row| row[0].abs() <= ROUND_OFF * reach)
}

/// A table without rows stands for none.
pub fn check(rows: &[[f64; 2]]) -> Checked {
    let Some(last) = rows.len().checked_sub(1) else { return Ok(()) };
    let fault = |row: usize, cause: &str| {
        row_fault(ROWS, row, format!("phi = {}, V = {}: {cause}", rows[row][0], rows[row][1]))
    };
    let noise = ROUND_OFF * rows.iter().map(|row| row[1]).fold(0.0, f64::max);
    for (index, &[phi, potential]) in rows.iter().enumerate() {
        if !(phi.is_finite() && potential.is_finite()) {
            return fault(index, "the numbers must be finite");
        } else if index > 0 && phi <= rows[index - 1][0] {
            return fault(index, "phi must grow from row to row");
        } else if potential < -noise {
            return fault(index, "V may not be negative");
        }
    }
    check_count(ROWS, rows.len())?;
    let rule = "far away the field is zero and space is flat, so the table needs a row with phi = 0 and V = 0";
    let vacuum = match vacuum(rows) {
        Some(row) if rows[row][1] <= noise => row,
        row => return fault(row.unwrap_or(0), rule),
    };
    if rows.len() < LEAST_ROWS || last - vacuum < 2 || vacuum == 1 {
        return fault(
            last,
            &format!("the table needs {LEAST_ROWS} rows or more, and two on each side of zero that it covers"),
        );
    }
    let ratio = |row: usize| rows[row][1] / (rows[row][0] * rows[row][0]);
    let sides = [Some([vacuum + 1, vacuum + 2]), vacuum.checked_sub(2).map(|far| [far + 1, far])];
    match sides
        .into_iter()
        .flatten()
        .find(|&[near, far]| rows[near][1] > noise && ratio(near) > STEEPEST_RISE * ratio(far))
    {
        Some([near, _]) => {
            fault(near, "V must fall to zero as phi squared or faster; if it does, add rows that show it")
        }
        None => Ok(()),
    }
}
