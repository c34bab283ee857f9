//! Which column is taken for what.

use super::*;

const SCALAR: &str = "matter.model=scalar";
const PEAK: &str = "initial_data.family=primordial";
const ROWS: [[f64; 2]; 3] = [[0.0, 1.0], [1.0, 0.5], [2.0, 0.0]];

/// In `columns`, `r` and `f` stand for those of [`ROWS`], and any other letter for one that must not be taken.
fn profile(header: &str, columns: &str, keys: &str) -> Result<(Config, Account)> {
    let line = |[radius, value]: [f64; 2]| {
        let cell = |column| match column {
            'r' => radius,
            'f' => value,
            _ => 7.0 + radius,
        };
        Vec::from_iter(columns.chars().map(|column| cell(column).to_string())).join(" ")
    };
    with_file(format!("{header}\n{}", ROWS.map(line).join("\n")), |path| {
        let file = format!("initial_data.profile={}", path.display());
        Config::from_text(
            "",
            path,
            &Vec::from_iter([file].into_iter().chain(keys.split_whitespace().map(String::from))),
        )
    })
}

#[test]
fn the_matter_decides_which_columns_are_its_profile() {
    for (header, columns, keys) in [
        ("r,rho,phi", "rxf", SCALAR),
        ("r,rho,phi", "rfx", ""),
        ("r R density", "xrf", ""),
        ("R r $\\phi$", "xrf", SCALAR),
        ("# r_areal  r_iso  zeta(r)  K(r)", "xrfx", PEAK),
        ("# r_areal  r_iso  zeta(r)  K(r)", "rxxf", "initial_data.family=primordial initial_data.curvature=K"),
        ("# 1: rho_err\n# 2: energy density\n# 3: areal radius [km]", "xfr", ""),
        ("# density profile", "rf", ""),
        ("2 Gaussians at t = 0.5\nx f", "rf", SCALAR),
        ("r rho phi", "xfr", "matter.model=scalar initial_data.profile_columns=-,phi,r"),
        ("", "fxr", "initial_data.profile_columns=['density','-','R']"),
    ] {
        let (config, account) = profile(header, columns, keys).unwrap();
        assert!(rows_of(&config, "initial_data.table") == ROWS && account.warnings.is_empty(), "{header}: {account:?}");
    }
    for header in ["r wobble", "one two", "r rho'", "r -rho", "r rho/r^2", "r^2 rho", "diameter rho", "r rho(r)*r^2"] {
        assert_eq!(profile(header, "rf", "").unwrap().1.warnings[0].code, "columns_assumed");
    }
    for header in ["k P_zeta", "r curvature"] {
        assert_eq!(profile(header, "rf", PEAK).unwrap().1.warnings[0].code, "columns_assumed");
    }
}

#[test]
fn rows_may_be_framed_as_programs_print_them() {
    for text in [
        "[[0.  1. ]\n [1.  0.5]\n [2.  0. ]]",
        "array([[0., 1.],\n       [1., 0.5],\n       [2., 0.]])",
        "(* R, rho *)\n{{0, 1}, {1, 5.*^-1},\n {2, 0}}",
        "[\n(0, 1),\n(1, 0.5),\n(2, 0),\n]",
        "\\begin{tabular}{cc}\n\\toprule\n$R$ & $\\rho$ \\\\ \\hline\n0 & 1 \\\\\n1 & 0.5 \\\\\n2 & 0\n\\end{tabular}",
    ] {
        let keys = |path: &Path| [format!("initial_data.profile={}", path.display())];
        let (config, account) = with_file(text, |path| Config::from_text("", path, &keys(path))).unwrap();
        assert!(rows_of(&config, "initial_data.table") == ROWS && account.warnings.is_empty(), "{text}: {account:?}");
    }
}

