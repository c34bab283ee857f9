//! The table and the figures of a `search --each`.

use std::collections::BTreeSet;
use std::path::Path;

use maud::{Markup, html};
use serde_json::{Map, Value, json};

use super::figure::{Axis, Chart, Figure, Series};
use super::page::{self, Page};
use crate::analysis::collapse::thresholds::{ThresholdRow, ThresholdTable};
use crate::config::Setting;
use crate::error::Result;
use crate::io::{tabulate, write_atomic};
use crate::math::estimate::{Estimate, short};
use crate::math::range::extremes;

const FILE: &str = "thresholds.csv";
/// Values that span more than this factor get a logarithmic axis.
const WIDE_RANGE: f64 = 50.0;

/// A number of the table: its name there, its symbol, and how a row gives it.
type Measure = (&'static str, &'static str, fn(&ThresholdRow) -> Option<Estimate>);

const MEASURES: [Measure; 5] = [
    ("eta_c", "", |row| row.threshold),
    ("compaction_c", "C_{c}", |row| Some(row.peak?.compaction)),
    ("compaction_linear_c", "linear C_{c}", |row| Some(row.peak?.linear)),
    ("mass_law_prefactor", "K", |row| Some(row.masses?.prefactor)),
    ("mass_law_gamma", "γ", |row| Some(row.masses?.gamma)),
];

/// Each row's cells by column, without the columns that no row fills.
fn records(table: &ThresholdTable) -> Vec<Map<String, Value>> {
    let record = |(setting, row): (&Setting, &ThresholdRow)| {
        let value = setting.value.parse::<f64>().map_or(json!(setting.value), |number| json!(number));
        let mut cells = vec![(table.each.label.clone(), value)];
        for (name, _, of) in MEASURES {
            cells.push((name.to_owned(), json!(of(row).map(|found| found.value))));
            cells.push((format!("{name}_error"), json!(of(row).map(|found| found.error))));
        }
        let (entry, epoch) =
            (row.peak.map(|peak| peak.entry), row.peak.map(|peak| peak.entry.epoch).unwrap_or_default());
        let others = [
            ("mass_law_departure", json!(row.masses.map(|law| law.departure))),
            ("type", json!(entry.map(|entry| entry.kind))),
            ("compaction_factor", json!(entry.and_then(|entry| entry.compaction_factor))),
            ("r_m", json!(entry.map(|entry| entry.r_m))),
            ("mass_horizon_solar", json!(epoch.mass_horizon_solar)),
            ("temperature_entry", json!(epoch.temperature_entry)),
            ("k_entry", json!(epoch.k_entry)),
            ("error_covers", json!(row.threshold.map(|_| &row.covers))),
            ("mass_law_covers", json!(row.masses.map(|law| law.coverage()))),
            ("warnings", json!(Vec::from_iter(row.codes.iter().chain(&row.notes).cloned()).join("; "))),
            ("folder", json!(row.folder)),
        ];
        cells.into_iter().chain(others.map(|(name, cell)| (name.to_owned(), cell))).collect::<Map<_, _>>()
    };
    let mut records: Vec<_> = table.each.settings.iter().zip(&table.rows).map(record).collect();
    let is_filled = |name: &&String| name.starts_with("eta_c") || records.iter().any(|record| !record[*name].is_null());
    let filled: Vec<String> = records[0].keys().filter(is_filled).cloned().collect();
    records.iter_mut().for_each(|record| record.retain(|name, _| filled.contains(name)));
    records
}

pub fn csv(table: &ThresholdTable) -> String {
    let records = records(table);
    let spell = |cell: &Value| match cell {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        number => number.to_string(),
    };
    let header: Vec<_> = records[0].keys().map(String::as_str).collect();
    tabulate::csv(&header, records.iter().map(|record| record.values().map(spell).collect()))
}

pub fn json(table: &ThresholdTable) -> Value {
    json!({ "key": table.each.key(), "vary": table.vary, "thresholds": records(table) })
}

