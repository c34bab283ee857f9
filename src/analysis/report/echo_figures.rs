//! Figures of a critical solution that echoes.

use super::critical_figures::time_axis;
use super::figure::{Axis, Chart, Figure, Series};
use super::words::symbol;
use crate::analysis::collapse::echoes::shear;
use crate::analysis::collapse::measured::Measured;
use crate::analysis::estimators::curve::evenly;
use crate::quantity::{Observable, Quantity};
use crate::storage::Row;

/// E-folds shown before the stage and after it.
const MARGIN: f64 = 3.0;

pub fn of_family(measured: &Measured) -> Vec<Option<Figure>> {
    let (name, label) = (&measured.family.name, &measured.family.label);
    let mut figures = vec![wiggle(measured)];
    let Ok(stage) = &measured.stage else { return figures };
    let period = measured.results.stated(Quantity::EchoPeriod);
    // A field without an offset has the unit of a rate.
    let is_plain = measured.family.config.data().model().has_field_offset();
    let scaled = |time: f64, row: &Row| if is_plain { row.field_center } else { row.field_center * (-time).exp() };
    let field = stage.timed_signal(scaled, stage.start - MARGIN, stage.end + MARGIN);
    let axis = Axis::linear(if is_plain { "φ at the centre" } else { "central field × (τ* − τ)" });
    let series = [Series::line("the deepest run", 0, field)];
    figures.push(Chart::new(format!("{label}: echoes"), time_axis(), axis, series).figure(
        format!("{name} echoes"),
        format!(
            "With τ* = {}, the field changes sign every Δ/2 in T; Δ = {period}.",
            measured.results.stated(Quantity::FocalTime)
        ),
    ));
    if !measured.family.is_spherical() {
        let series = [Series::line("shear", 0, shear(stage, stage.start - MARGIN, stage.end))];
        let axis = Axis::linear("σ (τ* − τ)");
        figures.push(Chart::new(format!("{label}: the ℓ = 2 mode"), time_axis(), axis, series).figure(
            format!("{name} shear"),
            "The shear along the axis at the centre. It repeats with each echo, while its size drifts and turns.",
        ));
    }
    figures
}

fn wiggle(measured: &Measured) -> Option<Figure> {
    let (law, threshold) = (measured.laws.law(Observable::Density)?, measured.laws.threshold.as_ref().ok()?.value);
    let (wiggle, (near, far)) = (law.wiggle.as_ref()?, law.window);
    let residual = |distance: f64, y: f64| (distance, (y / law.at(distance)).ln());
    let runs = Observable::Density
        .points(&measured.family)
        .into_iter()
        .map(|(value, y)| residual((value - threshold).abs(), y));
    let fit = evenly(near.ln(), far.ln(), 400).map(|x| residual(x.exp(), wiggle.at(x).exp()));
    let series = [
        Series::markers("runs", 0, runs.filter(|point| (near..=far).contains(&point.0))),
        Series::fit(
            format!("fit: Δ = {}", measured.results.stated(Quantity::EchoPeriodOfWiggle(Observable::Density))),
            fit,
        ),
    ];
    let (name, label, symbol) = (&measured.family.name, &measured.family.label, symbol(measured));
    let axes = (Axis::log(format!("|{symbol} − {symbol}_{{c}}|")), Axis::linear("ln of 1/√ρ_{max} over its power law"));
    Chart::new(format!("{label}: the wiggle"), axes.0, axes.1, series).figure(
        format!("{name} wiggle"),
        format!(
            "Its period is Δ/2γ = {} in the logarithm.",
            measured.results.stated(Quantity::WigglePeriod(Observable::Density))
        ),
    )
}
