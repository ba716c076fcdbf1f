"""Own bounds, the tables and figures of a paper, and merging."""

import json
import shutil
import subprocess
from dataclasses import replace

import pytest

import cfp
from cfp.core.comparison.comparison import FigureRequest
from cfp.report.comparison.plots import requested
from support.data import ROOT
from support.needs import needs

SAVED = ROOT / "tests" / "fixtures" / "format-1" / "comparison.json"
FIRST, SECOND = (cfp.instances.random_matrix(8, 12, seed=seed) for seed in range(2))


def record(instance, method, value, bound=None, seed=0, path=(), objective="efficacy"):
    status = "failed" if value is None else "optimal" if value == bound else "feasible"
    trace = tuple(cfp.Progress(*point, None, method) for point in (*path, (2, value)) if value)
    exact = method.startswith(("milp", "auto"))
    fields = {"trace": trace, "exact": exact, "seconds": 3, "seconds_to_best": 2}
    return cfp.RunRecord(instance, method, seed, objective, status, value, bound, **fields)


COMPARED = cfp.Comparison(
    (
        record("a_1", "milp", 0.5, 1.0),
        record("a_1", "milp", 0.5, None, seed=1),
        record("a_1", "lsa", 0.5, path=[(0.5, 0.4), (1, 0.49)]),
        record("a_1", "my/file.py:mine:n=1", 0.49999),
        record("b", "milp", 0.6, 0.80001),
        record("b", "lsa", 0.7),
        record("b", "my/file.py:mine:n=1", 0.75),
        record("b", "my/file.py:mine:n=1", None, seed=1),
    ),
    (record("a_1", "auto", 0.5, 0.5),),
)


def test_an_exact_method_shows_its_own_bound_and_a_heuristic_the_tightest():
    exact, heuristic = COMPARED.summaries[:2]
    assert (exact.bound, exact.gap, exact.best_bound, exact.gap_to_best_bound) == (1, 0.75, 0.5, 0)
    assert (heuristic.bound, heuristic.gap) == (0.5, 0)
    assert "1.0000  75.00%" in str(COMPARED)


def test_a_paper_gets_a_row_for_each_instance_with_the_best_in_bold(tmp_path):
    COMPARED.save(tmp_path / "t.tex")
    lines = (tmp_path / "t.tex").read_text().splitlines()
    assert lines[3].startswith(r"Instance & Optimum & milp & lsa & \begin{tabular}")
    assert r"mine \\ n=1" in lines[3]
    assert lines[5:7] == [
        r"a\_1 & 0.5000 & \textbf{0.5000} & \textbf{0.5000} & 0.5000 \\",
        r"b & $\le$~0.8001 & 0.6000 & \textbf{0.7000} & 0.7500\rlap{$^*$} \\",
    ]
    assert r"b & $\le$~0.8001 & 0.8001 & 25.1\% & 3.00 \\" in lines


@needs(shutil.which("pdflatex"), "install pdflatex")
def test_the_latex_compiles_with_no_package_and_fits_a_page(tmp_path):
    awkward = [replace(run, instance=r"[a] & 5% $x$ #_{~^\fi") for run in COMPARED.runs[:3]]
    cfp.Comparison((*COMPARED.runs, *awkward)).save(tmp_path / "table.tex")
    page = r"\documentclass{article}\begin{document}\footnotesize\input{table}\end{document}"
    (tmp_path / "paper.tex").write_text(page)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert ("paper.pdf (1 page" in log, "Overfull" in log) == (True, False), log


def curves(figure, instances=None, target_gap=0.0):
    """By panel's title, the corners of each line."""
    drawn = requested(FigureRequest(COMPARED, figure, instances, target_gap))
    return {axes.get_title(): [line.get_xydata() for line in axes.lines] for axes in drawn.axes}


def test_time_to_target_counts_from_the_trace_and_out_of_all_runs():
    (lines,) = curves("time-to-target", ["a_1"], 0.03).values()
    assert [tuple(line[1]) for line in lines] == [(2, 0.5), (1, 1), (2, 1)]
    (lines,) = curves("time-to-target").values()
    assert [line[-1, 1] for line in lines] == pytest.approx([2 / 3, 1 / 2, 1 / 3])


def test_convergence_is_for_any_instance_and_a_figure_can_be_a_pdf(cli, tmp_path):
    assert list(curves("convergence", ["b"])) == ["b"]
    assert list(curves("convergence")) == ["a_1", "b"]
    COMPARED.save(tmp_path / "c.json")
    for figure in ("overview", "profiles", "time-to-target", "convergence"):
        assert cli("compare", "c.json", "--figure", figure, "--out", "f.pdf")[0] == 0
        content = (tmp_path / "f.pdf").read_bytes()
        assert (content[:4], b"/Type3" in content) == (b"%PDF", False)
    assert "did you mean 'a_1'" in cli("compare", "c.json", "--instance=a1", "--out=f.pdf")[2]
    assert "did you mean 'profiles'" in cli("compare", "c.json", "--figure", "profile")[2]


