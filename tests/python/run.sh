#!/usr/bin/env bash
# Tests the Python package of a build with the oldest Python (and ArviZ 0.x) or the newest (and ArviZ 1.x).
#   tests/python/run.sh BUILD oldest|newest [ARGUMENTS FOR PYTEST]
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)

versions=(3.11)
[[ $2 == oldest ]] || versions=(3.14 3.13 3.12)
for version in "${versions[@]}"; do
  for python in "/usr/bin/python$version" "python$version" "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python; do
    "$python" -c 'import ensurepip' 2>/dev/null || continue
    "$root/tools/stage.sh" "$1" python "$2" "$python"
    "$1/packages/$2/bin/python" -B -m pytest -p no:cacheprovider "$root/tests/python" "${@:3}"
    exit
  done
done
echo "Skipped: there is no Python ${versions[*]}."
exit 77
