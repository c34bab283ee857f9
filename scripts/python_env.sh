#!/usr/bin/env bash
# Makes .venv with the packages of the requirement files given as arguments.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! python3 -c 'import ensurepip' 2>/dev/null; then
    scripts/install_dependencies.sh python3 python3-venv
fi
[[ -x .venv/bin/pip ]] || python3 -m venv --clear .venv
for requirements in "$@"; do
    .venv/bin/pip install --quiet --disable-pip-version-check --no-compile --requirement "$requirements"
done
