//! A field with a potential, against a polar-areal code and the exact solution of a weak one.

use super::*;

const FIELD: &str = "matter.model=scalar initial_data.r_c=0";

fn massive(mass: f64, eta: f64) -> String {
    format!("{FIELD} scalar.mass={mass} initial_data.eta={eta}")
}

fn table(key: &str, rows: impl Iterator<Item = [f64; 2]>) -> String {
    format!("{key}={:?}", Vec::from_iter(rows)).replace(' ', "")
}

#[test]
fn the_mass_and_the_peak_match_the_polar_areal_code() {
    let mut mass = 0.0;
    let findings = run_observed(&massive(1.0, 0.2), |evolution| mass = evolution.progress().initial.mass_adm.unwrap());
    assert!((mass - 0.190467).abs() < 1e-6, "{mass}");
    assert!(findings.fate == Fate::Dispersed && relative_error(findings.rho_max, 0.116627) < 1e-3, "{findings:?}");
}

#[test]
fn the_thresholds_of_both_types_match_the_polar_areal_code() {
    assert_bracketed(|eta| massive(1.0, eta), 0.241740, 1e-5);
    let fates = [0.07538, 0.07542].map(|eta| fate(&massive(4.0, eta)));
    assert_eq!(fates, [Fate::Bound, Fate::BlackHole]);
}

/// What a boundary sent back would meet at the centre, from t = 40 on, and there outweigh the field that is left.
#[test]
fn slow_waves_leave_the_grid() {
    let (mass, eta) = (4.0, 1e-5);
    let exact = |t: f64| {
        let modes = (1..6000).map(|n| 0.002 * f64::from(n));
        let sum: f64 = modes.map(|k| k * k * (-0.25 * k * k).exp() * (k.hypot(mass) * t).cos()).sum();
        eta * 0.002 * sum / (2.0 * std::f64::consts::PI.sqrt())
    };
    let (_, rows) = rows(&format!("{} evolution.stop_on_fate=false evolution.t_end=160", massive(mass, eta)));
    let late = || rows.iter().filter(|row| row.t > 100.0).step_by(7);
    let size = late().map(|row| exact(row.t).abs()).fold(0.0, f64::max);
    let error = late().map(|row| (row.field_center - exact(row.t)).abs()).fold(0.0, f64::max);
    println!("the late field is {:.1e} of the first, and off by {:.1e} of that", size / eta, error / size);
    assert!(error < 0.05 * size);
}

#[test]
fn a_table_gives_what_its_formula_does_and_tells_when_the_field_leaves_it() {
    let potential = |from: i32| {
        let rows = (from..=80).map(|n| 0.005 * f64::from(n)).map(|phi| [phi, 0.5 * phi * phi + 5.0 * phi.powi(4)]);
        format!("{FIELD} initial_data.eta=0.18 {}", table("scalar.potential_rows", rows))
    };
    let outcome = |settings: &str| {
        let mut warnings = Vec::new();
        let findings = run_observed(settings, |evolution| warnings = evolution.progress().warnings());
        (findings.rho_max, Vec::from_iter(warnings.into_iter().map(|warning| warning.code)))
    };
    let (formula, warnings) = outcome(&format!("{} scalar.quartic=20", massive(1.0, 0.18)));
    assert!(warnings.is_empty(), "{warnings:?}");
    assert!(relative_error(formula, outcome(&massive(1.0, 0.18)).0) > 0.01);
    for from in [0, -70] {
        let (peak, warnings) = outcome(&potential(from));
        assert!(relative_error(peak, formula) < 1e-6 && warnings.is_empty(), "{peak} for {formula}: {warnings:?}");
    }
    assert_eq!(outcome(&potential(-4)).1, ["beyond_potential"]);
}
