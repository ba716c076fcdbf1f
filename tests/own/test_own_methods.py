"""A user's function as a method or a start: what it is given, what is kept, and how it may fail."""

import json
import math
import signal
import sys
import threading
import time

import numpy as np
import pytest

import cfp
from cfp.io.design_options import METHOD
from cfp.methods import METHODS
from support.own import BLOCKS, PLANT, SIZED, one_job, pairs, planted

pytestmark = pytest.mark.usefixtures("own_path")
FILE = """
import cfp

def halves(task, *, cut: int = 3, share=1, quiet=False, label=None):
    machines, parts = task.instance.shape
    return cfp.Solution(task.instance, [i >= cut for i in range(machines)], [0, 1] * (parts // 2))

def broken(task):
    return 1 / 0

if __name__ == "__main__":
    raise SystemExit("It ran as a script.")
"""


def test_a_task_says_what_is_asked_and_recounts_each_offer():
    seen = {}

    def look(task, *, tries=1):
        seen.update(vars(task), remaining=task.remaining, over=task.over, tries=tries)
        seen["one cell"] = task.offer(cfp.Solution(task.instance, [0] * 6, [0] * 12))
        seen["best"] = task.offer(planted(task).cells)
        seen["worse"] = task.offer(cfp.Solution(task.instance, [0, 1] * 3, [0, 1] * 6))

    options = {"limits": cfp.Limits(min_cells=2), "seed": 7, "threads": 3, "time_limit": 500}
    result = cfp.solve(BLOCKS, method=look, params={"tries": 4}, **options)
    asked = {"instance": BLOCKS, "plant": None, "objective": "efficacy", "maximise": True}
    asked |= {"seed": 7, "threads": 3, "start": None, "over": False, "tries": 4}
    assert asked.items() <= seen.items()
    assert (seen["limits"].min_cells, 0 < seen["remaining"] <= 500) == (2, True)
    worse = cfp.evaluate(BLOCKS, cfp.Solution(BLOCKS, [0, 1] * 3, [0, 1] * 6)).value
    assert (seen["one cell"], seen["best"], seen["worse"]) == (None, 1, worse)
    assert (result.method, result.params, result.value) == ("look", {"tries": 4}, 1)
    assert (result.bound, result.error) == (None, None)


def test_a_function_cannot_claim_a_value_or_a_bound_or_change_what_it_offered():
    def boast(task):
        claimed = cfp.solve(task.instance, limits=cfp.Limits(max_cells=2)).to_dict()
        task.offer(claimed | {"value": 1.0, "bound": 1.0})
        solution = planted(task)
        task.offer(solution)
        solution.part_cell = np.zeros(12, int)

    result = cfp.solve(BLOCKS, method=boast)
    assert (result.status, result.bound, result.certificate) == ("feasible", None, None)
    assert [point.value < 1 for point in result.trace] == [True, False]
    assert cfp.evaluate(BLOCKS, result.solution).value == 1


def test_it_solves_and_seeds_each_problem():
    for solve, subject, function, options in (
        (cfp.solve, BLOCKS, planted, {}),
        (cfp.solve_plant, PLANT, pairs, {"limits": SIZED}),
        (cfp.solve_virtual, "demo-shop", one_job, {}),
    ):
        alone = solve(subject, method=function, **options)
        assert alone.error is None
        assert alone.value == cfp.evaluate(*subject_and_design(alone)).value > 0
        seeded = solve(subject, method="milp", start=function, **options)
        assert seeded.start == cfp.Start(function.__name__, alone.value, True)
        assert (seeded.status, seeded.value) == ("optimal", solve(subject, **options).value)


def subject_and_design(result):
    (subject,) = (vars(result)[key] for key in ("instance", "plant", "shop") if key in vars(result))
    return subject, result


def test_it_is_given_its_start_in_the_form_that_it_may_offer():
    values = []

    def again(task):
        values.append((task.offer(task.start), task.relocate))

    cfp.solve(BLOCKS, method=again, start="cia")
    cfp.solve_plant(
        PLANT, method=again, limits=SIZED, relocate=4, start=[["a", "c"], [], ["b", "d"]]
    )
    cfp.solve_virtual("demo-shop", method=again, start=one_job)
    assert values == [
        (1, None),
        (13, 4),
        (cfp.solve_virtual("demo-shop", method=one_job).value, None),
    ]


def test_it_seeds_an_edited_model():
    model = cfp.models.elbenani_model(BLOCKS, cfp.Limits(max_cells=3))
    assert cfp.models.solve_model(model, start=planted).start == cfp.Start("planted", 1, True)


def test_an_exception_names_its_line_and_loses_no_design():
    def fragile(task, *, first=False):
        if first:
            task.offer(planted(task))
        raise KeyError("k")

    with pytest.raises(
        cfp.InputError, match=r"KeyError: 'k' \(test_own_methods.py, line"
    ) as caught:
        cfp.solve(BLOCKS, method=fragile)
    assert isinstance(caught.value.__cause__, KeyError)
    result = cfp.solve(BLOCKS, method=fragile, params={"first": True})
    assert (result.value, result.error.startswith("fragile raised KeyError")) == (1, True)


def test_offering_nothing_is_an_error_even_where_cfp_has_a_design_of_its_own():
    assert (
        cfp.solve_virtual("demo-shop", method=lambda task: None).error == "lambda offered no design"
    )
    result = cfp.solve(BLOCKS, method=planted, limits=cfp.Limits(max_cells=2))
    assert (result.status, "3 cells, over max_cells 2" in result.error) == ("unknown", True)


