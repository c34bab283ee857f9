//! Files as people and their programs write them, and names in place of files.

mod tables;

use crate::support::Sandbox;

/// The rows that `check` prints for a table.
fn read_back(sandbox: &Sandbox, table: impl AsRef<[u8]>) -> Vec<[f64; 2]> {
    sandbox.write("table.txt", table);
    let printed = sandbox.run("check --set initial_data.profile=table.txt --set initial_data.epsilon=0").exits(0);
    let config: toml::Table = printed.stdout.parse().unwrap();
    config["initial_data"]["table"].clone().try_into().unwrap()
}

fn listed(sandbox: &Sandbox, list: impl AsRef<[u8]>) -> crate::support::Finished {
    sandbox.write("list.txt", list);
    sandbox.run("scan --etas list.txt --list --out unused")
}

#[test]
fn tables_of_numpy_fortran_and_mathematica_are_read_as_meant() {
    let sandbox = Sandbox::new();
    let rows = [[0.0, 0.05], [1.0, 0.02], [2.0, 2e-6], [3.0, 6.6e-112]];
    for table in [
        "# made by a script\n# density u R\n5e-2 7 0\n2e-2 7 1\n2e-6 7 2\n6.6e-112 7 3\n",
        "# rho,r\n5e-2,0\n2e-2,1\n2e-6,2\n6.6e-112,3\n",
        "# the density against R\n0 5e-2\n1 2e-2\n2 2e-6\n3 6.6e-112\n",
        "  0.0D+00  5.0D-02\n  1.0d0  0.2D-01\n  2.0Q0  2.0D-6\n  3.0E+00  6.6-112\n",
        "0.\t0.05`\n1.\t0.02`15.9\n2.\t2.*^-6\n3\t6.6`20.*^-112\n",
    ] {
        assert_eq!(read_back(&sandbox, table), rows, "{table}");
    }
    assert_eq!(read_back(&sandbox, "0 0.05\n1 0.02\n2 1e-18\n2.5 -1e-17\n3 0\n").len(), 5);
}

#[test]
fn lists_take_the_same_notations_and_no_range_for_a_number() {
    let sandbox = Sandbox::new();
    for list in ["1.0D-3\n2.*^-6\n6.6-112\n", "1d-3,2*^-6,6.6-112\n", "# mass eta\n1 1e-3\n2 2e-6\n3 6.6e-112\n"] {
        assert_eq!(listed(&sandbox, list).exits(0).stdout, "0.001\n2e-6\n6.6e-112\n", "{list}");
    }
    assert_eq!(listed(&sandbox, "# eta near the threshold\n0.1 0.2\n").exits(0).stdout, "0.1\n0.2\n");
    listed(&sandbox, "# eta mass\n0.1 0.2\n").fails(2, &["list.txt:2:", "one row under a header"]);
    listed(&sandbox, "0.1\n0.1-12\n").fails(2, &["list.txt:2:", "not a number"]);
    listed(&sandbox, "1.0D+999\n").fails(2, &["finite"]);
}

#[test]
fn an_everyday_word_sets_a_key_only_with_its_section() {
    let sandbox = Sandbox::new();
    let scan = |header: &str, more: &str| {
        sandbox.write("list.txt", format!("{header}\n0.1 2\n0.2 4\n"));
        sandbox.run(&format!("scan scalar --etas list.txt --list --json {more}")).exits(0)
    };
    for (word, key) in [("mass", "scalar.mass"), ("order", "evolution.order")] {
        assert!(!scan(&format!("eta {word}"), "").says(&["is not taken for the key", key]).stdout.contains(key));
        assert!(scan(&format!("eta {key}"), "").stdout.contains(key));
    }
    sandbox.write("list.txt", "motion\n-0.5\n0.5\n");
    assert_eq!(sandbox.run("scan scalar --etas list.txt --list --vary motion").exits(0).stdout, "-0.5\n0.5\n");
}

#[test]
fn a_legacy_code_page_is_harmless_in_a_comment_and_refused_by_name_elsewhere() {
    let sandbox = Sandbox::new();
    let study = |rest: &[u8]| sandbox.write("study.toml", [b"[[family]]\nname = 'a'\nvalues = [0.1]\n", rest].concat());
    study(b"# M\xfcller\n");
    sandbox.run("check study.toml").exits(0);
    for line in [&b"label = 'M\xfcller'"[..], b"config.initial_data.profile = \"gr\xf6\xdfe.txt\"", b"l\xe4bel = 1"] {
        study(line);
        let refusal = sandbox.run("study study.toml --out out").fails(2, &["study.toml:4:", "code page", "UTF-8"]);
        assert!(!refusal.stderr.contains('\u{fffd}'));
    }
    assert_eq!(listed(&sandbox, b"Gr\xf6\xdfe;eta\ngro\xdf;0.1\n").exits(0).stdout, "0.1\n");
    listed(&sandbox, b"\xa01\n2\n").fails(2, &["list.txt:1:", "code page"]);
}

#[test]
fn a_shipped_name_stands_for_its_file_unless_a_file_has_that_name() {
    let sandbox = Sandbox::new();
    sandbox.write("copy.toml", sandbox.run("configs centered").stdout);
    let expected = sandbox.run("check copy.toml").exits(0).stdout;
    for name in ["centered", "centered.toml", "configs/centered.toml"] {
        assert_eq!(sandbox.run(&format!("check {name}")).exits(0).says(&["shipped"]).stdout, expected);
    }
    for _ in ["makes a folder of that name", "finds it"] {
        sandbox.mpirun(2, "run centered --set evolution.max_steps=8 --resume --out centered").exits(0);
    }
    assert_eq!(sandbox.json("centered/summary.json")["eta"], 1.018);
    sandbox.write("centered.toml", "initial_data.eta = 0.0625");
    sandbox.run("check centered.toml").exits(0).says(&["eta = 0.0625"]);
    sandbox.run("run centred").fails(2, &["did you mean `centered`"]);
    sandbox.run("run paper").fails(2, &["critcollapse study"]);
    sandbox.run("study paper --only none --out out").fails(2, &["no such family"]);
}

#[test]
fn check_vets_a_study_and_warns_of_a_run_that_does_nothing() {
    let sandbox = Sandbox::new();
    sandbox.run("check rotation").exits(0).says(&["omega-0.2-x2", "160 × 8 cells", "valid"]);
    sandbox.write("study.toml", "[[family]]\nname = 'idle'\nvalues = [0.1]\nconfig.evolution.t_end = 0");
    sandbox.run("check study.toml").exits(0).says(&["warning: family \"idle\"", "evolution.t_end = 0"]);
    sandbox.write("study.toml", "[[family]]\nname = 'heavy'\nvalues = [50.0]");
    sandbox.run("check study.toml").fails(2, &["family \"heavy\"", "initial_data.eta"]);
    sandbox.run("check --set evolution.max_steps=0").exits(0).says(&["warning: evolution.max_steps = 0"]);
    assert_eq!(sandbox.list("."), ["study.toml"]);
}
