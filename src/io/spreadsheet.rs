//! CSV that people open in a spreadsheet.

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe marks it as text. Some also start a new
/// cell at a semicolon or a tab.
pub fn as_text(cell: &str) -> String {
    let guarded = |part: &str| {
        let is_formula = part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@', '\t', '\r']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    cell.split_inclusive([';', '\t', '\n', '\r']).map(guarded).collect()
}

/// The `rows` must be as long as the `header`, and their text must have passed through [`as_text`].
pub fn csv(header: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for record in std::iter::once(header).chain(rows) {
        writer.write_record(record).expect("the rows are as long as the header");
    }
    String::from_utf8_lossy(&writer.into_inner().expect("writing to memory cannot fail")).into_owned()
}
