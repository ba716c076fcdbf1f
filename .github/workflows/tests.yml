name: Tests

on:
  push:
    branches: [main]
  pull_request:
  # A new release of a dependency, above all of numba, can break an unchanged cfp.
  schedule:
    - cron: "0 5 * * 1"

permissions:
  contents: read

jobs:
  linux:
    name: Lint and all tests
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo apt-get update && sudo apt-get install -y coinor-cbc glpk-utils
      - run: make lint
      # The tests that need more of the reference data than this are skipped.
      - run: .venv/bin/cfp instances fetch
      - run: make test test-long

  installed:
    name: The wheel on ${{ matrix.system }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.14"]
        include:
          - system: macos-15-intel
            python: "3.13"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: pip install . hypothesis openpyxl psutil pytest
      - run: pytest tests/systems tests/core/test_kernels.py

  wheels:
    name: Every dependency has wheels
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - run: pipx install uv
      - run: tests/systems/wheels.sh
