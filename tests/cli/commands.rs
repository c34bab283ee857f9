//! The commands for one run, their files, and their answers to bad input.

use std::process::Command;

use crate::support::{PROGRAM, Sandbox, quoted_program};

#[test]
fn the_bare_command_runs_the_default_to_a_black_hole_in_a_new_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("critcollapse-run/summary.json", "an earlier run");
    let finished = sandbox.mpirun(2, "").exits(0).says(&["built-in default", "critcollapse-run-2"]);
    assert_eq!(finished.stdout.matches("black hole of mass").count(), 1);
    assert!(finished.stdout.lines().last().unwrap().starts_with("fate: a black hole"), "{}", finished.stdout);
    assert_eq!(sandbox.read("critcollapse-run/summary.json"), "an earlier run");
    let summary = sandbox.json("critcollapse-run-2/summary.json");
    assert_eq!((&summary["fate"], &summary["resolved"]), (&"black_hole".into(), &true.into()));
    assert!(summary["mass_bh"].as_f64().unwrap() < summary["mass_adm"].as_f64().unwrap());
    sandbox.run("check --ranks 64").exits(0);
}

#[test]
fn a_folder_has_the_documented_files_and_its_config_repeats_the_run() {
    let sandbox = Sandbox::with_configs();
    sandbox.write("data/shell.csv", "R,density\n0,0.02\n0.5,0.015\n1,0.007\n1.5,0.002\n2,0.0003\n3,0\n");
    sandbox.run("run collapse.toml --set initial_data.profile=data/shell.csv --set evolution.max_steps=20").exits(0);
    let first = "critcollapse-collapse";
    assert_eq!(
        sandbox.list(first),
        ["checkpoints", "config.toml", "run.log", "snapshots", "summary.json", "timeseries.csv"]
    );
    let manual = include_str!("../../docs/output.md");
    let summary = sandbox.json(&format!("{first}/summary.json"));
    let columns = sandbox.columns(&format!("{first}/timeseries.csv"));
    for name in summary.as_object().unwrap().keys().chain(columns.keys()) {
        assert!(manual.contains(&format!("`{name}`")), "docs/output.md lacks {name}");
    }
    std::fs::remove_dir_all(sandbox.path("data")).unwrap();
    sandbox.run(&format!("run {first}/config.toml --out again")).exits(0);
    sandbox.assert_same_run("again", first);
}

#[test]
fn a_run_is_replaced_only_when_asked_and_other_files_never() {
    let sandbox = Sandbox::with_configs();
    sandbox.write("run/notes.txt", "mine");
    sandbox.run("run collapse.toml --set evolution.max_steps=16 --out run").exits(0);
    sandbox.run("run collapse.toml --out run").fails(2, &["--resume", "--overwrite"]);
    sandbox.run("run collapse.toml --set initial_data.eta=1e6 --out run --overwrite").fails(2, &["initial_data.eta"]);
    assert_eq!(sandbox.steps("run"), 16);
    sandbox.run("run endless.toml --set evolution.max_steps=8 --out run --overwrite").exits(0);
    assert_eq!(sandbox.list("run/checkpoints"), ["checkpoint_0000000008.h5"]);
    assert_eq!(sandbox.read("run/notes.txt"), "mine");

    sandbox.write("own/config.toml", "evolution.max_steps = 0 # my comment");
    sandbox.run("run own/config.toml --out own --resume").exits(0);
    assert!(sandbox.read("own/config.original.toml").contains("my comment"));
}

#[test]
fn bad_input_exits_2_with_the_key_and_leaves_no_folder() {
    let sandbox = Sandbox::new();
    for (assignment, phrase) in [
        ("initial_data.etta=0.1", "did you mean `initial_data.eta`"),
        ("initial_data.eta=nan", "initial_data.eta"),
        ("initial_data.epsilon=2.5", "initial_data.epsilon"),
        ("initial_data.eta=50", "initial_data.eta"),
        ("initial_data.profile=missing.csv", "missing.csv"),
        ("grid.n_r=6000", "grid.stretch"),
        ("grid.n_r", "KEY=VALUE"),
    ] {
        for command in ["run", "run --out run", "check"] {
            sandbox.run(&format!("{command} --set {assignment}")).fails(2, &[phrase]);
        }
    }
    sandbox.run("run missing.toml").fails(2, &["missing.toml"]);
    sandbox.run("run --walltime 1:30").fails(2, &["H:MM:SS"]);
    sandbox.mpirun(3, "run --set grid.nr=99").fails(2, &["`grid.n_r`"]);
    sandbox.mpirun(3, "run --resum").fails(2, &["--resume"]);
    sandbox.mpirun(5, "run --set grid.n_r=8 --set grid.n_theta=4").fails(2, &["5 ranks", "fit"]);
    assert_eq!(sandbox.list("."), [""; 0]);
}

