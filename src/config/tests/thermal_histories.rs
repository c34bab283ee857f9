//! Equations of state against plasmas whose pressure is known in closed form.

use std::f64::consts::PI;

use super::*;

/// T, g_ρ, g_s, ρ and P.
type State = [f64; 5];

/// One temperature, with P = π² g(T) T⁴ / 90 and a smooth step in g.
fn plasma(temperature: f64, [cold, hot, middle]: [f64; 3]) -> State {
    let share = 1.0 / (1.0 + (middle / temperature).powi(3));
    let (g, slope) = (cold + (hot - cold) * share, 3.0 * (hot - cold) * share * (1.0 - share));
    let unit = PI * PI / 30.0 * temperature.powi(4);
    [temperature, g + slope / 3.0, g + slope / 4.0, unit * (g + slope / 3.0), unit * g / 3.0]
}

/// Photons and pairs that annihilate, beside neutrinos that keep their own entropy and so stay colder.
fn with_neutrinos(temperature: f64) -> State {
    let [_, energy, entropy, density, pressure] = plasma(temperature, [2.0, 5.5, 2e-4]);
    let colder = (entropy / 5.5).cbrt();
    let free = PI * PI / 30.0 * 5.25 * (colder * temperature).powi(4);
    let (energy, entropy) = (energy + 5.25 * colder.powi(4), entropy + 5.25 * colder.powi(3));
    [temperature, energy, entropy, density + free, pressure + free / 3.0]
}

fn sampled(rows: u32, [from, to]: [f64; 2], state: impl Fn(f64) -> State) -> Vec<State> {
    (0..=rows).map(|row| state(from * (to / from).powf(f64::from(row) / f64::from(rows)))).collect()
}

fn history() -> Vec<State> {
    sampled(60, [0.01, 100.0], |temperature| plasma(temperature, [11.0, 62.0, 0.15]))
}

fn written(header: &str, states: &[State], row: impl Fn(State) -> Vec<f64>) -> String {
    let line = |state: &State| Vec::from_iter(row(*state).iter().map(|x| format!("{x:.7e}"))).join(" ") + "\n";
    format!("{header}\n{}", String::from_iter(states.iter().map(line)))
}

fn read(text: &str, columns: &str) -> Result<(Vec<[f64; 2]>, Account)> {
    let keys = |path: &Path| [format!("fluid.eos_table={}", path.display()), format!("fluid.eos_columns={columns}")];
    let (config, account) = with_file(text, |path| Config::from_text("", path, &keys(path)))?;
    Ok((rows_of(&config, "fluid.eos_rows"), account))
}

/// The greatest relative error of ρ, in this `unit`, and of P/ρ.
fn error(rows: &[[f64; 2]], states: &[State], unit: f64) -> f64 {
    assert_eq!(rows.len(), states.len());
    let errors = rows.iter().zip(states).flat_map(|([rho, p], [.., density, pressure])| {
        [rho / (unit * density), (p / rho) / (pressure / density)].map(|ratio| (ratio - 1.0).abs())
    });
    errors.fold(0.0, f64::max)
}

