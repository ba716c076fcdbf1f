"""What is declared once turns up everywhere, as docs/contributing.md says.

Each test makes the manual's edits in a copy of the package, and then uses that copy.
"""

import json
import os
import pickle
import re
import shutil
import subprocess
import sys

import pytest

import cfp
from support.app import App
from support.data import ROOT
from support.desk import Desk
from support.exhaustive import partitions

ROUTINGS = "Part,Step,Machine\nhub,1,saw\nhub,2,mill\npin,1,mill\npin,2,drill\n"
PROJECT = """
[routings]
file = "routings.csv"
columns = { part = "Part", sequence = "Step", machine = "Machine" }
"""


class Edited:
    """A copy of the package, and a folder with a plant's routings."""

    def __init__(self, folder):
        self.folder, self._package = folder, folder / "site" / "cfp"
        for name in ("cfp", "models", "heuristics", "instances"):
            target = self._package if name == "cfp" else self._package / name
            shutil.copytree(ROOT / name, target, ignore=shutil.ignore_patterns("__pycache__"))
        self._settings = os.environ | {"PYTHONPATH": str(folder / "site"), "COLUMNS": "200"}
        self._settings["CFP_CACHE_DIR"] = str(folder / "cache")
        (folder / "routings.csv").write_text(ROUTINGS)

    def insert(self, file, before, text):
        source = (self._package / file).read_text("utf-8")
        assert before in source
        (self._package / file).write_text(source.replace(before, text + before), "utf-8")

    def cfp(self, *arguments):
        command = [sys.executable, "-m", "cfp", *map(str, arguments)]
        done = subprocess.run(
            command, cwd=self.folder, env=self._settings, capture_output=True, text=True
        )
        return done.stdout + done.stderr * bool(done.returncode)

    def plant(self, *arguments):
        return json.loads(self.cfp("plant", *arguments, "--relocate", 0, "--json"))

    def app(self, source):
        command = sys.executable, "-m", "cfp"
        return App(source, command=command, cwd=self.folder, env=self._settings)


@pytest.mark.long
def test_an_option_needs_only_its_declaration_and_the_public_signatures(tmp_path):
    edited = Edited(tmp_path)
    declaration = 'shifts: int = option(Whole(1, 3), 1, help="In a day.", label="Shifts a day")'
    edited.insert("core/plant/policy.py", "    max_load: float", f"    {declaration}\n")
    for file in ("solve.py", "evaluate.py"):
        edited.insert(file, "    max_load: float", "    shifts: int | None = None,\n")
    (tmp_path / "plant.toml").write_text(PROJECT + "[design]\nshifts = 3\n")

    assert "In a day." in edited.cfp("plant", "--help")
    assert edited.plant("routings.csv")["shifts"] == 1
    assert edited.plant("routings.csv", "--shifts", 2, "--out", "two.json")["shifts"] == 2
    assert json.loads(edited.cfp("evaluate", "routings.csv", "two.json", "--json"))["shifts"] == 2
    assert edited.plant("plant.toml")["shifts"] == 3
    assert "--shifts must be a whole number" in edited.cfp("plant", "routings.csv", "--shifts", 4)
    with edited.app("plant.toml") as app:
        app.settled()
        form = app.do("step", value="design")
        assert 'name="shifts" inputmode="decimal" value="3"' in form
        assert "“Shifts a day” must be a whole number" in app.do("design", shifts=4)
        app.do("design", shifts=2, relocate=0)
        (tmp_path / "saved.zip").write_bytes(app.request("GET", "/download/project")[1])
    shutil.unpack_archive(tmp_path / "saved.zip", tmp_path / "saved")
    assert "shifts = 2" in next((tmp_path / "saved").glob("*.toml")).read_text()


