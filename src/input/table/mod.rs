//! Tables as people type them and programs save them: their rows, and what they say of their columns. What a column
//! means is for the reader of each kind of table to decide.

mod column;
mod header;
mod line;
pub mod units;

use std::path::{Path, PathBuf};

pub use self::column::{Column, Scale};
use self::header::{Header, Knows};
use self::line::Line;
use super::number::parse_tabulated;
use super::text::{LEGACY_TEXT, UNREADABLE, read_text};
use crate::error::{Error, Result};

/// What the reader of one kind of table brings to a file.
pub struct Request<'a> {
    pub path: &'a Path,
    /// The labels of the columns as the user has given them, which beat the file's.
    pub labels: Option<&'a [String]>,
    /// The key that gives those labels, for advice. A list has none, and may be written along one line.
    pub labels_key: Option<&'a str>,
}

/// Where the names of the columns come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    Nameless,
    Header,
    Comment,
    Key,
}

pub struct Table {
    path: PathBuf,
    advice: String,
    pub columns: Vec<Column>,
    pub naming: Naming,
    /// A line that looks like a header, and was not understood.
    pub unread_header: Option<String>,
    /// The titles and comments.
    above: Vec<Line>,
    /// Each with its fields in the order of the columns.
    rows: Vec<Line>,
}

impl Table {
    pub fn read(request: &Request, knows: Knows) -> Result<Self> {
        let mut above = line::split(&read_text(request.path)?);
        let mut rows = header::first_row(&above, knows).map(|first| above.split_off(first)).unwrap_or_default();
        rows.retain(|row| !row.is_comment);
        let advice = request.labels_key.map_or("name the columns in a header row".to_owned(), |key| {
            format!("name the columns in order with {key}, where \"-\" skips one")
        });
        let path = request.path.to_owned();
        let mut table =
            Self { path, advice, columns: Vec::new(), naming: Naming::Nameless, unread_header: None, above, rows };
        if table.rows.is_empty() {
            return Err(table.refuse("holds no numbers"));
        }
        let mut header = header::find(&table.above, &table.rows, knows);
        if let ([row], None, None) = (&table.rows[..], &header, request.labels_key) {
            if let Some(cause) = row.decimal_comma() {
                return Err(table.blame(0, &cause));
            }
            table.rows = row.filled().into_iter().map(|field| Line { fields: vec![field], ..row.clone() }).collect();
            header = header::find(&table.above, &table.rows, knows);
        }
        let mut keeps_gaps = header.as_ref().is_some_and(|header| header.keeps_gaps);
        table.take(header, request.labels.is_some(), knows);
        if let Some(labels) = request.labels {
            keeps_gaps |= table.rows[0].filled().len() != labels.len();
            table.relabel(labels, knows)?;
        }
        table.fit_rows(keeps_gaps, knows)?;
        Ok(table)
    }

    fn take(&mut self, header: Option<Header>, is_overruled: bool, knows: Knows) {
        let Some(header) = header else {
            self.columns = vec![Column::default(); self.rows[0].filled().len()];
            self.unread_header = header::unread(&self.above, self.columns.len(), knows).map(|line| line.text.clone());
            return;
        };
        if !header.is_comment && !is_overruled {
            // Whatever follows a header row is data, however little it looks like it.
            let below = self.above.extract_if(.., |line| !line.is_comment && line.number > header.line);
            self.rows.splice(..0, below);
        }
        self.above.retain(|line| line.is_comment || line.number < header.line);
        self.naming = if header.is_comment { Naming::Comment } else { Naming::Header };
        self.columns = header.columns;
    }

    fn relabel(&mut self, labels: &[String], knows: Knows) -> Result<()> {
        let mut columns: Vec<_> = labels.iter().map(|label| Column::new(label)).collect();
        if let Some(unknown) = columns.iter().find(|column| !column.is_skipped && !knows(column)) {
            return Err(self.undecided(&format!("`{}` is not the name of a column of such a table", unknown.label)));
        }
        let row = &self.rows[0];
        if ![self.columns.len(), row.fields.len(), row.filled().len()].contains(&labels.len()) {
            let cause = format!("it has {} columns, and {} are named", self.columns.len(), labels.len());
            return Err(self.undecided(&cause));
        }
        for (column, own) in columns.iter_mut().zip(&self.columns).filter(|(column, _)| column.unit.is_none()) {
            column.unit = own.unit.clone();
        }
        (self.columns, self.naming, self.unread_header) = (columns, Naming::Key, None);
        Ok(())
    }

