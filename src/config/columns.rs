//! Lists and tables of numbers, typed by hand or saved by a spreadsheet or a program.

use std::path::Path;

use super::number::{foreign_notation, parse_tabulated};
use super::text::{LEGACY_TEXT, UNREADABLE, read_text};
use crate::error::{Error, Result};

/// What a comment may start with.
const MARKS: [char; 4] = ['#', '%', '!', '/'];

/// The numbers of a list: one a line, all on one line, or the column headed `eta` of a table.
pub fn read_number_list(path: &Path) -> Result<Vec<f64>> {
    Ok(read_columns(path, [&["eta", "η"]])?.into_iter().map(|(_, [value])| value).collect())
}

/// The rows of a table, each with its line number. A column is found by one of its `names` in a header row;
/// without such a header the file must have just these columns.
pub(super) fn read_columns<const N: usize>(path: &Path, names: [&[&str]; N]) -> Result<Vec<(usize, [f64; N])>> {
    let text = read_text(path)?;
    let lines = lines(&text);
    let headings = || lines.iter().take_while(|line| line.is_heading());
    // Whatever follows a header row that names the columns is data, however little it looks like it.
    let header = headings().zip(1..).filter_map(|(line, end)| Some((Layout::from_heading(line, names)?, end))).last();
    let (layout, first_row) = header.map_or((None, headings().count()), |(layout, end)| (Some(layout), end));
    let data = &lines[first_row..];
    if data.is_empty() {
        return Err(Error::BadInput(format!("{}: holds no numbers", path.display())));
    }
    let blame = |line: &Line, cause: &str| Error::BadInput(format!("{}:{}: {cause}", path.display(), line.number));
    let commented = Layout::from_comments(&text, data, names).filter(|_| layout.is_none());
    if let ([line], Some(2..), 1) = (data, commented.as_ref().map(|layout| layout.width), N) {
        let doubt = "this may be a list, or one row under a header; write one value a line, or the header without #";
        return Err(blame(line, doubt));
    }
    let layout = layout.or(commented);
    let mut rows = Vec::new();
    for line in data {
        let values = match &layout {
            Some(layout) if layout.width > 1 => line.pick(layout),
            _ if N == 1 && data.len() == 1 => line.all_numbers(),
            _ => line.exactly(names.map(|aliases| aliases[0])),
        };
        let values =
            values.map_err(|cause| blame(line, if cause.contains(UNREADABLE) { LEGACY_TEXT } else { &cause }))?;
        rows.extend(values.as_chunks().0.iter().map(|&row| (line.number, row)));
    }
    Ok(rows)
}

/// Whether a header row, plain or in a comment, has all these columns.
pub(super) fn names_columns<const N: usize>(path: &Path, names: [&[&str]; N]) -> Result<bool> {
    let text = read_text(path)?;
    let lines = lines(&text);
    let (headings, data) = lines.split_at(lines.iter().take_while(|line| line.is_heading()).count());
    let is_plain = headings.iter().any(|line| Layout::from_heading(line, names).is_some());
    Ok(is_plain || Layout::from_comments(&text, data, names).is_some())
}

/// In the last row.
pub(super) fn count_columns(path: &Path) -> Result<usize> {
    Ok(lines(&read_text(path)?).last().map_or(0, |line| line.filled().count()))
}

fn lines(text: &str) -> Vec<Line<'_>> {
    text.lines().zip(1..).filter_map(|(text, number)| Line::new(text, number)).collect()
}

/// Whether `text` starts with what a spreadsheet writes for a number that it lacks.
fn is_missing_value(text: &str) -> bool {
    let marks = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "n/a", "N/A"];
    text == "NA" || marks.iter().any(|mark| text.starts_with(mark))
}

/// Where a header row puts the wanted columns.
struct Layout {
    columns: Vec<usize>,
    width: usize,
}

impl Layout {
    fn from_heading<const N: usize>(heading: &Line, names: [&[&str]; N]) -> Option<Self> {
        // A unit may follow the name, in brackets.
        let name = |field: &str| field.split(['[', '(']).next().unwrap_or_default().trim().to_lowercase();
        let find = |aliases: &[&str]| heading.fields.iter().position(|field| aliases.contains(&&*name(field)));
        Some(Self { columns: names.into_iter().map(find).collect::<Option<_>>()?, width: heading.fields.len() })
    }

