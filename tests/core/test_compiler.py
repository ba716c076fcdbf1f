"""The kernel cache: it announces compiling, never goes stale, and need not be writable."""

import json
import os
import subprocess
import sys

import pytest

from cfp.core.jit import shortcuts

CALLEE = "from cfp.core.jit.compiler import inner\n@inner\ndef answer():\n    return {}\n"
CALLER = """
from callee import answer
from cfp.core import clock
from cfp.core.jit.compiler import kernel
import time
@kernel
def ask():
    return answer()
ours, real = clock.now(), time.perf_counter()
print(ask(), clock.now() - ours < (time.perf_counter() - real) / 2)
"""


def run(folder, cache, answer, **more):
    (folder / "callee.py").write_text(CALLEE.format(answer))
    if not (folder / "caller.py").exists():
        (folder / "caller.py").write_text(CALLER)
    settings = os.environ | {"CFP_CACHE_DIR": str(cache), "NUMBA_CACHE_DIR": ""} | more
    command = [sys.executable, "-B", folder / "caller.py"]
    done = subprocess.run(command, env=settings, capture_output=True, text=True, check=True)
    return done.stdout.strip(), done.stderr


def test_an_edit_to_a_callee_in_another_file_is_not_missed(tmp_path):
    first, again, edited = (run(tmp_path, tmp_path / "cache", answer) for answer in (1, 1, 2))
    assert [first[0], again[0], edited[0]] == ["1 True", "1 True", "2 True"]
    assert ["Compiling" in errors for _, errors in (first, again, edited)] == [True, False, True]


def test_kernels_run_with_nowhere_to_cache_them_and_write_nothing_beside_the_source(tmp_path):
    output, errors = run(tmp_path, tmp_path / "callee.py" / "not a folder", 3)
    assert output == "3 True"
    assert "set CFP_CACHE_DIR" in errors
    assert sorted(path.name for path in tmp_path.iterdir()) == ["callee.py", "caller.py"]


@pytest.mark.long
@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbi", 60), ("nbc", 0), ("nbc", 300)])
def test_a_damaged_cache_is_rebuilt(tmp_path, suffix, kept):
    run(tmp_path, tmp_path / "cache", 4)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:kept])
    mended, again = (run(tmp_path, tmp_path / "cache", 4) for _ in range(2))
    assert [mended[0], "Compiling" in mended[1], again] == ["4 True", True, ("4 True", "")]


SOLVE = """
import cfp, numba
print(cfp.solve([[1, 1, 0], [0, 1, 1], [0, 0, 1]], method="pso").value, numba.config.DISABLE_JIT)
"""
ON_AN_UNTESTED_VERSION = """
import numba
numba.__version__ = "0.99.0"
from cfp.core.jit import shortcuts as private
assert private.without_counting() == private.for_linking_only() == private.for_calling() == {}
"""


def test_the_installed_numba_is_one_that_the_shortcuts_apply_to():
    """Add a new one to the list, and keep it there if all the tests then pass."""
    assert shortcuts.IS_TESTED


def test_on_any_other_numba_the_user_is_told_of_the_lost_speed(tmp_path):
    (tmp_path / "caller.py").write_text(ON_AN_UNTESTED_VERSION + CALLER)
    output, errors = run(tmp_path, tmp_path / "cache", 5)
    assert (output, "not tuned for numba 0.99.0" in errors) == ("5 True", True)


EVERY_PROBLEM = """
import cfp, json
eight, rounds = cfp.Limits(max_machines=8), {"rounds": 1}
copies = cfp.instances.planted_plant(10, 12, 3, strays=0.4, load=1e-3, seed=1)[0]
results = [
    cfp.solve(cfp.instances.random_matrix(14, 24, seed=3), time_limit=None),
    cfp.solve(cfp.read("demo"), method="colgen", params={"wide": 0}, time_limit=None),
    cfp.solve_plant("demo-plant", limits=eight, relocate=2, time_limit=None),
    cfp.solve_plant("demo-plant", limits=eight, method="search", params=rounds, time_limit=None),
    cfp.solve_plant(copies, limits=cfp.Limits(max_machines=4), method="colgen", time_limit=None),
    cfp.solve_virtual("demo-shop", time_limit=None),
]
print(json.dumps([(result.status, result.value) for result in results]))
"""


def printed_by(code, **settings):
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, env=os.environ | settings, text=True)


@pytest.mark.long
def test_kernels_work_with_the_jit_disabled(tmp_path):
    output = printed_by(SOLVE, CFP_CACHE_DIR=str(tmp_path), NUMBA_DISABLE_JIT="1")
    assert output.split() == ["0.8", "1"]


@pytest.mark.long
def test_each_problem_gets_the_same_answers_without_numbas_private_parts(tmp_path):
    # With one core, no helper compiles with the private parts after all.
    alone = "import os; os.sched_getaffinity = lambda _: {0}\n"
    usual = json.loads(printed_by(alone + EVERY_PROBLEM))
    code = alone + ON_AN_UNTESTED_VERSION + EVERY_PROBLEM
    found = json.loads(printed_by(code, CFP_CACHE_DIR=str(tmp_path)))
    assert [status for status, _ in found] == [*["optimal"] * 3, "feasible", *["optimal"] * 2]
    assert [value for _, value in found] == pytest.approx([value for _, value in usual])


NEIGHBOUR = """
import gc, highspy, numba, signal
from numba.core import event
from numba.experimental import jitclass

def own_work():
    @jitclass([("count", numba.int64)])
    class Tally:
        def __init__(self):
            self.count = 2
    made = {"numba": numba}
    exec("twice = numba.njit(lambda x: 2 * x)", made)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.addVar(0, 1)
    highs.run()
    settings = {name: value for name, value in vars(numba.config).items() if name.isupper()}
    listeners = sum(map(len, event._registered.values()))
    state = settings, listeners, gc.isenabled(), signal.getsignal(signal.SIGINT)
    return made["twice"](Tally().count), highs.getModelStatus().name, state

before = own_work()
import cfp
parts = [{"name": "p", "volume": 3, "routes": [[{"A": 1}, {"B": 1}]]}]
plant = {"machines": {"A": {"count": 2, "hours": 2}, "B": {}}, "parts": parts}
print(cfp.evaluate(plant, [["A", "B"], ["A"]]).value)
print(*before[:2], own_work() == before)
"""


def test_a_users_own_numba_and_highs_work_before_and_after_ours_cold_and_warm(tmp_path):
    settings = os.environ | {"CFP_CACHE_DIR": str(tmp_path)}
    for is_cold in (True, False):
        command = [sys.executable, "-c", NEIGHBOUR]
        done = subprocess.run(command, env=settings, capture_output=True, text=True, check=True)
        assert done.stdout.split() == ["1.0", "4", "kOptimal", "True"]
        assert ("Compiling" in done.stderr) == is_cold


HELPED = """
import cfp, psutil
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    cfp.solve_plant("demo-plant", method="search", params={"rounds": 1}, threads=2)
names = {each.data["dispatcher"].py_func.__name__ for _, each in compiled.buffer}
print("anneal_graph" in names, "anneal_routing" in names, psutil.Process().children())
"""


@pytest.mark.long
def test_a_helper_compiles_part_of_a_first_run_and_is_gone_afterwards(tmp_path):
    settings = os.environ | {"CFP_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", HELPED], env=settings, text=True)
    assert output.split() == ["True", "False", "[]"]
