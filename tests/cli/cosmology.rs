//! Spectra, non-Gaussian peaks, necks and the thermal history, as a user gives them.

use serde_json::Value;

use crate::support::Sandbox;

const AT_START: &str = "run primordial --set evolution.max_steps=0 --overwrite --out run";

fn entry(sandbox: &Sandbox, keys: &str) -> Value {
    let sets: String = keys.split_whitespace().map(|key| format!(" --set {key}")).collect();
    sandbox.run(&format!("{AT_START}{sets}")).exits(0);
    sandbox.json("run/summary.json")["primordial"].clone()
}

fn ratio(one: &Value, other: &Value, field: &str) -> f64 {
    one[field].as_f64().unwrap() / other[field].as_f64().unwrap()
}

/// A log-normal of width 0.3 about `center`, on a floor like that of the microwave background.
fn spectrum(center: f64, line: impl Fn(f64, f64) -> String) -> String {
    let row = |x: f64| line(center * x.exp(), 0.01 * (-0.5 * (x / 0.3).powi(2)).exp() + 2e-14) + "\n";
    (-400..100).map(|n| row(0.05 * f64::from(n))).collect()
}

#[test]
fn a_spectrum_gives_the_same_peak_however_it_is_written() {
    let sandbox = Sandbox::new();
    let built_in = entry(&sandbox, "initial_data.spectrum_width=0.3");
    let class = "# Dimensionless primordial spectrum, equal to [k^3/2pi^2] P(k)\n#  1:k [1/Mpc]   2:P_scalar(k)   3:P_tensor(k)\n";
    let volume = |k: f64, power: f64| format!("{k:e},{:e}", power * 2.0 * std::f64::consts::PI.powi(2) / k.powi(3));
    let files = [
        (1e13, format!("{class}{}", spectrum(1e13, |k, power| format!("{k:e} {power:e} 1e-10")))),
        (0.674e6, format!("P_zeta k[h/Mpc]\n{}", spectrum(1e6, |k, power| format!("{power:e} {k:e}")))),
        (2.0, format!("log10(k) log10(P)\n{}", spectrum(2.0, |k, power| format!("{} {}", k.log10(), power.log10())))),
        (1e5, format!("k [1/Mpc],P [Mpc^3]\n{}", spectrum(1e5, volume))),
        (1.0, spectrum(1e-52, |k, power| format!("{k:e} {power:e}"))),
    ];
    for (center, text) in files {
        sandbox.write("pk.dat", text);
        let found = entry(&sandbox, "initial_data.spectrum=pk.dat");
        assert!((ratio(&found, &built_in, "compaction") - 1.0).abs() < 1e-6, "{found}");
        assert!((ratio(&found, &built_in, "r_m") * center - 1.0).abs() < 1e-6, "{found}");
    }
    sandbox.write("three.dat", spectrum(1.0, |k, power| format!("7 {power:e} {k:e}")));
    sandbox.run("check primordial --set initial_data.spectrum=three.dat").fails(2, &["profile_columns"]);
    let named = entry(&sandbox, "initial_data.spectrum=three.dat initial_data.profile_columns=-,P,k");
    assert!((ratio(&named, &built_in, "compaction") - 1.0).abs() < 1e-6);
}

#[test]
fn what_a_spectrum_needs_is_said_and_a_wrong_one_is_refused() {
    let sandbox = Sandbox::new();
    let check = |keys: &str| sandbox.run(&format!("check primordial --set initial_data.{keys}"));
    sandbox.write("flat.dat", "1 0.01\n1e3 0.01\n");
    check("spectrum=flat.dat").exits(0).says(&["range shapes the peak", "faded out"]);
    check("spectrum_width=1.5").exits(0).says(&["smoothed by fading the power out"]);
    sandbox.write("camb.dat", "#  k/h  P\n1e-4 400\n1e-2 2e4\n1 70\n");
    check("spectrum=camb.dat").fails(2, &["matter today"]);
    sandbox.write("logs.dat", "k P\n1 -9\n2 -2\n3 -9\n");
    check("spectrum=logs.dat").fails(2, &["logs.dat:2", "logarithms"]);
    check("spectrum=flat.dat --set initial_data.spectrum_width=0").fails(2, &["not both"]);
    check("window=8").fails(2, &["mean peak of a spectrum"]);
    check("f_nl=1 --set initial_data.tail=3").fails(2, &["not both"]);
}

