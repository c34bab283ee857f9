//! The list of a scan: a table with a row for each run, in which a column named after a key sets that key.

use std::path::Path;

use super::keys::{known_keys, name_of};
use super::parameter::Parameter;
use super::setting::Setting;
use crate::error::Result;
use crate::input::Account;
use crate::input::table::{Column, Naming, Request, Table};
use crate::warning::Warning;

/// Names of the column of the varied key, whichever that is.
const VALUES: &[&str] = &["amplitude", "value", "values"];

/// Everyday words, which a list may well have as a remark or a result. Only its dotted name makes such a column a key.
const EVERYDAY: &[&str] = &["mass", "motion", "order", "potential", "sign", "slice", "watch"];

pub struct List {
    pub vary: Parameter,
    pub rows: Vec<ListRow>,
    pub account: Account,
}

pub struct ListRow {
    pub line: usize,
    /// Of the varied key; `None` if the list leaves that to the configuration.
    pub value: Option<f64>,
    /// Of the other keys, in their alphabetical order.
    pub settings: Vec<Setting>,
}

impl List {
    /// Without `vary`, the varied key is `eta`, or else the first column's that can be varied.
    pub fn read(path: &Path, vary: Option<Parameter>) -> Result<Self> {
        let keys = known_keys();
        let named = |column: &Column, slips: usize| {
            let is_meant = |key: &&str| {
                !EVERYDAY.contains(&name_of(key))
                    || column.name().contains('.')
                    || key.parse().ok().is_some_and(|key| Some(key) == vary)
            };
            key_named(&keys, column, slips).filter(is_meant)
        };
        let key_of = |column: &Column| named(column, 0);
        let knows = |column: &Column| named(column, 1).is_some() || column.is_any(VALUES);
        let table = Table::read(&Request { path, labels: None, labels_key: None }, &knows)?;
        let keyed = table.select(|column| key_of(column).is_some());
        if table.naming == Naming::Comment && table.lines().len() == 1 && keyed.len().max(1) < table.columns.len() {
            let doubt =
                "this may be a list, or one row under a header; write one value a line, or the header without #";
            return Err(table.blame(0, doubt));
        }
        let mut keyed = Vec::from_iter(keyed.into_iter().filter_map(|at| Some((key_of(&table.columns[at])?, at))));
        for (key, _) in &keyed {
            table.at_most_one(&table.select(|column| key_of(column) == Some(key)), key)?;
        }
        let generic = table.at_most_one(&table.select(|column| column.is_any(VALUES)), "the values")?;
        let varied: Vec<Parameter> = keyed.iter().filter_map(|(key, _)| key.parse().ok()).collect();
        let is_eta = generic.is_some() || varied.contains(&Parameter::ETA);
        let (is_chosen, vary) =
            (vary.is_some(), vary.or(varied.first().copied().filter(|_| !is_eta)).unwrap_or_default());
        let own = keyed.iter().position(|(key, _)| key.parse() == Ok(vary)).map(|at| keyed.remove(at).1);

        let misspelt = |at: usize| {
            let key = named(&table.columns[at], 1).filter(|_| key_of(&table.columns[at]).is_none())?;
            Some(format!("{} is no key; did you mean `{}`?", table.describe(at), name_of(key)))
        };
        let mut doubts: Vec<_> = (0..table.columns.len()).filter_map(misspelt).collect();
        let is_bare = table.naming == Naming::Nameless && table.columns.len() == 1;
        let column = own.or(generic).or(is_bare.then_some(0));
        if column.is_none() && (is_chosen || keyed.is_empty() || !doubts.is_empty()) {
            let cause = format!("no column is named `{vary}`, the key that is varied");
            return Err(table.undecided(doubts.first().unwrap_or(&cause)));
        }
        if own.is_none() && column.is_some() && !is_chosen {
            let other = other_in_title(&table).map(|other| format!("the title speaks of {other}"));
            let cause = other.or_else(|| Some(format!("`{}` is no key", table.unread_header.as_ref()?)));
            let advice = format!("but the values are taken for {vary}; --vary says which is meant");
            doubts.extend(cause.map(|cause| format!("{cause}, {advice}")));
        }
        let undotted = |at: usize| {
            let key = key_named(&keys, &table.columns[at], 0).filter(|_| key_of(&table.columns[at]).is_none())?;
            Some(format!(
                "{} is not taken for the key `{key}`; to set that, give the column its full name",
                table.describe(at)
            ))
        };
        doubts.extend((0..table.columns.len()).filter_map(undotted));

        let mut taken = Vec::from_iter(column.map(|at| format!("{vary} is {}", table.describe(at))));
        taken.extend(keyed.iter().map(|(key, at)| format!("{key} is {}", table.describe(*at))));
        let is_unused = |at: &usize| Some(*at) != column && keyed.iter().all(|(_, used)| used != at);
        taken
            .extend((0..table.columns.len()).filter(is_unused).map(|at| format!("{} is not used", table.describe(at))));
        let title = table.title_with_digits().or(table.unread_header.as_deref());
        taken.extend(title.map(|title| format!("`{title}` is taken for a title")));
        let lines = vec![format!("{}: {} rows; {}", path.display(), table.lines().len(), taken.join(", "))];
        let warnings =
            doubts.iter().map(|doubt| Warning::new("columns_assumed", format!("{}: {doubt}", path.display())));

        keyed.sort();
        let values = column.map(|column| table.numbers(column)).transpose()?;
        let others = keyed.iter().map(|&(key, at)| Ok((key, cells(&table, at)?))).collect::<Result<Vec<_>>>()?;
        let rows = table.lines().into_iter().enumerate().map(|(row, line)| {
            let filled = others.iter().filter(|(_, cells)| !cells[row].is_empty());
            let settings = filled.map(|(key, cells)| Setting::new(key, &cells[row])).collect();
            ListRow { line, value: values.as_ref().map(|values| values[row]), settings }
        });
        Ok(Self { vary, rows: rows.collect(), account: Account { lines, warnings: warnings.collect() } })
    }
}

/// A key that can be varied, if the titles and comments speak of it and not of `eta`.
fn other_in_title(table: &Table) -> Option<Parameter> {
    let is_mentioned = |key: &Parameter| {
        table.mentions(|word| Column::new(word).name().eq_ignore_ascii_case(&key.key().replace('_', "")))
    };
    Parameter::all().find(is_mentioned).filter(|&first| first != Parameter::ETA)
}

/// The text of a column, with any logarithm undone.
fn cells(table: &Table, column: usize) -> Result<Vec<String>> {
    if table.columns[column].scale == Default::default() {
        return Ok((0..table.lines().len()).map(|row| table.cell(row, column).to_owned()).collect());
    }
    Ok(table.numbers(column)?.iter().map(|number| format!("{number:?}")).collect())
}

/// The key that a column is named after, dotted or not, but for this many slips of the pen.
fn key_named<'a>(keys: &'a [String], column: &Column, slips: usize) -> Option<&'a str> {
    let name = column.name().to_lowercase();
    let is_like = |key: &str| {
        let key = key.replace('_', "");
        // A slip in a short name makes any word.
        let slips = if key.len() > 3 { slips } else { 0 };
        name == key || name == format!("{key}s") || (slips > 0 && strsim::damerau_levenshtein(&name, &key) <= slips)
    };
    keys.iter().map(String::as_str).find(|key| is_like(key) || is_like(name_of(key)))
}
