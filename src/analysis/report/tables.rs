//! The tables of the report.

use maud::{Markup, html};

use super::page::{table, text};
use super::words::{HEADLINES, describe, type_of};
use crate::analysis::collapse::ladder::Ladder;
use crate::analysis::collapse::measured::Measured;
use crate::analysis::collapse::results::{Coverage, Finding};
use crate::analysis::collapse::runs::last_component;
use crate::analysis::estimators::reason::Reason;
use crate::math::estimate::{Estimate, short};
use crate::quantity::{Observable, Quantity};

const VALUES: [&str; 4] = ["value to quote", "on this grid", "Baumgarte & Montero", "theory"];

/// Kept whole: a browser would break it at its sign or its exponent.
fn number(value: Option<impl ToString>) -> Markup {
    html! { @if let Some(value) = value { span.number { (value.to_string()) } } }
}

/// With what its error covers.
fn stated(best: Option<(Estimate, Coverage)>) -> Markup {
    html! { @if let Some((value, covers)) = best { (number(Some(value))) small { (covers) } } }
}

/// The cells under [`VALUES`].
fn values(measured: &Measured, finding: &Finding) -> [Markup; 4] {
    let (family, quantity, on_grid) = (&measured.family, finding.quantity, finding.on_grid.as_ref().ok());
    [
        if quantity.has_limit() { stated(finding.best()) } else { number(on_grid) },
        number(on_grid.filter(|_| finding.continuum.is_some())),
        number(family.paper().and_then(|paper| paper.values.get(quantity))),
        number(family.expected.theory.get(quantity)),
    ]
}

/// The few numbers that matter, of one family.
pub fn headlines(measured: &Measured) -> Markup {
    html! { dl.headlines { @if let Some(kind) = type_of(measured) { div { dt { "type" } dd { (kind) } } } @for quantity in HEADLINES {
        @if let Some(best) = measured.results.best(quantity) { div {
            dt { (text(&describe(quantity))) }
            dd {
                (stated(Some(best)))
                @if let Some(theory) = measured.family.expected.theory.get(quantity) { small { "theory: " (theory) } }
            }
        } }
    } } }
}

/// The same of several families, with a row to each.
pub fn overview(all: &[Measured]) -> Markup {
    let shown = [
        Quantity::Threshold,
        Quantity::Exponent(Observable::Density),
        Quantity::Exponent(Observable::Mass),
        Quantity::LeastMass,
    ];
    let row = |measured: &Measured| {
        let cells = shown.map(|quantity| stated(measured.results.best(quantity)));
        let names = [text(&measured.family.label), text(&type_of(measured).unwrap_or_default())];
        cells.iter().any(|cell| !cell.0.is_empty()).then(|| [&names[..], &cells[..]].concat())
    };
    let names = shown.map(describe);
    table(&["family", "type", &names[0], &names[1], &names[2], &names[3]], all.iter().filter_map(row))
}

/// Quantity by quantity, beside the published values.
pub fn comparison(all: &[Measured]) -> Markup {
    let others = [Quantity::ThresholdShift, Quantity::Exponent(Observable::AngularMomentum)];
    let rows = HEADLINES.into_iter().chain(others).flat_map(|quantity| {
        all.iter().filter_map(move |measured| {
            let finding = measured.results.find(quantity).filter(|finding| finding.on_grid.is_ok())?;
            Some([&[text(&describe(quantity)), text(&measured.family.label)], &values(measured, finding)[..]].concat())
        })
    });
    table(&[&["quantity", "family"], &VALUES[..]].concat(), rows)
}

/// All that has a value, and then why the rest has none.
pub fn quantities(measured: &Measured) -> Markup {
    let row = |finding: &Finding| {
        let name = html! { (text(&describe(finding.quantity))) small { code { (finding.quantity.key()) } } };
        [&[name], &values(measured, finding)[..]].concat()
    };
    let mut missing: Vec<(&str, Vec<String>)> = Vec::new();
    // What one run cannot give is not news.
    for finding in measured.results.0.iter().filter(|_| measured.family.runs.len() > 1) {
        let Err(Reason::Lacking(reason)) = &finding.on_grid else { continue };
        match missing.iter_mut().find(|(known, _)| known == reason) {
            Some((_, names)) => names.push(describe(finding.quantity)),
            None => missing.push((reason, vec![describe(finding.quantity)])),
        }
    }
    let found = measured.results.0.iter().filter(|finding| finding.on_grid.is_ok());
    html! {
        (table(&[&["quantity"], &VALUES[..]].concat(), found.map(row)))
        @for (reason, names) in missing { p { "Not found, as " (text(reason)) ": " (text(&names.join("; "))) "." } }
    }
}

pub fn runs(measured: &Measured) -> Markup {
    let rounded = |value: Option<f64>| number(value.map(short));
    let rows = measured.family.runs.iter().map(|run| {
        let summary = &run.summary;
        vec![
            text(&last_component(&run.folder)),
            rounded(measured.laws.threshold.as_ref().ok().map(|threshold| run.value - threshold.value)),
            text(&summary.fate.name()),
            rounded(Some(summary.peak())),
            rounded(summary.mass_first_horizon),
            rounded(summary.mass_bh),
            rounded(summary.angular_momentum_bh.filter(|&j| j != 0.0)),
            number(Some(format!("{:.1}", summary.wall_seconds))),
            text(&measured.laws.exclusion(run).unwrap_or_default()),
        ]
    });
    let peak = format!("{}_{{max}}", super::words::measure(measured).symbol);
    let distance = format!("{0} − {0}_{{c}}", measured.family.vary.symbol());
    table(&["run", &distance, "fate", &peak, "first horizon", "M_{BH}", "J", "seconds", "left out because"], rows)
}

pub fn ladder(ladder: &Ladder, all: &[Measured]) -> Markup {
    let rungs = || ladder.rungs.iter().map(|&rung| &all[rung]);
    let grids = Vec::from_iter(rungs().map(|measured| {
        let config = &measured.family.config;
        format!("c = {:.4}, {} × {}", config.grid.stretch, config.grid.n_r, config.n_theta())
    }));
    let header =
        ["quantity", "continuum"].into_iter().chain(grids.iter().map(String::as_str)).chain(["observed order"]);
    let rows = ladder.limits.iter().map(|(quantity, found)| {
        let (limit, order) = match found {
            Ok(found) => (
                html! { div title=(found.limit.method) { (stated(Some((found.limit.value, found.covers)))) } },
                found.limit.observed_order,
            ),
            Err(reason) => (html! { small { (reason) } }, None),
        };
        let values = rungs().map(|rung| number(rung.results.on_grid(*quantity)));
        let order = number(order.map(|order| format!("{order:.2}")));
        [text(&describe(*quantity)), limit].into_iter().chain(values).chain([order]).collect()
    });
    table(&Vec::from_iter(header), rows)
}
