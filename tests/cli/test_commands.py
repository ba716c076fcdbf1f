"""The commands' output streams and exit statuses."""

import json
import subprocess
import sys

import pytest

from cfp.methods import METHODS

PLANT = 'Part,Machine\na,saw\na,"mill, big"\nb,saw\nb,"mill, big"\nc,oven\nc,press\nd,press\ne,\n'


@pytest.fixture(autouse=True)
def plant(tmp_path):
    (tmp_path / "plant.csv").write_text(PLANT)


def test_results_go_to_standard_output_and_warnings_to_standard_error(cli):
    status, output, errors = cli("solve", "plant.csv", "--json")
    assert (status, json.loads(output)["status"]) == (0, "optimal")
    assert "Warning: 1 part with no operation" in errors


def test_the_summary_has_the_reading_the_bound_the_cells_and_the_matrix(cli):
    output = cli("solve", "plant.csv", "--drop-empty")[1]
    for text in ("operations layout", "0.8750, gap 0.00%", "machines: mill, big, saw", "| 1 ."):
        assert text in output


def test_limit_flags_reach_the_result(cli):
    flags = [
        "--cells",
        3,
        "--allow-residual",
        "--together",
        "mill, big,oven",
        "--apart",
        "saw,oven",
    ]
    limits = json.loads(cli("solve", "plant.csv", *flags, "--json")[1])["limits"]
    assert limits == {
        "min_cells": 3,
        "max_cells": 3,
        "min_machines": 0,
        "max_machines": None,
        "min_parts": 0,
        "together": [["mill, big", "oven"]],
        "apart": [["saw", "oven"]],
    }


def test_no_design_is_exit_status_3(cli, tmp_path):
    status, output, _ = cli("solve", "plant.csv", "--cells", 9, "--out", "a.json", "--out", "a.csv")
    assert (status, "Proven impossible" in output) == (3, True)
    assert json.loads((tmp_path / "a.json").read_text())["status"] == "infeasible"
    assert not (tmp_path / "a.csv").exists()


def test_a_design_that_breaks_the_limits_is_scored_with_exit_status_3(cli):
    cli("solve", "plant.csv", "--out", "cells.csv")
    status, output, _ = cli("evaluate", "plant.csv", "cells.csv", "--max-machines", 1)
    assert (status, "Broken: cell 1 has 2 machines" in output, "Efficacy" in output) == (
        3,
        True,
        True,
    )


def test_a_tampered_certificate_is_exit_status_2(cli, tmp_path):
    cli("solve", "demo", "--out", "best.json")
    assert "by itself proves" in cli("evaluate", "demo", "best.json")[1]
    saved = json.loads((tmp_path / "best.json").read_text())
    saved["certificate"]["machines"]["Laser"] = 0
    (tmp_path / "best.json").write_text(json.dumps(saved))
    status, output, _ = cli("evaluate", "demo", "best.json")
    assert (status, "certificate is rejected" in output) == (2, True)


def test_a_sweep_lists_each_number_of_cells(cli):
    saved = json.loads(cli("solve", "plant.csv", "--sweep-cells", "1..3", "--json")[1])
    assert [(each["cell_count"], len(each["cells"])) for each in saved["sweep"]] == [
        (1, 1),
        (2, 2),
        (3, 3),
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.csv"], "missing.csv: cannot be read"),
        (["solve", "."], ".: cannot be read"),
        (["solve", "demo-shop"], "JSON"),
        (["solve", "plant.csv", "--method", "best"], "unknown method 'best'"),
        (["solve", "plant.csv", "--objective", "cost"], "unknown objective 'cost'"),
        (["solve", "plant.csv", "--out", "cells.docx"], "must end in one of"),
        (["solve", "plant.csv", "--out", "plant.csv"], "would overwrite the input"),
        (["solve", "plant.csv", "--set", "seed"], "NAME=VALUE"),
        (["solve", "plant.csv", "--cells", 2, "--max-cells", 3], "--cells sets both"),
        (["solve", "plant.csv", "--time-limit", "nan"], "time limit"),
        (["solve", "plant.csv", "--threads", 0], "threads"),
        (["solve", "plant.csv", "--seed", -1], "seed"),
        (["solve", "plant.csv", "--sweep-cells", "3..1"], "2..8"),
        (["solve", "plant.csv", "--method", "lsa", "--start", "roc"], "takes no start"),
        (["solve", "plant.csv", "--cells", "two"], "--cells"),
        (["solve"], "Missing argument"),
        (["export", "plant.csv"], "Missing option"),
        (["virtual", "plant.csv"], "a shop from routings needs --period"),
        (["export", "plant.csv", "--method", "lsa", "--out", "m.lp"], "no model to export"),
    ],
)
def test_bad_input_is_exit_status_2_with_its_cause(cli, arguments, message):
    status, output, errors = cli(*arguments)
    assert (status, output) == (2, "")
    assert message in errors


def test_every_method_is_listed(cli):
    output = cli("methods")[1]
    assert all(
        f"{row.name}: {row.summary}" in output for rows in METHODS.values() for row in rows.values()
    )
    assert "tenure=20" in output


def test_standard_input_is_an_input():
    command = [sys.executable, "-m", "cfp", "solve", "-", "--method", "roc", "--json"]
    assert json.loads(subprocess.check_output(command, input=b"1 0\n0 1\n"))["value"] == 1


@pytest.mark.parametrize("words", [[], ["solve"], ["app"]])
def test_help_loads_no_heavy_library(words):
    command = [sys.executable, "-X", "importtime", "-m", "cfp", *words, "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numba", "pyomo", "scipy", "matplotlib", "highspy"}
    assert not loaded & {"cfp.app", "starlette", "uvicorn"}
