//! A field with a mass, and tables in r and θ.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::support::Sandbox;

const SLICE: &str = "--set initial_data.slice=slice.txt";

/// The `header`, and for r up to 7 and so many `angles` up to the `last`, r and θ with what the `point` has there.
fn table(header: &str, angles: u32, last: f64, point: impl Fn(f64, f64) -> [f64; 2]) -> String {
    let places = (0..=angles)
        .flat_map(|j| (0..=140).map(move |i| (0.05 * f64::from(i), last * f64::from(j) / f64::from(angles))));
    let row = |(r, theta): (f64, f64)| format!("{r} {theta} {:e} {:e}\n", point(r, theta)[0], point(r, theta)[1]);
    format!("{header}\n{}", String::from_iter(places.map(row)))
}

fn prolate(r: f64, theta: f64) -> f64 {
    (-r * r * (theta.sin().powi(2) + (theta.cos() / 1.3).powi(2))).exp()
}

fn first_slice(sandbox: &Sandbox, keys: &str) -> [f64; 2] {
    sandbox.run(&format!("run {keys} --set evolution.max_steps=0 --out first --overwrite")).exits(0);
    let summary = sandbox.json("first/summary.json");
    assert_eq!(summary["warnings"], serde_json::json!([]));
    ["mass_adm", "psi_center_initial"].map(|key| summary[key].as_f64().unwrap())
}

#[track_caller]
fn assert_alike(found: [f64; 2], expected: [f64; 2]) {
    assert!((0..2).all(|n| (found[n] / expected[n] - 1.0).abs() < 2e-6), "{found:?} for {expected:?}");
}

#[test]
fn a_table_of_a_field_gives_the_data_of_its_formula() {
    let sandbox = Sandbox::new();
    let expected = first_slice(&sandbox, "scalar --set initial_data.aspect=1.3");
    for (header, angles, last, unit) in [
        ("r theta phi Pi", 12, FRAC_PI_2, 1.0),
        ("r theta φ Π", 25, PI, 1.0),
        ("r theta[deg] phi pi", 12, 90.0, PI / 180.0),
    ] {
        sandbox.write("slice.txt", table(header, angles, last, |r, theta| [prolate(r, unit * theta), 0.0]));
        assert_alike(first_slice(&sandbox, &format!("scalar {SLICE}")), expected);
    }
    sandbox
        .run(&format!("check scalar {SLICE}"))
        .exits(0)
        .says(&["column 2 (`theta[deg]`), in degrees", "Pi over eta is column 4"]);
}

#[test]
fn a_table_of_a_fluid_gives_the_data_of_its_formula() {
    let sandbox = Sandbox::new();
    let ball = |r: f64, _| [(-r * r).exp() / (2.0 * PI.powf(1.5)), -0.6 * r / (1.0 + r * r)];
    sandbox.write("slice.txt", table("r_areal theta density v_r", 6, FRAC_PI_2, ball));
    let keys = "centered --set initial_data.eta=0.9";
    let expected = first_slice(&sandbox, &format!("{keys} --set initial_data.motion=-0.3"));
    assert_alike(first_slice(&sandbox, &format!("{keys} {SLICE}")), expected);
    sandbox.write("slice.txt", table("r theta density v_r", 6, FRAC_PI_2, ball));
    sandbox.run(&format!("run {keys} {SLICE} --out none")).fails(2, &["could be solved only up to", "r_areal"]);
}

#[test]
fn a_table_that_is_not_regular_is_refused_by_its_place() {
    let sandbox = Sandbox::new();
    let refuses = |data: &str, text: String, phrases: &[&str]| {
        sandbox.write("slice.txt", text);
        sandbox.run(&format!("check {data} {SLICE}")).fails(2, phrases);
    };
    let field = |last: f64, factor: fn(f64, f64) -> f64| {
        table("r theta phi Pi", 16, last, |r, theta| [prolate(r, theta) * factor(r, theta), 0.0])
    };
    refuses(
        "scalar",
        field(FRAC_PI_2, |r, theta| 1.0 + 0.2 * r * theta.sin()),
        &["slice.txt:20:", "not regular on the axis: at r = 0.9"],
    );
    refuses("scalar", field(FRAC_PI_2, |r, theta| 1.0 + 0.2 * r * theta.cos()), &["kink at the equator"]);
    refuses("scalar", field(PI, |r, theta| 1.0 + 0.2 * r * theta.cos()), &["mirror image"]);
    refuses("scalar", field(FRAC_PI_2, |_, theta| 1.0 + theta.cos().powi(2)), &["not regular at r = 0"]);
    refuses(
        "scalar",
        field(FRAC_PI_2, |r, theta| (1.0 + r * r).recip() / prolate(r, theta)),
        &["r = 7", "the table ends"],
    );
    refuses("scalar", field(1.0, |_, _| 1.0), &["theta runs from 0 to 1 radians"]);
    refuses("scalar", field(FRAC_PI_2, |_, _| 1.0).replacen("\n1 0 ", "\n#", 1), &["r = 1 has no row at theta = 0"]);
    refuses(
        "scalar --set initial_data.aspect=2",
        field(FRAC_PI_2, |_, _| 1.0),
        &["initial_data.aspect has no meaning"],
    );
    refuses("centered", field(FRAC_PI_2, |_, _| 1.0), &["no column is named as the density"]);
    let flow =
        |header: &str, speed: fn(f64) -> f64| table(header, 16, FRAC_PI_2, |r, theta| [prolate(r, theta), speed(r)]);
    refuses("centered", flow("r theta rho v_r", |_| 0.1), &["v_r is not regular at r = 0"]);
    refuses("centered", flow("r theta rho v_r", |r| r), &["r = 1,", "slower than light"]);
    refuses("centered", flow("r theta rho v_theta", |r| 0.1 * r), &["only a radial velocity"]);
}

