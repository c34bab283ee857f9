//! Figures of aspherical slices, in the meridional plane.

use ndarray::{Array1, Array2, Axis};

use super::figure::{Colors, Figure, Map, meridional_maps};
use super::words::{Measure, measure};
use crate::analysis::collapse::measured::Measured;
use crate::analysis::collapse::profiles::time_to_focus;
use crate::analysis::estimators::curve::between;
use crate::analysis::estimators::least_squares::Point;
use crate::io::Snapshot;
use crate::storage::Fate;

const OMEGA_PANELS: usize = 4;
/// Maps show this snapshot second: early, while the deformation is large, and the same for both fates.
const EARLY_SNAPSHOT: usize = 4;
/// A map of the density reaches to where it has fallen to this fraction of its peak, or to this many horizon radii.
const EDGE_DENSITY: f64 = 0.05;
const HORIZON_RADII: f64 = 3.0;
/// A map of Ω reaches this many times as far as Ω's peak.
const PEAK_RADII: f64 = 3.0;

/// "t = …" for each, with the digits that tell them apart.
pub fn time_labels(snapshots: &[&Snapshot]) -> Vec<String> {
    let labels =
        |digits: usize| Vec::from_iter(snapshots.iter().map(|snapshot| format!("t = {:.digits$}", snapshot.t)));
    let are_distinct = |labels: &Vec<String>| labels.windows(2).all(|pair| pair[0] != pair[1]);
    (2..15).map(labels).find(are_distinct).unwrap_or_else(|| labels(2))
}

fn rays(snapshot: &Snapshot, field: &Array2<f64>) -> Vec<(f64, Vec<Point>)> {
    let ray = |values: ndarray::ArrayView1<f64>| snapshot.r.iter().copied().zip(values.iter().copied()).collect();
    snapshot.theta.iter().copied().zip(field.rows().into_iter().map(ray)).collect()
}

fn sphere_mean(snapshot: &Snapshot, field: &Array2<f64>) -> Array1<f64> {
    let weights: Array1<f64> = snapshot.theta.iter().map(|theta| theta.sin()).collect();
    weights.dot(field) / weights.sum()
}

fn greatest<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| value.max(most))
}

fn density_map(snapshot: &Snapshot, measure: Measure, title: String) -> Option<Map> {
    let (density, last) = (snapshot.fields.get(measure.dataset)?, snapshot.r.len() - 1);
    let highest = density.map_axis(Axis(0), greatest);
    let level = EDGE_DENSITY * greatest(&highest);
    let edge = snapshot.r[highest.iter().rposition(|&value| value > level).map_or(last, |at| last.min(at + 1))];
    let reach = snapshot.horizon.as_ref().map_or(edge, |radii| (HORIZON_RADII * greatest(radii)).min(snapshot.r[last]));
    let horizon = snapshot.theta.iter().copied().zip(snapshot.horizon.iter().flatten().copied());
    let map = Map::new(title, &rays(snapshot, density), reach).with_horizon(&Vec::from_iter(horizon));
    Some(match ["velocity_r", "velocity_theta"].map(|name| snapshot.fields.get(name)) {
        [Some(outward), Some(onward)] => map.with_flow(&rays(snapshot, outward), &rays(snapshot, onward)),
        _ => map,
    })
}

/// From the start, by way of the highest density, to the fate.
pub fn density_maps(name: String, title: &str, measure: Measure, fate: Fate, snapshots: &[Snapshot]) -> Option<Figure> {
    let highest = |at: usize| snapshots[at].fields.get(measure.dataset).map_or(0.0, greatest);
    let bare = (0..snapshots.len()).filter(|&at| at == 0 || snapshots[at].horizon.is_none());
    let densest = bare.max_by(|&a, &b| highest(a).total_cmp(&highest(b)))?;
    let mut shown = vec![0, EARLY_SNAPSHOT.min(densest / 2), densest, snapshots.len() - 1];
    shown.dedup();
    let last = snapshots.last()?;
    let has_fallen = fate == Fate::Dispersed && densest < snapshots.len() - 1;
    let titles = time_labels(&Vec::from_iter(shown.iter().map(|&at| &snapshots[at])));
    let mut maps: Vec<_> =
        shown.iter().zip(titles).filter_map(|(&at, title)| density_map(&snapshots[at], measure, title)).collect();
    if has_fallen && let [.., peak, end] = &mut maps[..] {
        *end = end.clone().colored_like(peak);
    }
    let notes = [
        (has_fallen, " The last keeps the colours of the highest, to show how little is left."),
        (last.fields.contains_key("velocity_r"), " Arrows show the velocity."),
        (last.horizon.is_some(), " The inside of the apparent horizon is black."),
    ];
    let mut caption = format!(
        "The {}, axis upwards: at the start, on the way, at its highest and at the end. Each panel has its own scales.",
        measure.noun
    );
    caption.extend(notes.iter().filter(|note| note.0).map(|note| note.1));
    meridional_maps(format!("{name} map"), title, (measure.symbol, Colors::Sequential), &caption, &maps)
}

