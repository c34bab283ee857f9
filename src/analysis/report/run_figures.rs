//! Figures of single runs: their histories and their profiles.

use std::f64::consts::PI;

use super::figure::{Axis, Chart, Figure, Series};
use super::map_figures::{density_maps, time_labels};
use super::words::{Measure, measure, symbol};
use crate::analysis::collapse::measured::Measured;
use crate::analysis::collapse::profiles::radial_curve;
use crate::analysis::collapse::runs::Run;
use crate::analysis::estimators::curve::smooth_value_at;
use crate::io::Snapshot;
use crate::math::estimate::short;
use crate::storage::Row;

type Column = fn(&Row) -> f64;

/// The detail of the central lapse starts at this fraction of the peak density.
const APPROACH_DENSITY: f64 = 0.02;
const MOST_DENSITY_CURVES: usize = 6;
/// A value is an outlier if it is this many times higher than all but this share of the rows.
const OUTLIER_FACTOR: f64 = 1.5;
const OUTLIER_SHARE: f64 = 0.03;

const DRAINED: &str = " The central density then falls to zero because r = 0 is no longer the centre of the matter: the \
    slices stretch down the hole's throat, and the code removes the matter from the few cells at its end. Nothing outside \
    the horizon can feel that.";

fn against_time(title: String, y: Axis, series: impl IntoIterator<Item = Series>) -> Chart {
    Chart::new(title, Axis::linear("coordinate time t"), y, series)
}

fn curve(label: impl Into<String>, color: usize, rows: &[Row], column: Column) -> Series {
    Series::overlaid(label, color, rows.iter().map(|row| (row.t, column(row))))
}

/// Everything about a family's only run.
pub fn history(measured: &Measured) -> Vec<Option<Figure>> {
    let Some(run) = &measured.deepest else { return Vec::new() };
    let (name, rows) = (&measured.family.name, &measured.rows[..]);
    let birth = rows.iter().find(|row| row.horizon_mass > 0.0).map(|row| row.t);
    let figure = |title: &str, y: Axis, columns: &[(&str, Column)], caption: &str| {
        let series = columns.iter().enumerate().map(|(color, (label, column))| curve(*label, color, rows, *column));
        let chart = against_time(title.to_owned(), y, series).with_event("horizon forms", birth);
        chart.figure(format!("{name} {title}"), caption)
    };
    let density: [(&str, Column); 2] = [("largest", Row::peak), ("central", Row::central)];
    let shown @ Measure { noun, .. } = measure(measured);
    let density_caption = match birth {
        Some(_) if rows.last().is_some_and(|last| last.rho_center < last.rho_max) => {
            format!("Once there is a horizon, the largest {noun} is taken outside it.{DRAINED}")
        }
        Some(_) => format!("Once there is a horizon, the largest {noun} is taken outside it."),
        None => format!("The largest {noun} on each slice, and that at r = 0."),
    };
    let omega: &[(&str, Column)] = match measured.family.is_spherical() {
        true => &[("max Ω", |row| row.omega_max_axis)],
        false => &[("axis", |row| row.omega_max_axis), ("equator", |row| row.omega_max_equator)],
    };
    let (omega_axis, omega_caption) = omega_axis(rows);
    let constraints: [(&str, Column); 2] =
        [("Hamiltonian", |row| row.hamiltonian_l2), ("momentum", |row| row.momentum_l2)];
    let mut cells: Vec<(&str, Column)> =
        vec![("radial cells", |row| row.n_r as f64), ("across the core", |row| row.cells_across)];
    if rows.windows(2).any(|pair| pair[0].n_theta != pair[1].n_theta) {
        cells.push(("cells in θ", |row| row.n_theta as f64));
    }
    let snapshots = run.snapshots();
    vec![
        figure("Central lapse", Axis::linear("α"), &[("lapse", |row| row.lapse_center)], "The lapse at r = 0."),
        figure(shown.title, Axis::log(shown.symbol), &density, &density_caption),
        figure("Maximum of Ω", omega_axis, omega, &omega_caption).filter(|_| measured.family.config.has_matter()),
        figure("Constraints", Axis::log("L^{2} norm"), &constraints, "Violation of the constraints."),
        horizon("Apparent horizon".to_owned(), measured, rows),
        figure("Resolution", Axis::log("cells"), &cells, "The grid, and the cells across the smallest structure."),
        density_profiles(name, shown, &snapshots),
        (!measured.family.is_spherical())
            .then(|| {
                density_maps(format!("{name} {}", shown.dataset), shown.title, shown, run.summary.fate, &snapshots)
            })
            .flatten(),
    ]
}

/// An axis for max Ω that leaves out brief spikes, and a caption that owns up to them.
fn omega_axis(rows: &[Row]) -> (Axis, String) {
    let (axis, caption) = (Axis::linear("max Ω"), "Ω = 4πR^{2}ρ, outside any horizon.");
    let mut peaks: Vec<_> = rows.iter().map(|row| row.omega_max_axis.max(row.omega_max_equator)).collect();
    peaks.sort_by(|a, b| b.total_cmp(a));
    let usual = peaks.get((OUTLIER_SHARE * peaks.len() as f64).ceil() as usize);
    match usual.map(|usual| OUTLIER_FACTOR * usual).filter(|&most| peaks[0] > most && most > 0.0) {
        Some(most) => {
            (axis.within(0.0, most), format!("{caption} It briefly leaves the frame, up to {}.", short(peaks[0])))
        }
        None => (axis, caption.to_owned()),
    }
}