#[test]
fn a_profile_that_contradicts_a_key_is_refused_and_one_that_contradicts_a_default_sets_it() {
    let config = profile("r K", "rf", PEAK).unwrap().0;
    assert_eq!(value_of(&config, "initial_data.curvature"), "K".into());
    assert_eq!(load(config.to_toml()).unwrap(), config);
    assert_eq!(profile("# K against the radius", "rf", PEAK).unwrap().1.warnings.len(), 1);
    for (header, columns, keys, cause) in [
        ("r K", "rf", "initial_data.family=primordial initial_data.curvature=zeta", "curvature = \"K\""),
        ("r C", "rf", "initial_data.family=primordial initial_data.curvature=K", "compaction"),
        ("r K(r)r^2", "rf", PEAK, "compaction"),
        ("r delta", "rf", PEAK, "need zeta"),
        ("r zeta", "rf", "", "\"primordial\""),
        ("r rho", "rf", SCALAR, "need the field"),
        ("r_iso rho", "rf", "", "areal radius"),
        ("r rho density", "rfx", "", "may both be"),
        ("", "rfx", "", "nothing says"),
        ("# r and rho", "rfx", "", "nothing says"),
        ("", "fr", "", "only the second column"),
    ] {
        assert_refused(profile(header, columns, keys), &[cause, "initial_data.profile_columns"]);
    }
}

/// The varied key, and each row as its value and settings.
fn rows(text: &str, vary: Option<Parameter>) -> Result<String> {
    let list = with_file(text, |path| List::read(path, vary))?;
    let rows = list.rows.iter().map(|row| format!("{} {}", row.value.unwrap_or(f64::NAN), Setting::tag(&row.settings)));
    Ok(format!("{}: {}", list.vary, Vec::from_iter(rows).join("; ").trim_end()))
}

#[test]
fn a_column_of_a_list_sets_the_key_that_it_is_named_after() {
    for (text, vary, expected) in [
        ("eta r_c\n0.12 3\n0.2 2.0", None, "eta: 0.12 r_c_3; 0.2 r_c_2"),
        ("eta r_c\n0.12 3\n0.2 2", Some("r_c".parse().unwrap()), "r_c: 3 eta_0.12; 2 eta_0.2"),
        ("omega\n–1\n0.5", None, "omega: -1 ; 0.5"),
        ("# Ω\n0.1, 0.5", None, "omega: 0.1 ; 0.5"),
        ("η,fluid.k,grid.zoom\n1,1/4,false\n2,,true", None, "eta: 1 k_0.25_zoom_false; 2 zoom_true"),
        ("k\n0.2\n0.3", None, "eta: NaN k_0.2; NaN k_0.3"),
        ("Scan 2.0, of 3 March\neta,note\n0.1,\"first; run #2, at 0.5\"\n0.2,a;b", None, "eta: 0.1 ; 0.2"),
        ("2024 scan\n12 values at k = 0.33\n0.1\n0.2", None, "eta: 0.1 ; 0.2"),
        ("note eta\n\"run 1, cold\" 0.1\n'2' 0.2", None, "eta: 0.1 ; 0.2"),
        ("eta,note\n0.1,\"first\n0.5, or so\"\n0.2,x", None, "eta: 0.1 ; 0.2"),
        ("eta,note\n0.1,\"open\n0.2,\"too", None, "eta: 0.1 ; 0.2"),
        ("eta note\n0.1 far too weak\n0.2", None, "eta: 0.1 ; 0.2"),
    ] {
        assert_eq!(rows(text, vary).unwrap(), expected, "{text}");
    }
    for (title, doubts) in
        [("# values of r_c", 1), ("Scan in Ω for the paper", 1), ("spin", 1), ("# eta at omega = 1", 0)]
    {
        let list = with_file(format!("{title}\n1\n2"), |path| List::read(path, None)).unwrap();
        assert_eq!((list.vary, list.account.warnings.len()), (Parameter::ETA, doubts), "{title}");
    }
    assert_refused(rows("eta\n1\n2", Some("r_c".parse().unwrap())), &["no column is named `r_c`"]);
    assert_refused(rows("omgea\n1\n2", None), &["did you mean `omega`"]);
    assert_refused(rows("eta Eta\n1 2\n2 3", None), &["may both be"]);
    assert_refused(rows("0.1 weak one\n0.2\n0.3", None), &["input.txt:"]);
}

