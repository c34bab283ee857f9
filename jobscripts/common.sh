# shellcheck shell=bash
# Sourced by every job script: reads site.sh, finds the program, and runs it to the end over as many jobs as it takes.

JOBSCRIPTS=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source=jobscripts/site.sh
source "$JOBSCRIPTS/site.sh"
# Only now: module systems are not written for it.
set -uo pipefail

if [[ -z $CRITCOLLAPSE ]]; then
    CRITCOLLAPSE=$JOBSCRIPTS/../target/release/critcollapse
    [[ -x $CRITCOLLAPSE ]] || CRITCOLLAPSE=critcollapse
fi
if ! command -v "$CRITCOLLAPSE" >/dev/null; then
    echo "error: cannot find $CRITCOLLAPSE; build it, or set CRITCOLLAPSE in $JOBSCRIPTS/site.sh" >&2
    exit 1
fi

# Runs critcollapse with these arguments on the job's ranks, and returns its exit code.
launch() {
    local launcher pid status
    read -ra launcher <<<"$LAUNCHER"
    # If this shell died of a signal, SLURM would kill the ranks before they had written their checkpoint.
    trap : TERM
    "${launcher[@]}" "$CRITCOLLAPSE" "$@" &
    pid=$!
    trap 'kill -USR1 "$pid"' USR1
    # A trapped signal ends a wait early.
    while kill -0 "$pid" 2>/dev/null; do wait "$pid"; done
    wait "$pid"
    status=$?
    trap - TERM USR1
    return "$status"
}

# Like launch, but puts the job back in the queue if critcollapse stopped early with a checkpoint.
launch_until_done() {
    local stopped_early=75 job=$SLURM_JOB_ID status
    [[ -z ${SLURM_ARRAY_JOB_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    launch "$@"
    status=$?
    ((status == stopped_early)) || return "$status"

    if [[ $(squeue --noheader --format=%T --jobs "$job") != RUNNING ]]; then
        echo "Job $job was ended from outside; submit it again to continue." >&2
    elif ((${SLURM_RESTART_COUNT:-0} >= MAX_REQUEUES)); then
        echo "Job $job has been requeued $MAX_REQUEUES times (MAX_REQUEUES); submit it again to continue." >&2
    elif ! scontrol requeue "$job"; then
        echo "This cluster does not let job $job requeue itself; submit it again to continue." >&2
    fi
    return "$status"
}