/// Its header and its rows, rounded for people.
fn shown(table: &ThresholdTable) -> (Vec<&str>, Vec<Vec<String>>) {
    let has_neck = |row: &ThresholdRow| row.peak.is_some_and(|peak| peak.entry.has_neck());
    let is_shown = |(name, _, of): &&Measure| match *name {
        "eta_c" => true,
        "compaction_linear_c" => table.rows.iter().any(has_neck),
        _ => table.rows.iter().any(|row| of(row).is_some()),
    };
    let measures: Vec<_> = MEASURES.iter().filter(is_shown).collect();
    let row = |(setting, row): (&Setting, &ThresholdRow)| {
        let numbers = measures.iter().map(|(_, _, of)| of(row).map(|found| found.to_string()).unwrap_or_default());
        let remarks = has_neck(row).then_some("type II").into_iter().chain(row.codes.iter().map(String::as_str));
        [setting.value.clone()].into_iter().chain(numbers).chain([Vec::from_iter(remarks).join(", ")]).collect()
    };
    let header =
        [table.each.label.as_str()].into_iter().chain(measures.iter().map(|measure| measure.0)).chain(["remarks"]);
    (header.collect(), table.each.settings.iter().zip(&table.rows).map(row).collect())
}

/// What the errors cover, and each search's notes.
fn remarks(table: &ThresholdTable) -> Vec<String> {
    let distinct = |of: &dyn Fn(&ThresholdRow) -> Option<String>| {
        Vec::from_iter(BTreeSet::from_iter(table.rows.iter().filter_map(of))).join("; or ")
    };
    let covers = [
        ("thresholds", distinct(&|row| row.threshold.map(|_| row.covers.clone()))),
        ("mass laws", distinct(&|row| row.masses.map(|law| law.coverage()))),
    ];
    let covers = covers.into_iter().filter(|(_, what)| !what.is_empty());
    let lines = covers.map(|(whose, what)| format!("The errors of the {whose} cover: {what}."));
    let notes = table.rows.iter().flat_map(|row| row.notes.iter().map(|note| format!("{}: {note}", row.folder)));
    lines.chain(notes).collect()
}

pub fn text(table: &ThresholdTable, out: &Path) -> String {
    let (header, rows) = shown(table);
    let remarks: String = remarks(table).iter().map(|line| format!("{line}\n")).collect();
    format!("{}{remarks}table: {}", tabulate::table(&header, rows), out.join(FILE).display())
}

fn figures(table: &ThresholdTable) -> Vec<Figure> {
    let (each, numbers) = (&table.each, table.each.numbers());
    let places = numbers.clone().unwrap_or_else(|| (0..table.rows.len()).map(|index| index as f64).collect());
    let axis = match extremes(places.iter().copied()) {
        _ if numbers.is_none() => Axis::linear(format!("{}, by its row from 0", each.label)),
        Some([least, most]) if least > 0.0 && most > WIDE_RANGE * least => Axis::log(&each.label),
        _ => Axis::linear(&each.label),
    };
    let figure = |(name, symbol, of): &Measure| {
        let values: Vec<_> = places.iter().zip(&table.rows).filter_map(|(&at, row)| Some((at, of(row)?))).collect();
        let (name, symbol) = match *symbol {
            "" => ("thresholds".to_owned(), format!("{}_{{c}}", table.vary.symbol())),
            symbol => (format!("thresholds-{}", name.replace('_', "-")), symbol.to_owned()),
        };
        let greatest = values.iter().map(|(_, found)| found.error).fold(0.0, f64::max);
        let title = format!("{symbol} against {}", each.label);
        Chart::new(title, axis.clone(), Axis::linear(&symbol), [Series::with_errors(&symbol, 0, &values)])
            .figure(name, format!("One search for each value. The greatest error is {}.", short(greatest)))
    };
    MEASURES.iter().filter_map(figure).collect()
}

pub fn section(page: &mut Page, table: &ThresholdTable) -> Markup {
    let (header, rows) = shown(table);
    html! {
        (page.figures(figures(table)))
        (page::table(&header, rows.iter().map(|row| row.iter().map(|cell| html! { (cell) }).collect())))
        @for line in remarks(table) { p { (line) } }
    }
}

pub fn save_table(table: &ThresholdTable, out: &Path) -> Result<()> {
    write_atomic(&out.join(FILE), csv(table))
}

pub fn save_figures(table: &ThresholdTable, out: &Path) -> Result<()> {
    figures(table).iter().try_for_each(|figure| figure.save(out))
}
