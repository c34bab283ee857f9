//! Figures with one point to a run, or to a family.

use super::figure::{Axis, Chart, Figure, Series};
use super::words::{measure, observable_symbol, symbol};
use crate::analysis::collapse::measured::Measured;
use crate::analysis::collapse::trends::Trend;
use crate::quantity::{Observable, Quantity, Signal};
use crate::storage::Fate;

pub fn distance_axis(measured: &Measured) -> Axis {
    Axis::log(format!("|{0} − {0}_{{c}}|", symbol(measured)))
}

/// Distances and values, for the runs whose distance is known to better than itself.
fn by_distance(measured: &Measured, observable: Observable) -> Vec<(f64, f64)> {
    let Ok(threshold) = &measured.laws.threshold else { return Vec::new() };
    let points = observable.points(&measured.family).into_iter().map(|(at, y)| ((at - threshold.value).abs(), y));
    points.filter(|point| point.0 > 2.0 * threshold.error).collect()
}

/// Several families with one observable, or one family with several.
pub fn power_laws(subject: &str, members: &[&Measured], observables: &[Observable]) -> Option<Figure> {
    let curves = members.iter().flat_map(|measured| observables.iter().map(move |observable| (*measured, *observable)));
    let (mut series, mut fits) = (Vec::new(), Vec::new());
    for (color, (measured, observable)) in curves.enumerate() {
        let name = if members.len() > 1 { &measured.family.label } else { observable_symbol(measured, observable) };
        let points = by_distance(measured, observable);
        let Some(law) = measured.laws.law(observable) else {
            series.push(Series::markers(name, color, points));
            continue;
        };
        let furthest = points.iter().fold(law.window.1, |most, point| most.max(point.0));
        let fit = |from: f64, to: f64| [from, to].map(|distance| (distance, law.at(distance)));
        let gamma = measured.results.stated(Quantity::Exponent(observable));
        series.push(Series::markers(format!("{name}: γ = {gamma}"), color, points));
        fits.push(Series::fit(format!("{name}: fit"), fit(law.window.0, law.window.1)).listed_as("fitted power law"));
        if furthest > law.window.1 {
            fits.push(
                Series::guide(format!("{name}: fit, extended"), fit(law.window.1, furthest)).listed_as("extended"),
            );
        }
    }
    series.extend(fits);
    let peak = format!("peak {}", measure(members[0]).noun);
    let (title, symbol) = match observables[0] {
        Observable::Density => (peak.as_str(), observable_symbol(members[0], observables[0])),
        Observable::Mass | Observable::FirstMass => ("black-hole mass", "M"),
        Observable::AngularMomentum => ("angular momentum", observable_symbol(members[0], observables[0])),
        Observable::Spin => ("spin", observable_symbol(members[0], observables[0])),
    };
    let label = if members.len() > 1 { subject } else { &members[0].family.label };
    Chart::new(format!("{label}: {title}"), distance_axis(members[0]), Axis::log(symbol), series).figure(
        format!("{subject} scaling {}", observables[0].key()),
        "Runs and their power law on their own grid, solid over the fit window and dashed beyond it.",
    )
}

pub fn of_family(measured: &Measured) -> Vec<Option<Figure>> {
    use Observable::*;
    let groups: [&[Observable]; 4] = [&[Density], &[Mass, FirstMass], &[AngularMomentum], &[Spin]];
    let laws = groups.map(|observables| power_laws(&measured.family.name, &[measured], observables));
    [mass_law(measured)].into_iter().chain(laws).chain([residuals(measured), mass_against_adm(measured)]).collect()
}

