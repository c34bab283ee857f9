//! Figures of the critical solution and of the oscillations about it. Ω is 4πR²ρ.

use super::figure::{Axis, Chart, Figure, Series};
use super::words::signal_name;
use crate::analysis::collapse::measured::{Measured, plateau_column};
use crate::analysis::collapse::modes::Channel;
use crate::analysis::collapse::profiles::{ScaledProfile, XI_RANGE};
use crate::analysis::estimators::curve::{between, evenly};
use crate::analysis::estimators::oscillation::envelope;
use crate::math::range::extremes;
use crate::quantity::Quantity;
use crate::storage::Row;

/// Max Ω is shown to this fraction on either side of its plateau.
const ABOUT_PLATEAU: f64 = 0.25;
/// It is shown from this many e-folds before the self-similar stage.
const LEAD_IN: f64 = 0.3;

pub fn time_axis() -> Axis {
    Axis::linear("T = −ln(τ* − τ)")
}

fn profile_chart(title: String, series: impl IntoIterator<Item = Series>) -> Chart {
    Chart::new(title, Axis::log("ξ = R / (τ* − τ)"), Axis::linear("Ω = 4πR^{2}ρ"), series)
}

pub fn of_family(measured: &Measured, all: &[Measured]) -> Vec<Option<Figure>> {
    let (name, label) = (&measured.family.name, &measured.family.label);
    let Ok(stage) = &measured.stage else { return Vec::new() };
    let profiles = |curve: &dyn Fn(&ScaledProfile) -> Vec<(f64, f64)>| {
        let curves = measured.profiles.iter().enumerate();
        curves
            .map(|(color, profile)| Series::overlaid(format!("T = {:.1}", profile.time), color, curve(profile)))
            .collect::<Vec<_>>()
    };
    let reach = measured.profiles.first().map_or(0.0, |first| XI_RANGE.1 * (-first.time).exp());
    let densities = profiles(&|profile| between(&profile.density_of_radius, 0.0, reach).to_vec());
    let level = measured.results.on_grid(Quantity::Plateau).map_or(f64::NAN, |level| level.value);
    let omega = stage.signal(plateau_column(&measured.family, stage), stage.start - 1.0, stage.end + 1.5);
    let [plateau, tau_star] = [Quantity::Plateau, Quantity::FocalTime].map(|of| measured.results.stated(of));
    let plateau = [
        Series::line("max Ω, mean over angle", 0, omega),
        Series::guide(format!("plateau: {plateau}"), [stage.start, stage.end].map(|at| (at, level))),
    ];
    let mut figures = vec![
        Chart::new(format!("{label}: the self-similar stage"), time_axis(), Axis::linear("max Ω"), plateau).figure(
            format!("{name} plateau"),
            format!("The deepest run, with τ* = {tau_star}. The dashes span the self-similar stage."),
        ),
        profile_chart(format!("{label}: self-similarity"), profiles(&|profile| profile.omega_of_xi.clone()))
            .figure(format!("{name} omega xi"), "Ω, averaged over angle, depends on ξ alone."),
        Chart::new(format!("{label}: the density meanwhile"), Axis::log("areal radius R"), Axis::log("ρ"), densities)
            .figure(format!("{name} density profiles"), "The density on the slices of the previous figure."),
    ];
    if let Some(modes) = &measured.modes {
        let members: Vec<_> = [measured].into_iter().chain(measured.spherical.map(|index| &all[index])).collect();
        let caption = format!("Max Ω, measured from {} and fitted by u₀ + A e^{{−κT}} cos(ωT + φ).", modes.baseline);
        figures.extend([
            omega_max(label, &members),
            oscillations(measured, format!("{label}: oscillations"), "Δ max Ω", &[&modes.axis, &modes.equator])
                .figure(format!("{name} oscillations"), caption),
            oscillations(
                measured,
                format!("{label}: Legendre amplitudes"),
                "amplitude in max Ω",
                &[&modes.l2, &modes.l4],
            )
            .figure(format!("{name} legendre"), "Amplitudes of P₂ and P₄ in the maximum of Ω along each ray."),
        ]);
    }
    figures
}

