"""Volumes count exactly, or the user is told."""

import json
from fractions import Fraction

import numpy as np
import pytest

import cfp
from support.data import ROOT
from support.exhaustive import best_value, random_case

SPLIT = {"objective": "exceptions", "limits": cfp.Limits(max_machines=1, min_parts=0)}


def solved(*volumes, **options):
    """The first part stays in its cell, and each other has one exception."""
    matrix = np.ones((2, len(volumes)))
    matrix[1, 0] = 0
    return cfp.solve(cfp.Instance(matrix, volumes=volumes), **SPLIT, **options)


@pytest.mark.parametrize(
    ("volumes", "best"),
    [((1e12, 0.4, 0.3), 0.7), ((5, 1 / 3, 2 / 3), 1), ((0, 1e-9, 2e-9), 3e-9), ((1, 0, 0), 0)],
)
def test_awkward_volumes_keep_their_digits(volumes, best):
    result = solved(*volumes)
    assert (result.status, result.value, result.notes) == ("optimal", best, ())
    assert result.metrics.weighted_exceptions == best
    assert result.instance.volumes.tolist() == list(volumes)


def test_slight_rounding_is_said():
    result = solved(5, 2**0.5, 3**0.5)
    assert result.value == pytest.approx(2**0.5 + 3**0.5, abs=1e-10)
    assert "volumes rounded to multiples of 1e-11" in result.notes[0]


def test_rounding_that_would_lose_a_volume_is_refused():
    with pytest.raises(cfp.InputError, match=r"part '2' has volume 0\.004, but beside 1e\+12"):
        solved(1e12, 0.004, 0.3)


@pytest.mark.parametrize("method", ["auto", "colgen", "milp"])
def test_exact_methods_equal_exhaustive_search_on_thirds_zeros_and_huge_volumes(method):
    choices, proofs = [0, Fraction(1, 3), Fraction(2, 3), Fraction(2, 5), 7, 10**11], 0
    for seed in range(400):
        case, random = random_case(seed), np.random.default_rng(seed)
        if case.objective == "exceptions":
            volumes = random.choice(choices, case.matrix.shape[1])
            fifteenths = best_value(case._replace(volumes=(15 * volumes).astype(float)))
            result = case._replace(volumes=volumes.astype(float)).solve(method)
            if fifteenths is not None:
                best = float(Fraction(int(fifteenths), 15))
                assert result.bound <= best <= result.value, seed
                proofs += result.status == "optimal"
                # HiGHS alone cannot tell a third from nothing beside 1e11, and says so.
                assert result.status == "optimal" or (method == "milp" and result.notes), seed
    assert proofs > 20


def test_a_certificate_for_volumes_at_six_decimals_still_checks():
    saved = json.loads((ROOT / "tests" / "fixtures" / "format-1" / "thirds.json").read_text())
    instance = cfp.Instance([[1, 1, 1], [0, 1, 1]], volumes=[5, 1 / 3, 2 / 3])
    assert instance.fingerprint == saved["instance"]["fingerprint"]
    checked = cfp.evaluate(instance, saved)
    assert (checked.certificate_check, checked.value, checked.bound) == ("optimal", 1, 1)
