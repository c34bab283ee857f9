# shellcheck shell=bash
# Each job script does its job.

case_requeued_run_equals_an_unbroken_one() {
    local settings=(endless.toml --set evolution.max_steps=20000) job
    job=$(submit --ntasks=2 run "${settings[@]}" --out requeued)
    eventually is_under_way requeued
    scancel --signal=USR1 "$job"
    finish "$job"
    job_has "$job" Restarts=1 || fail "the job was not requeued"
    "$CRITCOLLAPSE" run "${settings[@]}" --out unbroken &>/dev/null
    [[ $(field requeued/summary.json ranks) == 2 ]] || fail "srun did not start one job of two ranks"
    [[ $(field requeued/summary.json state_digest) == "$(field unbroken/summary.json state_digest)" ]] || fail "digests differ"
    cmp requeued/timeseries.csv unbroken/timeseries.csv
}

case_run_stops_before_a_limit_of_one_minute() {
    local job
    job=$(MAX_REQUEUES=0 submit --ntasks=1 --time=1 run endless.toml)
    eventually queue_is_empty
    job_has "$job" ExitCode=75:0 || fail "the job did not exit with 75"
    grep -q "wall time is nearly up" "slurm-$job.out" || fail "the run did not see SLURM's limit"
    [[ $(field "critcollapse-job-$job/summary.json" interrupted) == True ]] || fail "no summary"
}

case_cancelled_job_keeps_a_checkpoint_and_stays_cancelled() {
    local job launcher
    for launcher in srun mpirun.openmpi; do
        job=$(LAUNCHER=$launcher submit --nodes=2 --ntasks=2 run endless.toml --out "$launcher")
        eventually is_under_way "$launcher"
        cancel "$job"
        job_has "$job" JobState=CANCELLED || fail "the job came back"
        has_checkpoint "$launcher" || fail "no checkpoint under $launcher"
    done
}

case_mpirun_is_a_launcher_too_even_behind_a_script() {
    local job launcher
    write_script tidy-mpirun <<<'trap : EXIT; mpirun.openmpi "$@"'
    for launcher in mpirun.openmpi ./tidy-mpirun; do
        job=$(LAUNCHER=$launcher MAX_REQUEUES=0 submit --ntasks=2 run endless.toml --out "$launcher-run")
        eventually is_under_way "$launcher-run"
        scancel --batch --signal=USR1 "$job"
        eventually queue_is_empty
        job_has "$job" ExitCode=75:0 || fail "the job did not exit with 75"
        [[ $(field "$launcher-run/summary.json" ranks) == 2 ]] || fail "$launcher did not start two ranks"
    done
}

case_array_redoes_only_what_is_unfinished() {
    printf 'eta\r\n0.8\r\n0.9\r\n0.90000000000000013\r\n1.1\r\n' >etas.txt
    local scan=(scan family.toml --etas etas.txt --out array) finished before
    finish "$(submit --array=0,1 "${scan[@]}")"
    [[ $("$CRITCOLLAPSE" status array) == *"2 of 4 runs finished"* ]] || fail "status after the first array"
    finished=(array/*/{summary.json,run.log})
    before=$(cat "${finished[@]}")
    finish "$(submit --array=0-3 "${scan[@]}")"
    [[ $("$CRITCOLLAPSE" status array) == *"4 of 4 runs finished"* ]] || fail "status after the second array"
    [[ $(cat "${finished[@]}") == "$before" ]] || fail "a finished run was redone"
}

case_search_brackets_the_threshold() {
    finish "$(submit --ntasks=2 search family.toml --lo 0.9 --hi 1.1 --tol 1e-2 --groups 2 --out search)"
    [[ $(field search/search.json eta_c) == 1.0[12]* ]] || fail "eta_c is not near 1.0185"
}

case_array_of_searches_gives_the_table_of_one_job() {
    local search=(search family.toml --each 'fluid.k=0.25,0.3,0.35' --lo 0.8 --hi 1.2 --tol 1e-4 --groups 1)
    finish "$(submit --ntasks=1 --array=0-2 "${search[@]}" --out array)"
    "$CRITCOLLAPSE" "${search[@]}" --out alone &>/dev/null
    (($(wc -l <array/thresholds.csv) == 4)) || fail "the table lacks a row"
    cmp array/thresholds.csv alone/thresholds.csv || fail "the tables differ"
}

case_study_writes_its_report() {
    cat >study.toml <<TOML
[[family]]
name = "centered"
config = { initial_data = { epsilon = 0, r_c = 0 } }
values = [0.5, 0.9]
TOML
    finish "$(submit --ntasks=2 study study.toml --out study)"
    [[ -s study/report.html ]] || fail "no report"
}

case_strong_scaling_writes_its_table() {
    finish "$(submit --nodes=2 --ntasks-per-node=1 strong_scaling --repeats 1 --out scaling)"
    [[ -s scaling/scaling.svg && $(grep -c '^[12],' scaling/scaling.csv) == 2 ]] || fail "no table or no plot"
}
