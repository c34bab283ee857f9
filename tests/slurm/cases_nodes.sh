# shellcheck shell=bash
# Several nodes, two MPIs, and the loss of a node.

THREE_NODES=(--nodes=3 --ntasks=3 "--nodelist=n[1-3]")

# Runs collapse.toml on three nodes with the launcher $1, which tells the MPI too.
run_on_three_nodes() {
    local launcher=$1 program=$CRITCOLLAPSE
    shift
    [[ $launcher != *pmi2 && $launcher != *mpich ]] || program=$CRITCOLLAPSE_MPICH
    finish "$(CRITCOLLAPSE=$program LAUNCHER=$launcher submit "${THREE_NODES[@]}" run collapse.toml "$@")"
}

case_one_digest_from_one_rank_and_from_three_nodes_under_either_mpi() {
    local launcher before sent
    "$CRITCOLLAPSE" run collapse.toml --out alone &>/dev/null
    for launcher in "srun --mpi=pmix" mpirun.openmpi "srun --mpi=pmi2" mpirun.mpich; do
        before=$(bytes_sent_by n2)
        run_on_three_nodes "$launcher" --out "12:30 $launcher"
        sent=$(($(bytes_sent_by n2) - before))
        ((sent > 500000)) || fail "$launcher sent only $sent bytes from n2: the halos took another way"
        [[ $(field "12:30 $launcher/summary.json" ranks) == 3 ]] || fail "$launcher did not start three ranks"
        expect_same_run "12:30 $launcher" alone
        echo "    $launcher: digest $(field alone/summary.json state_digest), $sent bytes from n2"
    done
}

case_either_mpi_resumes_the_others_checkpoint() {
    "$CRITCOLLAPSE" run collapse.toml --out alone &>/dev/null
    run_on_three_nodes "srun --mpi=pmix" --out run --set evolution.max_steps=16
    run_on_three_nodes "srun --mpi=pmi2" --out run --set evolution.max_steps=32
    run_on_three_nodes "srun --mpi=pmix" --out run
    (($(grep -c "resuming from" run/run.log) == 2)) || fail "a job started afresh"
    expect_same_run run alone
}

# The node dies, and SLURM finds out.
lose_node() {
    crash_node "$1"
    scontrol update NodeName="$1" State=DOWN Reason=crashed
}

restore_node() {
    boot_node "$1"
    eventually all_nodes_are_idle
}

case_job_that_cannot_reach_a_node_says_so_and_requeues_itself() {
    local job
    job=$(CRITCOLLAPSE_PATIENCE=5 SLURM_WAIT=2 submit --nodes=3 --ntasks=3 run endless.toml \
        --set output.timeseries_every=8 --set output.checkpoint_seconds=0.01 --out run)
    eventually has_checkpoint run
    local last
    last=$(scontrol show hostnames "$(squeue --noheader --format=%N --jobs "$job")" | tail -n 1)
    unplug_node "$last"
    eventually some_job_said "heard nothing from the other ranks"
    eventually some_job_said "cannot reach all of its nodes"
    eventually job_has "$job" Restarts=1
    # SLURM restarts the job as soon as the node is down, and refuses a start in the second of the last stop.
    sleep 3
    lose_node "$last"
    eventually some_job_said "resuming from"
    cancel "$job"
    restore_node "$last"
}

# Writes a launcher that, while the file time-is-up is there, leaves its job a second before its time limit.
write_hurried_launcher() {
    write_script silent/squeue <<<'exit 1'
    write_script hurried <<'SCRIPT'
if [[ -e time-is-up ]]; then
    job=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
    scontrol update JobId="${job:-$SLURM_JOB_ID}" EndTime=now+1
    # As SLURM does from 23.02 on. squeue would round the new limit to minutes, so it must not answer.
    export SLURM_JOB_END_TIME=$((EPOCHSECONDS + 1)) PATH=$PWD/silent:$PATH
fi
exec srun "$@"
SCRIPT
}

# Whether a run below the folder $1 is being written, by the node $2 if one is given.
is_being_written() { grep -qs "\"host\":\"${2:-}" "$1"/*/.lock; }

some_run_said() { grep -qs "$2" "$1"/*/run.log; }

# Expects the runs of the campaign $2 in $1, each with the same result, and no other file.
expect_same_runs() {
    local summary
    files() { (cd "$1" && find . ! -name 'checkpoint_*.h5' | sort); }
    diff <(files "$1") <(files "$2") || fail "$1 and $2 hold different files"
    while read -r summary; do
        expect_same_run "$1/${summary%/*}" "$2/${summary%/*}"
    done < <(files "$2" | grep /summary.json)
}

case_array_survives_a_lost_node_a_time_limit_and_scancel() {
    local scan=(scan endless.toml --set evolution.max_steps=50000 --set output.checkpoint_seconds=0.2 --etas etas.txt) job
    seq 0.10 0.01 0.29 >etas.txt
    write_hurried_launcher
    array() { LAUNCHER=$PWD/hurried submit --array=0-19 --exclusive "${scan[@]}" --out broken; }

    job=$(array)
    eventually is_being_written broken n2
    lose_node n2
    touch time-is-up
    eventually some_run_said broken "wall time is nearly up"
    rm time-is-up
    eventually is_being_written broken
    cancel "$job"
    [[ $("$CRITCOLLAPSE" status broken) != *"20 of 20"* ]] || fail "scancel came too late"
    job=$(array)
    eventually queue_is_empty
    restore_node n2

    "$CRITCOLLAPSE" "${scan[@]}" --out unbroken &>/dev/null
    [[ $("$CRITCOLLAPSE" status broken) == *"20 of 20 runs finished"* ]] || fail "runs are missing"
    some_run_said broken "resuming from" || fail "no run was resumed"
    expect_same_runs broken unbroken
}

case_search_survives_a_lost_node_a_time_limit_and_scancel() {
    local search=(search family.toml --set output.checkpoint_seconds=0.2 --lo 0.9 --hi 1.1 --tol 1e-7 --groups 3) job
    write_hurried_launcher
    on_three_nodes() { LAUNCHER=$PWD/hurried submit --nodes=3 --ntasks-per-node=2 "${search[@]}" --out "$1"; }

    job=$(on_three_nodes broken)
    eventually is_being_written broken n2
    touch time-is-up
    lose_node n2
    eventually some_run_said broken "wall time is nearly up"
    rm time-is-up
    eventually job_has "$job" JobState=PENDING
    eventually is_being_written broken
    cancel "$job"
    [[ $(field broken/search.json converged) == False ]] || fail "scancel came too late"
    finish "$(on_three_nodes broken)"
    restore_node n2

    finish "$(submit --ntasks=3 "${search[@]}" --out unbroken)"
    local key
    for key in lo hi eta_c eta_c_continuum; do
        [[ $(field broken/search.json "$key") == "$(field unbroken/search.json "$key")" ]] || fail "$key differs"
    done
    expect_same_runs broken unbroken
    echo "    bracket [$(field broken/search.json lo), $(field broken/search.json hi)]"
}