/// A table in a random spelling, and the unit of its densities.
fn respelt(rng: &mut fastrand::Rng, states: &[State]) -> (String, f64) {
    let mut pick = |choices: &[&str]| rng.choice(choices).unwrap().to_string();
    let of = |value: &dyn Fn(&State) -> f64| Vec::from_iter(states.iter().map(value));
    let kind = pick(&["degrees", "degrees", "degrees", "ratio", "pressure"]);
    let mut with_unit = |names: &[&str], unit: &str| {
        pick(&["N [U]", "N(U)", "N_U", "N in U"]).replace('N', &pick(names)).replace('U', unit)
    };
    let (mut columns, unit);
    if kind == "pressure" {
        // GeV⁴ in g/cm³, dyn/cm² and MeV/fm³.
        let (mass, force, nuclear) = (("g/cm^3", 2.320_12e17), ("dyn/cm2", 2.085_22e38), ("MeV/fm^3", 130_149.0));
        let labels = [(mass, force), (nuclear, nuclear), (mass, nuclear)].map(|(own, other)| {
            (with_unit(&["rho", "energy_density", "ρ"], own.0), own.1, with_unit(&["P", "pressure"], other.0), other.1)
        });
        let (density, own, pressure, other) = rng.choice(labels).unwrap();
        (columns, unit) = (vec![(density, of(&|s| s[3] * own)), (pressure, of(&|s| s[4] * other))], own);
    } else {
        let names = ["T", "temperature", "Temp"];
        let temperatures = [
            (with_unit(&names, "GeV"), of(&|s| s[0]), 1.0),
            (with_unit(&names, "MeV"), of(&|s| 1e3 * s[0]), 1e12),
            ("T".into(), of(&|s| s[0]), 1.0),
            ("log10(T/MeV)".into(), of(&|s| 3.0 + s[0].log10()), 1e12),
            ("lnT".into(), of(&|s| s[0].ln()), 1.0),
        ];
        let energy = pick(&["g_rho", "geff", "g_*rho", "G Rho", "g_{*\\rho}", "g*", "g_ρ", "gstar(T)", "dof1"]);
        let third = match &*kind {
            "ratio" => ("g_rho/g_s".into(), of(&|s| s[1] / s[2])),
            _ => (pick(&["g_s", "heff", "g_*s", "G S", "g_{*,s}", "g_star_s", "h_eff(T)", "dof2"]), of(&|s| s[2])),
        };
        let (label, temperatures, own) = rng.choice(temperatures).unwrap();
        (columns, unit) = (vec![(label, temperatures), (energy, of(&|s| s[1])), third], own);
    }
    rng.shuffle(&mut columns);
    if rng.u8(..4) == 0 {
        let errors = |(_, values): &(String, Vec<f64>)| ("error".to_owned(), values.iter().map(|x| 0.01 * x).collect());
        columns =
            columns.iter().flat_map(|column| [column.clone(), errors(column)]).take(2 * columns.len() - 1).collect();
    }
    let separator = rng.choice([" ", "   ", "\t", "\t\t", ",", ", ", ";", " | "]).unwrap();
    let labels: Vec<_> = columns.iter().map(|(label, _)| label.clone()).collect();
    let counted = |form: &str| {
        let label = |(label, at): (&String, u32)| form.replace('1', &at.to_string()).replace('L', label);
        String::from_iter(labels.iter().zip(1..).map(label))
    };
    let header = match rng.u8(..9) {
        0..3 => labels.join(separator),
        3 => format!("# {}", labels.join(separator)),
        4 => format!("% columns: {}", labels.join(", ")),
        5 => counted("# Column 1: L\n"),
        6 => format!("#{}", counted("  1:L")),
        7 => Vec::from_iter(labels.iter().map(|label| format!("\"{label}\""))).join(separator),
        _ => String::new(),
    };
    let title =
        rng.choice(["", "# Table 2, from 0.01 to 100\n", "Thermal history; v2.1, 2018\n\n", "# T and P\n"]).unwrap();
    let line =
        |row: usize| Vec::from_iter(columns.iter().map(|(_, values)| format!("{:.8E}", values[row]))).join(separator);
    let mut rows: Vec<_> = (0..states.len()).map(line).collect();
    if rng.bool() {
        rows.reverse();
    }
    (format!("{title}{header}\n{}\n", rows.join("\n")), unit)
}

#[test]
fn no_respelling_of_a_table_is_misread_and_few_are_refused() {
    const DRAWS: usize = 400;
    let mut rng = fastrand::Rng::with_seed(18);
    let mut refused = 0;
    for _ in 0..DRAWS {
        let step = [11.0 + 6.0 * rng.f64(), 30.0 + 70.0 * rng.f64(), 0.1 + rng.f64()];
        let states = sampled(rng.u32(25..120), [0.01, 100.0], |temperature| plasma(temperature, step));
        let (text, unit) = respelt(&mut rng, &states);
        let start = Vec::from_iter(text.lines().take(9)).join("\n");
        match read(&text, "auto") {
            Ok((rows, account)) => assert!(error(&rows, &states, unit) < 1e-4, "misread as {account:?}:\n{start}"),
            Err(error) => {
                println!("{error}\n{start}\n");
                assert!(error.to_string().contains("fluid.eos_columns"), "{error}");
                refused += 1;
            }
        }
    }
    println!("{refused} of {DRAWS} refused");
    assert!(10 * refused <= DRAWS);
}

#[test]
fn the_pressure_is_right_after_the_neutrinos_decouple() {
    for rows in [40, 600] {
        let states = sampled(rows, [1e-7, 0.1], with_neutrinos);
        for text in [
            written("T g_rho g_s", &states, |[t, g, h, ..]| vec![t, g, h]),
            written("", &states, |[t, g, h, ..]| vec![t, g, h]),
            written("", &states, |[t, g, h, ..]| vec![t, h, g]),
        ] {
            let (rows, account) = read(&text, "auto").unwrap();
            assert!(error(&rows, &states, 1.0) < 5e-3 && account.warnings.is_empty(), "{}", error(&rows, &states, 1.0));
        }
    }
}

