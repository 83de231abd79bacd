#!/usr/bin/env bash
# Runs pytest on Windows' Python under Wine, with this checkout's wheel installed. The arguments go to pytest.
# The first run gets Wine from Debian and Python from conda-forge, for which it needs root and micromamba.
set -euo pipefail
cd "$(dirname "$0")/.."
cache=${XDG_CACHE_HOME:-$HOME/.cache}/secd-tui/windows
python=$cache/python packages=$cache/python/Lib/site-packages
export WINEPREFIX=$cache/prefix WINEPATH="Z:$python/Library/bin" WINEDEBUG=-all LC_ALL=C.UTF-8
export WINEDLLOVERRIDES='mscoree=;mshtml=;winedbg.exe=' # no .NET, no browser, and no debugger that waits

if ! { command -v wine && command -v x86_64-w64-mingw32-ld; } >/dev/null; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends wine wine64 binutils-mingw-w64-x86-64 >/dev/null
fi

if [ ! -e "$cache/is-set-up" ]; then
  command -v micromamba >/dev/null || { echo "Windows' Python comes from conda-forge: install micromamba." >&2; exit 2; }
  rm -rf "$cache" && mkdir -p "$cache"
  micromamba create --quiet --yes --prefix "$python" --platform win-64 --channel conda-forge python=3.12
  # Debian's Wine has no ProcessPrng, which extensions in Rust call. This library forwards it to an older function.
  printf 'EXPORTS\nProcessPrng=advapi32.SystemFunction036\n' >"$cache/forward.def"
  x86_64-w64-mingw32-as -o "$cache/nothing.o" /dev/null
  x86_64-w64-mingw32-ld --dll --entry 0 -o "$python/bcryptprimitives.dll" "$cache/nothing.o" "$cache/forward.def"
  # It also aborts in Python's queries of WMI, which Python can do without.
  rm "$python/DLLs/_wmi.pyd"
  wine winecfg -v win10 >/dev/null 2>&1
  touch "$cache/is-set-up"
fi

rm -rf "$cache/wheel"
.venv/bin/pip wheel --quiet --no-deps --wheel-dir "$cache/wheel" .
.venv/bin/pip install --quiet --upgrade --no-compile --target "$packages" --platform win_amd64 --python-version 3.12 \
  --only-binary :all: "$cache"/wheel/*.whl colorama hypothesis pytest pytest-xdist

# Only the tests are on the path, so it is the wheel that runs. Python under Wine needs pipes for its streams.
: | wine "$python/python.exe" -P -m pytest -q --color no -p no:cacheprovider -o pythonpath=tests "$@" 2>&1 | cat