@pytest.mark.long
def test_a_column_needs_only_its_declaration_and_its_field(tmp_path):
    edited = Edited(tmp_path)
    declaration = 'MachineColumn("floor_load", Real(), "Floor load", hint="in kg")'
    edited.insert("core/machine_columns.py", '    MachineColumn("shared"', f"    {declaration},\n")
    edited.insert(
        "core/plant/plant.py",
        '\n    def to_dict(self) -> dict[str, Any]:\n        """Its entry',
        "    floor_load: float | None = None\n",
    )
    (tmp_path / "named.csv").write_text("Machine,Floor load\nsaw,120\nmill,\ndrill,80\n")
    (tmp_path / "odd.csv").write_text("Machine,kg\nsaw,120\nmill,\ndrill,80\n")
    table = '[machines]\nfile = "odd.csv"\ncolumns = { machine = "Machine", floor_load = "kg" }\n'
    (tmp_path / "plant.toml").write_text(PROJECT + table)
    told = "saw: count 1, floor load 120"

    assert told in edited.cfp("inspect", "routings.csv", "--machines", "named.csv")
    assert told in edited.cfp("inspect", "plant.toml")
    code = (
        "import cfp; [cfp.write(cfp.read_plant('plant.toml'), f'p.{e}') for e in ('json', 'xlsx')]"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=edited._settings, check=True)
    assert json.loads((tmp_path / "p.json").read_text())["machines"]["saw"]["floor_load"] == 120
    assert all(told in edited.cfp("inspect", file) for file in ("p.json", "p.xlsx"))
    with edited.app("plant.toml") as app:
        app.settled()
        assert "<th>Floor load<small>in kg" in app.do("show_table", table="machines")
        screen = app.do("machine", name="mill", field="floor_load", value="7.25")
        assert all(f'value="{value}"' in screen for value in ("120", "7.25", "80"))


@pytest.mark.long
def test_an_objective_needs_only_its_class_and_its_entry(tmp_path):
    edited = Edited(tmp_path)
    manual = (ROOT / "docs" / "contributing.md").read_text("utf-8")
    example = re.search(r"^class Dense.*?(?=```)", manual, re.DOTALL | re.MULTILINE)[0]
    folder = "core/matrix/objectives"
    edited.insert(f"{folder}/edits.py", "class Edits", example)
    edited.insert(f"{folder}/__init__.py", "Edits)}", "Dense, ")
    edited.insert(f"{folder}/__init__.py", "Edits\nfrom", "Dense, ")
    instance = cfp.instances.random_matrix(4, 5, min_visits=2, max_visits=3, seed=1)
    cfp.write(instance, tmp_path / "small.txt")
    ones = instance.matrix.toarray().astype(bool)
    costs = []
    for cells in partitions(9):
        if set(cells[:4]) == set(cells[4:]):
            shared = cells[:4, None] == cells[4:]
            costs.append((ones & ~shared).sum() + 2 * (shared & ~ones).sum())

    for method in ("auto", "search", "colgen", "milp", "two-index"):
        options = "--objective", "dense", "--method", method, "--json"
        result = json.loads(edited.cfp("solve", "small.txt", *options))
        assert result["value"] == min(costs)
        assert result["status"] == "optimal" or method == "search"


def test_an_error_carries_its_options_key_and_each_front_end_has_its_own_name_for_it(cli, tmp_path):
    with pytest.raises(cfp.InputError, match=r"^max_load must be a share") as raised:
        cfp.solve_plant("demo-plant", max_load=85)
    assert pickle.loads(pickle.dumps(raised.value)).option == "max_load"
    assert "--max-load must be a share" in cli("plant", "demo-plant", "--max-load", 85)[2]
    (tmp_path / "routings.csv").write_text(ROUTINGS)
    (tmp_path / "plant.toml").write_text(PROJECT + "[design]\nmax_load = 85\n")
    assert "line 6: design.max_load: " in cli("plant", "plant.toml")[2]
    with pytest.raises(
        cfp.InputError, match="“Highest load” must be a number over 0 and up to 100"
    ):
        Desk({"routings.csv": ROUTINGS.encode()}).do("options", max_load="850")
