#!/usr/bin/env bash
# Runs the job scripts on a real one-node SLURM of its own. Needs root or sudo, and about two minutes once built.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install_dependencies.sh slurmctld slurmd slurm-client munge libpmix-dev iproute2 python3
scripts/python_env.sh scripts/requirements.txt
cargo build --release --locked

program=$(realpath "${CARGO_TARGET_DIR:-target}/release/critcollapse")
as_root=()
((EUID == 0)) || as_root=(sudo)
"${as_root[@]}" env CRITCOLLAPSE="$program" tests/slurm/private_slurm.sh "$PWD/tests/slurm/job_scripts.sh" "$@"
