#!/usr/bin/env bash
# Installs a package inside a finished build, against the library there, for the tests and the linters.
#   tools/stage.sh BUILD python NAME INTERPRETER   makes the environment BUILD/packages/NAME
#   tools/stage.sh BUILD r                         makes BUILD/packages/r, with the tarball and a library that has it
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
build=$(cd "$1" && pwd)
folder=$build/packages/${3:-$2}

mkdir -p "$folder"
export CROSSHATCH_PREFIX=$folder/prefix
cmake --install "$build" --prefix "$CROSSHATCH_PREFIX" >/dev/null
flags=
! grep -q '^CROSSHATCH_WARNINGS_AS_ERRORS:BOOL=ON' "$build/CMakeCache.txt" || flags=-Werror

if [[ $2 == python ]]; then
  [[ -x $folder/bin/pip ]] || "$4" -m venv "$folder"
  "$folder/bin/pip" install --quiet -r "$root/tests/python/requirements.txt"
  SKBUILD_BUILD_DIR=$folder/build SKBUILD_CMAKE_DEFINE="CROSSHATCH_EXTENSION_FLAGS=$flags" \
    "$folder/bin/pip" install --quiet --no-build-isolation "$root"
else
  cd "$folder"
  rm -rf crosshatch_*.tar.gz library
  mkdir library
  R CMD build --no-manual "$root/tools/r"
  echo "CXX20FLAGS += -Wall -Wextra -Wno-missing-field-initializers $flags" >Makevars
  R_MAKEVARS_USER=$folder/Makevars R CMD INSTALL --library=library crosshatch_*.tar.gz
fi
