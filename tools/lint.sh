#!/usr/bin/env bash
# Runs every formatter check and linter. It needs a configured build/.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/install-packages.sh lint
files() { git ls-files -z --cached --others --exclude-standard "$@"; }

files '*.h' '*.cpp' | xargs -0 clang-format-19 --dry-run --Werror
files '*.sh' .ci/run | xargs -0 shellcheck
files '*.py' | xargs -0 /usr/bin/flake8 --max-line-length 120
files '*.py' ':!tests' | xargs -0 /usr/bin/mypy --strict --cache-dir build/mypy
files '*.R' | xargs -0 -n 1 Rscript -e 'l <- lintr::lint(commandArgs(TRUE)); print(l); quit(status = length(l) > 0)'
# The compile commands are GCC's, so .clang-tidy, not their -Werror, decides what is an error.
run-clang-tidy-19 -p build -j "$(nproc)" -quiet -extra-arg=-fno-caret-diagnostics -extra-arg=-Wno-error \
  -extra-arg=-Wno-unknown-warning-option
echo "The linters found nothing."
