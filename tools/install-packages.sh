#!/usr/bin/env bash
# Installs whatever is missing of the Debian 12 packages in the named groups: build, test, installs, lint, fuzz, ports, peers.
set -euo pipefail

declare -A groups=(
  [build]="g++ cmake ninja-build libtbb-dev libeigen3-dev libhdf5-dev libhwy-dev librandom123-dev libboost-dev
           libcli11-dev libfmt-dev nlohmann-json3-dev libtomlplusplus-dev libarchive-dev zlib1g-dev libxxhash-dev
           libbz2-dev liblzma-dev libzstd-dev libfast-float-dev libutf8proc-dev
           libgtest-dev libgmock-dev librapidcheck-dev libbenchmark-dev"
  [test]="python3 python3-xarray python3-h5netcdf netcdf-bin chromium fonts-liberation openmpi-bin git dpkg-dev file
          zip zstd strace python3-venv python3-dev r-base-core r-base-dev r-recommended r-cran-cpp11 r-cran-posterior
          r-cran-loo r-cran-bayesplot r-cran-rstantools r-cran-emmeans r-cran-coda r-cran-lme4 r-cran-testthat
          r-cran-knitr r-cran-rmarkdown r-cran-ncdf4 pandoc qpdf"
  [installs]="r-cran-remotes"
  [lint]="clang-format-19 clang-tidy-19 shellcheck flake8 mypy r-cran-lintr"
  [fuzz]="clang-19 libclang-rt-19-dev llvm-19"
  [ports]="clang-19 libc++-19-dev libc++abi-19-dev g++-aarch64-linux-gnu qemu-user"
  [peers]="python3 r-cran-lme4 libopenblas0-pthread jags r-cran-rjags r-cran-posterior r-cran-jsonlite
           r-cran-glmmtmb r-cran-ordinal"
)

wanted=()
for group in "$@"; do
  read -r -d '' -a packages <<<"${groups[$group]:?unknown group}" || true
  wanted+=("${packages[@]}")
done

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian, so nothing is installed. The equivalents of these are needed: ${wanted[*]}" >&2
  exit 0
fi

missing=()
for package in "${wanted[@]}"; do
  [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
done
((${#missing[@]} > 0)) || exit 0

echo "Installing ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
((EUID == 0)) || as_root=(sudo "${as_root[@]}")
"${as_root[@]}" apt-get update -qq >&2
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
