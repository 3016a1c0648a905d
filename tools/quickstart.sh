#!/usr/bin/env bash
# Builds Crosshatch, simulates some ratings, and fits them with PSGLD, Gibbs and collapsed Gibbs.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/build.sh
set -x
build/crosshatch simulate small -o build/ratings.csv --overwrite --quiet
build/crosshatch fit build/ratings.csv -f 'y ~ x1 + x2 + (1|row) + (1|col)' -m psgld,gibbs,collapsed \
  --batch-rows 100 --batch-cols 100 --draws 2000 --thin 8 -o build/first-run --overwrite
