//! A figure's numbers as CSV.

use super::canvas::replace_markup;
use crate::io::spreadsheet;

fn without_markup(label: &str) -> String {
    replace_markup(&replace_markup(label, "_{", |inner| format!("_{inner}")), "^{", |inner| format!("^{inner}"))
}

pub(super) fn to_csv(header: &[&str], rows: impl Iterator<Item = (String, Vec<f64>)>) -> String {
    let as_text = |label: &str| spreadsheet::as_text(&without_markup(label));
    let rows = rows.map(|(label, numbers)| {
        std::iter::once(as_text(&label)).chain(numbers.iter().map(|number| format!("{number:?}"))).collect()
    });
    spreadsheet::csv(header.iter().copied().map(as_text).collect(), rows)
}
