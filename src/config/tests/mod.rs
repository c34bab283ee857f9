//! Files as people write them, and the round trip.

mod lists_and_profiles;
mod thermal_histories;

use std::path::Path;

use super::*;
use crate::error::{Error, Result};
use crate::input::Account;

fn with_file<T>(bytes: impl AsRef<[u8]>, read: impl FnOnce(&Path) -> T) -> T {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("input.txt");
    std::fs::write(&path, bytes).unwrap();
    read(&path)
}

fn load(bytes: impl AsRef<[u8]>) -> Result<Config> {
    with_file(bytes, |path| Config::load(Some(path), &[]))
}

fn list(bytes: impl AsRef<[u8]>) -> Result<Vec<f64>> {
    with_file(bytes, |path| Ok(List::read(path, None)?.rows.iter().filter_map(|row| row.value).collect()))
}

fn value_of(config: &Config, key: &str) -> toml::Value {
    config.entries().into_iter().find(|(known, _)| known == key).unwrap().1.unwrap()
}

fn rows_of(config: &Config, key: &str) -> Vec<[f64; 2]> {
    value_of(config, key).try_into().unwrap()
}

fn set(assignments: &str) -> Result<Config> {
    Config::load(None, &assignments.split(' ').map(String::from).collect::<Vec<_>>())
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, phrases: &[&str]) {
    let Err(Error::BadInput(message)) = result else { panic!("{phrases:?}: not refused: {result:?}") };
    assert!(phrases.iter().all(|phrase| message.contains(phrase)), "{phrases:?} not in: {message}");
}

/// The text as Windows, old Macs and spreadsheets save it.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        text.replace('\n', "\r").into(),
        windows.clone().into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [b"# M\xfcller's run\n", text.as_bytes()].concat(),
    ]
}

#[test]
fn any_encoding_and_spelling_gives_the_clean_configuration() {
    let clean = load("[initial_data]\neta = 1.0\n[fluid]\nk = 0.3333333333333333\n[grid]\nn_r = 200\n").unwrap();
    assert_eq!((clean.eta(), value_of(&clean, "fluid.k"), clean.grid.n_r), (1.0, (1.0 / 3.0).into(), 200));
    let typed = "# η\n\n[initial_data]\n  eta = 1  # amplitude\n[fluid]\nk = \"1/3\"\n\n[grid]\nn_r = 2e2";
    for bytes in encodings(typed) {
        assert_eq!(load(bytes).unwrap(), clean);
    }
    assert_eq!(set("initial_data.eta=1. fluid.k=1/3 grid.n_r=200.0 grid.zoom=True grid.n_theta=auto").unwrap(), clean);
}

#[test]
fn what_is_ambiguous_is_refused_with_file_line_and_cause() {
    for (line, cause) in [
        ("eta = 0,124", "decimal comma"),
        ("eta = \"0,124\"", "decimal comma"),
        ("eta = 1d-3", "Fortran"),
        ("eta = 1/8", "write \"1/8\""),
        ("eta = .5", "write 0.5"),
        ("eta: 0.5", "key = value"),
        ("Eta = 0.1", "lower case: did you mean `initial_data.eta`"),
        ("n_r = 100", "belongs in section [grid]"),
        ("epsilom = 0.1", "did you mean `initial_data.epsilon`"),
        ("colour = 1", "this section has family, eta, epsilon"),
        ("eta = nan", "initial_data.eta = nan: must be a finite number"),
        ("eta = true", "must be a number"),
        ("eta = -0.1", "negative"),
    ] {
        assert_refused(load(format!("# a run\n[initial_data]\n{line}\n")), &["input.txt:3:", cause]);
    }
    assert_refused(load("eta = 0.1"), &["input.txt:1:", "`initial_data.eta`"]);
    assert_refused(load("[Grid]\nn_r = 99"), &["input.txt:2:", "`grid.n_r`"]);
    assert_refused(load("[grid]\nn_r = 99\nn_r = 98"), &["input.txt:3:", "duplicate"]);
    assert_refused(load(b"\x89HDF\r\n\x1a\n\0\0"), &["not a text file"]);
    assert_refused(Config::load(Some(Path::new("/dev/zero")), &[]), &["larger than 4 MiB"]);
}

#[test]
fn every_number_has_a_range() {
    let numbers = Config::default().pinned().entries().into_iter();
    for (key, _) in
        numbers.filter(|(_, value)| value.as_ref().is_some_and(|value| value.is_float() || value.is_integer()))
    {
        // Any rotation rate has a meaning; the constraints decide whether it has a solution.
        let hopeless = if key == "initial_data.omega" { &["nan", "inf"][..] } else { &["nan", "inf", "-1e9"] };
        hopeless.iter().for_each(|value| assert_refused(set(&format!("{key}={value}")), &[&key]));
    }
    for assignment in ["fluid.k=1", "fluid.k=0", "grid.stretch=0.99", "grid.n_theta=2", "grid.n_r=10.5", "grid.r_out=2"]
    {
        assert_refused(set(assignment), &[assignment.split('=').next().unwrap()]);
    }
    assert_refused(set("parallel.simd=avx-2"), &["did you mean `avx2`"]);
    assert_eq!(set("fluid.k=0.7").unwrap().warnings().len(), 1);
    assert!(set("fluid.k=0.6").unwrap().warnings().is_empty());
}

