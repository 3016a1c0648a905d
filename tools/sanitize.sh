#!/usr/bin/env bash
# Builds with the named sanitizers (address,undefined or thread) and runs the tests. More arguments go to ctest.
set -euo pipefail
cd "$(dirname "$0")/.."

sanitizers=${1:?name the sanitizers: address,undefined or thread}
folder=build-${sanitizers//,/-}
tools/install-packages.sh build test fuzz
cmake -S . -B "$folder" -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_BUILD_TYPE=None \
  -DCMAKE_CXX_FLAGS="-O2 -gline-tables-only" -DCROSSHATCH_SANITIZE="$sanitizers" -DCROSSHATCH_BUILD_BENCHMARKS=OFF
cmake --build "$folder" --parallel "$(nproc)" --target crosshatch_program crosshatch_tests crosshatch_api_tests
TSAN_OPTIONS="suppressions=$PWD/tests/tsan-suppressions.txt halt_on_error=1" \
  ctest --test-dir "$folder" --parallel "$(nproc)" --output-on-failure "${@:2}"
