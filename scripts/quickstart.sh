#!/usr/bin/env bash
# Installs what is missing, builds, and runs the built-in default under mpirun.
# Arguments go to critcollapse. RANKS sets the number of ranks; the default is one a core, up to eight.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install_dependencies.sh
cargo build --release --locked

cores=$(getconf _NPROCESSORS_ONLN)
command -v nproc >/dev/null && cores=$(nproc)
# Open MPI refuses root, as in a container, and counts two hardware threads as one slot.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
exec mpirun -n "${RANKS:-$((cores < 8 ? cores : 8))}" "${CARGO_TARGET_DIR:-target}/release/critcollapse" "$@"
