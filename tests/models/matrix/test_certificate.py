import json
import subprocess
import sys

import pytest

import cfp
from support.data import ROOT
from support.exhaustive import best_value, random_case


@pytest.fixture(scope="module")
def solved():
    instance = cfp.read("demo")
    return instance, cfp.solve(instance)


def test_a_saved_certificate_proves_optimality_with_no_solver_loaded(solved, tmp_path):
    solved[1].save(tmp_path / "best.json")
    script = (
        "import sys, cfp; result = cfp.evaluate(cfp.read('demo'), sys.argv[1]);"
        "print(result.status, result.certificate_check, {'highspy', 'pyomo'} & set(sys.modules))"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", script, tmp_path / "best.json"], text=True
    )
    assert output.strip() == "optimal optimal set()"


def test_a_certificate_only_bounds_a_worse_design(solved):
    instance, result = solved
    saved = result.to_dict() | {"cells": [{"machines": instance.machines, "parts": instance.parts}]}
    checked = cfp.evaluate(instance, saved)
    assert (checked.status, checked.certificate_check) == ("feasible", "bound")
    assert checked.value < checked.bound == result.value


@pytest.mark.parametrize("name", ["efficacy", "exceptions", "sized", "tied", "tall"])
def test_certificates_of_format_version_1_still_check(name):
    path = ROOT / "tests" / "fixtures" / "format-1" / "certificates" / f"{name}.json"
    shape, seed = ((13, 8), 4) if name == "tall" else ((9, 14), 3)
    checked = cfp.evaluate(cfp.instances.random_matrix(*shape, seed=seed), path)
    assert checked.certificate_check == "optimal"
    assert checked.bound == json.loads(path.read_text())["bound"]


def shift_a_dual(certificate):
    """The sum of the duals, and so the stated bound, stays the same."""
    certificate["machines"]["Laser"] -= 10 * certificate["scale"] * certificate["reward"]
    certificate["machines"]["Washer"] += 10 * certificate["scale"] * certificate["reward"]


@pytest.mark.parametrize(
    "tamper",
    [
        shift_a_dual,
        lambda c: c.update(machines=dict.fromkeys(c["machines"], 0)),
        lambda c: c.update(bound="1/2"),
        lambda c: c.update(penalty=c["penalty"] // 2, bound=f"{c['penalty'] // 2}/{c['reward']}"),
        lambda c: c.update(cell=c["cell"] - 10**7),
        lambda c: c.update(scale=0),
        lambda c: c.update(scale=2**60),
        lambda c: c.update(overflow=-1),
        lambda c: c.update(reward=1.5),
        lambda c: c["parts"].pop("Inducer"),
        lambda c: c.update(kind="overlap"),
        lambda c: c.update(kind="overlap", bound="1e-5000"),
        lambda c: c.update(kind="overlap", bound="1e10000000"),
        lambda c: c.update(kind="overlap", bound="1/0"),
        lambda c: c.update(bound=10**5000),
        lambda c: c.clear(),
    ],
)
def test_a_tampered_certificate_is_rejected(solved, tamper):
    saved = solved[1].to_dict()
    tamper(saved["certificate"])
    checked = cfp.evaluate(solved[0], saved)
    assert (checked.certificate_check, checked.status, checked.bound) == (
        "rejected",
        "feasible",
        None,
    )


def test_a_claimed_status_without_a_certificate_counts_for_nothing(solved):
    checked = cfp.evaluate(solved[0], solved[1].to_dict() | {"certificate": None, "value": 1.0})
    assert (checked.status, checked.bound, checked.value) == ("feasible", None, solved[1].value)


def test_a_certificate_for_tighter_limits_is_not_believed_for_looser_ones(solved):
    saved = cfp.solve(solved[0], limits=cfp.Limits(max_machines=3)).to_dict()
    assert cfp.evaluate(solved[0], saved).certificate_check in ("optimal", "bound")
    assert cfp.evaluate(solved[0], saved, limits=cfp.Limits()).bound is None
    assert cfp.evaluate(solved[0], saved | {"limits": {}}).certificate_check == "rejected"


def test_every_certificate_of_a_tiny_case_rechecks_to_a_valid_bound():
    checks = []
    for seed in range(300):
        case = random_case(seed)
        result = case.solve("colgen")
        if result.certificate:
            checked = cfp.evaluate(result.instance, result)
            sign = 1 if case.objective == "efficacy" else -1
            assert sign * (checked.bound - best_value(case)) >= 0
            checks.append(checked.certificate_check)
    assert checks.count("optimal") > 100
    assert set(checks) <= {"optimal", "bound"}
