//! Figures of the curvature at the origin, and of the gravitational waves that leave.

use super::figure::{Axis, Chart, Figure, Series};
use crate::analysis::collapse::measured::Measured;
use crate::storage::Row;

/// The detail of a published peak reaches this share of its τ to either side.
const PEAK_REACH: f64 = 0.006;
/// The curvature is drawn down to this share of its peak.
const FAINTEST: f64 = 1e-10;

/// For a family's only run.
pub fn of_run(measured: &Measured) -> Vec<Option<Figure>> {
    if measured.family.is_spherical() {
        return Vec::new();
    }
    kretschmann(measured).into_iter().chain(radiation(measured)).collect()
}

fn kretschmann(measured: &Measured) -> [Option<Figure>; 2] {
    let (family, unit) = (&measured.family, measured.family.config.unit());
    let published =
        measured.deepest.as_ref().map_or(&[][..], |run| family.vary.set(&family.config, run.value).data().benchmark());
    let bare = measured.rows.iter().take_while(|row| row.horizon_mass == 0.0);
    let curve = Vec::from_iter(bare.map(|row| (row.tau, row.kretschmann_center.abs())));
    let least = FAINTEST * curve.iter().fold(0.0, |most, point| point.1.max(most));
    let chart = |title: &str, shown: &dyn Fn(f64) -> bool| {
        let own = Series::line("this code", 0, curve.iter().copied().filter(|point| shown(point.0) && point.1 > least));
        let others = published.iter().zip(1..).filter(|(seen, _)| shown(unit * seen.tau)).map(|(seen, color)| {
            Series::markers(seen.source, color, [(unit * seen.tau, 10f64.powf(seen.log10_kretschmann) / unit.powi(4))])
        });
        Chart::new(title, Axis::linear("proper time τ"), Axis::log("|I|"), [own].into_iter().chain(others))
    };
    let caption = "The Kretschmann scalar I at the origin. Against τ it is the same in any coordinates.";
    let detail = published.last().and_then(|peak| {
        chart("The peak of the curvature", &|tau| (tau / (unit * peak.tau) - 1.0).abs() < PEAK_REACH)
            .figure(format!("{} kretschmann peak", family.name), "The same near its peak, beside the published values.")
    });
    [chart("Central curvature", &|_| true).figure(format!("{} kretschmann", family.name), caption), detail]
}

fn radiation(measured: &Measured) -> [Option<Figure>; 2] {
    let mut rows = Vec::from_iter(measured.rows.iter().filter(|row| row.wave_radius > 0.0));
    rows.dedup_by_key(|row| row.wave_time);
    // Until the waves can have reached the sphere there is only its static field.
    if rows.last().is_none_or(|last| last.wave_time - rows[0].wave_time < last.wave_radius) {
        return [None, None];
    }
    let curve = |label: &str, color, column: fn(&Row) -> f64| {
        Series::line(label, color, rows.iter().map(|row| (row.wave_time - row.wave_radius, column(row))))
    };
    let columns: [fn(&Row) -> f64; 5] =
        [|row| row.psi4_l2, |row| row.psi4_l3, |row| row.psi4_l4, |row| row.psi4_l5, |row| row.psi4_l6];
    let excited = columns.into_iter().zip(2..).filter(|(column, _)| rows.iter().any(|row| column(row) != 0.0));
    let multipoles =
        excited.enumerate().map(|(color, (column, degree))| curve(&format!("ℓ = {degree}"), color, column));
    let mass = measured.deepest.as_ref().map_or(f64::NAN, |run| run.summary.mass_adm);
    let is_comparable = rows.iter().any(|row| row.radiated_energy > 0.1 * mass);
    let whole = Series::guide("M_{ADM}", rows.iter().map(|row| (row.wave_time - row.wave_radius, mass)));
    let energies = [curve("radiated", 0, |row| row.radiated_energy)].into_iter().chain(is_comparable.then_some(whole));
    let (name, time) = (&measured.family.name, || Axis::linear("retarded time t − R"));
    [
        Chart::new("Gravitational waves", time(), Axis::linear("R Ψ_{4}"), multipoles).figure(
            format!("{name} psi4"),
            "The multipoles of Ψ_{4} on a sphere of areal radius R, halfway to the boundary.",
        ),
        Chart::new("Radiated energy", time(), Axis::linear("energy"), energies)
            .figure(format!("{name} radiated energy"), "What gravitational waves have carried through that sphere."),
    ]
}
