#!/usr/bin/env bash
# Runs Windows' Python under Wine, with cfp installed from a wheel.
#
#   wine.sh install WHEEL    makes all that is needed in build/wine, or only replaces cfp there
#   wine.sh python ARG...    runs that Python there, where it cannot import the checkout's cfp
#
# It needs Debian's wine, wine64 and binutils, and micromamba.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
home=$root/build/wine
version=3.12
# A space and an accent, as in many a user's home folder.
venv="José Silva/venv"

as_windows() { printf 'Z:%s' "${1//\//\\}"; }

export WINEPREFIX=$home/prefix WINEARCH=win64 WINEDEBUG=-all LC_ALL=C.UTF-8
export WINEDLLOVERRIDES="mscoree,mshtml=;winedbg.exe=;ucrtbase=n,b"
WINEPATH="$(as_windows "$home/python");$(as_windows "$home/python/Library/bin")"
export WINEPATH

# Under Wine, Python fails to start if one of its streams is a file.
run() { (cd "$home" && : | wine "$@" 2>&1 | cat); }

python() { run "$venv/Scripts/python.exe" "$@"; }

make_windows() {
  rm -rf "$home"
  mkdir -p "$home"
  micromamba create --quiet --yes --prefix "$home/python" --platform win-64 \
    --override-channels --channel conda-forge "python=$version"
  wineboot --init
  wine winecfg -v win10
  # Two faults of Wine 8's own: _wmi crashes it, and it lacks a library that Rust's code loads.
  rm -f "$home/python/DLLs/_wmi.pyd"
  printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' \
    >"$home/random.def"
  ld -m i386pep --shared -e 0 "$home/random.def" \
    -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
  run python/python.exe -m venv "$venv"
}

# This system's pip is quicker, but reads markers for this system. So Windows' own needs are named.
add_libraries() {
  "${PYTHON:-python3}" -m pip install --quiet --target "$home/$venv/Lib/site-packages" \
    --platform win_amd64 --python-version "$version" --only-binary=:all: --no-compile \
    "$1" colorama psutil tzdata hypothesis openpyxl pytest
  # A few libraries ship templates that are not valid Python.
  python -m compileall -qq -j 0 "$venv/Lib/site-packages" || true
}

install() {
  if [ ! "$home/made" -nt "$root/pyproject.toml" ]; then
    make_windows
    add_libraries "$1"
    touch "$home/made"
  fi
  python -m pip --isolated install --quiet --no-index --no-deps --force-reinstall \
    "$(as_windows "$(realpath "$1")")"
  python -m pip --isolated check
}

case ${1:-} in
  install) install "$2" ;;
  python) python "${@:2}" ;;
  *) sed -n '4,5s/^# *//p' "$0" >&2; exit 2 ;;
esac
