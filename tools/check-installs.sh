#!/usr/bin/env bash
# Installs the committed packages in each way that users do, each into a new place, and fits a model there. It builds
# the library five times, which is too slow for CI.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
unset CROSSHATCH_PREFIX

"$root/tools/install-packages.sh" build test installs
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
git clone --quiet "$root" clone
clone/tools/wheel.sh dist

fit_in_python() {
  "${PYTHON:-python3}" -m venv "$1"
  "$1/bin/pip" install --quiet "$2"
  "$1/bin/python" - "$1" <<'END'
import os, re, subprocess, sys
import crosshatch
fit = crosshatch.fit("y ~ x1 + x2 + (1|row) + (1|col)", crosshatch.simulate("small"))
slope = fit.summary().loc["b[x1]"]
assert abs(slope["mean"] - 0.5) < 4 * slope["sd"], slope
fit.save(sys.argv[1] + "/run")
printed = subprocess.check_output([sys.argv[1] + "/bin/crosshatch", "summary", sys.argv[1] + "/run"], text=True)
assert printed == fit.text()
if sys.argv[1] == "from-wheel":
    programs = [os.path.join(folder, name) for folder, _, names in os.walk("from-wheel/lib") for name in names
                if name == "crosshatch"]
    loaded = open("/proc/self/maps").read() + subprocess.check_output(["ldd", *programs], text=True)
    system = set(re.findall(r" (?:/usr)?/lib\S*/(lib[\w+-]+?)[.-]\S*", loaded))
    ours = {name for name in system if re.match("lib(tbb|hdf5|hwy|fmt|archive|utf8proc|xxhash|zstd|toml|sz|aec)", name)}
    assert "libc" in system and "libhdf5" in loaded and not ours, ours
    print("From the system:", *sorted(system))
END
  echo "Passed: Python $1"
}

fit_in_r() {
  mkdir "$1"
  R_LIBS=$work/$1 Rscript -e "$2" -e 'library(crosshatch, lib.loc = .libPaths()[1])' \
    -e 'fit <- crosshatch(y ~ x1 + x2 + (1 | row) + (1 | col), simulate_scenario("small"))' \
    -e 'stopifnot(abs(fixef(fit)[["x1"]] - 0.5) < 4 * sqrt(vcov(fit)["x1", "x1"]))'
  echo "Passed: R $1"
}

fit_in_python from-wheel dist/*.whl
fit_in_python from-source dist/*.tar.gz
fit_in_python from-git "git+file://$work/clone"
fit_in_r r-from-git "remotes::install_git('file://$work/clone', subdir = 'tools/r', upgrade = 'never')"
R CMD build --no-manual --no-build-vignettes clone/tools/r
rm -rf clone
fit_in_r r-from-tarball 'stopifnot(system("R CMD INSTALL crosshatch_*.tar.gz") == 0)'