#[test]
fn check_prints_a_configuration_once_and_writes_nothing() {
    let sandbox = Sandbox::new();
    let report =
        sandbox.mpirun(2, "check --set fluid.k=0.7 --ranks 6").exits(0).says(&["6 ranks", "memory", "warning"]);
    assert_eq!(sandbox.list("."), [""; 0]);
    sandbox.write("printed.toml", &report.stdout);
    assert_eq!(sandbox.run("check printed.toml --ranks 6").exits(0).stdout, report.stdout);
}

#[test]
fn every_shipped_configuration_is_built_in_and_valid() {
    let sandbox = Sandbox::new();
    let listing = sandbox.run("configs").exits(0).stdout;
    for path in std::fs::read_dir("configs").unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(listing.lines().any(|line| line.starts_with(&format!("{name} "))), "src/cli/shipped.rs lacks {name}");
        let text = sandbox.run(&format!("configs {name}")).exits(0).stdout;
        assert_eq!(text, std::fs::read_to_string(&path).unwrap());
        if !text.contains("[[family]]") {
            sandbox.write("copy.toml", text);
            sandbox.run("check copy.toml").exits(0);
        }
    }
    sandbox.run("configs centred").fails(2, &["did you mean `centered`"]);
}

#[test]
fn help_and_version_start_no_mpi_and_bash_accepts_the_completions() {
    let sandbox = Sandbox::new();
    for flag in ["--help", "--version"] {
        let mut command = crate::support::program(flag);
        // With this, Open MPI cannot start.
        command.env("CRITCOLLAPSE_MPI", "1").env("OMPI_MCA_pml", "missing");
        assert_eq!(sandbox.start(command).wait().exits(0).says(&["critcollapse"]).stderr, "");
    }
    let script = r#"source <("$0" completions bash); COMP_WORDS=(critcollapse run --res); COMP_CWORD=2
                    _critcollapse critcollapse --res run; echo "${COMPREPLY[@]}""#;
    let mut bash = Command::new("bash");
    bash.args(["-c", script, PROGRAM]);
    assert_eq!(sandbox.start(bash).wait().exits(0).stdout, "--resume\n");
}

#[test]
fn the_library_runs_a_configuration_in_this_process() {
    let sandbox = Sandbox::with_configs();
    let config =
        critcollapse::Config::load(Some(&sandbox.path("collapse.toml")), &["evolution.max_steps=16".into()]).unwrap();
    let summary = critcollapse::run(&config, &sandbox.path("library")).unwrap();
    assert_eq!((summary.steps, summary.fate), (16, critcollapse::Fate::Undecided));
    sandbox.run("run collapse.toml --set evolution.max_steps=16 --out program").exits(0);
    sandbox.assert_same_run("library", "program");
}

#[test]
#[cfg(target_os = "linux")]
fn progress_is_a_line_that_fits_the_terminal_and_plain_lines_in_a_log() {
    let sandbox = Sandbox::with_configs();
    let search = "search centered --set grid.n_r=64 --lo 1 --hi 1.05 --tol 1e-2 --no-error-bars --out search";
    let program = quoted_program();
    for (columns, command, phrase) in [
        (100, format!("{program} run collapse.toml --set evolution.max_steps=16"), "% of the limit"),
        (44, format!("mpirun -n 2 {program} run collapse.toml --set evolution.max_steps=16"), "% of the limit"),
        (50, format!("{program} {search}"), "run 3, about "),
    ] {
        let mut on_terminal = Command::new("script");
        let command = format!("stty rows 24 cols {columns}; {command}");
        on_terminal.args(["--quiet", "--return", "--command", &command, "/dev/null"]).env("TERM", "xterm");
        let screen = sandbox.start(on_terminal).wait().exits(0).says(&[phrase]).stdout;
        let drawn: Vec<_> = screen.split("\r\x1b[2K").filter(|line| line.contains("  step ")).collect();
        let fits = |line: &&str| line.contains('\n') || line.chars().count() < columns;
        assert!(!drawn.is_empty() && drawn.iter().all(fits), "{screen:?}");
    }

    let mut job =
        sandbox.start(crate::support::program("run endless.toml --set output.timeseries_every=4096 --out run"));
    job.wait_until(|| sandbox.is_under_way("run") && sandbox.read("run/run.log").contains("rho_max"));
    job.signal(libc::SIGUSR1);
    let log = job.wait().exits(75).stderr;
    assert!(log.lines().any(|line| line.starts_with("step ")) && !log.contains(['\x1b', '\r']), "{log}");
}
