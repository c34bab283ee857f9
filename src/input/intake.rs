//! What comes of reading a table: its rows, and what the user is told about them.

use std::ops::RangeInclusive;

use crate::input::fault::{Checked, Fault};
use crate::warning::Warning;

const ROWS: RangeInclusive<usize> = 2..=20_000;

#[derive(Default)]
pub struct Intake<Row = [f64; 2]> {
    /// Each with its line in the file, or zero if that has no lines.
    pub rows: Vec<(usize, Row)>,
    /// Which columns and units were taken.
    pub taken: String,
    pub warnings: Vec<Warning>,
    /// The keys that the table settles, with their values.
    pub implied: Vec<(&'static str, toml::Value)>,
}

impl Intake {
    pub fn new(lines: Vec<usize>, first: Vec<f64>, second: Vec<f64>, taken: String) -> Self {
        let rows = lines.into_iter().zip(first.into_iter().zip(second).map(Into::into)).collect();
        Self { rows, taken, ..Self::default() }
    }

    /// For a table that may be written from either end.
    pub fn ascending(mut self) -> Self {
        if self.rows.first().zip(self.rows.last()).is_some_and(|(first, last)| first.1[0] > last.1[0]) {
            self.rows.reverse();
        }
        self
    }

    pub fn warning_of(mut self, warnings: Vec<Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    pub fn widened(self) -> Intake<Vec<f64>> {
        let Self { rows, taken, warnings, implied } = self;
        Intake { rows: rows.into_iter().map(|(line, row)| (line, row.to_vec())).collect(), taken, warnings, implied }
    }
}

impl<Row> Intake<Row> {
    /// Notes that nothing confirms which column is which.
    pub fn doubt(&mut self, cause: &str, key: &str) {
        let message = format!("{cause}, so check the columns that were taken; {key} would name them");
        self.warnings.push(Warning::new("columns_assumed", message));
    }
}

pub fn row_fault(key: &'static str, row: usize, message: String) -> Checked {
    Err(Fault { key, row: Some(row), message })
}

/// For a table that has rows.
pub fn check_count(key: &'static str, rows: usize) -> Checked {
    let (least, most) = ROWS.into_inner();
    if ROWS.contains(&rows) {
        Ok(())
    } else {
        row_fault(key, rows - 1, format!("the table has {rows} rows; it needs {least} to {most}"))
    }
}
