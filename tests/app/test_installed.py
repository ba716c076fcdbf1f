"""The app runs from a wheel."""

import os
import shutil
import subprocess
import sys

import pytest

from support.app import App
from support.data import ROOT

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
