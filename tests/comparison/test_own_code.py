"""A user's functions in a campaign: variants, failures, resuming, and distant workers."""

import ctypes
import json
import os
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest

import cfp
from cfp.comparison.variant_names import combinations, parsed
from cfp.own.fingerprint import fingerprint
from support.data import DATA, ROOT, needs_data
from support.own import BLOCKS, PLANT, SIZED, one_job, pairs, planted

pytestmark = pytest.mark.usefixtures("own_path")
FILE = """
import cfp
from its_helper import CELLS

def stripes(task, *, shift=0):
    print("It may print.")
    cell = lambda n, size: (n + shift) // size % CELLS
    return cfp.Solution(task.instance, [i // 2 for i in range(6)], [cell(j, 4) for j in range(12)])
"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a/b.py:f:n=1/2", [("a/b.py:f", {"n": "1"}), ("a/b.py:f", {"n": "2"})]),
        (r"C:\my work\b.py:f", [(r"C:\my work\b.py:f", {})]),
        ("pack.mod:f:step-size=.5", [("pack.mod:f", {"step_size": ".5"})]),
        (
            "milp:start=none//a/b.py:f/lsa",
            [("milp", {"start": start}) for start in ("none", "/a/b.py:f", "lsa")],
        ),
        ("milp:start=b.py:f:start.n=3", [("milp", {"start": "b.py:f", "start.n": "3"})]),
    ],
)
def test_a_variant_can_name_a_file(text, expected):
    assert list(map(parsed, combinations(text))) == expected


def test_functions_take_part_with_variants_and_as_starts(in_process):
    def shifted(task, *, by=0):
        return cfp.Solution(
            task.instance, [0, 0, 1, 1, 2, 2], [(j + by) // 4 % 3 for j in range(12)]
        )

    methods = [shifted, "shifted:by=0/1", partial(shifted, by=2), "milp:start=shifted"]
    methods += [lambda task: planted(task), lambda task: shifted(task, by=2)]
    options = {"params": {"shifted": {"by": 3}}, "limits": cfp.Limits(max_cells=3)}
    compared = cfp.compare(BLOCKS, methods, executor=in_process, **options)
    assert [(run.method, round(run.value, 2)) for run in compared.runs] == [
        ("shifted", 0.14),
        ("shifted:by=0", 1),
        ("shifted:by=1", 0.6),
        ("shifted:by=2", 0.33),
        ("milp:start=shifted", 1),
        ("lambda", 1),
        ("lambda (2)", 0.33),
    ]


@pytest.mark.long
def test_each_way_to_fail_is_a_run_with_its_reason_and_the_campaign_goes_on():
    def raises(task):
        task.offer(planted(task))
        raise ValueError("no luck")

    def sleeps(task):
        time.sleep(1000)

    def holds_the_gil(task):
        ctypes.PyDLL(None).sleep(1000)

    def crashes(task):
        os._exit(7)

    def idles(task):
        pass

    def exits(task):
        sys.exit("enough")

    before = set(psutil.Process().children(recursive=True))
    methods = [raises, sleeps, holds_the_gil, crashes, idles, exits, planted]
    compared = cfp.compare(BLOCKS, methods, time_limit=0.5, jobs=2)
    reasons = ["ValueError: no luck", "did not return", "did not return", "exit status 7"]
    reasons += ["offered no design", "SystemExit: enough"]
    for run, reason in zip(compared.runs, reasons, strict=False):
        assert (run.status, run.value, reason in run.error) == ("failed", None, True)
    assert compared.runs[-1].value == 1
    left = set(psutil.Process().children(recursive=True)) - before
    assert not [each for each in left if "supervising" in " ".join(each.cmdline())]


@pytest.mark.long
def test_a_campaign_resumes_only_while_the_code_is_the_same(tmp_path):
    cfp.write(BLOCKS, tmp_path / "blocks.txt")
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "mine.py").write_text(FILE)

    def campaign(cells):
        (tmp_path / "work" / "its_helper.py").write_text(f"CELLS = {cells}")
        command = [sys.executable, "-B", "-m", "cfp", "compare", "blocks.txt", "--journal", "kept"]
        command += ["--methods", "lsa,work/mine.py:stripes:shift=0/1", "--out", "c.json"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        runs = json.loads((tmp_path / "c.json").read_text())["runs"]
        return [run["value"] for run in runs[1:]], done.stdout

    assert campaign(3)[0] == [1, 0.6]
    assert "4 runs were read back" in campaign(3)[1]
    values, output = campaign(1)
    assert (values, "2 runs were read back" in output) == ([None, None], True)


def test_a_fingerprint_follows_what_a_function_uses_and_not_its_comments():
    def of(source):
        scope = {"__name__": "__main__"}
        exec(f"import numpy\n{source}", scope)
        return fingerprint(scope["search"])

    source = """
RATES = {"low", "high"}, numpy.arange(2000)
class Move:
    size = 1
    def apply(self): return 2
def helper(n=3): return [Move() for _ in RATES] + [search]
def make(depth):
    return lambda task: helper() * depth
search = make(4)
UNUSED = 5
"""
    edits = ("low", "2000", "size = 1", "return 2", "n=3", "make(4")
    changed = {of(source.replace(old, f"{old}1")) for old in edits}
    assert len(changed | {of(source)}) == len(edits) + 1
    assert of(source) == of(f"# A remark.\n{source.replace('UNUSED = 5', '')}")


@pytest.mark.long
def test_a_function_for_each_problem_runs_on_dask_workers_that_lack_its_module(tmp_path):
    distributed = pytest.importorskip("distributed")
    cases = [(BLOCKS, planted, {}), (PLANT, pairs, {"limits": SIZED}), ("demo-shop", one_job, {})]
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
    with distributed.LocalCluster(n_workers=0, local_directory=tmp_path, **loopback) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        worker = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
        try:
            cluster.wait_for_workers(1, timeout=120)
            for subject, function, options in cases:
                methods = [function, f"milp:start={function.__name__}"]
                local = cfp.compare(subject, methods, jobs=1, **options)
                remote = cfp.compare(
                    subject, methods, scheduler=cluster.scheduler_address, **options
                )
                assert [run.error for run in remote.runs] == [None, None]
                assert [run.status for run in remote.runs] == ["feasible", "optimal"]
                assert [run.value for run in remote.runs] == [run.value for run in local.runs]
        finally:
            worker.kill()
            worker.wait()


@pytest.mark.long
@needs_data
def test_the_manuals_heuristic_is_compared_from_outside_the_checkout(cli, tmp_path):
    (tmp_path / "mine.py").write_text((ROOT / "docs" / "examples" / "my_search.py").read_text())
    files = [DATA / "classic" / f"{name}.txt" for name in ("a07", "a20")]
    output = cli("compare", *files, "--methods", "lsa,hybrid,mine.py:my_search", "--json")[1]
    summaries = json.loads(output)["summaries"]
    assert [0 <= each["gap"] < 0.1 for each in summaries] == [True] * 6