    /// Refuses a row whose fields cannot be matched with the columns.
    fn fit_rows(&mut self, keeps_gaps: bool, knows: Knows) -> Result<()> {
        let width = self.columns.len();
        let is_named = self.naming != Naming::Nameless;
        // Notes at the end may be left out, or have several words.
        let needed = if is_named { self.columns.iter().rposition(knows).map_or(0, |last| last + 1) } else { width };
        for at in 0..self.rows.len() {
            if !keeps_gaps {
                self.rows[at].fields.retain(|field| !field.is_empty());
            }
            let row = &self.rows[at];
            let count = row.fields.len();
            let has_note = || needed < width && !line::is_meant_as_number(&row.fields[width - 1]);
            let has_gaps = keeps_gaps && row.separator != ' ';
            if count == width || (count > width && has_note()) || (count < width && (count >= needed || has_gaps)) {
                continue;
            }
            let others = if is_named { "the header row names" } else { "the first row has" };
            let miscounted = || format!("`{}` has {count} values, and {others} {width}", row.text);
            let slip = || row.fields.iter().take(needed).find_map(|field| parse_tabulated(field).err());
            return Err(self.blame(at, &row.decimal_comma().or_else(slip).unwrap_or_else(miscounted)));
        }
        Ok(())
    }

    /// The line of each row in the file.
    pub fn lines(&self) -> Vec<usize> {
        self.rows.iter().map(|row| row.number).collect()
    }

    /// The indices of the columns that are not skipped, and pass the `test`.
    pub fn select(&self, test: impl Fn(&Column) -> bool) -> Vec<usize> {
        (0..self.columns.len()).filter(|&at| !self.columns[at].is_skipped && test(&self.columns[at])).collect()
    }

    /// The one of the `candidates`, which all seem to hold the `quantity`.
    pub fn at_most_one(&self, candidates: &[usize], quantity: &str) -> Result<Option<usize>> {
        let [one, other, ..] = *candidates else { return Ok(candidates.first().copied()) };
        Err(self.undecided(&format!("{} and {} may both be {quantity}", self.describe(one), self.describe(other))))
    }

    /// Empty where the row has nothing.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.rows[row].fields.get(column).map_or("", String::as_str)
    }

    /// As they are written, which may be as logarithms.
    pub fn written_numbers(&self, column: usize) -> Result<Vec<f64>> {
        let number = |row: usize| match self.cell(row, column) {
            "" => Err(format!("`{}` has nothing in column {}", self.rows[row].text, column + 1)),
            cell => parse_tabulated(cell),
        };
        (0..self.rows.len()).map(|row| number(row).map_err(|cause| self.blame(row, &cause))).collect()
    }

    /// With any logarithm undone.
    pub fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        let undo = self.columns[column].scale.undo().ok_or_else(|| {
            self.undecided(&format!("{} does not say whether it is log10 or ln", self.describe(column)))
        })?;
        Ok(self.written_numbers(column)?.into_iter().map(undo).collect())
    }

    /// Whether a title or comment has a word that passes the `test`.
    pub fn mentions(&self, test: impl Fn(&str) -> bool) -> bool {
        let is_break = |letter: char| !letter.is_alphanumeric() && letter != '_';
        self.above.iter().flat_map(|line| line.text.split(is_break)).any(test)
    }

    /// What the titles and comments give a unit, as "P in MeV/fm^3" and "rho: g/cm^3" do.
    pub fn units_in_prose(&self) -> Vec<Column> {
        let phrases =
            self.above.iter().flat_map(|line| line.text.split([',', ';'])).flat_map(|part| part.split(" and "));
        let column = |phrase: &str| {
            let phrase = phrase.replace(" is in ", " in ").replace(" units of ", " ");
            [
                Column::new(phrase.rsplit([':', '=']).next().unwrap_or_default()),
                Column::new(&phrase.replace(':', " in ")),
            ]
        };
        phrases.flat_map(column).filter(|column| column.unit.as_deref().is_some_and(units::is_unit)).collect()
    }

    /// The last line above the rows that was passed over though it is no comment and has digits.
    pub fn title_with_digits(&self) -> Option<&str> {
        let is_such = |line: &&Line| !line.is_comment && line.text.contains(char::is_numeric);
        self.above.iter().rfind(is_such).map(|line| &*line.text)
    }

    /// As in "column 2 (`heff`)".
    pub fn describe(&self, column: usize) -> String {
        match &*self.columns[column].label {
            "" => format!("column {}", column + 1),
            label => format!("column {} (`{label}`)", column + 1),
        }
    }

    pub fn refuse(&self, cause: &str) -> Error {
        Error::BadInput(format!("{}: {cause}", self.path.display()))
    }

    /// For columns whose meaning cannot be told. A slip in the first row comes first, as it may be the cause.
    pub fn undecided(&self, cause: &str) -> Error {
        let slip = self.rows[0].decimal_comma().filter(|_| self.naming == Naming::Nameless);
        let unread = self.unread_header.as_ref().map(|line| format!(" (`{line}` was not understood as a header)"));
        self.blame(0, &slip.unwrap_or_else(|| format!("{cause}{}; {}", unread.unwrap_or_default(), self.advice)))
    }

    pub fn blame(&self, row: usize, cause: &str) -> Error {
        let cause = if cause.contains(UNREADABLE) { LEGACY_TEXT } else { cause };
        Error::BadInput(format!("{}:{}: {cause}", self.path.display(), self.rows[row].number))
    }
}