fn residuals(measured: &Measured) -> Option<Figure> {
    let series = [Observable::Density, Observable::Mass].into_iter().enumerate().filter_map(|(color, observable)| {
        let law = measured.laws.law(observable)?;
        let near = by_distance(measured, observable).into_iter().filter(|point| point.0 < 1e3 * law.window.1);
        Some(Series::markers(
            observable_symbol(measured, observable),
            color,
            near.map(|(at, y)| (at, 100.0 * (y / law.at(at) - 1.0))),
        ))
    });
    let title = format!("{}: departure from the power laws", measured.family.label);
    Chart::new(title, distance_axis(measured), Axis::linear("run / fit − 1, in %"), series).figure(
        format!("{} residuals", measured.family.name),
        "Corrections to scaling show on the right, round-off and the error of the threshold on the left.",
    )
}

/// Only for families that go far enough above the threshold to swallow much of their mass.
fn mass_against_adm(measured: &Measured) -> Option<Figure> {
    let holes = || measured.family.with_fate(Fate::BlackHole);
    holes().find(|run| run.summary.mass_bh > Some(0.5 * run.summary.mass_adm))?;
    let series = [
        Series::markers("M_{BH}", 0, Observable::Mass.points(&measured.family)),
        Series::guide("M_{ADM}", holes().map(|run| (run.value, run.summary.mass_adm))),
    ];
    let title = format!("{}: far above the threshold", measured.family.label);
    Chart::new(title, Axis::linear(symbol(measured)), Axis::linear("mass"), series)
        .figure(format!("{} mass adm", measured.family.name), "The hole's mass beside the mass of the spacetime.")
}

pub fn of_trend(trend: &Trend) -> [Option<Figure>; 4] {
    let constant = trend.constant;
    let figure = |quantity: Quantity, title: &str, symbol: &str| {
        let values = trend.values(quantity);
        let theory = Vec::from_iter(constant.theory.iter().filter_map(|(at, known)| Some((*at, known.get(quantity)?))));
        let guide = match theory.len() {
            2.. => Series::guide("theory", theory),
            _ => Series::guide("zero", values.iter().map(|value| (value.0, 0.0))).unlisted(),
        };
        let series = [guide, Series::with_errors("this code", 0, &values)];
        Chart::new(title, Axis::linear(constant.definition), Axis::linear(symbol), series).figure(
            format!("{} {}", constant.subject, quantity.key()),
            format!("For each {}, the continuum value if there is one, else the finest grid's.", constant.symbol),
        )
    };
    [
        figure(Quantity::Exponent(Observable::Density), "Critical exponent", "γ"),
        figure(Quantity::Plateau, "Maximum of Ω in the critical solution", "max Ω"),
        figure(Quantity::Damping(Signal::L2), "Damping of the ℓ = 2 mode", "κ"),
        figure(Quantity::Frequency(Signal::L2), "Frequency of the ℓ = 2 mode", "ω"),
    ]
}

fn mass_law(measured: &Measured) -> Option<Figure> {
    let found = measured.laws.mass_law.as_ref()?;
    let law = found.law.as_ref().ok()?;
    let holes = found.points.iter().map(|&(compaction, mass)| ((compaction - found.threshold.value).abs(), mass));
    let fit = [law.window.0, law.window.1].map(|distance| (distance, law.at(distance)));
    let [gamma, prefactor] =
        [Quantity::MassLawExponent, Quantity::MassLawPrefactor].map(|of| measured.results.stated(of));
    let (function, threshold) = match found.is_linear {
        true => ("linear compaction function", format!("{} (fit only)", found.threshold)),
        false => ("compaction function", measured.results.stated(Quantity::Compaction)),
    };
    let series = [Series::markers("holes", 0, holes), Series::fit(format!("γ = {gamma}, K = {prefactor}"), fit)];
    let (name, label) = (&measured.family.name, &measured.family.label);
    Chart::new(format!("{label}: the mass law"), Axis::log("C − C_{c}"), Axis::log("M / M_{H}"), series).figure(
        format!("{name} mass law"),
        format!("M = K M_{{H}} (C − C_{{c}})^{{γ}}, with the peak of the {function} C_{{c}} = {threshold}."),
    )
}