fn oscillations(measured: &Measured, title: String, symbol: &str, channels: &[&Channel]) -> Chart {
    let signals = channels.iter().enumerate().map(|(color, channel)| {
        let [omega, kappa] =
            [Quantity::Frequency, Quantity::Damping].map(|of| measured.results.stated(of(channel.kind)));
        let fitted = channel.mode.as_ref().map(|_| format!(": ω = {omega}, κ = {kappa}"));
        Series::line(
            format!("{}{}", signal_name(channel.kind), fitted.unwrap_or_default()),
            color,
            channel.signal.clone(),
        )
    });
    let fits = channels.iter().filter_map(|channel| {
        let mode = channel.mode.as_ref().ok()?;
        let curve = evenly(mode.start, mode.end, 300).map(|time| (time, mode.at(time)));
        Some(Series::guide(format!("{}: fit", signal_name(channel.kind)), curve).listed_as("fit"))
    });
    Chart::new(title, time_axis(), Axis::linear(symbol), signals.chain(fits))
}

pub fn universality(title: &str, members: &[&Measured]) -> Option<Figure> {
    let latest = |(color, measured): (usize, &&Measured)| {
        Some(Series::overlaid(&measured.family.label, color, measured.profiles.last()?.omega_of_xi.clone()))
    };
    let series: Vec<_> = members.iter().enumerate().filter_map(latest).collect();
    series.get(1)?;
    profile_chart(format!("{title}: universality"), series)
        .figure(format!("{title} universality"), "Ω(ξ) late in the self-similar stage of each family.")
}

/// Max Ω against coordinate time, for the deepest run of each family that has a self-similar stage.
pub fn omega_max(title: &str, members: &[&Measured]) -> Option<Figure> {
    let mut series = Vec::new();
    for (color, measured) in members.iter().enumerate().filter(|(_, measured)| measured.stage.is_ok()) {
        let label = &measured.family.label;
        let column = |column: fn(&Row) -> f64| measured.rows.iter().map(move |row| (row.t, column(row)));
        if measured.family.is_spherical() {
            series.push(Series::overlaid(label, color, column(|row| row.omega_max_axis)));
        } else {
            series.push(Series::line(format!("{label}, axis"), color, column(|row| row.omega_max_axis)));
            series.push(Series::line(format!("{label}, equator"), color, column(|row| row.omega_max_equator)).dashed());
        }
    }
    let name = if members[0].family.label == title { &members[0].family.name } else { title };
    let plateaus = members.iter().filter_map(|measured| Some(measured.results.on_grid(Quantity::Plateau)?.value));
    let [least, most] = extremes(plateaus)?;
    let approach = |measured: &&Measured| {
        let stage = measured.stage.as_ref().ok()?;
        Some(measured.rows.iter().find(|row| row.tau >= stage.tau_star.value - (LEAD_IN - stage.start).exp())?.t)
    };
    let time =
        Axis::linear("coordinate time t").within(members.iter().filter_map(approach).reduce(f64::min)?, f64::INFINITY);
    let omega = Axis::linear("max Ω").within((1.0 - ABOUT_PLATEAU) * least, (1.0 + ABOUT_PLATEAU) * most);
    Chart::new(format!("{title}: maximum of Ω"), time, omega, series).figure(
        format!("{name} omega max"),
        "The deepest runs, near the plateau that is the self-similar contraction; the CSV file has all values.",
    )
}

pub fn envelopes(title: &str, members: &[&Measured]) -> Option<Figure> {
    let aspherical = members.iter().filter_map(|measured| Some((&measured.family.label, measured.modes.as_ref()?)));
    let series = aspherical.enumerate().flat_map(|(color, (label, modes))| {
        let curve = |channel: &Channel| envelope(&channel.signal, modes.period());
        [
            Series::line(format!("{label}, ℓ = 2"), color, curve(&modes.l2)),
            Series::line(format!("{label}, ℓ = 4"), color, curve(&modes.l4)).dashed(),
        ]
    });
    Chart::new(format!("{title}: envelopes"), time_axis(), Axis::log("envelope in max Ω"), series).figure(
        format!("{title} envelopes"),
        "Amplitudes over a sliding period. A growing mode would turn a curve upwards.",
    )
}