#[test]
fn a_potential_without_a_vacuum_is_refused() {
    let sandbox = Sandbox::new();
    let potential = |of: fn(f64) -> f64| {
        String::from_iter((0..=10).map(|n| 0.02 * f64::from(n)).map(|phi| format!("{phi} {}\n", of(phi))))
    };
    for (text, cause) in [
        (potential(|phi| 1.0 + phi * phi), "phi = 0 and V = 0"),
        (potential(|phi| phi), "as phi squared"),
        (potential(|phi| phi.powi(4) - phi * phi), "may not be negative"),
        (potential(|phi| phi * phi), "covers only -0.2 to 0.2"),
    ] {
        sandbox.write("v.txt", text);
        sandbox.run("run scalar --set scalar.potential=v.txt --out none").fails(2, &[cause]);
    }
    sandbox.run("check scalar --set scalar.potential=v.txt --set scalar.mass=1").fails(2, &["not both"]);
}

#[test]
fn a_moving_star_from_a_table_is_the_same_on_any_ranks_and_after_a_restart() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "slice.txt",
        table("r theta phi Pi", 8, FRAC_PI_2, |r, theta| [1.0, 0.5].map(|share| share * prolate(r, theta))),
    );
    let grid = "--set grid.n_r=100 --set grid.stretch=1.03 --set grid.r_out=12 --set grid.n_theta=6";
    let run =
        format!("run scalar {SLICE} --set scalar.mass=4 --set initial_data.eta=0.065 --set scalar.watch=1 {grid}");
    sandbox.run(&format!("{run} --out whole")).exits(0).says(&["stayed bound"]);
    sandbox.mpirun(3, &format!("{run} --set evolution.t_end=6 --out parts")).exits(0).says(&["is to be watched until"]);
    sandbox.mpirun(2, &format!("{run} --resume --out parts")).exits(0);
    let [whole, parts] = ["whole", "parts"].map(|run| sandbox.json(&format!("{run}/summary.json")));
    assert_eq!(whole["fate"], "bound");
    assert!(["state_digest", "star", "steps"].iter().all(|key| whole[key] == parts[key]), "{whole}\n{parts}");
}

#[test]
fn a_heavy_field_collapses_with_a_smallest_mass_and_no_gamma() {
    let sandbox = Sandbox::new();
    let keys = "--set scalar.mass=4 --set grid.stretch=1.025 --set grid.r_out=16";
    sandbox
        .run(&format!("search scalar {keys} --lo 0.0753 --hi 0.0755 --tol 2e-7 --no-error-bars --out star"))
        .exits(0);
    sandbox.run("scan --around star --side supercritical --far 1e-4 --near 1e-6 --out star").exits(0);
    let told = sandbox.run("analyze star").exits(0).stdout;
    assert!(told.contains("sigma") && !told.contains("gamma"), "{told}");
    let found = sandbox.json("star/analysis.json");
    assert!(found["type"] == 1 && found["gamma_sub"].is_null() && found["gamma_super"].is_null());
    // The heaviest stable star has a mass of 0.6/μ, and swings with the frequency 0.86 μ (Seidel & Suen 1991).
    let value = |key: &str| found[key]["value"].as_f64().unwrap_or_else(|| panic!("{key}: {}", found["reasons"]));
    assert!(
        (4.0 * value("mass_gap") - 0.6).abs() < 0.02 && (2.0 * PI / value("star_period_t") / 4.0 - 0.85).abs() < 0.03
    );
    assert!(value("sigma") > 0.0 && value("sigma_t") > value("sigma"));
    assert!(sandbox.list("star/figures").contains(&"star-lifetime.svg".to_owned()));
}

/// The data are a fit to the ground state of a Newtonian star.
#[test]
fn a_stable_star_keeps_its_mass_and_is_called_bound() {
    let (sandbox, core) = (Sandbox::new(), 10.0_f64);
    let row = |x: f64| format!("{} {}\n", core * x, (1.0 + 0.091 * x * x).powi(-4));
    sandbox.write("star.txt", String::from_iter((0..=400).map(|n| row(f64::from(n) / 35.0))));
    let data = format!("--set initial_data.profile=star.txt --set initial_data.eta={}", 0.67 / (core * core));
    sandbox.run(&format!("run scalar --set scalar.mass=1 --set scalar.watch=100 {data} --out star")).exits(0);
    let summary = sandbox.json("star/summary.json");
    let change = summary["star"]["mass"].as_f64().unwrap() / summary["mass_adm"].as_f64().unwrap() - 1.0;
    println!("{} changes by {change:.1e}", summary["star"]);
    assert!(summary["fate"] == "bound" && summary["warnings"] == serde_json::json!([]), "{summary}");
    assert!(change.abs() < 1e-3 && summary["star"]["periods"].as_f64().unwrap() >= 100.0);
}