#[test]
fn any_one_function_of_the_temperature_gives_the_pressure() {
    let states = sampled(400, [1e-3, 100.0], |temperature| plasma(temperature, [11.0, 106.75, 0.15]));
    for (text, warnings) in [
        (written("T g", &states, |[t, g, ..]| vec![t, g]), 0),
        (written("T sqrt(g*) heff", &states, |[t, g, h, ..]| vec![t, g.sqrt(), h]), 0),
        (written("T g_*^(1/2) heff", &states, |[t, g, h, ..]| vec![t, g.sqrt(), h]), 0),
        (written("T g_rho g_s", &states, |[t, g, ..]| vec![t, g, g]), 0),
        (written("T P/rho", &states, |[t, .., rho, p]| vec![t, p / rho]), 1),
        (written("T g_rho g_P", &states, |[t, g, h, ..]| vec![t, g, 4.0 * h - 3.0 * g]), 0),
        (written("", &states, |[t, g, h, ..]| vec![t, g, 4.0 * h - 3.0 * g]), 0),
        (written("# Units: rho in GeV/fm^3, and pressure in MeV/fm^3.", &states, |[.., rho, p]| vec![rho, 1e3 * p]), 0),
        (written("# rho: keV^4\n# P: MeV^4\nrho P", &states, |[.., rho, p]| vec![rho, 1e-12 * p]), 0),
        (written("T g_rho g_s\nK - -", &states, |[t, g, h, ..]| vec![t, g, h]), 0),
        (written("rho P/c^2", &states, |[.., rho, p]| vec![rho, p]), 0),
        (written("w T g_rho", &states, |[t, g, _, rho, p]| vec![p / rho, t, g]), 0),
        (written("T e/T^4 p/T^4", &states, |[t, .., rho, p]| vec![t, rho / t.powi(4), p / t.powi(4)]), 0),
        (written("log10(rho) w", &states, |[.., rho, p]| vec![rho.log10(), p / rho]), 0),
        (written("rho P\nkg/m^3 Pa", &states, |[.., rho, p]| vec![rho, p * 8.987_552e16]), 0),
    ] {
        let (rows, account) = read(&text, "auto").unwrap();
        assert!(error(&rows, &states, 1.0) < 1e-3 && account.warnings.len() == warnings, "{account:?}");
    }
}

#[test]
fn what_physics_cannot_settle_or_contradicts_is_left_to_the_key() {
    let states = history();
    for (text, cause, columns) in [
        (written("T g_rho g_s", &states, |[t, g, h, ..]| vec![t, h, g]), "swapped", "T,g_s,g_rho"),
        (written("", &states, |[t, g, h, ..]| vec![t, g, h, g]), "several choices", "['T', 'g_rho', 'g_s', '-']"),
        (written("", &states, |[t, .., rho, p]| vec![t, rho, p]), "no choice", "[-, rho, P]"),
        (written("rho e P", &states, |[.., rho, p]| vec![p, rho, p]), "may both be rho", "- rho P"),
        (written("", &states, |[.., rho, p]| vec![rho, p / 1.782_662e12]), "at most", "rho [g/cm^3], P [MeV/fm^3]"),
        (written("rho [stone] P [Pa]", &states, |[.., rho, p]| vec![rho, p]), "converted", "rho [Pa], P"),
        (written("", &states, |[.., rho, p]| vec![rho, p * 8.987_552e20]), "acausal", "rho [g/cm^3], P [dyn/cm^2]"),
    ] {
        assert_refused(read(&text, "auto"), &[cause, "fluid.eos_columns"]);
        assert!(error(&read(&text, columns).unwrap().0, &states, 1.0) < 1e-5, "{columns}");
    }
    let text = written("", &states[20..], |[t, g, ..]| vec![1e3 * t, g]);
    assert_refused(read(&text, "auto"), &["may be g_rho"]);
    assert_refused(read(&text, "T,g_rho,g_s"), &["2 columns, and 3 are named"]);
    assert_refused(read(&text, "T,gee"), &["`gee`"]);
    assert_refused(set("fluid.eos_columns=T,g_rho"), &["fluid.eos_table"]);
    let dust = read(&written("rho P", &states, |[.., rho, p]| vec![rho, 1e-3 * p]), "auto");
    assert_eq!(dust.unwrap().1.warnings[0].code, "columns_assumed");
    assert_refused(read(&written("rho/1e14 P/1e34", &states, |[.., rho, p]| vec![rho, 9.0 * p]), "auto"), &["greater"]);
    let root = read(&written("T g_rho g_s", &states, |[t, g, h, ..]| vec![t, g.sqrt(), h]), "auto");
    assert_eq!(root.unwrap().1.warnings[0].code, "eos_inconsistent");
    let swapped = read(&written("", &states, |[t, g, h, ..]| vec![t, g, h]), "T,g_s,g_rho");
    assert_eq!(swapped.unwrap().1.warnings[0].code, "eos_inconsistent");
}

/// A run that was stored is continued only by the same rows.
#[test]
fn a_table_with_one_temperature_gives_ts_minus_rho_to_the_bit() {
    let states = history();
    let text = String::from_iter(states.iter().map(|[t, g, h, ..]| format!("{t:?} {g:?} {h:?}\n")));
    let expected = states.iter().map(|[t, g, h, ..]| {
        let density = PI * PI / 30.0 * g * t.powi(4);
        [density, t * (2.0 * PI * PI / 45.0 * h * t.powi(3)) - density]
    });
    assert_eq!(read(&text, "auto").unwrap().0, Vec::from_iter(expected));
}
