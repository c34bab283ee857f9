#!/usr/bin/env bash
# Submits the job scripts to the SLURM of private_slurm.sh and checks what they leave. Arguments name the cases to run,
# which are the functions case_NAME of the files beside this one.
# CRITCOLLAPSE is the program built with Open MPI, and CRITCOLLAPSE_MPICH the one built with MPICH. INTEL_MPI is the
# folder of Intel MPI.
# CASE_PATIENCE is the seconds after which a wait counts as a hang; a whole case gets three times as long.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
: "${JOBSCRIPTS_UNDER_TEST:=$here/../../jobscripts}" "${CASE_PATIENCE:=600}"
# shellcheck source=tests/slurm/nodes.sh
source "$here/nodes.sh"
# shellcheck source=tests/slurm/cases_scripts.sh
source "$here/cases_scripts.sh"
# shellcheck source=tests/slurm/cases_site.sh
source "$here/cases_site.sh"
# shellcheck source=tests/slurm/cases_nodes.sh
source "$here/cases_nodes.sh"

write_configs() {
    cat >endless.toml <<TOML
initial_data = { eta = 0.1, epsilon = 0, r_c = 0 }
grid = { n_r = 64, stretch = 1.06 }
evolution = { courant = 1e-4, stop_on_fate = false, t_end = 1e9 }
output = { timeseries_every = 256 }
TOML
    cat >family.toml <<TOML
initial_data = { epsilon = 0, r_c = 0 }
grid = { n_r = 96, stretch = 1.04 }
TOML
    cat >collapse.toml <<TOML
initial_data = { eta = 1.2, epsilon = 0.5, r_c = 0 }
grid = { n_r = 64, n_theta = 6, stretch = 1.06 }
evolution = { max_steps = 48 }
output = { timeseries_every = 8 }
TOML
}

fail() {
    tail -n 8 "$CLUSTER/slurmctld.log" >&2
    tail -n 20 slurm-*.out >&2 || true
    squeue >&2 || true
    echo "FAILED: $*" >&2
    exit 1
}

submit() { "$JOBSCRIPTS_UNDER_TEST/submit.sh" --parsable "$@"; }

# Writes standard input to an executable bash script.
write_script() {
    mkdir -p "$(dirname "$1")"
    { echo '#!/usr/bin/env bash' && cat; } >"$1"
    chmod +x "$1"
}

field() { python3 -c 'import json, sys; print(json.load(open(sys.argv[1]))[sys.argv[2]])' "$@"; }

eventually() {
    local deadline=$((SECONDS + CASE_PATIENCE))
    until "$@"; do
        ((SECONDS < deadline)) || fail "never came true: $*"
        sleep 0.2
    done
}

queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

job_has() { [[ $(scontrol show job "$1") == *"$2"* ]]; }

is_under_way() { [[ -f $1/timeseries.csv ]] && (($(wc -l <"$1/timeseries.csv") > 2)); }

some_job_said() { grep -qs "$1" slurm-*.out; }

has_checkpoint() { compgen -G "$1/checkpoints/*.h5" >/dev/null; }

finish() {
    eventually queue_is_empty
    job_has "$1" JobState=COMPLETED || fail "job $1 did not complete"
}

cancel() {
    scancel "$1"
    eventually queue_is_empty
}

expect_same_run() {
    [[ $(field "$1/summary.json" state_digest) == "$(field "$2/summary.json" state_digest)" ]] || fail "the digests of $1 and $2 differ"
    cmp "$1/timeseries.csv" "$2/timeseries.csv" || fail "the time series of $1 and $2 differ"
}

if [[ ${1:-} == --case ]]; then
    mkdir "$2"
    cd "$2"
    write_configs
    "case_$2"
    exit
fi

cases=("$@")
(($#)) || mapfile -t cases < <(compgen -A function case_ | sed 's/^case_//')
for name in "${cases[@]}"; do
    start=$SECONDS
    timeout --foreground --verbose --kill-after=10 $((3 * CASE_PATIENCE)) "$here/job_scripts.sh" --case "$name"
    echo "ok: ${name//_/ } ($((SECONDS - start)) s)"
done
