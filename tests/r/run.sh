#!/usr/bin/env bash
# Runs R CMD check on the R package of a build, with its tests, examples and vignette, and then the docs' R code.
#   tests/r/run.sh BUILD
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)

"$root/tools/stage.sh" "$1" r
cd "$1/packages/r"
export CROSSHATCH_PREFIX=$PWD/prefix
# The check would otherwise ask CRAN about cycles among the dependencies.
mkdir -p no-packages/src/contrib
touch no-packages/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$PWD/no-packages'))" >Rprofile
R_PROFILE_USER=$PWD/Rprofile _R_CHECK_TESTS_NLINES_=0 R CMD check --no-manual crosshatch_*.tar.gz
if grep -E '^Status: .*(ERROR|WARNING)' crosshatch.Rcheck/00check.log; then exit 1; fi
grep -F '[ FAIL' crosshatch.Rcheck/tests/testthat.Rout
R_LIBS=$PWD/library Rscript "$root/tests/r/docs.R" "$root"
