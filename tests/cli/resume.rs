//! A run that is stopped, killed or damaged continues to the result of an unbroken one.

use std::fs;

use crate::support::{Sandbox, mpirun, program};

fn assert_resumes_around_a_regrid_and_the_horizon(order: u32) {
    let (sandbox, run) = (Sandbox::with_configs(), format!("run collapse.toml --set evolution.order={order}"));
    sandbox.run(&format!("{run} --out unbroken")).exits(0);
    let [regrid, horizon] = ["n_r", "horizon_mass"].map(|column| sandbox.first_change("unbroken", column));
    let mut stops = [regrid - 3, regrid, horizon - 8, horizon + 1];
    stops.sort_unstable();

    for (stop, ranks) in stops.into_iter().zip([2, 3, 1, 4]) {
        let args = format!("{run} --set evolution.max_steps={stop} --out pieces --resume");
        sandbox.mpirun(ranks, &args).exits(0);
        assert_eq!(sandbox.steps("pieces"), stop);
    }
    sandbox.run(&format!("{run} --out pieces --resume")).exits(0).says(&["resuming from"]);
    sandbox.assert_same_run("pieces", "unbroken");
    assert_eq!(sandbox.list("pieces/checkpoints").len(), 2);
}

#[test]
fn a_run_resumes_on_other_ranks_around_a_regrid_and_around_the_horizon() {
    assert_resumes_around_a_regrid_and_the_horizon(2);
}

#[test]
fn so_does_one_of_fourth_order() {
    assert_resumes_around_a_regrid_and_the_horizon(4);
}

#[test]
fn a_later_t_end_needs_only_the_folder() {
    let sandbox = Sandbox::with_configs();
    sandbox.run("run collapse.toml --out unbroken").exits(0);
    sandbox.run("run collapse.toml --set evolution.t_end=3.1 --out first").exits(0);
    assert_eq!(sandbox.json("first/summary.json")["t"], 3.1);
    fs::rename(sandbox.path("first"), sandbox.path("moved")).unwrap();
    sandbox.run("run --set evolution.t_end=10 --out moved --resume").exits(0).says(&["resuming from"]);
    sandbox.assert_same_run("moved", "unbroken");
}

#[test]
fn resume_starts_afresh_without_a_checkpoint_and_leaves_a_finished_run_alone() {
    let sandbox = Sandbox::with_configs();
    let args = "run collapse.toml --set evolution.max_steps=20 --out run --resume";
    sandbox.run(args).exits(0);
    let files = || ["summary.json", "timeseries.csv", "run.log"].map(|name| sandbox.read(&format!("run/{name}")));
    let before = files();
    sandbox.mpirun(2, args).exits(0).says(&["nothing to do"]);
    assert_eq!(files(), before);

    fs::remove_file(sandbox.path("run/summary.json")).unwrap();
    fs::remove_dir_all(sandbox.path("run/checkpoints")).unwrap();
    sandbox.run(args).exits(0).says(&["starting afresh"]);
    assert_eq!(files()[1], before[1]);
}

#[test]
fn cadence_may_change_on_resume_but_physics_and_grid_may_not() {
    let sandbox = Sandbox::with_configs();
    sandbox.run("run collapse.toml --set evolution.max_steps=16 --out run").exits(0);
    let config = sandbox.read("run/config.toml");
    for change in ["initial_data.eta=1.2000000000000002", "grid.n_r=66", "fluid.k=0.3", "evolution.filter=false"] {
        let key = change.split('=').next().unwrap();
        sandbox.run(&format!("run collapse.toml --set {change} --out run --resume")).fails(2, &[key]);
    }
    sandbox.write("run/config.toml", config.replace("courant = ", "courant = 0.123 # "));
    sandbox.run("run --set evolution.max_steps=99 --out run --resume").fails(2, &["evolution.courant"]);
    sandbox.write("run/config.toml", config);

    let longer = "run collapse.toml --set evolution.max_steps=70";
    sandbox
        .run(&format!("{longer} --set output.timeseries_every=30 --set output.snapshot_dt=0.1 --out run --resume"))
        .exits(0);
    assert_eq!(sandbox.columns("run/timeseries.csv")["step"], [0.0, 8.0, 16.0, 32.0, 64.0, 70.0]);
    sandbox.run(&format!("{longer} --out unbroken")).exits(0);
    assert_eq!(sandbox.json("run/summary.json")["state_digest"], sandbox.json("unbroken/summary.json")["state_digest"]);
}

#[test]
fn signals_stop_a_run_with_a_checkpoint_and_exit_75() {
    let sandbox = Sandbox::with_configs();
    for (out, ranks, signal) in [
        ("usr1", None, libc::SIGUSR1),
        ("usr2", None, libc::SIGUSR2),
        ("term", None, libc::SIGTERM),
        ("int", None, libc::SIGINT),
        ("mpi", Some(3), libc::SIGUSR1),
    ] {
        let args = format!("run endless.toml --out {out}");
        let mut job = sandbox.start(ranks.map_or_else(|| program(&args), |ranks| mpirun(ranks, &args)));
        job.wait_until(|| sandbox.is_under_way(out));
        job.signal(signal);
        job.wait().exits(75).says(&["checkpoint written", "--resume"]);
        assert_eq!(sandbox.json(&format!("{out}/summary.json"))["interrupted"], true);
        sandbox.assert_endless_run_resumes(out);
    }
}

