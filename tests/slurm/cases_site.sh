# shellcheck shell=bash
# The habits of sites and their users.

case_site_exports_no_variable() {
    local site="$PWD/a site, odd/jobscripts"
    mkdir "${site%/*}"
    cp -r "$JOBSCRIPTS_UNDER_TEST" "$site"
    { cat "$CLUSTER/mpi.env" && echo 'export FROM_MODULE=1'; } >>"$site/site.sh"
    write_script needs-module <<SCRIPT
[[ \$FROM_MODULE ]] && exec $(printf %q "$CRITCOLLAPSE") "\$@"
SCRIPT
    finish "$(SBATCH_EXPORT=NONE CRITCOLLAPSE=$PWD/needs-module JOBSCRIPTS_UNDER_TEST=$site \
        submit --ntasks=3 run collapse.toml --out "\$(a 'run')")"
    [[ $(field "\$(a 'run')/summary.json" ranks) == 3 ]] || fail "srun did not start three ranks"
}

case_job_has_the_size_that_the_user_asks_for() {
    local size=(--nodes=3 --ntasks-per-node=2) run=(collapse.toml --set evolution.max_steps=8)
    finish "$(submit "${size[@]}" run "${run[@]}" --out submitted)"
    ln -s "$JOBSCRIPTS_UNDER_TEST" jobscripts
    finish "$(sbatch --parsable "${size[@]}" jobscripts/run.sbatch "${run[@]}" --out plain)"
    finish "$(submit run "${run[@]}" --out default)"
    local ranks
    ranks=$(for out in submitted plain default; do field "$out/summary.json" ranks; done | xargs)
    [[ $ranks == "6 6 4" ]] || fail "the jobs had $ranks ranks"
}

# Under proctrack/cgroup, that is all that a cancelled batch step gets.
case_term_to_the_batch_shell_alone_gives_a_checkpoint() {
    local job launcher program
    for launcher in mpirun.openmpi mpirun.mpich; do
        [[ $launcher == *mpich ]] && program=$CRITCOLLAPSE_MPICH || program=$CRITCOLLAPSE
        job=$(CRITCOLLAPSE=$program LAUNCHER=$launcher MAX_REQUEUES=0 submit --nodes=2 --ntasks=2 run endless.toml \
            --set output.timeseries_every=8 --out "$launcher")
        eventually is_under_way "$launcher"
        scancel --batch --signal=TERM "$job"
        eventually queue_is_empty
        job_has "$job" ExitCode=75:0 || fail "the job did not exit with 75"
        has_checkpoint "$launcher" || fail "no checkpoint"
    done
}

case_commands_work_in_the_shell_of_srun_pty() {
    write_script typed <<'SCRIPT'
[[ $SLURM_PROCID == 0 ]] || exit 0
set -e
"$CRITCOLLAPSE" configs
"$CRITCOLLAPSE" run collapse.toml --out alone
"$CRITCOLLAPSE" status alone
srun --overlap bash -c '"$CRITCOLLAPSE" run collapse.toml --out together; exit'
SCRIPT
    script --quiet --return --command "timeout --foreground 120 srun --ntasks=3 --pty ./typed" slurm-pty.out \
        </dev/null >/dev/null || fail "a command failed"
    [[ $(field alone/summary.json ranks) == 1 && $(field together/summary.json ranks) == 3 ]] || fail "wrong ranks"
    expect_same_run together alone
}

case_one_lost_answer_does_not_end_the_chain_of_requeues() {
    local command job
    for command in squeue scontrol; do
        write_script "flaky/$command" <<SCRIPT
if [[ \$* == *%T* || \$1 == requeue ]] && mkdir $command-failed 2>/dev/null; then
    echo "$command: error: Socket timed out on send/recv operation" >&2
    exit 1
fi
exec $(command -v "$command") "\$@"
SCRIPT
    done
    job=$(PATH=$PWD/flaky:$PATH MAX_REQUEUES=1 submit --ntasks=1 run endless.toml --walltime 0:00:01)
    eventually queue_is_empty
    [[ -d squeue-failed && -d scontrol-failed ]] || fail "the job did not ask both squeue and scontrol"
    job_has "$job" Restarts=1 || fail "the job was not requeued"
}

case_job_without_a_controller_ends_and_says_so() {
    local job
    job=$(submit --ntasks=1 run endless.toml --out run)
    eventually is_under_way run
    local controller
    controller=$(<"$CLUSTER/slurmctld.pid")
    kill -STOP "$controller"
    kill -USR1 "$(field run/.lock pid)"
    eventually some_job_said "cannot requeue itself: SLURM does not answer"
    kill -CONT "$controller"
    has_checkpoint run || fail "no checkpoint"
    # The controller may yet act on a request that it finds waiting.
    cancel "$job"
}

