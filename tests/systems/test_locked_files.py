"""A result is not lost to a file that another program has open."""

import errno
import json
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import cfp

EXAMPLES = Path(cfp.instances.__file__).with_name("examples")


@pytest.fixture
def lock(monkeypatch):
    """Writes a file, and keeps it open as Excel would. Only Windows then refuses to replace it."""
    locked = set()
    replace = Path.replace

    def replace_unless_locked(path, target):
        if target in locked:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(path, target)

    def open_in_excel(path):
        path.write_text("old")
        locked.add(path.resolve())
        files.enter_context(path.open())
        return path

    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", replace_unless_locked)
    with ExitStack() as files:
        yield open_in_excel


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("cells.xlsx", ["solve", "demo", "--method", "roc"]),
        ("model.lp", ["export", "demo", "--ratio", "1/2"]),
        ("shop.json", ["generate", "virtual"]),
        ("plant.toml", ["inspect", EXAMPLES / "demo-plant.xlsx"]),
    ],
)
def test_a_command_saves_under_another_name_and_says_so(cli, tmp_path, lock, caplog, name, command):
    old = lock(tmp_path / name)
    new = old.with_stem(f"{old.stem}-2")
    status, _, errors = cli(*command, "--out", name)
    assert (status, old.read_text(), sorted(tmp_path.iterdir())) == (0, "old", [new, old])
    assert new.stat().st_size > 100
    assert f"Wrote {new.resolve()}" in errors
    assert f"{name} is open in another program" in caplog.text


def test_the_other_name_is_one_that_no_file_has_and_a_script_is_given_it(tmp_path, lock):
    result = cfp.solve(cfp.read("demo"), method="roc")
    assert result.save(tmp_path / "free.json") == tmp_path / "free.json"
    (tmp_path / "cells-2.json").write_text("earlier")
    saved = result.save(lock(tmp_path / "cells.json"))
    assert (saved.name, (tmp_path / "cells-2.json").read_text()) == ("cells-3.json", "earlier")
    assert json.loads(saved.read_bytes())["value"] == result.value


def test_a_file_that_is_held_for_a_moment_keeps_its_name(tmp_path, monkeypatch):
    refusals = [PermissionError(errno.EACCES, "Access is denied")] * 2
    replace = Path.replace

    def replace_in_the_end(path, target):
        if refusals:
            raise refusals.pop()
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", replace_in_the_end)
    (tmp_path / "demo.csv").write_text("old")
    assert cfp.write(cfp.read("demo"), tmp_path / "demo.csv").name == "demo.csv"
    assert [cfp.read(path).ones for path in tmp_path.iterdir()] == [cfp.read("demo").ones]


def test_an_input_that_is_locked_is_refused_with_advice(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    (tmp_path / "export.csv").write_text("a,b")
    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(cfp.InputError, match=r"export\.csv: cannot be read: .* close it there"):
        cfp.read_plant(tmp_path / "export.csv")
