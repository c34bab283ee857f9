//! An expanding universe against Friedmann's solution, linear theory and a fourth-order Misner-Sharp code.

use std::f64::consts::PI;

use super::*;
use crate::initial_data::legendre::GaussRule;

fn peak(eta: f64, settings: &str) -> String {
    format!("initial_data.family=primordial initial_data.eta={eta} {settings}")
}

/// A table of P = w ρ, as settings, with the entry at ρ = 1.
fn table(w: impl Fn(f64) -> f64) -> String {
    let rows = (-100..=100).map(|n| (0.2 * f64::from(n)).exp()).map(|rho| format!("[{rho:e},{:e}]", w(rho) * rho));
    format!("fluid.eos_entry=1 fluid.eos_rows=[{}]", rows.collect::<Vec<_>>().join(","))
}

#[test]
fn an_unperturbed_universe_follows_friedmann() {
    for (k, settings) in [(1.0 / 3.0, String::new()), (0.2, "fluid.k=0.2".into()), (0.25, table(|_| 0.25))] {
        let (_, rows) = rows(&peak(0.0, &format!("{settings} evolution.stop_on_fate=false evolution.t_end=1")));
        let density = |row: &Row| 1.0 / (6.0 * PI * ((1.0 + k) * row.tau).powi(2));
        let errors =
            rows.iter().flat_map(|row| [row.rho_center, row.rho_max].map(|rho| relative_error(rho, density(row))));
        let (error, growth) = (errors.fold(0.0, f64::max), rows[0].t.powf(-2.0 / (3.0 * (1.0 + k))));
        println!("k = {k:.3}: ρ off by {error:.1e} while a grows {growth:.0} times");
        assert!(error < 1e-6 && growth > 100.0);
        // 12 [(ä/a)² + (ȧ/a)⁴].
        let kretschmann = |row: &Row| 3.0 * (8.0 * PI * density(row) / 3.0).powi(2) * (4.0 + (1.0 + 3.0 * k).powi(2));
        assert!(rows.iter().all(|row| relative_error(row.kretschmann_center, kretschmann(row)) < 1e-5));
    }
}

/// The density contrast at the centre of ζ = exp(−r²) in radiation, to first order and against the proper time there.
/// Each wave has δ = (4/9) (k/aH)² 3 j₁(x)/x on comoving slices, with x = k/(√3 aH); their lapse is 1 − δ/4.
fn linear_contrast(t: f64) -> f64 {
    let rule = GaussRule::new(64);
    let waves = rule.on(0.0, 14.0).map(|(k, weight)| {
        let x = k * (2.0 * t / 3.0).sqrt();
        let (comoving, integral) = (4.0 * (x.sin() / x - x.cos()), 4.0 * (2.0 - 2.0 * x.cos() - x * x.sin()));
        weight * k * k * (-0.25 * k * k).exp() * (comoving - integral / (x * x))
    });
    waves.sum::<f64>() / (2.0 * PI.sqrt())
}

#[test]
fn a_small_peak_follows_linear_theory() {
    const ETA: f64 = 1e-5;
    let (_, rows) = rows(&peak(ETA, "evolution.stop_on_fate=false evolution.t_end=6"));
    let contrast = |row: &Row| (row.rho_center * 32.0 * PI * row.tau * row.tau / 3.0 - 1.0) / ETA;
    let late = || rows.iter().filter(|row| row.t > 0.01);
    let error = late().map(|row| (contrast(row) - linear_contrast(row.tau)).abs()).fold(0.0, f64::max);
    let height = late().map(|row| linear_contrast(row.tau)).fold(0.0, f64::max);
    println!("the contrast is off by {:.1e} of its peak", error / height);
    assert!(error < 1e-3 * height);
}

#[test]
fn the_peak_density_matches_the_misner_sharp_code() {
    let findings = run(&peak(0.78, ""));
    assert!(findings.fate == Fate::Dispersed && findings.resolved);
    assert!(relative_error(findings.rho_max * 8.0 * PI / 3.0, 2.531) < 2e-3);
    assert!(relative_error(findings.tau_at_rho_max / 0.5, 5.51) < 5e-3);
}

#[test]
fn the_thresholds_match_the_misner_sharp_code() {
    let cases = [(0.79581, ""), (0.58429, "initial_data.shape=2"), (0.49716, "initial_data.curvature=K")];
    for (threshold, settings) in cases {
        assert_bracketed(|eta| peak(eta, settings), threshold, 1e-3);
    }
}

#[test]
fn a_table_of_radiation_is_radiation_and_a_dip_in_it_lowers_the_threshold() {
    let [closed, tabulated] = [String::new(), table(|_| 1.0 / 3.0)].map(|eos| run(&peak(0.79, &eos)).rho_max);
    assert!(relative_error(tabulated, closed) < 1e-6, "{tabulated} against {closed}");
    let dip = table(|rho| 1.0 / 3.0 - 0.1 * (-(rho.ln() / 4.0).powi(2)).exp());
    assert_eq!(fate(&peak(0.76, &dip)), Fate::BlackHole);
}