case_job_that_is_surprised_by_its_time_limit_comes_back() {
    local job
    job=$(submit --ntasks=1 run endless.toml --out run)
    eventually is_under_way run
    scontrol update JobId="$job" EndTime=now+1
    eventually some_job_said "DUE TO TIME LIMIT"
    eventually some_job_said "resuming from"
    cancel "$job"
}

case_limit_that_was_raised_counts() {
    # SLURM 22.05 does not set the variable; later versions leave it as it was at the job's start.
    write_script raised <<'SCRIPT'
scontrol update JobId="$SLURM_JOB_ID" TimeLimit=60
SLURM_JOB_END_TIME=$EPOCHSECONDS exec srun "$@"
SCRIPT
    finish "$(LAUNCHER=$PWD/raised MAX_REQUEUES=0 submit --ntasks=1 --time=1 run collapse.toml --out run)"
}

case_python_under_srun_makes_runs_of_its_own() {
    cat >notebook.py <<'PYTHON'
import os, subprocess, critcollapse
task = os.environ["SLURM_PROCID"]
critcollapse.run("collapse.toml", out=f"package-{task}")
subprocess.run([os.environ["CRITCOLLAPSE"], "run", "collapse.toml", "--out", f"command-{task}"], check=True)
if task == "0":
    critcollapse.run("collapse.toml", out="srun", launcher=["srun", "-n", "2"])
    critcollapse.run("collapse.toml", out="mpirun", launcher=["mpirun.openmpi", "-n", "2"])
PYTHON
    local checkout=$JOBSCRIPTS_UNDER_TEST/.. out
    CRITCOLLAPSE_PROGRAM=$CRITCOLLAPSE PYTHONPATH=$checkout/python srun --ntasks=2 "$checkout/.venv/bin/python" -B notebook.py \
        &>slurm-python.out || fail "Python failed"
    for out in package-0:1 package-1:1 command-0:1 command-1:1 srun:2 mpirun:2; do
        [[ $(field "${out%:*}/summary.json" ranks) == "${out#*:}" ]] || fail "wrong ranks in ${out%:*}"
        expect_same_run "${out%:*}" package-0
    done
}

# Intel MPI has MPICH's binary interface, so the MPICH build runs on it under that library's name.
case_intel_mpirun_passes_on_the_request_to_stop() {
    local job
    mkdir lib
    ln -s "$INTEL_MPI/lib/libmpi.so.12" lib/libmpich.so.12
    write_script on-intel <<SCRIPT
LD_LIBRARY_PATH=$(printf %q "$PWD/lib:$INTEL_MPI/lib") exec $(printf %q "$CRITCOLLAPSE_MPICH") "\$@"
SCRIPT
    job=$(PATH=$INTEL_MPI/bin:$PATH I_MPI_ROOT=$INTEL_MPI I_MPI_FABRICS=shm I_MPI_PIN=0 CRITCOLLAPSE=$PWD/on-intel \
        LAUNCHER=mpirun MAX_REQUEUES=0 submit --nodes=1 --ntasks=2 run endless.toml --set output.timeseries_every=8 --out run)
    eventually is_under_way run
    grep -q "$INTEL_MPI/lib/libmpi" "/proc/$(field run/.lock pid)/maps" || fail "the ranks have another MPI"
    scancel --batch --signal=USR1 "$job"
    eventually queue_is_empty
    job_has "$job" ExitCode=75:0 || fail "the job did not exit with 75"
    [[ $(field run/summary.json ranks) == 2 ]] || fail "mpirun did not start two ranks"
    has_checkpoint run || fail "no checkpoint"
}

case_strong_scaling_needs_no_package_and_an_old_python_is_refused_at_once() {
    local job
    mkdir bare
    echo 'raise ModuleNotFoundError("No module named numpy")' >bare/numpy.py
    job=$(PYTHONPATH=$PWD/bare submit --ntasks=1 strong_scaling --repeats 1 --steps 8 --out scaling 2>said)
    grep -q "there will be no plot" said || fail "submit.sh did not warn"
    finish "$job"
    grep -q '^1,' scaling/scaling.csv || fail "no table"

    echo 'import sys; sys.version_info = (3, 6, 8)' >bare/sitecustomize.py
    ! PYTHONPATH=$PWD/bare submit strong_scaling &>said || fail "the job was submitted"
    grep -q "needs Python 3.10" said || fail "$(<said)"
}
