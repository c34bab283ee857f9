#!/usr/bin/env bash
# Installs what is missing, runs the tests, opens a run's output with h5py, xarray and VTK, tests the Python package and the
# manual, and makes a few draws of the stress test.
# Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install_dependencies.sh
cargo test --release --locked "$@"

scripts/python_env.sh tests/readers/requirements.txt python/tests/requirements.txt
CRITCOLLAPSE_PROGRAM=$(realpath "${CARGO_TARGET_DIR:-target}/release/critcollapse")
export CRITCOLLAPSE_PROGRAM
.venv/bin/python tests/readers/check_readers.py "$CRITCOLLAPSE_PROGRAM"
.venv/bin/pytest --quiet

draws=$(mktemp -d)
trap 'rm -rf "$draws"' EXIT
.venv/bin/python scripts/stress.py --program "$CRITCOLLAPSE_PROGRAM" --out "$draws" --jobs 2 --only 0 1 3 6 8 9
