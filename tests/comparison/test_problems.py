"""Matrices, plants and shops go through one campaign, and so do variants of a method."""

import json
import subprocess
import sys
import time
from dataclasses import replace

import pytest

import cfp
from support.data import ROOT

SAVED = ROOT / "tests" / "fixtures" / "format-1"
MATRIX = cfp.instances.random_matrix(8, 12)
PLANT = cfp.instances.planted_plant(8, 13, 2, strays=0.3, seed=1)[0]
SHOP = cfp.instances.virtual_shop("small", seed=1)
# Each is under a budget of steps that is too small for all seeds to agree.
BUDGETS = {
    "matrix.txt": (cfp.instances.random_matrix(20, 40), "search:iterations=300,ga"),
    "plant.json": (cfp.instances.planted_plant(14, 30, 3, strays=0.6)[0], "search:rounds=1"),
    "shop.json": (cfp.read_shop(cfp.instances.virtual_shop("medium")), "ga,search:patience=1"),
}


def designs(comparison):
    return [replace(run, seconds=None, seconds_to_best=None, trace=()) for run in comparison.runs]


def test_a_shop_is_maximised_and_a_plant_minimised_with_the_same_fields(in_process):
    limits = cfp.Limits(max_machines=4)
    plants = cfp.compare(PLANT, ["search:rounds=1", "milp"], limits=limits, executor=in_process)
    shops = cfp.compare(SHOP, ["ga:generations=0", "milp"], runs=3, executor=in_process)
    least, most = cfp.solve_plant(PLANT, limits=limits).value, cfp.solve_virtual(SHOP).value
    for compared, best in ((plants, least), (shops, most)):
        exact = compared.summaries[1]
        assert (exact.best, exact.bound) == pytest.approx((best, best))
        assert (exact.gap, exact.hit_rate) == (0, 1)
    weak = shops.summaries[0]
    assert weak.worst < weak.best <= most
    assert weak.gap == pytest.approx(1 - weak.mean / most)
    matrices = cfp.compare(MATRIX, "slc", executor=in_process)
    assert len({tuple(c.to_dict()["runs"][0]) for c in (plants, shops, matrices)}) == 1


def test_a_variant_is_a_method_of_its_own_with_its_own_settings(in_process):
    compared = cfp.compare(
        MATRIX,
        "pso:particles=1/2:iterations=0, pso",
        params={"pso": {"particles": 3, "iterations": 1}},
        executor=in_process,
    )
    assert {run.method: run.value for run in compared.runs} == {
        name: cfp.solve(MATRIX, method="pso", params={"particles": n, "iterations": i}).value
        for name, n, i in [
            ("pso:particles=1:iterations=0", 1, 0),
            ("pso:particles=2:iterations=0", 2, 0),
            ("pso", 3, 1),
        ]
    }


def test_a_variants_start_comes_before_the_campaigns(in_process):
    compared = cfp.compare(SHOP, ["milp", "milp:start=none"], start="ga", executor=in_process)
    assert ["ga" in {point.stage for point in run.trace} for run in compared.runs] == [True, False]


