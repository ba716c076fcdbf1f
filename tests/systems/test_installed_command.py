"""The installed command, as a user runs it on any system."""

import io
import json
import locale
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import openpyxl
import psutil
import pytest

import cfp
from support.app import CFP, App, files_at, unpack
from support.data import ROOT
from support.processes import OWN_CONSOLE, PATIENCE, press_ctrl_c, survivors

pytestmark = pytest.mark.long

EXAMPLES = Path(cfp.instances.__file__).with_name("examples")
THREE_MOVES = "--max-machines", 8, "--relocate", 3
DEMO_EFFICACY = 92 / 113


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    folder = tmp_path / "Produção de março"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return folder


def printed(*arguments, **settings):
    command = [CFP, *map(str, arguments)]
    done = subprocess.run(command, input=b"", capture_output=True, env=os.environ | settings)
    assert (done.returncode, b"Traceback" in done.stderr) == (0, False), done.stderr
    return done.stdout


def answer(*arguments):
    result = json.loads(printed(*arguments, "--json"))
    return result["status"], result["value"]


def started(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([CFP, *map(str, arguments)], **pipes, **OWN_CONSOLE)


def wait_until(process, condition):
    while not condition():
        assert process.poll() is None, process.communicate()
        time.sleep(0.1)


def test_solve(folder):
    path = cfp.write(cfp.read("demo"), folder / "matriz nº 1.csv")
    assert answer("solve", path) == ("optimal", pytest.approx(DEMO_EFFICACY))


def test_plant_with_each_output(folder):
    source = shutil.copy(EXAMPLES / "demo-plant.xlsx", folder / "Operações 2.xlsx")
    starts = {"html": b"<!", "xlsx": b"PK", "png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}
    starts |= {"json": b"{", "csv": b"", "txt": b""}
    outputs = {kind: Path("saída final", f"células.{kind}") for kind in starts}
    flags = [word for path in outputs.values() for word in ("--out", path)]
    assert answer("plant", source, *THREE_MOVES, *flags) == ("optimal", 74_200)
    assert [k for k, path in outputs.items() if not path.read_bytes().startswith(starts[k])] == []
    assert all(b"74,200" in outputs[kind].read_bytes() for kind in ("html", "txt"))
    for kind in ("json", "csv", "xlsx"):
        assert answer("evaluate", source, outputs[kind])[1] == pytest.approx(74_200)


def test_a_floor_with_a_budget():
    money = "--objective", "cost", "--handling-cost", 0.01, "--horizon", 3, "--budget", 20_000
    assert answer("plant", "demo-floor", *money) == ("optimal", pytest.approx(286_061.71))


def test_virtual():
    assert answer("virtual", "demo-shop") == ("optimal", pytest.approx(663.4))


def test_compare_on_two_workers_with_a_users_own_method(folder):
    own = shutil.copy(ROOT / "docs" / "examples" / "my_search.py", folder) + ":my_search"
    flags = "--methods", f"auto,{own}", "--runs", 2, "--jobs", 2, "--json"
    runs = json.loads(printed("compare", "demo", *flags))["runs"]
    assert {run["method"] for run in runs} == {"auto", own}
    assert [run["value"] for run in runs] == pytest.approx([DEMO_EFFICACY] * len(runs))


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere the shell does it")
def test_a_star_is_expanded():
    printed("generate", "random", "--count", 2, "--out", "peça.txt")
    runs = json.loads(printed("compare", "peça-*.txt", "--methods", "roc", "--no-bound", "--json"))
    assert [run["instance"] for run in runs["runs"]] == ["peça-0", "peça-1"]


def test_milp_in_its_child_process(folder):
    """Elbenani's model has too many rows here to be solved in the command's own process."""
    matrix, planted = cfp.instances.planted(20, 60, 4, within=1, between=0.005, seed=1)
    path = cfp.write(matrix, folder / "nítida.txt")
    process = started("solve", path, "--method", "milp", "--cells", 4, "--json")
    wait_until(process, lambda: solvers_of(process))
    result = json.loads(process.communicate(timeout=PATIENCE)[0])
    assert (result["status"], result["value"]) == ("optimal", cfp.evaluate(matrix, planted).value)


def solvers_of(process):
    found = []
    for child in psutil.Process(process.pid).children(recursive=True):
        with suppress(psutil.Error, OSError):
            found += [child] if "isolation" in " ".join(child.cmdline()) else []
    return found


@pytest.mark.parametrize("encoding", ["", "cp1252", "cp437", "ascii"])
def test_piped_output_is_readable(encoding):
    output = printed("plant", "demo-plant", *THREE_MOVES, PYTHONIOENCODING=encoding)
    text = output.decode(encoding or locale.getpreferredencoding(False))
    assert "74,200" in text
    assert "\\" not in text
    assert " → " in text or " -> " in text


def test_ctrl_c_keeps_the_best_design_and_leaves_no_process(folder):
    cfp.write(cfp.instances.random_matrix(20, 40, min_visits=3, max_visits=8), "hard.txt")
    flags = "--method", "milp", "--time-limit", 600, "--out", "best.json"
    process = started("solve", "hard.txt", *flags)
    wait_until(process, lambda: solvers_of(process))
    solvers = solvers_of(process)
    press_ctrl_c(process)
    output, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, b"Cell 1" in output, b"Traceback" in errors) == (130, True, False)
    assert json.loads((folder / "best.json").read_bytes())["status"] == "feasible"
    assert survivors(solvers) == []


def test_the_workers_of_a_comparison_end_if_the_command_is_killed(folder):
    flags = "--methods", "tabu", "--runs", 100_000, "--journal", "runs", "--jobs", 2
    with started("compare", "demo", *flags) as process:
        wait_until(process, lambda: len(list(folder.glob("runs/[0-9a-f]*"))) > 2)
        descendants = psutil.Process(process.pid).children(recursive=True)
        workers = [each for each in descendants if "loky" in " ".join(each.cmdline())]
        # On Windows, launchers stand between the command and its Python.
        for each in {worker.parent() for worker in workers} - set(workers):
            each.kill()
    assert (len(workers) >= 2, survivors(descendants)) == (True, [])


def test_the_app_designs_the_demo_twice_and_saves_its_three_files(folder):
    source = shutil.copy(EXAMPLES / "demo-plant.xlsx", folder / "Operações 2.xlsx")
    with App(stdin=subprocess.PIPE) as app:
        app.upload(files_at(Path(source)))
        app.do("step", value="design")
        for relocations, value in ((2, "90,000"), (3, "74,200")):
            assert value in app.do("design", max_machines=8, relocate=relocations)
        page, workbook, project = (
            app.request("GET", f"/download/{kind}")[1] for kind in ("page", "workbook", "project")
        )
        descendants = psutil.Process(app.process.pid).children(recursive=True)
        status, output, errors = app.ctrl_c()
    assert (status, "74,200" in output, "Traceback" in errors) == (130, True, False)
    assert survivors(descendants) == []
    assert b"74,200" in page
    assert "Relocations" in openpyxl.load_workbook(io.BytesIO(workbook)).sheetnames
    assert answer("plant", unpack(project, folder / "guardado")) == ("optimal", 74_200)