#[test]
fn a_run_stops_before_its_walltime_or_slurms_however_short() {
    let sandbox = Sandbox::with_configs();
    sandbox.mpirun(2, "run endless.toml --walltime 0:00:01 --out own").exits(75).says(&["wall time"]);
    sandbox.assert_endless_run_resumes("own");

    let mut overdue = program("run endless.toml --out slurm");
    overdue.env("SLURM_JOB_END_TIME", "1");
    sandbox.start(overdue).wait().exits(75);
    assert!(sandbox.steps("slurm") > 0, "a job that makes no progress would requeue for ever");
}

#[test]
fn a_killed_run_keeps_its_scheduled_checkpoints_and_does_not_block_the_next() {
    let sandbox = Sandbox::with_configs();
    let mut job = sandbox.start(program("run endless.toml --set output.checkpoint_seconds=0.02 --out run"));
    job.wait_until(|| sandbox.list("run/checkpoints").iter().filter(|name| name.ends_with(".h5")).count() >= 2);
    job.signal(libc::SIGKILL);
    assert_eq!(job.wait().code, None);
    let torn_row = sandbox.read("run/timeseries.csv") + "0.5,0.";
    let steps = sandbox.columns("run/timeseries.csv")["step"].last().unwrap() + 100.0;
    sandbox.write("run/timeseries.csv", torn_row);
    let args = format!("run endless.toml --set evolution.max_steps={steps}");
    sandbox.run(&format!("{args} --out run --resume")).exits(0).says(&["resuming from"]);
    sandbox.run(&format!("{args} --out unbroken")).exits(0);
    sandbox.assert_same_run("run", "unbroken");
}

#[test]
fn a_damaged_checkpoint_is_named_and_the_one_before_it_used() {
    let sandbox = Sandbox::with_configs();
    let until = |steps: u64| format!("run collapse.toml --set evolution.max_steps={steps}");
    sandbox.run(&format!("{} --out unbroken", until(32))).exits(0);
    for (damage, ranks) in [("truncated", 1), ("field", 3), ("record", 2)] {
        for steps in [8, 16] {
            sandbox.run(&format!("{} --out {damage} --resume", until(steps))).exits(0);
        }
        let newest = sandbox.path(&format!("{damage}/checkpoints/checkpoint_0000000016.h5"));
        let place = |name: &str| hdf5::File::open(&newest).unwrap().dataset(name).unwrap().offset().unwrap() as usize;
        let mut bytes = fs::read(&newest).unwrap();
        match damage {
            "truncated" => bytes.truncate(bytes.len() / 2),
            "field" => bytes[place("lapse") + 800] ^= 1,
            _ => bytes[place("restart/record") + 30] ^= 1,
        }
        fs::write(&newest, bytes).unwrap();
        let resumed = sandbox.mpirun(ranks, &format!("{} --out {damage} --resume", until(32)));
        resumed.exits(0).says(&["checkpoint_0000000016.h5 is damaged", "checkpoint_0000000008.h5"]);
        sandbox.assert_same_run(damage, "unbroken");
    }
}

#[test]
fn a_checkpoint_of_a_later_release_is_refused_and_kept() {
    let sandbox = Sandbox::with_configs();
    sandbox.run("run collapse.toml --set evolution.max_steps=8 --out run").exits(0);
    let name = "checkpoint_0000000008.h5";
    let unlocked = hdf5::File::with_options().with_fapl(|access| access.core_filebacked(true)).clone();
    let file = unlocked.open_rw(sandbox.path("run/checkpoints").join(name)).unwrap();
    file.attr("format_version").unwrap().write_scalar(&99_u32).unwrap();
    file.close().unwrap();
    sandbox.run("run collapse.toml --out run --resume").fails(2, &[name, "format_version 99"]);
    assert_eq!(sandbox.list("run/checkpoints"), [name]);
}

/// The stored file is never replaced: what a release has written, every later one resumes.
#[test]
fn a_checkpoint_of_the_first_format_still_resumes() {
    let sandbox = Sandbox::new();
    sandbox.write("run/checkpoints/checkpoint_0000000024.h5", include_bytes!("../data/checkpoint_format_1.h5"));
    let stored = hdf5::File::open(sandbox.path("run/checkpoints/checkpoint_0000000024.h5")).unwrap();
    let config: hdf5::types::VarLenUnicode = stored.attr("config").unwrap().read_scalar().unwrap();
    sandbox.write("stored.toml", config.as_str());
    let further = "run stored.toml --set evolution.max_steps=9999";
    sandbox.run(&format!("{further} --out run --resume")).exits(0).says(&["resuming from"]);
    sandbox.run(&format!("{further} --out unbroken")).exits(0);
    let [resumed, unbroken] = ["run", "unbroken"].map(|run| sandbox.json(&format!("{run}/summary.json")));
    assert_eq!(resumed["fate"], "dispersed");
    assert!((resumed["rho_max"].as_f64().unwrap() / unbroken["rho_max"].as_f64().unwrap() - 1.0).abs() < 0.05);
}