fn horizon(title: String, measured: &Measured, rows: &[Row]) -> Option<Figure> {
    let mut found: Vec<_> = rows.iter().filter(|row| row.horizon_mass > 0.0).cloned().collect();
    // The horizon is not sought for every row; those between repeat the last that was found.
    found.dedup_by_key(|row| row.horizon_mass);
    let mut series = vec![curve("mass", 0, &found, |row| row.horizon_mass)];
    let mut caption = "The mass of the apparent horizon.";
    if !measured.family.is_spherical() {
        series.push(curve("polar circumference / 4π", 1, &found, |row| row.horizon_polar_circumference / (4.0 * PI)));
        series.push(curve("equatorial / 4π", 2, &found, |row| row.horizon_equatorial_circumference / (4.0 * PI)));
        caption = "The three agree for a round horizon.";
    }
    against_time(title, Axis::linear("mass"), series)
        .figure(format!("{} apparent horizon", measured.family.name), caption)
}

/// At most `count` items, the first and the last among them.
fn spread<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> {
    let count = count.min(items.len());
    (0..count).map(move |index| &items[index * (items.len() - 1) / (count - 1).max(1)])
}

fn density_profiles(name: &str, measure: Measure, snapshots: &[Snapshot]) -> Option<Figure> {
    let shown: Vec<_> = spread(snapshots, MOST_DENSITY_CURVES).collect();
    let series = shown.iter().zip(time_labels(&shown)).enumerate().map(|(color, (snapshot, label))| {
        let mut curve = radial_curve(snapshot, measure.dataset);
        curve.retain(|point| point.1 > 1e-8);
        Series::overlaid(label, color, curve)
    });
    Chart::new(format!("{} profiles", measure.title), Axis::log("areal radius R"), Axis::log(measure.symbol), series)
        .figure(
            format!("{name} {} slices", measure.noun),
            format!("The {} outside any horizon, averaged over angle.", measure.noun),
        )
}

pub fn bracketing_pair(measured: &Measured) -> Vec<Option<Figure>> {
    let Some((dispersed, hole)) = &measured.laws.pair else { return Vec::new() };
    let runs = [(dispersed, "disperses"), (hole, "collapses")]
        .map(|(run, fate)| (format!("{} = {:?} {fate}", symbol(measured), run.value), run.rows()));
    let (name, label) = (&measured.family.name, &measured.family.label);
    let lapses = |origin: f64| {
        [0, 1].map(|color| {
            let (label, rows) = &runs[color];
            let points = rows.iter().filter(|row| row.t >= origin).map(|row| (row.t - origin, row.lapse_center));
            Series::overlaid(label, color, points)
        })
    };
    let whole = against_time(format!("{label}: central lapse"), Axis::linear("α"), lapses(0.0))
        .figure(format!("{name} lapse"), "The two runs that bracket the threshold.");
    // Near the threshold the two part within a moment that the whole history cannot show.
    let end = runs[0].1.last().map_or(0.0, |row| row.t);
    let approach = runs[0].1.iter().find(|row| row.central() > APPROACH_DENSITY * dispersed.summary.peak());
    let parting = approach.filter(|row| row.t > 0.9 * end).and_then(|row| {
        let since = Axis::linear(format!("t − {:.8}", row.t));
        Chart::new(format!("{label}: where the fates part"), since, Axis::linear("α"), lapses(row.t)).figure(
            format!("{name} lapse detail"),
            "The end of the previous figure. Each run stops once its fate is settled.",
        )
    });
    vec![whole, parting, horizon(format!("{label}: the smallest horizon"), measured, &runs[1].1)]
}

/// Compares families, on different grids for instance, at a value that each of them has run.
pub fn lapse_at_shared_value(title: &str, members: &[&Measured]) -> Vec<Option<Figure>> {
    let at_value = |value: f64| {
        let runs = members.iter().map(|measured| measured.family.runs.iter().find(|run| run.value == value));
        runs.collect::<Option<Vec<&Run>>>()
    };
    // Families with thresholds have better things to compare.
    let lacks_threshold = members.iter().any(|measured| measured.laws.threshold.is_err());
    let shared = members[0].family.runs.iter().find_map(|run| at_value(run.value));
    let Some(runs) = shared.filter(|runs| lacks_threshold && runs.len() > 1) else { return Vec::new() };
    let lapse = |run: &&Run| run.rows().iter().map(|row| (row.t, row.lapse_center)).collect::<Vec<_>>();
    let curves: Vec<_> = runs.iter().map(lapse).collect();
    let last = curves.len() - 1;
    let less_last = |&(t, lapse): &(f64, f64)| Some((t, lapse - smooth_value_at(&curves[last], t)?));
    let label = |index: usize| &members[index].family.label;
    let lapses = (0..=last).map(|index| Series::overlaid(label(index), index, curves[index].clone()));
    let differences =
        (0..last).map(|index| Series::line(label(index), index, curves[index].iter().filter_map(less_last)));
    vec![
        against_time(format!("{title}: central lapse"), Axis::linear("α"), lapses)
            .figure(format!("{title} lapse"), format!("Runs with {} = {:?}.", symbol(members[0]), runs[0].value)),
        against_time(format!("{title}: differences"), Axis::linear("Δα"), differences)
            .figure(format!("{title} lapse differences"), format!("The central lapse less that of {}.", label(last))),
    ]
}
