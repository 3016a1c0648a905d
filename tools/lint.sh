#!/usr/bin/env bash
# Runs every formatter check and linter. It needs the build/ that tools/test.sh leaves.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/install-packages.sh lint
files() { git ls-files -z --cached --others --exclude-standard "$@"; }

files '*.h' '*.cpp' | xargs -0 clang-format-19 --dry-run --Werror
files '*.sh' .ci/run tools/r/configure tools/r/cleanup | xargs -0 shellcheck
files '*.py' | xargs -0 /usr/bin/flake8 --max-line-length 120
files '*.py' ':!tests' ':!tools/python' | xargs -0 /usr/bin/mypy --strict --cache-dir build/mypy
python=build/packages/oldest/bin
$python/mypy --cache-dir build/mypy-package tools/python/crosshatch
files '*.R' | R_LIBS=build/packages/r/library xargs -0 Rscript -e "options(lintr.linter_file = '$PWD/.lintr')" \
  -e 'found <- lapply(commandArgs(TRUE), lintr::lint); lapply(found, print) -> .; quit(status = any(lengths(found) > 0))'

# The packages' own build tools compile these, so they have no compile commands here.
includes=(-I. -Iengine/include -Iio/include)
while read -r folder; do includes+=(-isystem "$folder"); done < <(
  $python/python -c 'import nanobind, sysconfig; print(nanobind.include_dir(), sysconfig.get_path("include"), sep="\n")'
  Rscript -e 'writeLines(c(R.home("include"), system.file("include", package = "cpp11")))')
files 'tools/python/*.cpp' 'tools/r/src/*.cpp' |
  xargs -0 -P "$(nproc)" -I {} clang-tidy-19 -quiet {} -- -std=c++20 -fno-caret-diagnostics "${includes[@]}"
# The compile commands are GCC's, so .clang-tidy, not their -Werror, decides what is an error.
run-clang-tidy-19 -p build -j "$(nproc)" -quiet -extra-arg=-fno-caret-diagnostics -extra-arg=-Wno-error \
  -extra-arg=-Wno-unknown-warning-option
echo "The linters found nothing."
