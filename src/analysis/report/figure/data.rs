//! A figure's numbers as CSV.

use super::canvas::replace_markup;

fn without_markup(label: &str) -> String {
    replace_markup(&replace_markup(label, "_{", |inner| format!("_{inner}")), "^{", |inner| format!("^{inner}"))
}

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe marks it as text. Some also start a new
/// cell at a semicolon or a tab.
fn as_text(label: &str) -> String {
    let guarded = |cell: &str| {
        let is_formula = cell.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@', '\t', '\r']);
        format!("{}{cell}", if is_formula { "'" } else { "" })
    };
    without_markup(label).split_inclusive([';', '\t', '\n', '\r']).map(guarded).collect()
}

pub(super) fn to_csv(header: &[&str], rows: impl Iterator<Item = (String, Vec<f64>)>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let header = header.iter().map(|label| as_text(label)).collect::<Vec<_>>();
    let rows = rows.map(|(label, numbers)| {
        std::iter::once(as_text(&label)).chain(numbers.iter().map(|number| format!("{number:?}"))).collect()
    });
    for record in std::iter::once(header).chain(rows) {
        writer.write_record(record).expect("the rows are as long as the header");
    }
    String::from_utf8_lossy(&writer.into_inner().expect("writing to memory cannot fail")).into_owned()
}
