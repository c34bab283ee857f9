# shellcheck shell=bash
# Sourced by every job script: reads site.sh, finds the program, and runs it to the end over as many jobs as it takes.

# A site may export no variable to its jobs, so submit.sh passes these as the first arguments, each as NAME=VALUE.
FORWARDED=(JOBSCRIPTS CRITCOLLAPSE LAUNCHER MAX_REQUEUES CRITCOLLAPSE_PATIENCE)
for name in "${FORWARDED[@]}"; do
    if [[ ${1:-} == "$name="* ]]; then
        export "${1?}"
        shift
    fi
done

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

# Runs scripts/strong_scaling.py, with the checkout's own Python if it has one.
strong_scaling() {
    local python=$JOBSCRIPTS/../.venv/bin/python
    [[ -x $python ]] || python=python3
    "$python" "$JOBSCRIPTS/../scripts/strong_scaling.py" "$@"
}

# Else srun follows sbatch's --export, and the ranks lose what site.sh has loaded.
export SLURM_EXPORT_ENV=ALL SRUN_EXPORT_ENV=ALL
# The ranks end together; srun is to kill any that outlive the first by this many seconds.
export SLURM_WAIT=${SLURM_WAIT:-30}

# Whether the process $1 catches USR1, or blocks it and waits for it as srun does. A shell may catch it only to run its
# EXIT trap and die.
handles_usr1() {
    local name mask
    [[ ! $(readlink "/proc/$1/exe") =~ /(ba|da|k|z|t?c)?sh$ ]] || return 1
    while read -r name mask; do
        # USR1 is bit 9 of a mask. Within a trap, a bare return would give the status from before it.
        [[ $name == SigCgt: || $name == SigBlk: ]] && ((16#${mask: -3} >> 9 & 1)) && return 0
    done <"/proc/$1/status"
    return 1
}

# Prints the process $1 if it handles USR1, or else the nearest below it that do.
listeners() {
    local child
    if handles_usr1 "$1"; then
        echo "$1"
        return
    fi
    for child in $(pgrep --parent "$1"); do
        listeners "$child"
    done
}

# Sends USR1 to the launcher $1, past any wrapper that would die of it, as Intel MPI's mpirun does, which is a script.
ask_to_stop() {
    local found
    [[ -n $1 ]] || return 0
    mapfile -t found < <(listeners "$1")
    kill -USR1 "${found[@]:-$1}"
} 2>/dev/null

# Runs critcollapse with these arguments on the job's ranks, and returns its exit code. Sets stop_signal to the signal
# that asked the job to stop, if one did.
launch() {
    local launcher pid='' status
    read -ra launcher <<<"$LAUNCHER"
    stop_signal=
    # SLURM may signal this shell alone. Every launcher passes on USR1, and answers TERM by killing its ranks.
    trap 'stop_signal=TERM; ask_to_stop "$pid"' TERM
    trap ': "${stop_signal:=USR1}"; ask_to_stop "$pid"' USR1
    "${launcher[@]}" "$CRITCOLLAPSE" "$@" &
    pid=$!
    [[ -z $stop_signal ]] || ask_to_stop "$pid"
    # A trapped signal ends a wait early.
    while kill -0 "$pid" 2>/dev/null; do wait "$pid"; done
    wait "$pid"
    status=$?
    trap - TERM
    trap : USR1
    return "$status"
}

# Runs a command of SLURM until it succeeds, five times at most: a busy controller drops requests.
insist() {
    local pause
    for pause in 0 1 2 4 8; do
        sleep "$pause"
        timeout --kill-after=2 15 "$@" && return
    done
    return 1
}

# Whether a step starts on this node, but not on all of the job's.
has_lost_a_node() {
    local nodes=${SLURM_JOB_NUM_NODES:-1}
    local probe=(env SLURM_OVERLAP=1 timeout --kill-after=2 30 srun --mpi=none --ntasks-per-node=1)
    ((nodes > 1)) || return
    ! "${probe[@]}" --nodes="$nodes" --ntasks="$nodes" true &>/dev/null &&
        "${probe[@]}" --nodes=1 --ntasks=1 --nodelist="${SLURMD_NODENAME:-}" true &>/dev/null
}

# Like launch, but puts the job back in the queue if it stopped early and nobody cancelled it.
launch_until_done() {
    local stopped_early=75 job=$SLURM_JOB_ID again="submit it again to continue." status state
    [[ -z ${SLURM_ARRAY_JOB_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    launch "$@"
    status=$?
    # MPICH's mpirun returns 0 once it has passed on a signal. If the work is done after all, the next job says so.
    [[ -z $stop_signal || $status != 0 ]] || status=$stopped_early
    case $status in
    0 | 2 | 3) return "$status" ;;
    "$stopped_early") ;;
    *)
        # A launcher that is signalled may return anything. Any other fault would only happen again.
        if [[ -z $stop_signal ]]; then
            has_lost_a_node || return "$status"
            echo "Job $job cannot reach all of its nodes, ${SLURM_JOB_NODELIST:-}." >&2
        fi
        ;;
    esac

    if ! state=$(insist squeue --noheader --format='%T %r' --jobs "$job"); then
        echo "squeue does not tell the state of job $job." >&2
        # A job that is cancelled gets a TERM.
        [[ $stop_signal == TERM ]] || state=RUNNING
    fi
    if [[ $state != RUNNING* && $state != *TimeLimit ]]; then
        echo "Job $job was ended from outside; $again" >&2
    elif ((${SLURM_RESTART_COUNT:-0} >= MAX_REQUEUES)); then
        echo "Job $job has been requeued $MAX_REQUEUES times (MAX_REQUEUES); $again" >&2
    elif ! insist scontrol requeue "$job"; then
        echo "Job $job cannot requeue itself: SLURM does not answer, or does not allow it; $again" >&2
    fi
    return "$status"
}
