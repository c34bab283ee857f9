//! Figures of single runs: their histories and their slices.

use crate::analysis::curve::{between, smooth_value_at};
use crate::analysis::estimate::short;
use crate::analysis::family::{Measured, rows_of, snapshots_of};
use crate::analysis::figure::{Axis, Chart, Figure, Map, Series, meridional_maps};
use crate::analysis::input::Run;
use crate::analysis::profiles::radial_curve;
use crate::diagnostics::Row;
use crate::io::Snapshot;

type Column = fn(&Row) -> f64;

const PANELS: usize = 3;
/// The detail of the central lapse starts at this fraction of the peak density.
const APPROACH_DENSITY: f64 = 0.02;
/// Maps show this snapshot in the middle: early, while the deformation is large, and the same for both fates.
const EARLY_SNAPSHOT: usize = 4;
const MOST_DENSITY_CURVES: usize = 6;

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
    let with_horizon: Vec<_> = rows.iter().filter(|row| row.horizon_mass > 0.0).cloned().collect();
    let figure = |title: &str, y: Axis, rows: &[Row], columns: &[(&str, Column)], caption: &str| {
        let series = columns.iter().enumerate().map(|(color, (label, column))| curve(*label, color, rows, *column));
        against_time(title.to_owned(), y, series).figure(format!("{name} {title}"), caption)
    };
    let density: [(&str, Column); 2] = [("largest", |row| row.rho_max), ("central", |row| row.rho_center)];
    let omega: [(&str, Column); 2] = [("axis", |row| row.omega_max_axis), ("equator", |row| row.omega_max_equator)];
    let constraints: [(&str, Column); 2] =
        [("Hamiltonian", |row| row.hamiltonian_l2), ("momentum", |row| row.momentum_l2)];
    let horizon: [(&str, Column); 3] = [
        ("mass", |row| row.horizon_mass),
        ("polar circumference / 4π", |row| row.horizon_polar_circumference / (4.0 * std::f64::consts::PI)),
        ("equatorial circumference / 4π", |row| row.horizon_equatorial_circumference / (4.0 * std::f64::consts::PI)),
    ];
    let cells: [(&str, Column); 2] =
        [("radial cells", |row| row.n_r as f64), ("across the core", |row| row.cells_across)];
    let snapshots = snapshots_of(run);
    let mut figures = vec![
        figure("Central lapse", Axis::linear("α"), rows, &[("lapse", |row| row.lapse_center)], "The lapse at r = 0."),
        figure(
            "Density",
            Axis::log("ρ"),
            rows,
            &density,
            "Rest-frame density; the largest is taken outside any horizon.",
        ),
        figure("Maximum of Ω", Axis::linear("max Ω"), rows, &omega, "Ω = 4πR^{2}ρ."),
        figure("Constraints", Axis::log("L^{2} norm"), rows, &constraints, "Violation of the constraints."),
        figure(
            "Apparent horizon",
            Axis::linear("mass"),
            &with_horizon,
            &horizon,
            "The three agree for a round horizon.",
        ),
        figure(
            "Resolution",
            Axis::log("cells"),
            rows,
            &cells,
            "The grid, and the cells across the smallest structure.",
        ),
        density_profiles(name, &snapshots),
    ];
    if !measured.is_spherical() {
        figures.push(density_maps(format!("{name} rho"), "Density", &snapshots));
    }
    figures
}

/// At most `count` items, the first and the last among them.
fn spread<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> {
    let count = count.min(items.len());
    (0..count).map(move |index| &items[index * (items.len() - 1) / (count - 1).max(1)])
}

fn density_profiles(name: &str, snapshots: &[Snapshot]) -> Option<Figure> {
    let series = spread(snapshots, MOST_DENSITY_CURVES).enumerate().map(|(color, snapshot)| {
        let mut curve = radial_curve(snapshot, "rho");
        curve.retain(|point| point.1 > 1e-8);
        Series::line(format!("t = {}", short(snapshot.t)), color, curve)
    });
    Chart::new("Density profiles", Axis::log("areal radius R"), Axis::log("ρ"), series)
        .figure(format!("{name} density slices"), "The density, averaged over angle.")
}

