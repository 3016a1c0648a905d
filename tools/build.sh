#!/usr/bin/env bash
# Installs what is missing and builds in build/. Arguments name CMake targets; the default is what gets installed.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/install-packages.sh build
[[ -f build/CMakeCache.txt ]] || cmake -S . -B build -G Ninja --log-level=WARNING
(($# > 0)) || set -- crosshatch_installed
cmake --build build --parallel "$(nproc)" --target "$@"
