#!/usr/bin/env bash
# Installs what is missing and runs the tests, then opens a run's output with h5py, xarray and VTK.
# Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install_dependencies.sh
cargo test --release --locked "$@"

scripts/python_env.sh tests/readers/requirements.txt
.venv/bin/python tests/readers/check_readers.py "${CARGO_TARGET_DIR:-target}/release/critcollapse"
