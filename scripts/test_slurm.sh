#!/usr/bin/env bash
# Runs the job scripts on a real SLURM of its own with four nodes, under Open MPI, MPICH and Intel MPI. Needs Debian,
# and root or sudo. Arguments name the cases of tests/slurm to run; without any, all are run.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install_dependencies.sh slurmctld slurmd slurm-client munge libpmix-dev iproute2 procps python3 \
    openmpi-bin libopenmpi-dev libhdf5-openmpi-dev mpich libmpich-dev libhdf5-mpich-dev
scripts/python_env.sh scripts/requirements.txt python/tests/requirements.txt

# Apart from .venv, whose mpirun it would become.
INTEL_MPI=$(realpath -m "${INTEL_MPI:-${CARGO_TARGET_DIR:-target}/intel-mpi}")
[[ -x $INTEL_MPI/bin/mpirun ]] || .venv/bin/pip install --quiet --disable-pip-version-check --prefix "$INTEL_MPI" impi_rt

# Builds with the MPI $1, whichever is the system's default, and prints the program's path.
build_with() {
    local target=${CARGO_TARGET_DIR:-target}/$1 libraries
    libraries=/usr/lib/$(cc -print-multiarch)
    MPICC=mpicc.$1 HDF5_DIR=$libraries/hdf5/$1 cargo build --release --locked --target-dir "$target" >&2 &&
        realpath "$target/release/critcollapse"
}

# A program that is named in the environment is not built.
: "${CRITCOLLAPSE:=}" "${CRITCOLLAPSE_MPICH:=}"
[[ -n $CRITCOLLAPSE ]] || CRITCOLLAPSE=$(build_with openmpi)
[[ -n $CRITCOLLAPSE_MPICH ]] || CRITCOLLAPSE_MPICH=$(build_with mpich)

as_root=()
((EUID == 0)) || as_root=(sudo)
"${as_root[@]}" env CRITCOLLAPSE="$CRITCOLLAPSE" CRITCOLLAPSE_MPICH="$CRITCOLLAPSE_MPICH" INTEL_MPI="$INTEL_MPI" \
    tests/slurm/private_slurm.sh "$PWD/tests/slurm/job_scripts.sh" "$@"