#[test]
fn deformations_are_accepted_just_when_the_density_stays_positive() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let (epsilon, epsilon4) = (5.0 * rng.f64() - 2.0, 6.0 * rng.f64() - 2.0);
        let factor = |theta: f64| {
            let p2 = (1.0 + 3.0 * (2.0 * theta).cos()) / 4.0;
            let p4 = (9.0 + 20.0 * (2.0 * theta).cos() + 35.0 * (4.0 * theta).cos()) / 64.0;
            1.0 + epsilon * p2 + epsilon4 * p4
        };
        let least = (0..=900).map(|j| factor((f64::from(j) / 10.0).to_radians())).fold(f64::MAX, f64::min);
        let config = set(&format!("initial_data.epsilon={epsilon} initial_data.epsilon4={epsilon4}"));
        assert_eq!(config.is_ok(), least >= 0.0, "{epsilon}, {epsilon4}");
    }
}

#[test]
fn any_configuration_survives_its_text_to_the_last_bit() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..100 {
        let rows = Vec::from_iter((0..5 * rng.usize(..2)).map(|row| vec![row as f64 + rng.f64(), rng.f64()]));
        let mut config = Config::default().with("initial_data.table", rows.into()).unwrap();
        config.automatic.retain(|&key| key != super::Automatic::Stretch);
        config.physics.set_number("initial_data.eta", f64::from_bits(rng.u64(..f64::MAX.to_bits())));
        config.physics.set_number("initial_data.omega", (rng.f64() - 0.5) * 10_f64.powi(rng.i32(-20..20)));
        config.physics.set_number("fluid.k", 0.01 + 0.9 * rng.f64());
        config.grid.stretch = 1.0 + 0.2 * rng.f64();
        config.grid.n_theta = rng.bool().then(|| rng.usize(4..100));
        config.grid.zoom = rng.bool();
        config.evolution.max_steps = rng.u64(..i64::MAX as u64);
        config.parallel.simd = rng.bool().then(|| "scalar".into());
        assert_eq!(load(config.to_toml()).unwrap(), config);
        assert_eq!(serde_json::from_value::<Config>(serde_json::json!(config)).unwrap(), config);
        assert!(load(config.pinned().to_toml()).unwrap().physics_changed_from(&config).is_empty());
        let next = config.with("initial_data.eta", config.eta().next_up().into()).unwrap();
        assert_eq!(next.physics_changed_from(&config).len(), 1);
    }
}

#[test]
fn lists_are_read_however_they_are_laid_out() {
    let values = [0.124_085_000_000_000_01, 1.0, 0.002];
    for text in [
        "0.12408500000000001\n1\n2e-3",
        "# near the threshold\n\neta\n  0.12408500000000001  # first\n\n1.\n.002\n\n",
        "0.12408500000000001, 1, 0.002\n",
        "0.12408500000000001 1 0.002\n",
        "0.12408500000000001,\n1,\n0.002,\n",
        "My scan;;\n;;\nname;Eta;note\na;0.12408500000000001;\nb;1;two words\n;;\nc;2E-03;\n",
        ",eta\n0,0.12408500000000001\n1,1\n2,0.002\n",
        "\"amplitude\"\n\"0.12408500000000001\"\n\"1\"\n\"0.002\"\n",
    ] {
        for bytes in encodings(text) {
            assert_eq!(list(bytes).unwrap(), values, "{text}");
        }
    }
}

#[test]
fn a_doubtful_list_is_refused_and_no_value_is_dropped() {
    for (text, line, cause) in [
        ("0,124\n", 1, "decimal comma"),
        ("eta\n0.1\n0,124\n", 3, "decimal comma"),
        ("eta;note\n0,124;a\n", 2, "decimal comma"),
        ("O.12\n0.13\n", 1, "not a number"),
        ("nan\n0.13\n", 1, "finite"),
        ("0.1\nend\n0.2\n", 2, "not a number"),
        ("#DIV/0!\n0.2\n", 1, "not a number"),
        ("eta\nlater\n0.2\n", 2, "not a number"),
        ("0.1 5\n0.2 6\n", 1, "header row"),
    ] {
        assert_refused(list(text), &[&format!("input.txt:{line}:"), cause]);
    }
    assert_refused(list("eta\n# nothing yet\n"), &["no numbers"]);
}

#[test]
fn a_profile_is_found_beside_its_configuration_and_becomes_part_of_it() {
    let with_profile = |table: &str| {
        with_file("[initial_data]\nprofile = \"shell.csv\"\n", |path| {
            std::fs::write(path.with_file_name("shell.csv"), table).unwrap();
            Config::load(Some(path), &[])
        })
    };
    for table in ["0 1\n1   0.5\n2 0\n", "R,density\n0,1\n1,0.5\n2,0\n", "rho\tnote\tr\n1\t\t0\n0.5\tx\t1\n0\t\t2\n"] {
        let config = with_profile(table).unwrap();
        assert_eq!(rows_of(&config, "initial_data.table"), [[0.0, 1.0], [1.0, 0.5], [2.0, 0.0]]);
        assert_eq!(load(config.to_toml()).unwrap(), config);
    }
    assert_refused(with_profile("0 1\n# peak\n1 -0.5\n2 0\n"), &["initial_data.profile", "shell.csv:3:", "negative"]);
    assert_refused(with_profile("0 1\n2 0.5\n1 0\n"), &["shell.csv:3:", "must grow"]);
    assert_refused(with_profile("0;1\n1;0,5\n2;0\n"), &["shell.csv:2:", "decimal comma"]);
}

#[test]
fn the_manual_lists_every_key() {
    let manual = include_str!("../../../docs/configuration.md");
    for key in keys::known_keys() {
        assert!(manual.contains(&format!("`{key}`")), "docs/configuration.md lacks {key}");
    }
}