/// The aspherical part of Ω, out to beyond Ω's first peak, so that the map follows the collapse.
fn omega_map(snapshot: &Snapshot, title: String) -> Option<Map> {
    let omega = snapshot.fields.get("omega")?;
    let mean = sphere_mean(snapshot, omega);
    let level = 0.5 * greatest(&mean);
    let peak = (1..mean.len()).find(|&at| mean[at] < mean[at - 1] && mean[at] > level)?;
    let reach = (PEAK_RADII * snapshot.r[peak]).min(snapshot.r[snapshot.r.len() - 1]);
    Some(Map::new(title, &rays(snapshot, &(omega - &mean)), reach))
}

/// The density of an aspherical bracketing pair, and Ω where the dispersing run is most deformed.
pub fn of_pair(measured: &Measured) -> Vec<Option<Figure>> {
    let Some((dispersed, hole)) = measured.laws.pair.as_ref().filter(|_| !measured.family.is_spherical()) else {
        return Vec::new();
    };
    let (name, label) = (&measured.family.name, &measured.family.label);
    let dataset = measure(measured).dataset;
    let (below, above) = (dispersed.snapshots(), hole.snapshots());
    vec![
        density_maps(
            format!("{name} {dataset} dispersing"),
            &format!("{label}: just below the threshold"),
            measure(measured),
            Fate::Dispersed,
            &below,
        ),
        density_maps(
            format!("{name} {dataset} collapsing"),
            &format!("{label}: just above the threshold"),
            measure(measured),
            Fate::BlackHole,
            &above,
        ),
        sloshing(measured, &below),
    ]
}

fn sloshing(measured: &Measured, snapshots: &[Snapshot]) -> Option<Figure> {
    let (stage, modes) = measured.stage.as_ref().ok().zip(measured.modes.as_ref())?;
    let time = |snapshot: &Snapshot| -time_to_focus(snapshot, stage).ln();
    let signal = between(&modes.l2.signal, stage.start, stage.end);
    let turns = signal.windows(3).filter(|three| (three[1].1 - three[0].1) * (three[2].1 - three[1].1) < 0.0);
    let nearest = |three: &[Point]| {
        let gap = |snapshot: &Snapshot| (time(snapshot) - three[1].0).abs();
        snapshots.iter().filter(|snapshot| gap(snapshot).is_finite()).min_by(|a, b| gap(a).total_cmp(&gap(b)))
    };
    let mut shown: Vec<&Snapshot> = turns.filter_map(nearest).collect();
    shown.dedup_by_key(|snapshot| snapshot.step);
    shown.truncate(OMEGA_PANELS);
    let titled = shown.iter().zip(time_labels(&shown));
    let maps = titled
        .filter_map(|(snapshot, t)| omega_map(snapshot, format!("{t}, T = {:.1}", time(snapshot)).replace('-', "−")));
    let caption = "Ω = 4πR^{2}ρ less its mean over angle, near successive extremes of the oscillation and on one colour \
                   scale. The excess swings between axis and equator, about an offset that the coordinate θ makes.";
    let family = &measured.family;
    let (name, title) = (format!("{} omega map", family.name), format!("{}: the aspherical part of Ω", family.label));
    meridional_maps(name, &title, ("Ω − ⟨Ω⟩", Colors::Diverging), caption, &Vec::from_iter(maps))
}