@pytest.mark.parametrize(
    ("subjects", "methods", "options", "message"),
    [
        ([MATRIX, SHOP], "ga", {}, "random-8x12-0 is a matrix and shop is a virtual shop"),
        ([PLANT, "demo"], "search", {}, "is a plant and .* is a matrix"),
        ([SHOP], "ga,lsa", {}, "unknown method 'lsa'"),
        ([PLANT], "ga", {}, "unknown method 'ga'"),
        ([SHOP], "ga", {"limits": cfp.Limits()}, "takes no limits"),
        ([PLANT], "search", {"objective": "edits"}, "unknown objective 'edits'"),
        ([MATRIX], "lsa", {"priority": True}, "takes no priority"),
        ([PLANT], "search", {"limits": cfp.Limits(apart=[["x", "y"]])}, "unknown machine 'x'"),
        ([MATRIX], "pso:particle=3", {}, "did you mean 'particles'"),
        ([MATRIX], "pso:particles", {}, "has no ="),
        ([MATRIX], "pso:particles=0", {}, "particles must be a whole number"),
        ([MATRIX], "pso:particles=1:particles=2", {}, "given twice"),
        ([MATRIX], "pso:start=lsa", {}, "pso takes no start"),
        ([MATRIX], "milp:start=lsq", {}, "unknown start 'lsq'"),
        ([MATRIX], "milp:start=lsa:start.tenure=3", {}, "lsa: unknown parameter"),
        ([MATRIX], "milp:start=none:start.patience=3", {}, "but no start"),
        ([MATRIX], "pso:particles=" + "/".join(map(str, range(1, 202))), {}, "up to 200"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_bad_request_is_refused_before_any_run(subjects, methods, options, message):
    with pytest.raises(cfp.InputError, match=message):
        cfp.compare(subjects, methods, executor=object(), **options)


def test_a_plants_options_are_part_of_what_a_journal_remembers(in_process, tmp_path):
    def compared(**options):
        return cfp.compare(
            PLANT, "search:rounds=1", bound=False, journal=tmp_path, executor=in_process, **options
        )

    free, held = compared(), compared(relocate=0)
    assert (held.resumed, compared(relocate=0).resumed) == (0, 1)
    assert held.runs[0].value > free.runs[0].value


def test_the_last_releases_comparison_opens_whole_and_gains_the_statistics(cli):
    saved = json.loads((SAVED / "comparison.json").read_text())
    status, output, _ = cli("compare", SAVED / "comparison.json", "--json")
    opened = json.loads(output)
    for key in ("runs", "references", "summaries"):
        for old, new in zip(saved[key], opened[key], strict=True):
            assert old.items() <= new.items()
    assert (status, list(opened["ranking"]["mean_ranks"])) == (0, ["ga", "lsa"])


def test_a_damaged_comparison_names_its_file_and_field(cli, tmp_path):
    saved = json.loads((SAVED / "comparison.json").read_text())
    saved["runs"][1]["value"] = "high"
    (tmp_path / "c.json").write_text(json.dumps(saved))
    status, _, errors = cli("compare", "c.json")
    assert (status, "c.json: runs.1.value" in errors) == (2, True)
    assert "--methods is needed" in cli("compare", "demo")[2]


def test_more_variants_than_colours_fit_every_format(in_process, tmp_path):
    compared = cfp.compare(SHOP, "ga:generations=0/1/2:population=2/3/4/5/6", executor=in_process)
    for suffix in ("csv", "md", "tex", "html", "xlsx", "json"):
        compared.save(tmp_path / f"c.{suffix}")
    assert "ga:generations=2:population=6" in (tmp_path / "c.html").read_text()
    assert cfp.read_comparison(tmp_path / "c.json").runs == compared.runs


@pytest.mark.long
@pytest.mark.parametrize(
    ("arguments", "best"),
    [
        ("demo-shop --methods ga,milp", 663.4),
        ("demo-plant --plant --max-machines 8 --methods search,milp", 6069.07),
    ],
)
def test_the_demos_reach_their_optima_with_bounds_and_gaps(cli, arguments, best):
    summaries = json.loads(cli("compare", *arguments.split(), "--json")[1])["summaries"]
    assert round(summaries[1]["best"], 2) == best
    assert all(round(each["bound"], 2) == best and each["gap"] >= 0 for each in summaries)


@pytest.mark.long
def test_a_projects_design_applies_to_a_comparison_as_to_a_single_run(cli):
    project = SAVED / "project" / "plant.toml"
    for flags in ([], ["--max-machines", 1]):
        single = json.loads(cli("plant", project, *flags, "--json")[1])
        compared = cli("compare", project, "--plant", *flags, "--methods=auto", "--json")[1]
        assert json.loads(compared)["runs"][0]["value"] == single["value"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
    folder = tmp_path_factory.mktemp("dask")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, local_directory=folder, **loopback
    ) as started:
        yield started.scheduler_address


@pytest.mark.long
@pytest.mark.parametrize("file", BUDGETS)
def test_a_killed_campaign_and_a_cluster_give_the_designs_of_a_plain_run(
    file, cluster, in_process, tmp_path
):
    (subject, methods), path, journal = BUDGETS[file], tmp_path / file, tmp_path / "journal"
    cfp.write(subject, path)
    options = {"runs": 6, "time_limit": float("inf"), "bound": False}
    plain = cfp.compare(path, methods, executor=in_process, **options)
    assert len({run.design for run in plain.runs}) > 1
    assert designs(cfp.compare(path, methods, scheduler=cluster, **options)) == designs(plain)

    # It stands still after its second run, so that the kill comes at a known point.
    script = f"""if True:
        import time, cfp
        cfp.compare({str(path)!r}, {methods!r}, runs=6, time_limit=float("inf"), bound=False,
            jobs=1, journal={str(journal)!r}, progress=lambda n, _: n == 2 and time.sleep(600))"""
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL) as child:
        while child.poll() is None and len(list(journal.glob("[!.]*.json"))) < 2:
            time.sleep(0.05)
        child.kill()
    resumed = cfp.compare(path, methods, journal=journal, executor=in_process, **options)
    assert (resumed.resumed, designs(resumed)) == (2, designs(plain))
