"""The app runs from a wheel, and opens the project that the first app saved."""

import os
import re
import shutil
import subprocess
import sys

import pytest

import cfp
from support.app import App, files_at
from support.data import ROOT

SAVED = ROOT / "tests" / "fixtures" / "format-1" / "app-project"
pytestmark = pytest.mark.long


def test_it_runs_from_a_wheel_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for name in ("cfp", "models", "heuristics", "instances"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--target", site, wheel], check=True)
    shutil.rmtree(source)

    # With -S, the checkout's editable install is out of reach.
    libraries = [path for path in sys.path if path.endswith("site-packages")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(site), *libraries])}
    command = sys.executable, "-S", "-m", "cfp"
    with App("demo-plant", command=command, env=environment, cwd=tmp_path) as app:
        assert "22 machines" in app.settled()
        for path in ("/", "/app.js", "/app.css"):
            assert app.request("GET", path)[0] == 200
        app.do("design")
        for step in ("design", "what-if", "take"):
            assert "74,200" in app.do("step", value=step)
        assert b"74,200" in app.request("GET", "/download/page")[1]


def test_the_saved_project_of_format_1_carries_on():
    assert cfp.solve_plant(SAVED / "plant.toml").value == 9
    with App() as app:
        board = app.upload(files_at(*SAVED.iterdir()))
        assert 'data-step="what-if"' in board
        assert 'id="best-value" class="number">9<' in board
        assert 'id="own-value" class="number">16<' in board
        assert board.count(">Pinned<") == 1
        assert re.search('id="point-1"[^>]*aria-pressed="true"', app.do("step", value="design"))
