#!/usr/bin/env bash
# Builds the source distribution, and from it a wheel that holds every library it needs, in dist/ or a given folder.
# PYTHON names the interpreter. A wheel from Python 3.12 or later serves all those versions.
set -euo pipefail
output=$(realpath -m "${1:-$(dirname "$0")/../dist}")
cd "$(dirname "$0")/.."

tools/install-packages.sh build
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"${PYTHON:-python3}" -m venv "$work/tools"
export PATH=$work/tools/bin:$PATH
pip install --quiet build auditwheel patchelf
env -u CROSSHATCH_PREFIX python -m build --outdir "$work/built" .
auditwheel repair --wheel-dir "$output" "$work"/built/*.whl
cp "$work"/built/*.tar.gz "$output"