    /// From a header behind a comment's mark, as numpy.savetxt writes it. A remark that happens to hold the names has
    /// other words too, so it must have just as many as the rows have values.
    fn from_comments<const N: usize>(text: &str, data: &[Line], names: [&[&str]; N]) -> Option<Self> {
        let first = data.first()?;
        let above = text.lines().take(first.number - 1).map(str::trim_start).filter(|line| line.starts_with(MARKS));
        let headings = above.filter_map(|line| Line::new(line.trim_start_matches(MARKS), 0));
        let layouts = headings.filter_map(|heading| Self::from_heading(&heading, names));
        layouts.filter(|layout| layout.width == first.fields.len()).last()
    }
}

/// A line that is neither blank nor a comment.
struct Line<'a> {
    number: usize,
    text: &'a str,
    fields: Vec<String>,
}

impl<'a> Line<'a> {
    fn new(text: &'a str, number: usize) -> Option<Self> {
        let comment = text.match_indices('#').map(|(at, _)| at).find(|&at| !is_missing_value(&text[at..]));
        let text = text[..comment.unwrap_or(text.len())].trim_matches(' ');
        if ["%", "!", "//", "```"].iter().any(|comment| text.starts_with(comment)) {
            return None;
        }
        let delimiter = [b';', b'\t', b','].into_iter().find(|&mark| text.contains(char::from(mark))).unwrap_or(b' ');
        let mut reader = csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).from_reader(text.as_bytes());
        let record = reader.records().next()?.ok()?;
        let mut fields: Vec<String> =
            record.iter().map(|field| field.trim().trim_matches(['"', '\'']).into()).collect();
        if delimiter == b' ' {
            fields.retain(|field| !field.is_empty());
        }
        fields.truncate(fields.iter().rposition(|field| !field.is_empty())? + 1);
        Some(Self { number, text, fields })
    }

    fn filled(&self) -> impl Iterator<Item = &String> {
        self.fields.iter().filter(|field| !field.is_empty())
    }

    /// A title or header row. A mistyped first value must not pass for one, or it would be dropped in silence.
    fn is_heading(&self) -> bool {
        let starts_a_number = |field: &String| {
            let field = field.trim_start_matches([UNREADABLE, ' ']);
            field.starts_with(|c: char| c.is_numeric() || "+−.".contains(c))
                || field.parse::<f64>().is_ok()
                || is_missing_value(field)
        };
        let has_decimals = self.text.as_bytes().windows(2).any(|pair| matches!(pair, [b'.' | b',', b'0'..=b'9']));
        !has_decimals && !self.filled().next().is_some_and(starts_a_number)
    }

    fn pick(&self, layout: &Layout) -> std::result::Result<Vec<f64>, String> {
        if self.fields.len() > layout.width {
            return Err(self.miscounted(&format!("the header row has {}", layout.width)));
        }
        let value = |&column: &usize| match self.fields.get(column).filter(|field| !field.is_empty()) {
            Some(field) => parse_tabulated(field),
            None => Err(format!("`{}` has nothing in column {}", self.text, column + 1)),
        };
        layout.columns.iter().map(value).collect()
    }

    fn exactly<const N: usize>(&self, names: [&str; N]) -> std::result::Result<Vec<f64>, String> {
        let values = self.filled().map(|field| parse_tabulated(field)).collect::<std::result::Result<Vec<_>, _>>();
        match values {
            Ok(values) if values.len() == N => Ok(values),
            Err(cause) if self.decimal_comma().is_none() => Err(cause),
            _ => Err(self.miscounted(&format!("give {N} a line, or a header row that names {}", names.join(" and ")))),
        }
    }

    fn all_numbers(&self) -> std::result::Result<Vec<f64>, String> {
        self.decimal_comma().map_or_else(|| self.filled().map(|field| parse_tabulated(field)).collect(), Err)
    }

    /// The complaint, if a comma stands between two whole numbers.
    fn decimal_comma(&self) -> Option<String> {
        let words = self.text.split([' ', '\t', ';']);
        let pairs = words.flat_map(|word| word.split(',').zip(word.split(',').skip(1)));
        let is_whole = |left: &str| !left.contains(['.', 'e', 'E', 'd', 'D', '^']);
        let mut whole = pairs.filter(|(left, right)| is_whole(left) && !right.contains('.'));
        let first_digit = |right: &str| right.chars().take(1).collect::<String>();
        let cause = whole.find_map(|(left, right)| foreign_notation(&format!("{left},{}", first_digit(right))))?;
        Some(format!("`{}` {cause}", self.text))
    }

    fn miscounted(&self, advice: &str) -> String {
        self.decimal_comma()
            .unwrap_or_else(|| format!("`{}` has {} values; {advice}", self.text, self.filled().count()))
    }
}
