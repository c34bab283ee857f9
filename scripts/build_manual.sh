#!/usr/bin/env bash
# Builds the manual as a site that needs no network, in target/manual or the folder given.
# A broken link, or a page that the sidebar of docs/site/conf.py lacks, is an error.
set -euo pipefail
out=$(realpath -m "${1:-$(dirname "$0")/../target/manual}")
cd "$(dirname "$0")/.."

scripts/python_env.sh docs/site/requirements.txt
.venv/bin/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs/site . "$out"
echo "the manual is $out/index.html"
