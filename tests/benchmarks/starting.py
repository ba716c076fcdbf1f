"""How long a whole command takes, with an empty cache and later."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.scale import timed
from cfp.core.table import Table
from support.app import CFP
from support.data import DATA, ROOT

# The commit of cfp 0.2.0.
BASELINE = "f974891"
REPEATS = 3
DEMO_PLANT = "demo-plant --max-machines 8 --relocate 3"
DEMO_FLOOR = "demo-floor --objective cost --handling-cost 0.01 --horizon 3 --budget 20000"
OUTPUTS = "--out demo.html --out demo.xlsx --out demo.png"


def seconds(*command, folder=None, **settings):
    options = {"env": os.environ | settings, "capture_output": True, "check": True, "cwd": folder}
    return timed(subprocess.run, command, **options)[1]


def start_up():
    solve = CFP, "solve", DATA / "classic" / "a20.txt"
    baseline = sys.executable, "-c", "import numba, highspy, scipy.sparse"
    with tempfile.TemporaryDirectory() as empty:
        first = seconds(*solve, CFP_CACHE_DIR=empty)
        pairs = [(seconds(*solve, CFP_CACHE_DIR=empty), seconds(*baseline)) for _ in range(11)]
    ours, theirs = np.median(pairs, axis=0)
    header = ["First run (s)", "Later runs (s)", "Importing the libraries (s)", "Ratio"]
    yield Table(
        "Start-up", header, [[first, ours, theirs, ours / theirs]], [".1f", ".2f", ".2f", ".2f"]
    )


def installed(commit, folder):
    source, site = folder / f"{commit}.zip", folder / commit
    subprocess.run(["git", "archive", "--output", source, commit], cwd=ROOT, check=True)
    pip = sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"
    subprocess.run([*pip, "--target", site, source], capture_output=True, check=True)
    return site


def first_and_second(site, arguments):
    command = sys.executable, "-m", "cfp", "plant", *arguments.split(), *OUTPUTS.split()
    with tempfile.TemporaryDirectory() as empty:
        settings = {"folder": empty, "PYTHONPATH": str(site), "CFP_CACHE_DIR": empty}
        return seconds(*command, **settings), seconds(*command, **settings)


def first_run():
    """The last commit and the baseline take turns, with the same libraries."""
    with tempfile.TemporaryDirectory() as folder:
        before, now = (installed(commit, Path(folder)) for commit in (BASELINE, "HEAD"))
        cases = {
            f"demo-plant, {BASELINE}": (before, DEMO_PLANT),
            "demo-plant": (now, DEMO_PLANT),
            "demo-floor": (now, DEMO_FLOOR),
        }
        times = [[first_and_second(*case) for case in cases.values()] for _ in range(REPEATS)]
    medians = np.median(times, axis=0)
    rows = [[name, *row, row[0] / medians[0, 0]] for name, row in zip(cases, medians, strict=True)]
    header = ["Demo", "First run (s)", "Second run (s)", "First run, as a ratio"]
    yield Table("The first run", header, rows, ["", ".1f", ".1f", ".2f"])


BENCHMARKS = [start_up, first_run]