pub fn bracketing_pair(measured: &Measured) -> Vec<Option<Figure>> {
    let Some((dispersed, hole)) = &measured.laws.pair else { return Vec::new() };
    let runs = [dispersed, hole].map(|run| (format!("{} = {:?}", measured.symbol(), run.value), rows_of(run)));
    let (name, label) = (&measured.family.name, &measured.family.label);
    let lapses = |origin: f64| {
        [0, 1].map(|color| {
            let (label, rows) = &runs[color];
            let points = rows.iter().filter(|row| row.t >= origin).map(|row| (row.t - origin, row.lapse_center));
            Series::overlaid(label, color, points)
        })
    };
    let whole = against_time(format!("{label}: central lapse"), Axis::linear("α"), lapses(0.0)).figure(
        format!("{name} lapse"),
        "The two runs that bracket the threshold: the first disperses, the second forms a black hole.",
    );
    // Near the threshold the two part within a moment that the whole history cannot show.
    let end = runs[0].1.last().map_or(0.0, |row| row.t);
    let approach = runs[0].1.iter().find(|row| row.rho_center > APPROACH_DENSITY * dispersed.summary.rho_max);
    let parting = approach.filter(|row| row.t > 0.9 * end).and_then(|row| {
        let since = Axis::linear(format!("t − {:.8}", row.t));
        Chart::new(format!("{label}: where the fates part"), since, Axis::linear("α"), lapses(row.t)).figure(
            format!("{name} lapse detail"),
            "The end of the previous figure. Each run stops once its fate is settled.",
        )
    });
    vec![whole, parting]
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
    let lapse = |run: &&Run| rows_of(run).iter().map(|row| (row.t, row.lapse_center)).collect::<Vec<_>>();
    let curves: Vec<_> = runs.iter().map(lapse).collect();
    let last = curves.len() - 1;
    let less_last = |&(t, lapse): &(f64, f64)| Some((t, lapse - smooth_value_at(&curves[last], t)?));
    let label = |index: usize| &members[index].family.label;
    let lapses = (0..=last).map(|index| Series::overlaid(label(index), index, curves[index].clone()));
    let differences =
        (0..last).map(|index| Series::line(label(index), index, curves[index].iter().filter_map(less_last)));
    vec![
        against_time(format!("{title}: central lapse"), Axis::linear("α"), lapses)
            .figure(format!("{title} lapse"), format!("Runs with {} = {:?}.", members[0].symbol(), runs[0].value)),
        against_time(format!("{title}: differences"), Axis::linear("Δα"), differences)
            .figure(format!("{title} lapse differences"), format!("The central lapse less that of {}.", label(last))),
    ]
}

/// The field out to three times the radius at which Ω first peaks, so that the map follows the collapse.
fn map(snapshot: &Snapshot, field: &str, title: String) -> Option<Map> {
    let omega = snapshot.fields.get("omega")?.mean_axis(ndarray::Axis(0))?;
    let highest = omega.fold(0.0, |most: f64, value| most.max(*value));
    let peak = (1..omega.len()).find(|&at| omega[at] < omega[at - 1] && omega[at] > 0.5 * highest)?;
    let ray = |values: ndarray::ArrayView1<f64>| snapshot.r.iter().copied().zip(values.iter().copied()).collect();
    let rays: Vec<_> =
        snapshot.theta.iter().copied().zip(snapshot.fields.get(field)?.rows().into_iter().map(ray)).collect();
    let reach = (if field == "omega" { 3.0 } else { 2.0 } * snapshot.r[peak]).min(snapshot.r[snapshot.r.len() - 1]);
    Some(Map::new(title, &rays, reach))
}

fn density_maps(name: String, title: &str, snapshots: &[Snapshot]) -> Option<Figure> {
    let highest = |at: usize| snapshots[at].fields.get("rho").map_or(0.0, |rho| rho.fold(0.0, |most, at| at.max(most)));
    let densest = (0..snapshots.len()).max_by(|&a, &b| highest(a).total_cmp(&highest(b)))?;
    let mut shown = vec![0, EARLY_SNAPSHOT.min(densest / 2), densest];
    shown.dedup();
    let maps = shown.iter().filter_map(|&at| map(&snapshots[at], "rho", format!("t = {}", short(snapshots[at].t))));
    let caption = "The density in the meridional plane, axis upwards, until it is highest. Note the scales.";
    meridional_maps(format!("{name} map"), title, "ρ", caption, &maps.collect::<Vec<_>>())
}

/// The density of an aspherical bracketing pair, and Ω where the deepest run is most deformed.
pub fn pair_maps(measured: &Measured) -> Vec<Option<Figure>> {
    let Some((dispersed, hole)) = measured.laws.pair.as_ref().filter(|_| !measured.is_spherical()) else {
        return Vec::new();
    };
    let (name, label) = (&measured.family.name, &measured.family.label);
    let snapshots = snapshots_of(dispersed);
    let mut figures = vec![
        density_maps(format!("{name} rho dispersing"), &format!("{label}: just below the threshold"), &snapshots),
        density_maps(
            format!("{name} rho collapsing"),
            &format!("{label}: just above the threshold"),
            &snapshots_of(hole),
        ),
    ];
    if let Some((stage, modes)) = measured.stage.as_ref().ok().zip(measured.modes.as_ref()) {
        let time = |snapshot: &Snapshot| -(stage.tau_star.value - snapshot.tau).ln();
        let signal = between(&modes.l2.signal, stage.start, stage.end);
        let turns = signal.windows(3).filter(|three| (three[1].1 - three[0].1) * (three[2].1 - three[1].1) < 0.0);
        let mut nearest: Vec<&Snapshot> = turns
            .filter_map(|three| {
                let gap = |snapshot: &Snapshot| (time(snapshot) - three[1].0).abs();
                snapshots.iter().filter(|snapshot| gap(snapshot).is_finite()).min_by(|a, b| gap(a).total_cmp(&gap(b)))
            })
            .collect();
        nearest.dedup_by_key(|snapshot| snapshot.step);
        let maps = nearest.iter().take(PANELS).filter_map(|snapshot| {
            map(snapshot, "omega", format!("t = {}, T = {:.1}", short(snapshot.t), time(snapshot)))
        });
        let caption = "Ω = 4πR^{2}ρ near successive extremes of the oscillation: it sloshes between axis and equator.";
        let title = format!("{label}: Ω in the meridional plane");
        figures.push(meridional_maps(format!("{name} omega map"), &title, "Ω", caption, &maps.collect::<Vec<_>>()));
    }
    figures
}
