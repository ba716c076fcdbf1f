#!/usr/bin/env bash
# Fails unless every dependency has a wheel for each system and Python that cfp is for. It needs uv.
set -euo pipefail
cd "$(dirname "$0")/../.."

resolve() {
  for python in "${@:2}"; do
    echo "$1, Python $python"
    uv pip compile --quiet --only-binary :all: --python-platform "$1" --python-version "$python" \
      pyproject.toml | grep '^numba=='
  done
}

resolve x86_64-manylinux_2_28 3.11 3.12 3.13 3.14
resolve x86_64-pc-windows-msvc 3.11 3.12 3.13 3.14
resolve aarch64-apple-darwin 3.11 3.12 3.13 3.14
resolve x86_64-apple-darwin 3.11 3.12 3.13
