"""Ctrl-C and failing disks leave the design printed, no half-written file and no stray process."""

import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import cfp
from cfp.core.ctrl_c import sigterm_as_ctrl_c

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def started(tmp_path, *arguments):
    """The command as a terminal would run it: in its own process group, with Ctrl-C enabled."""
    cfp.write(
        cfp.instances.random_matrix(20, 40, min_visits=3, max_visits=8), tmp_path / "hard.txt"
    )
    return subprocess.Popen(
        [sys.executable, "-m", "cfp", *arguments],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def solver_of(process):
    while process.poll() is None:
        for child in psutil.Process(process.pid).children():
            if "isolation" in " ".join(child.cmdline()):
                return child
        time.sleep(0.05)
    raise AssertionError(process.communicate())


@pytest.mark.parametrize("harm", ["ctrl-c", "sigterm", "kill the solver", "kill the command"])
def test_a_model_that_is_stopped_leaves_the_design_and_no_process(tmp_path, harm):
    flags = ["--method", "milp", "--time-limit", "600", "--out", "best.json"]
    process = started(tmp_path, "solve", "hard.txt", *flags)
    solver = solver_of(process)
    if harm == "ctrl-c":
        os.killpg(process.pid, signal.SIGINT)
    elif harm == "sigterm":
        # As `timeout` does.
        process.terminate()
        os.killpg(process.pid, signal.SIGTERM)
    else:
        (solver if harm == "kill the solver" else process).kill()
    output, errors = process.communicate(timeout=120)
    assert "Traceback" not in errors
    while solver.is_running() and solver.status() != psutil.STATUS_ZOMBIE:
        time.sleep(0.05)
    if harm != "kill the command":
        assert (process.returncode, "Cell 1" in output) == (0 if "kill" in harm else 130, True)
        assert json.loads((tmp_path / "best.json").read_text())["status"] == "feasible"


def test_sigterm_is_deferred_where_ctrl_c_is_ignored():
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with sigterm_as_ctrl_c():
            result = cfp.solve_plant(
                "demo-plant", progress=lambda p: p.value and signal.raise_signal(signal.SIGTERM)
            )
    finally:
        signal.signal(signal.SIGINT, before)
    assert (result.interrupted, bool(result.cells)) == (True, True)
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


@pytest.mark.long
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
def test_a_campaign_that_is_stopped_ends_with_its_rows_so_far(tmp_path, stop):
    flags = ["--methods", "tabu", "--runs", "5000", "--journal", "runs", "--jobs", "1"]
    process = started(tmp_path, "compare", "hard.txt", *flags)
    while process.poll() is None and len(list(tmp_path.glob("runs/[0-9a-f]*"))) < 2:
        time.sleep(0.05)
    helpers = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.Signals[stop])
    output, errors = process.communicate(timeout=120)
    assert (process.returncode, "tabu" in output, "Traceback" in errors) == (130, True, False)
    alive = psutil.wait_procs(helpers, timeout=5)[1]
    assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".html"])
def test_a_full_disk_keeps_the_old_file_and_prints_the_design(cli, tmp_path, monkeypatch, suffix):
    def write_half(path, content):
        path.write_text("half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (tmp_path / f"cells{suffix}").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    status, output, errors = cli("solve", "demo", "--out", f"cells{suffix}")
    assert (status, "Cell 4" in output) == (2, True)
    assert f"cells{suffix}: cannot be written: No space left" in errors
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_where_no_file_can_be_saved_even_a_long_design_is_printed_whole(cli, tmp_path):
    cli("generate", "planted", "--parts", 300, "--out", "plant.txt")
    status, output, errors = cli(
        "solve", "plant.txt", "--method", "lsa", "--out", "plant.txt/a.json"
    )
    assert (status, "cannot be written" in errors) == (2, True)
    listed = [line for line in output.partition("whole design")[2].splitlines() if "parts:" in line]
    assert sum(line.count(",") + 1 for line in listed) == 300


def test_one_failing_file_does_not_keep_the_next_from_being_saved(cli, tmp_path):
    (tmp_path / "folder.json").mkdir()
    assert cli("solve", "demo", "--out", "folder.json", "--out", "new/cells.json")[0] == 2
    assert (tmp_path / "new" / "cells.json").is_file()
