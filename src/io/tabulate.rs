//! Rows of text under a header, lined up for people or as CSV.

use super::spreadsheet;

pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let header: Vec<_> = header.iter().map(|&title| title.to_owned()).collect();
    let rows: Vec<_> = [header].into_iter().chain(rows).collect();
    let width = |column: usize| rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: Vec<_> = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        format!("{}\n", cells.join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

/// Every row gets the header's width.
pub fn csv(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let guarded = |cell: String| if cell.parse::<f64>().is_ok() { cell } else { spreadsheet::as_text(&cell) };
    let rows = rows.into_iter().map(|mut row| {
        row.resize(header.len(), String::new());
        row.into_iter().map(guarded).collect()
    });
    spreadsheet::csv(header.iter().copied().map(spreadsheet::as_text).collect(), rows)
}