#[test]
fn a_compaction_function_is_the_curvature_that_it_stands_for() {
    let sandbox = Sandbox::new();
    let row = |r: f64| format!("{r} {}\n", r * r * (1.0 - r * r).exp());
    sandbox.write("c.txt", format!("R C\n{}", String::from_iter((0..=250).map(|n| row(0.02 * f64::from(n))))));
    for aspect in [1.0, 1.3] {
        let keys = format!("initial_data.eta=0.5 initial_data.aspect={aspect} initial_data");
        let [table, formula] = ["profile=c.txt", "curvature=K"].map(|key| entry(&sandbox, &format!("{keys}.{key}")));
        assert!(["compaction", "r_m"].iter().all(|field| (ratio(&table, &formula, field) - 1.0).abs() < 1e-4));
    }
    sandbox.write("zeta.txt", "0 1\n1 0.4\n2 0.02\n3 0\n");
    let as_compaction = "check primordial --set initial_data.profile=zeta.txt --set initial_data.curvature=C";
    sandbox.run(as_compaction).fails(2, &["rises from zero as R^2"]);
}

#[test]
fn the_type_changes_where_the_areal_radius_gets_a_neck() {
    let sandbox = Sandbox::new();
    let onset = std::f64::consts::E / 6.0;
    for (factor, kind) in [(0.9999, 1), (1.0001, 2)] {
        let found = entry(&sandbox, &format!("initial_data.shape=3 initial_data.eta={}", factor * onset));
        assert_eq!(found["type"], kind);
        assert!((found["compaction_linear"].as_f64().unwrap() - factor * 4.0 / 3.0).abs() < 1e-9);
        assert!((found["compaction"].as_f64().unwrap() - 2.0 / 3.0).abs() < 1e-7);
    }
}

#[test]
fn a_peak_is_placed_alike_by_its_mass_and_its_temperature_in_any_history() {
    let sandbox = Sandbox::new();
    let by_mass = entry(&sandbox, "fluid.eos=standard_model fluid.entry_mass=2");
    let temperature = by_mass["temperature_entry"].as_f64().unwrap();
    let by_temperature = entry(&sandbox, &format!("fluid.eos=standard_model fluid.entry_temperature={temperature}"));
    assert!((ratio(&by_temperature, &by_mass, "mass_horizon_solar") - 1.0).abs() < 1e-6);
    assert!((0.15..0.25).contains(&temperature) && by_mass["compaction_factor"].as_f64().unwrap() < 0.66);

    // With g = 10.75 throughout, 1 MeV is reached after 0.738 s, and c³/G is 2.03e5 solar masses a second.
    sandbox
        .write("eos.txt", format!("T[MeV] g_rho\n{}", String::from_iter((-2..=8).map(|n| format!("1e{n} 10.75\n")))));
    let own = entry(&sandbox, "fluid.eos_table=eos.txt fluid.entry_temperature=1e-3");
    assert!((own["mass_horizon_solar"].as_f64().unwrap() / (0.738 * 2.03e5) - 1.0).abs() < 2e-3, "{own}");
    assert_eq!(sandbox.json("run/summary.json")["warnings"][0]["code"], "free_neutrinos");
    sandbox.run("run --resume --out run").exits(0);

    let check = |keys: &str| sandbox.run(&format!("check primordial --set fluid.{keys}"));
    check("eos=standard_model").fails(2, &["fluid.entry_mass"]);
    check("eos=standard_model --set fluid.entry_mass=1e15").fails(2, &["must be from"]);
    check("eos=standard_model --set fluid.entry_mass=1 --set fluid.entry_temperature=1").fails(2, &["not both"]);
    check("entry_temperature=1").fails(2, &["standard_model"]);
}

#[test]
fn a_bracket_that_reaches_past_the_data_is_cut_back() {
    let sandbox = Sandbox::new();
    let search = "search primordial --set initial_data.tail=3 --lo 0.2 --hi 5 --tol 1e-3 --no-error-bars --out tail";
    sandbox.run(search).exits(0).says(&["cut back from eta = 5", "no data from 0.33333"]);
    assert!((sandbox.json("tail/search.json")["eta_c"].as_f64().unwrap() - 0.31676).abs() < 4e-4);
}

#[test]
fn a_search_shows_that_the_window_of_a_spectrum_does_not_matter() {
    let sandbox = Sandbox::new();
    let search = "search primordial --set initial_data.spectrum_width=0 --lo 0.6 --hi 0.61 --tol 1e-5 --out wave";
    sandbox.run(search).exits(0).says(&["initial_data.window = 9 moves the threshold by"]);
    let record = sandbox.json("wave/search.json");
    assert!(
        record["choices"][0]["shift"]["value"].as_f64().unwrap().abs() < 2e-5
            && record["warnings"] == Value::Array(vec![])
    );
    assert!(
        record["runs"].as_array().unwrap().iter().all(|run| run["fate"] != "black_hole" || run["mass_bh"].is_f64())
    );
}
