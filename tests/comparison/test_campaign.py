import csv
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from statistics import fmean, stdev

import psutil
import pytest

import cfp
from cfp.comparison import executors
from support.data import ROOT

INSTANCES = [cfp.instances.random_matrix(8, 12, seed=seed) for seed in range(2)]


def without_timings(comparison):
    return [replace(run, seconds=None, seconds_to_best=None, trace=()) for run in comparison.runs]


def test_the_statistics_are_those_of_the_single_runs(in_process):
    comparison = cfp.compare(INSTANCES, ["ga", "colgen"], runs=4, executor=in_process)
    values = [cfp.solve(INSTANCES[0], method="ga", seed=seed).value for seed in range(4)]
    best = cfp.solve(INSTANCES[0]).value
    genetic, exact = comparison.summaries[:2]
    assert (genetic.best, genetic.mean, genetic.deviation) == (
        max(values),
        fmean(values),
        stdev(values),
    )
    assert (genetic.bound, genetic.gap) == (best, pytest.approx(1 - fmean(values) / best))
    assert genetic.hit_rate == values.count(best) / 4
    assert (exact.hit_rate, exact.gap, exact.proven) == (1, 0, 4)


def test_a_run_that_fails_is_a_row_that_says_so(in_process):
    limits = cfp.Limits(max_machines=3)
    comparison = cfp.compare(INSTANCES[0], ["lsa", "pso"], limits=limits, executor=in_process)
    assert [run.status for run in comparison.runs] == ["failed", "feasible"]
    assert "lsa cannot honour the limit max_machines" in str(comparison)


@pytest.mark.parametrize("named", [True, False])
def test_an_interrupted_campaign_resumes(in_process, tmp_path, named):
    def press_ctrl_c(done, _):
        if done == 3:
            raise KeyboardInterrupt

    options = {"runs": 3, "seed": os.getpid(), "executor": in_process}
    options["journal"] = tmp_path if named else None
    first = cfp.compare(INSTANCES, ["tabu"], progress=press_ctrl_c, **options)
    second = cfp.compare(INSTANCES, ["tabu"], **options)
    assert (first.interrupted, second.interrupted, second.resumed, len(second.runs)) == (
        True,
        False,
        3,
        6,
    )
    assert set(first.runs) <= set(second.runs)
    assert cfp.compare(INSTANCES, ["tabu"], **options).resumed == (8 if named else 0)
    assert cfp.compare(INSTANCES, ["tabu"], time_limit=5, **options).resumed == 0


def test_a_journal_of_format_version_1_resumes(in_process, tmp_path):
    saved = ROOT / "tests" / "fixtures" / "format-1"
    journal = shutil.copytree(saved / "journal", tmp_path / "journal")
    comparison = cfp.compare(saved / "plant.csv", ["lsa"], journal=journal, executor=in_process)
    assert (comparison.resumed, comparison.summaries[0].gap) == (2, 0)


def test_a_run_that_kills_its_worker_fails_alone(monkeypatch):
    def perform(task):
        return os._exit(1) if task.seed == 1 else task.record("feasible", value=0.5)

    monkeypatch.setattr(executors, "perform", perform)
    comparison = cfp.compare(INSTANCES[0], ["slc"], runs=3, jobs=1, bound=False)
    assert [run.error for run in comparison.runs] == [None, "its worker process died", None]


@pytest.mark.long
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_rows_as_local_processes(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"methods": ["tabu", "search", "lsa"], "runs": 8, "time_limit": None}
    local = cfp.compare(INSTANCES, jobs=2, **options)
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
    with distributed.LocalCluster(n_workers=0, local_directory=tmp_path, **loopback) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) for _ in "ab"]
        try:
            cluster.wait_for_workers(2, timeout=120)
            remote = cfp.compare(
                INSTANCES,
                scheduler=cluster.scheduler_address,
                progress=lambda done, _: done == 10 and workers[0].kill(),
                **options,
            )
            assert workers[0].wait(10) == -signal.SIGKILL
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert len(remote.runs) == 48
    assert without_timings(remote) == without_timings(local)


def test_the_command_writes_every_format_and_leaves_no_worker(cli, tmp_path):
    cfp.write(INSTANCES[0], tmp_path / "a_b.txt")
    files = [f"table.{kind}" for kind in ("csv", "md", "tex", "json", "xlsx", "html", "svg", "png")]
    flags = ["--methods", "tabu,lsa", "--runs", 2, "--jobs", 1, "--set", "tenure=5"]
    status, output, _ = cli("compare", "a_b.txt", *flags, *(f"--out={file}" for file in files))
    assert (status, "Hit rate" in output) == (0, True)
    with (tmp_path / "table.csv").open() as file:
        assert [row["Method"] for row in csv.DictReader(file)] == ["tabu", "lsa"]
    assert r"a\_b & tabu" in (tmp_path / "table.tex").read_text()
    assert all((tmp_path / file).stat().st_size for file in files)
    assert not [c for c in psutil.Process().children() if "LokyProcess" in " ".join(c.cmdline())]
    assert cli("compare", "a_b.txt", "--methods", "lsa", "--set", "tenure=5")[0] == 2
