//! The scalar field against a fourth-order polar-areal code in the continuum limit.

use super::*;

fn data(eta: f64, r_c: f64) -> String {
    format!("matter.model=scalar initial_data.eta={eta} initial_data.r_c={r_c}")
}

#[test]
fn masses_and_peak_densities_match_the_polar_areal_code() {
    let cases = [(0.25, 0.0, 0.200236, 0.160964), (0.29, 0.0, 0.277606, 0.96074), (0.19, 2.0, 0.358322, 0.75334)];
    for (eta, r_c, mass, peak) in cases {
        let (mut mass_adm, mut central) = (0.0, 0f64);
        let findings = run_observed(&data(eta, r_c), |evolution| {
            (mass_adm, central) =
                (evolution.progress().initial.mass_adm.unwrap(), central.max(evolution.row().rho_center));
        });
        let errors = [(mass_adm - mass).abs(), relative_error(central, peak), relative_error(findings.rho_max, peak)];
        println!("η = {eta}: M_ADM off by {:.1e}, ρ_max by {:.1e}", errors[0], errors[2]);
        assert!(findings.fate == Fate::Dispersed && errors[0] < 1e-6 && errors[1] < 5e-3 && errors[2] < 1e-3);
    }
}

#[test]
fn the_thresholds_match_the_polar_areal_code() {
    for (threshold, r_c) in [(0.303351, 0.0), (0.200082, 2.0)] {
        assert_bracketed(|eta| data(eta, r_c), threshold, 8e-6);
    }
}

#[test]
fn a_run_stops_once_two_centres_off_the_origin_break_a_law() {
    for (eta, breaks_a_law) in [(0.31, false), (0.325, true), (0.34, true)] {
        let (comm, grid) = (Comm::solo(), "grid.n_theta=16 grid.n_r=120 grid.stretch=1.03");
        let settings = format!("{} initial_data.aspect=3 {grid}", data(eta, 0.0));
        let mut evolution = Evolution::start(&config(&settings), &comm).unwrap();
        while !evolution.is_over() {
            evolution.advance(|| 0).unwrap();
        }
        let (progress, question) = (evolution.progress(), evolution.open_question());
        assert_eq!(progress.is_resolved(), !breaks_a_law, "η = {eta}");
        assert_eq!(progress.warnings().first().is_some_and(|warning| warning.code == "off_center"), breaks_a_law);
        assert_eq!(question.is_some_and(|question| question.message.contains("centres off the origin")), breaks_a_law);
    }
}

#[test]
fn the_threshold_converges_at_fourth_order_under_the_zoom() {
    let [coarse, middle, fine] = [3.0, 4.5, 6.75].map(|level: f64| {
        let (cells, stretch, core) = (60.0 * level, 1.05f64.powf(level.recip()), 6.0 * level);
        let grid = format!("grid.n_r={cells} grid.stretch={stretch} grid.zoom_cells={core} grid.r_out=20");
        let is_hole = |eta| fate(&format!("{} {grid}", data(eta, 2.0))) == Fate::BlackHole;
        crate::math::roots::bisect(|eta| !is_hole(eta), [0.2000815, 0.2000825], 10)[0]
    });
    let order = ((coarse - middle) / (middle - fine)).ln() / 1.5f64.ln();
    println!("η_c = {coarse}, {middle} and {fine} converge at order {order:.2}");
    assert!(order > 3.7 && order < 4.5);
}

/// In spherical symmetry there is no tide at the origin, and the field is uniform there: P = ρ. The shift that starts as
/// a hole forms leaves a kink in the coordinates at the origin, which must neither show nor draw the zoom.
#[test]
fn the_central_curvature_is_the_matters_own_while_a_hole_forms() {
    let (findings, rows) =
        rows("matter.model=scalar initial_data.r_c=0 initial_data.eta=0.329 evolution.max_steps=9999");
    assert!(findings.fate == Fate::BlackHole && findings.settled, "{findings:?}");
    let of_stiff_matter = |density: f64| 20.0 / 3.0 * (8.0 * std::f64::consts::PI * density).powi(2);
    for row in rows.iter().filter(|row| row.t > 0.5 && row.horizon_mass == 0.0) {
        assert!(relative_error(row.kretschmann_center, of_stiff_matter(row.rho_center)) < 1e-3, "{row:?}");
        assert!(row.kretschmann_max < 1.5 * of_stiff_matter(row.rho_max), "{row:?}");
    }
}