/// The labelled columns in a random order and spelling, perhaps with a title, an unused column and notes.
fn respelt(rng: &mut fastrand::Rng, mut columns: Vec<(&str, Vec<f64>)>) -> String {
    let count = columns[0].1.len();
    if rng.bool() {
        columns.push((rng.choice(["error", "M", "weight"]).unwrap(), (0..count).map(|_| rng.f64()).collect()));
    }
    let spell: [fn(f64) -> String; 4] = [
        |x| format!("{x}"),
        |x| format!("{x:.16E}"),
        |x| format!("{x:.16e}").replace('e', "D"),
        |x| format!("{x}").replace('-', "–"),
    ];
    let spell = rng.choice(spell).unwrap();
    let mut columns = Vec::from_iter(
        columns.into_iter().map(|(label, values)| (label, Vec::from_iter(values.into_iter().map(spell)))),
    );
    if rng.u8(..3) == 0 {
        let notes = ["\"run 2, at 0.5; #3\"", "fine", "\"see Fig. 4\""];
        columns.push(("note", (0..count).map(|_| rng.choice(notes).unwrap().to_owned()).collect()));
    }
    rng.shuffle(&mut columns);
    let separator = rng.choice([" ", "   ", "\t", "\t\t", ",", ", ", ";", " | "]).unwrap();
    let labels = Vec::from_iter(columns.iter().map(|(label, _)| *label));
    let header = match rng.u8(..5) {
        0 => format!("# {}", labels.join(separator)),
        1 => format!("% columns: {}", labels.join(", ")),
        2 => String::from_iter(labels.iter().zip(1..).map(|(label, at)| format!("# Column {at}: {label}\n"))),
        _ => labels.join(separator),
    };
    let title = rng.choice(["", "# Table 2, from 0.01 to 100\n", "For the paper; v2.1, 2018\n\n"]).unwrap();
    let line = |row: usize| Vec::from_iter(columns.iter().map(|(_, cells)| &*cells[row])).join(separator) + "\n";
    format!("{title}{header}\n{}", String::from_iter((0..count).map(line)))
}

#[test]
fn no_respelling_of_a_profile_or_a_list_is_misread_or_refused() {
    let mut rng = fastrand::Rng::with_seed(18);
    for _ in 0..150 {
        let (names, keys) = rng
            .choice([
                (["density", "rho [g/cm^3]", "$\\rho$", "energy_density"], "matter.model=fluid"),
                (["phi", "φ", "Phi(r)", "field"], SCALAR),
                (["zeta", "ζ", "$\\zeta(r)$", "ZETA"], PEAK),
            ])
            .unwrap();
        let radii = Vec::from_iter((0..rng.u32(5..30)).map(|row| 0.75 * f64::from(row)));
        let values = Vec::from_iter(radii.iter().map(|r| (-r * r).exp()));
        let expected = Vec::from_iter(radii.iter().zip(&values).map(|(&r, &value)| [r, value]));
        let labels = [rng.choice(["r", "R", "radius", "r [km]", "r/r_m"]).unwrap(), rng.choice(names).unwrap()];
        let text = respelt(&mut rng, vec![(labels[0], radii), (labels[1], values)]);
        let keys = |path: &Path| [format!("initial_data.profile={}", path.display()), keys.to_owned()];
        let read = with_file(&text, |path| Config::from_text("", path, &keys(path)));
        let (config, _) = read.unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(rows_of(&config, "initial_data.table"), expected, "{text}");

        let [etas, rates] = [0.0, -1.0].map(|least| Vec::from_iter((0..4).map(|_| least + 2.0 * rng.f64())));
        let expected = Vec::from_iter(etas.iter().zip(&rates).map(|(eta, rate)| format!("{eta} omega_{rate:?}")));
        let labels = [["eta", "η", "Eta", "initial_data.eta"], ["omega", "Ω", "$\\Omega$", "initial_data.omega"]];
        let labels = labels.map(|labels| rng.choice(labels).unwrap());
        let text = respelt(&mut rng, vec![(labels[0], etas), (labels[1], rates)]);
        let read = rows(&text, None).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(read, format!("eta: {}", expected.join("; ")), "{text}");
    }
}
