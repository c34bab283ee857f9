#!/usr/bin/env bash
# Installs critcollapse in each way that a user can, outside the checkout, and runs it. The git URL has the last commit.
#
#   tests/install/packages.sh
#
# It builds the program three times, and HDF5 once; the target folder keeps HDF5 and the other dependencies for the next
# time. CRITCOLLAPSE_SIMD=scalar shortens the builds.
set -euo pipefail
[[ ${IS_LIMITED:-} ]] || IS_LIMITED=1 exec timeout --verbose --kill-after=30 3h "$0" "$@"
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$root/target/packages}")
export CARGO_TARGET_DIR OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
unset CRITCOLLAPSE_PROGRAM

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# An aspherical run with zoom and filter, to this many steps.
short_run() { "${@:3}" run --set grid.n_r=80 --set grid.stretch=1.04 --set evolution.max_steps="$2" --resume --out "$1" &>"$1.log" || fail "$(cat "$1.log")"; }

digest() { grep state_digest "$1/summary.json"; }

# Runs a command where the system's MPI and HDF5 libraries are empty files, and nothing but the wheel is on the PATH.
bare() {
    # shellcheck disable=SC2016 # The inner shell expands these.
    unshare --map-root-user --mount bash -ec '
        find /usr/lib -type f \( -name "libmpi*.so*" -o -name "libhdf5*.so*" \) -exec mount --bind /dev/null {} \;
        exec env -i HOME="$PWD" PATH="$PWD/venv/bin" "$@"' bare "$@"
}

"$root/scripts/install_dependencies.sh" python3-venv
cd "$scratch"

cargo install --quiet --locked --git "file://$root" --rev "$(git -C "$root" rev-parse HEAD)" --root from-git
short_run git 1200 mpirun -n 2 from-git/bin/critcollapse
echo "ok: from a git URL"

cargo package --quiet --locked --no-verify --allow-dirty --manifest-path "$root/Cargo.toml"
version=$(from-git/bin/critcollapse --version | cut -d ' ' -f 2)
mkdir crate
tar --extract --touch --strip-components 1 --directory crate --file "$CARGO_TARGET_DIR/package/critcollapse-$version.crate"
cargo install --quiet --locked --path crate --root from-crate
short_run crate-run 1200 from-crate/bin/critcollapse
[[ $(digest crate-run) == "$(digest git)" ]] || fail "the package gives other bits than the repository"
echo "ok: from a package"

python3 -m venv venv
# As a cluster's module sets it.
HDF5_DIR=/usr/lib/$(cc -print-multiarch)/hdf5/openmpi \
    venv/bin/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir "$CARGO_TARGET_DIR/wheels" "$root"
venv/bin/pip install --quiet --disable-pip-version-check --no-compile "$CARGO_TARGET_DIR/wheels/critcollapse-$version"-*.whl
! ldd venv/bin/critcollapse | grep -E 'mpi|hdf5' || fail "the wheel needs these libraries"
! bare from-git/bin/critcollapse --version &>/dev/null || fail "MPI and HDF5 are not hidden"
bare python -c '
import critcollapse
search = critcollapse.search("centered", lo=1, hi=1.05, tol=1e-8, out="search", no_error_bars=True, progress=False)
assert abs(search.eta_c - 1.0185) < 1e-3 and abs(search.analysis["gamma_sub"].value - 0.356) < 0.01, search.fits
search.plot("scaling-sub").figure.savefig("gamma.pdf")'
echo "ok: the wheel searches and plots without MPI and HDF5"

# The system's HDF5 takes up the wheel's checkpoint, and reads its snapshots.
short_run wheel 600 bare critcollapse
short_run wheel 1200 mpirun -n 2 from-git/bin/critcollapse
grep -q "resuming from" wheel.log || fail "the wheel's checkpoint was not read"
[[ $(digest wheel) == "$(digest git)" ]] || fail "the wheel gives other bits than the MPI build"
! from-git/bin/critcollapse analyze wheel 2>&1 | grep "left out" || fail "the wheel's snapshots were not read"
echo "ok: the wheel gives the same bits, in files that the system's HDF5 reads"

! mpirun -n 2 venv/bin/critcollapse run --out copies &>copies.log || fail "the wheel ran as two copies"
[[ $(grep -c "built without MPI" copies.log) == 1 && ! -e copies ]] || fail "$(cat copies.log)"
PATH=$PWD/venv/bin:$PWD/from-git/bin:$PATH python -c '
import critcollapse
assert critcollapse.run({"evolution.max_steps": 8}, out="ranks", ranks=2, progress=False).summary["ranks"] == 2'
echo "ok: the wheel refuses a launcher, and Python finds the MPI build"
