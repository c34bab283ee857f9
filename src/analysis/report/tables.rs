//! The tables of the report.

use super::page::Table;
use super::published::{paper, theory};
use crate::analysis::estimate::{Derived, Estimate, short};
use crate::analysis::family::Measured;
use crate::analysis::input::{Family, last_component};
use crate::analysis::limits::{FIT_ONLY, has_limit};
use crate::analysis::trends::Ladder;

/// The quantities of the first table.
const OVERVIEW: [&str; 9] = [
    "eta_c",
    "eta_c_shift",
    "gamma_sub",
    "gamma_super",
    "gamma_j",
    "tau_star",
    "omega_plateau",
    "frequency",
    "damping",
];

/// What a key of `analysis.json` means.
fn describe(key: &str) -> String {
    const SUBJECTS: [(&str, &str); 9] = [
        ("sub", "from ρ_{max}"),
        ("super", "from the settled mass"),
        ("first_horizon", "from the first horizon"),
        ("j", "from J"),
        ("spin", "from J/M^{2}"),
        ("axis", "on the axis"),
        ("equator", "on the equator"),
        ("l2", "of ℓ = 2"),
        ("l4", "of ℓ = 4"),
    ];
    if let Some(free) = key.strip_suffix("_fixed_gamma") {
        return format!("{}, with γ from ρ_{{max}}", describe(free));
    }
    let split =
        SUBJECTS.iter().find_map(|(ending, subject)| Some((key.strip_suffix(ending)?.strip_suffix('_')?, *subject)));
    let (stem, subject) = split.unwrap_or((key, if matches!(key, "damping" | "frequency") { "of ℓ = 2" } else { "" }));
    let name = match stem {
        "eta_c" => "threshold",
        "eta_c_shift" => "threshold less the spherical one",
        "eta_c_by_shift" => "threshold, by way of the shift",
        "gamma" => "exponent γ",
        "prefactor" => "prefactor C",
        "tau_star" => "focal time τ*",
        "omega_plateau" => "plateau of max Ω",
        "central_density" => "4πρ_{c}(τ* − τ)^{2}",
        "self_similar_efolds" => "e-folds of self-similarity",
        "omega_profile_drift" => "change of Ω(ξ) between the last two times",
        "omega_profile_mismatch" => "difference of Ω(ξ) from the first family's",
        "damping" => "damping κ",
        "frequency" => "frequency ω",
        "periods" => "periods fitted",
        "late_growth" => "growth rate of the late envelope",
        "late_residual" => "late residual over early amplitude",
        "growth_bound" => "bound on the growth rate of a further mode",
        other => other,
    };
    format!("{name} {subject}").trim_end().to_owned()
}

fn shown(result: &Derived<Estimate>) -> String {
    result.as_ref().map_or_else(|reason| format!("none: {reason}"), Estimate::to_string)
}

fn published(family: &Family, key: &str) -> [String; 2] {
    [paper(family, key), theory(family, key)].map(|value| value.map(|value| value.to_string()).unwrap_or_default())
}

/// The continuum value and what its error covers.
fn continuum(measured: &Measured, key: &str) -> [String; 2] {
    match measured.quantities.limit(key) {
        Some(limit) => [limit.limit.value.to_string(), limit.covers.to_owned()],
        None if measured.quantities.get(key).is_some() && has_limit(key) => [String::new(), FIT_ONLY.to_owned()],
        None => Default::default(),
    }
}

const PAPER: &str = "Baumgarte & Montero";
const OWN_GRID: &str = "on this grid";
const COVERS: &str = "error covers";

pub fn overview(all: &[Measured]) -> Table {
    let mut rows = Vec::new();
    for key in OVERVIEW {
        let mut title = describe(key);
        for (measured, found) in all.iter().filter_map(|measured| Some((measured, measured.quantities.get(key)?))) {
            let [limit, covers] = continuum(measured, key);
            let own = [std::mem::take(&mut title), measured.family.label.clone(), limit, covers, found.to_string()];
            rows.push(own.into_iter().chain(published(&measured.family, key)).collect());
        }
    }
    Table::new(&["quantity", "family", "continuum", COVERS, OWN_GRID, PAPER, "theory"], rows)
}

pub fn quantities(measured: &Measured) -> Table {
    let row = |(key, result): (&str, _)| {
        let ([limit, covers], [paper, theory]) = (continuum(measured, key), published(&measured.family, key));
        vec![describe(key), limit, covers, shown(result), paper, theory, key.to_owned()]
    };
    let header = ["quantity", "continuum", COVERS, OWN_GRID, PAPER, "theory", "key in analysis.json"];
    // What one run cannot give is not news.
    let is_worth_a_row = |(_, result): &(&str, &Derived<Estimate>)| result.is_ok() || measured.family.runs.len() > 1;
    Table::new(&header, measured.quantities.iter().filter(is_worth_a_row).map(row))
}

pub fn runs(measured: &Measured) -> Table {
    let optional = |value: Option<f64>| value.map(short).unwrap_or_default();
    let rows = measured.family.runs.iter().map(|run| {
        let summary = &run.summary;
        vec![
            last_component(&run.folder),
            optional(measured.laws.threshold.as_ref().ok().map(|threshold| run.value - threshold.value)),
            summary.fate.name(),
            short(summary.rho_max),
            optional(summary.mass_first_horizon),
            optional(summary.mass_bh),
            optional(summary.angular_momentum_bh.filter(|&j| j != 0.0)),
            format!("{:.1}", summary.wall_seconds),
            measured.laws.exclusion(run).unwrap_or_default(),
        ]
    });
    let header =
        ["run", "from threshold", "fate", "ρ_{max}", "first horizon", "M_{BH}", "J", "seconds", "left out because"];
    Table::new(&header, rows)
}

pub fn ladder(ladder: &Ladder, all: &[Measured]) -> Table {
    let rungs = || ladder.rungs.iter().map(|&rung| &all[rung]);
    let grids = rungs().map(|measured| {
        let config = &measured.family.config;
        format!("c = {:.4}, {} × {}", config.grid.stretch, config.grid.n_r, config.n_theta())
    });
    let last = ["continuum", COVERS, "observed order", "method"].map(str::to_owned);
    let header = ["quantity".to_owned()].into_iter().chain(grids).chain(last).collect();
    let rows = ladder.limits.iter().map(|(key, limit)| {
        let values = rungs().map(|rung| rung.quantities.get(key).map(|found| found.to_string()).unwrap_or_default());
        let found = limit.as_ref().ok().map(|found| found.limit);
        let covers = limit.as_ref().map_or("", |found| found.covers).to_owned();
        let order = found.and_then(|limit| limit.observed_order).map(|order| format!("{order:.2}")).unwrap_or_default();
        let method = found.map_or("", |limit| limit.method).to_owned();
        let value = shown(&limit.clone().map(|found| found.limit.value));
        [describe(key)].into_iter().chain(values).chain([value, covers, order, method]).collect()
    });
    Table { header, rows: rows.collect() }
}