def test_a_function_that_hangs_is_stopped_and_its_design_is_kept():
    ended = threading.Event()

    def spin(task):
        task.offer(planted(task))
        try:
            while True:
                pass
        finally:
            ended.set()

    result = cfp.solve(BLOCKS, method=spin, time_limit=0.05)
    assert (result.value, "did not return" in result.error, ended.wait(60)) == (1, True, True)


def test_one_that_never_looks_at_the_clock_is_ended_by_an_offer():
    def tireless(task):
        while True:
            task.offer(planted(task))

    result = cfp.solve(BLOCKS, method=tireless, time_limit=0.05)
    assert (result.value, result.error) == (1, None)


@pytest.mark.parametrize("time_limit", [None, 500])
def test_ctrl_c_ends_its_loop_and_keeps_its_design(time_limit):
    def patient(task):
        task.offer(planted(task))
        signal.raise_signal(signal.SIGINT)
        while not task.over:
            time.sleep(0.01)

    result = cfp.solve(BLOCKS, method=patient, time_limit=time_limit)
    assert (result.value, result.interrupted, result.error) == (1, True, None)


def test_the_clock_stands_still_while_its_kernels_compile():
    import numba

    from cfp.core import clock

    ticks = []

    def noted():
        pass

    @numba.extending.overload(noted)
    def while_compiling():
        ticks.extend([clock.now(), clock.now()])
        return lambda: None

    kernel = numba.njit(lambda: noted())
    cfp.solve(BLOCKS, method=lambda task: kernel() or planted(task))
    assert (len(set(ticks)), clock.now() > ticks[0]) == (1, True)


def test_a_file_or_a_module_gives_the_command_a_method_with_parameters(cli, tmp_path):
    (tmp_path / "my methods").mkdir()
    for file in ("my methods/mine.py", "in_the_folder.py"):
        (tmp_path / file).write_text(FILE)
    settings = ["cut=4", "share=0.5", "quiet=yes", "label=[1]"]
    flags = [f"--set={each}" for each in settings]
    for reference in ("my methods/mine.py:halves", "in_the_folder:halves"):
        saved = json.loads(cli("solve", "demo", "--method", reference, *flags, "--json")[1])
        assert saved["params"] == {"cut": 4, "share": 0.5, "quiet": True, "label": "[1]"}
        assert (saved["method"], len(saved["cells"][0]["machines"])) == ("halves", 4)
    flags = "--start", "my methods/mine.py:halves", "--set", "start.cut=2", "--json"
    assert json.loads(cli("solve", "demo", *flags)[1])["start"]["source"] == "halves"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("mine.py:halfs", "did you mean 'halves'"),
        ("mine.py", "FILE.py:NAME"),
        ("lost.py:halves", "lost.py:halves: the file cannot be read"),
        ("no_module:halves", "No module named 'no_module'"),
        ("typo.py:halves", "SyntaxError: expected ':' (typo.py, line 1)"),
        ("mine.py:cfp", "must be a function"),
        ("mine.py:broken", "broken raised ZeroDivisionError: division by zero (mine.py, line 9)"),
        ("mine.py:halves --set cut=1.5", "cut must be a whole number, not '1.5'"),
        ("mine.py:halves --set cat=1", "did you mean 'cut'"),
    ],
)
def test_a_fault_in_a_file_is_one_clear_line(cli, tmp_path, arguments, message):
    (tmp_path / "mine.py").write_text(FILE)
    (tmp_path / "typo.py").write_text("def halves(task) pass")
    status, _, errors = cli("solve", "demo", "--method", *arguments.split())
    assert (status, message in errors, errors.count("\n")) == (2, True, 1)


@pytest.fixture
def installed(tmp_path):
    """A package whose method leaves a mark as soon as it is loaded."""
    (tmp_path / "plug-1.dist-info").mkdir()
    (tmp_path / "plug-1.dist-info" / "METADATA").write_text("Name: plug\nVersion: 1\n")
    points = "[cfp.methods]\nplugged = a_plug:halves\nsearch = a_plug:broken\n"
    (tmp_path / "plug-1.dist-info" / "entry_points.txt").write_text(points)
    (tmp_path / "a_plug.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()\n{FILE}")
    sys.path.append(str(tmp_path))
    yield
    sys.modules.pop("a_plug", None)


def test_an_installed_package_adds_a_method_but_replaces_none(cli, installed):
    assert "plugged: a_plug:halves" in cli("methods")[1]
    assert cfp.solve(BLOCKS, method="plugged").method == "plugged"
    assert cfp.solve(BLOCKS, method="search").value == 1


@pytest.mark.parametrize("key", ["method", "start"])
@pytest.mark.parametrize("code", ["a_plug.py:halves", "a_plug:halves", "plugged"])
def test_a_project_file_can_never_name_code(cli, tmp_path, installed, key, code):
    cfp.write(cfp.read_plant(PLANT), tmp_path / "plant.json")
    (tmp_path / "p.toml").write_text(f'[routings]\nfile = "plant.json"\n[design]\n{key} = "{code}"')
    assert f"line 4: design.{key}" in cli("plant", "p.toml")[2]
    (tmp_path / code).write_text("not a design")
    assert (cli("plant", "p.toml")[0], (tmp_path / "ran").exists()) == (2, False)


def test_a_project_file_can_name_each_of_the_plants_methods():
    assert list(METHOD.kind.texts) == list(METHODS["plant"])


def test_any_parameter_can_be_saved(tmp_path):
    def odd(task, *, heat=math.inf, size=np.int64(3), schedule=np.arange(3)):  # noqa: B008
        return planted(task)

    cfp.solve(BLOCKS, method=odd).save(tmp_path / "odd.json")
    saved = json.loads((tmp_path / "odd.json").read_text())["params"]
    assert saved == {"heat": "inf", "size": 3, "schedule": "array([0, 1, 2])"}