@pytest.fixture
def saved(in_process, tmp_path):
    def save(file, instances, methods, **options):
        cfp.compare(instances, methods, executor=in_process, **options).save(tmp_path / file)
        return tmp_path / file

    return save


def test_comparisons_that_were_made_apart_merge_into_the_whole(saved, cli):
    both = {"one": FIRST, "two": SECOND}
    whole = cfp.read_comparison(saved("whole.json", both, ["ga", "roc"], runs=2))
    saved("a.json", both, ["ga"], runs=2, time_limit=30)
    saved("b.json", {"two": SECOND}, ["roc", "ga"], runs=2, params={"ga": {}})
    saved("c.json", {"one": FIRST}, ["roc"])
    saved("d.json", {"one": FIRST}, ["roc"], seed=1)
    assert cli("compare", "a.json", "b.json", "c.json", "d.json", "--out", "all.json")[0] == 0
    merged = cfp.read_comparison("all.json")
    assert [(r.instance, r.method, r.seed, r.value) for r in merged.runs] == [
        (r.instance, r.method, r.seed, r.value) for r in whole.runs
    ]
    assert (merged.ranking, merged.conditions) == (whole.ranking, whole.conditions)


@pytest.mark.parametrize(
    ("instances", "options", "message"),
    [
        ({"one": FIRST}, {"limits": cfp.Limits(max_cells=2)}, "max_cells is 2 in it, and None in"),
        ({"one": FIRST}, {"objective": "edits"}, "objective is edits"),
        ({"one": SECOND}, {}, "for the instance 'one', fingerprint is"),
        ({"one": FIRST}, {"threads": 2}, "threads is 2"),
        ({"two": SECOND}, {"time_limit": 5}, "time_limit is 5.0 in it, and 30.0"),
        ({"two": SECOND}, {"params": {"tabu": {"tenure": 2}}}, "method 'tabu', tenure is 2"),
    ],
)
def test_those_made_under_other_limits_are_refused(saved, cli, instances, options, message):
    saved("a.json", {"one": FIRST}, ["tabu"], bound=False)
    saved("b.json", instances, ["tabu"], bound=False, **options)
    status, _, errors = cli("compare", "a.json", "b.json")
    assert (status, "b.json cannot be merged with a.json" in errors) == (2, True)
    assert message in errors


def test_a_file_with_no_limits_in_it_merges_with_a_caveat_that_stays(saved, tmp_path):
    merged = cfp.read_comparison(SAVED, saved("new.json", {"one": FIRST}, ["roc"]))
    merged.save(tmp_path / "all.json")
    assert "saved without their limits" in str(cfp.read_comparison(tmp_path / "all.json"))


def test_a_record_that_beats_a_proven_bound_is_an_error_and_no_new_best(cli, tmp_path):
    wonder = record("a_1", "wonder", 0.51)
    compared = cfp.Comparison((*COMPARED.runs, wonder), COMPARED.references)
    assert compared.runs[-1].error == "its value 0.51 beats the bound of 0.5 that auto proved"
    assert (compared.summaries[1].hit_rate, compared.summaries[-1].best) == (1, None)
    COMPARED.save(tmp_path / "a.json")
    cfp.Comparison((wonder,)).save(tmp_path / "b.json")
    assert "b.json: wonder on 'a_1', seed 0: its value" in cli("compare", "a.json", "b.json")[2]
    edited = json.loads((tmp_path / "a.json").read_text())
    edited["runs"][2]["value"] = 0.9
    (tmp_path / "a.json").write_text(json.dumps(edited))
    assert cli("compare", "a.json")[0] == 2
    (tmp_path / "a.json").write_text(json.dumps(edited | {"version": "0.2.0"}))
    assert cfp.read_comparison(tmp_path / "a.json").runs[2].status == "failed"


def test_so_is_one_below_a_minimum_but_not_one_within_its_tolerance():
    def status(value, tolerance):
        runs = [record("p", "auto", 100, 100), record("p", "mine", value)]
        runs = [replace(run, objective="moves", tolerance=tolerance) for run in runs]
        return cfp.Comparison(tuple(runs)).runs[1].status

    assert [status(99.99999, 0), status(99.99999, 1e-6), status(101, 0)] == [
        "failed",
        "feasible",
        "feasible",
    ]


def test_a_solver_is_a_variants_name(in_process):
    with pytest.raises(cfp.InputError, match="mosek is not installed"):
        cfp.compare(FIRST, ["milp:solver=highs/mosek"], executor=in_process)
    for methods, options in ((["lsa:solver=scip"], {}), (["lsa"], {"solver": "scip"})):
        with pytest.raises(cfp.InputError, match="solver is for milp and two-index"):
            cfp.compare(FIRST, methods, executor=in_process, **options)
