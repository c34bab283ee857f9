#!/usr/bin/env bash
# Follows INSTALL.md for a site that has MPI outside the system's folders and no HDF5, and runs the result on two ranks.
# Needs CMake, Open MPI and the source of HDF5:
#
#   tests/install/own_hdf5.sh HDF5_SOURCE_FOLDER
set -euo pipefail
[[ ${IS_LIMITED:-} ]] || IS_LIMITED=1 exec timeout --verbose --kill-after=30 3h "$0" "$@"
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

cp -r "${1:?give the source folder of HDF5}" "$scratch/source"
recipe=$(sed -n '/^CC=mpicc cmake/,/^export HDF5_DIR/p' "$root/INSTALL.md")
(cd "$scratch/source" && HOME=$scratch bash -ec "$recipe" >"$scratch/log" 2>&1) || fail "$(tail -n 30 "$scratch/log")"

# A module's MPI: the library in a folder that only its wrapper knows.
mkdir "$scratch/mpi"
library=$(realpath "$(mpicc --showme:libdirs)/libmpi.so")
cp "$library" "$scratch/mpi/libmpi.so"
ln -s libmpi.so "$scratch/mpi/$(objdump -p "$library" | awk '$1 == "SONAME" { print $2 }')"
cat >"$scratch/mpicc" <<WRAPPER
#!/bin/sh
[ "\$1" = -show ] || exec mpicc "\$@"
mpicc -show | sed 's| -L| -L$scratch/mpi -L|'
WRAPPER
chmod +x "$scratch/mpicc"

cd "$root"
export MPICC=$scratch/mpicc HDF5_DIR=$scratch/hdf5
RUSTFLAGS=$(scripts/rpath_flags.sh) cargo build --quiet --locked --target-dir "$scratch/target"
program=$scratch/target/debug/critcollapse
for folder in mpi hdf5; do
    [[ $(ldd "$program") == *"=> $scratch/$folder/"* ]] || fail "the program does not find its own $folder"
done

cd "$scratch"
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
"$program" run --set evolution.max_steps=16 --out alone
for steps in 8 16; do
    mpirun -n 2 "$program" run --set evolution.max_steps="$steps" --out together --resume
done
[[ $(grep state_digest alone/summary.json) == "$(grep state_digest together/summary.json)" ]] || fail "the digests differ"
echo "ok: $(grep -m 1 'HDF5 Version' "$HDF5_DIR/lib/libhdf5.settings" | xargs)"
