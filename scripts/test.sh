#!/usr/bin/env bash
# Installs what is missing, runs the tests, opens a run's output with h5py, xarray and VTK, tests the Python package and the
# manual, and makes a few draws of the stress test.
# Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."

# The last guard against a hang: no stage takes nearly so long.
limited() { timeout --foreground --verbose --kill-after=30 2h "$@"; }

scripts/install_dependencies.sh
scripts/python_env.sh tests/readers/requirements.txt python/tests/requirements.txt
limited cargo test --release --locked "$@"

CRITCOLLAPSE_PROGRAM=$(realpath "${CARGO_TARGET_DIR:-target}/release/critcollapse")
export CRITCOLLAPSE_PROGRAM
limited .venv/bin/python tests/readers/check_readers.py "$CRITCOLLAPSE_PROGRAM"

draws=$(mktemp -d)
trap 'rm -rf "$draws"' EXIT
limited .venv/bin/python scripts/stress.py --program "$CRITCOLLAPSE_PROGRAM" --out "$draws" --only 0 1 3 6 8 9 &
stress=$!
# Each takes one core.
status=0
limited .venv/bin/pytest --quiet || status=$?
wait "$stress"
exit "$status"
