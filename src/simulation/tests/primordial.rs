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
        assert!(error < 1e-9 && growth > 100.0);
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
    assert!(error < 1.5e-4 * height);
}

#[test]
fn the_peak_density_matches_the_misner_sharp_code() {
    let findings = run(&peak(0.78, ""));
    let errors = [(findings.rho_max * 8.0 * PI / 3.0, 2.531), (findings.tau_at_rho_max / 0.5, 5.51)];
    let errors = errors.map(|(found, truth)| relative_error(found, truth));
    println!("ρ_max is off by {:.1e}, and its τ by {:.1e}", errors[0], errors[1]);
    assert!(findings.fate == Fate::Dispersed && findings.resolved && errors[0] < 2e-3 && errors[1] < 5e-3);
}

/// It never turns around, so its peak is the density at its greatest contrast. That density falls fast.
#[test]
fn a_weak_peaks_density_does_not_depend_on_when_it_is_inspected() {
    let peaks = ["0.4", "0.37", "0.1"].map(|courant| run(&peak(0.5, &format!("evolution.courant={courant}"))).rho_max);
    assert!(peaks.iter().all(|&found| relative_error(found, peaks[2]) < 3e-3), "{peaks:?}");
}

#[test]
fn the_thresholds_match_the_misner_sharp_code() {
    let cases = [
        (0.79581, ""),
        (0.58429, "initial_data.shape=2"),
        (0.49716, "initial_data.curvature=K"),
        (0.49716, "initial_data.curvature=C"),
        (0.5996, "initial_data.f_nl=1"),
        (0.31676, "initial_data.tail=3"),
    ];
    for (threshold, settings) in cases {
        assert_bracketed(|eta| peak(eta, settings), threshold, 2e-4);
    }
}

#[test]
fn a_table_of_radiation_is_radiation_and_a_dip_in_it_lowers_the_threshold() {
    let [closed, tabulated] = [String::new(), table(|_| 1.0 / 3.0)].map(|eos| run(&peak(0.79, &eos)).rho_max);
    assert!(relative_error(tabulated, closed) < 1e-6, "{tabulated} against {closed}");
    let dip = table(|rho| 1.0 / 3.0 - 0.1 * (-(rho.ln() / 4.0).powi(2)).exp());
    assert_eq!(fate(&peak(0.76, &dip)), Fate::BlackHole);
}

/// The other code captures no shocks, and has these two to a percent.
#[test]
fn the_thresholds_of_one_wave_and_of_type_two_match_it_roughly() {
    assert_bracketed(|eta| peak(eta, "initial_data.spectrum_width=0"), 0.604, 0.004);
    assert_bracketed(|eta| peak(eta, "initial_data.shape=3"), 0.511, 0.01);
}

#[test]
fn a_hole_behind_a_neck_keeps_every_law_and_its_mass_on_a_finer_grid() {
    let [usual, fine] = ["", "grid.n_r=270 grid.stretch=1.0141 grid.r_out=30.45"].map(|grid| run(&peak(2.0, grid)));
    assert!(usual.resolved && fine.resolved);
    assert!(relative_error(usual.mass_bh.unwrap(), fine.mass_bh.unwrap()) < 3e-3);
}

/// The first slice lies in the middle of the QCD transition. Data that took w for constant there would lose 1% of the peak.
#[test]
fn a_start_within_a_transition_gives_what_an_earlier_one_does() {
    let settings =
        |start: f64| format!("fluid.eos=standard_model fluid.entry_temperature=0.005 initial_data.start={start}");
    let [late, early] = [0.02, 0.002].map(|start| run(&peak(0.7, &settings(start))).rho_max);
    assert!(relative_error(late, early) < 5e-4, "{late} against {early}");
}

/// Its middle has ζ = −2.8, and enters the Hubble radius two hundred times sooner than its rim.
#[test]
fn a_peak_with_a_deep_void_does_not_depend_on_the_start() {
    let [usual, early] =
        ["", "initial_data.start=0.0015"].map(|start| run(&peak(3.1, &format!("initial_data.f_nl=-1 {start}"))));
    assert!(usual.fate == Fate::Dispersed && usual.resolved && relative_error(usual.rho_max, early.rho_max) < 5e-3);
}

/// Its inflow falls through the steady rate while a quarter of the mass is still to come, and then rises again.
#[test]
fn a_hole_is_not_called_final_while_its_inflow_swings() {
    let data = peak(1.0636, "initial_data.shape=1.1128 fluid.k=0.4056");
    let [usual, long] =
        ["", "evolution.stop_on_fate=false evolution.t_end=400"].map(|end| run(&format!("{data} {end}")));
    assert!(relative_error(usual.mass_bh.unwrap(), long.mass_bh.unwrap()) < 0.01);
}
