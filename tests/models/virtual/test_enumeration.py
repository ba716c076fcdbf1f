"""Workers' own hours, and the bounds on the work, against exhaustive search and the model."""

import numpy as np
import pytest

import cfp
from cfp.core.run import Run
from cfp.core.virtual.problem import VirtualProblem
from cfp.models.virtual import job_sets, pattern_relaxation
from cfp.models.virtual.enumeration import bound_by_enumeration
from cfp.models.virtual.hours_lp import bound_by_hours
from support.shops import awkward_shop, best_goals, random_shop, recounted_goals, with_own_hours


def tiny_shop(seed):
    shop = (awkward_shop if seed % 4 == 3 else random_shop)(seed)
    return with_own_hours(shop, seed) if seed % 3 else shop


def bounded(shop, bound):
    """From the empty plan, as a good start would hide what is wrongly ruled out."""
    problem = VirtualProblem(cfp.read_shop(shop))
    run = Run(problem, None, threads=1)
    problem.begin(run, wants_bound=True)
    if not run.over:
        bound(problem, run)
    assert run.notes == []
    return run


def check(seed):
    shop = tiny_shop(seed)
    best = best_goals(shop)
    for options in ({"method": "auto"}, {"method": "milp", "start": "none"}):
        result = cfp.solve_virtual(shop, threads=1, params={"patience": 10}, **options)
        assert (result.status, recounted_goals(shop, result)) == ("optimal", best), shop
    searched = cfp.solve_virtual(shop, method="search", threads=1, params={"patience": 100})
    assert recounted_goals(shop, searched) <= best, shop
    assert bounded(shop, bound_by_enumeration).bound >= best, shop
    assert bounded(shop, bound_by_hours).bound >= best, shop
    if seed % 5 == 0:
        assert (
            bounded(shop, lambda problem, run: pattern_relaxation.solve(run, problem)).bound >= best
        ), shop


def test_every_method_agrees_with_exhaustive_search():
    for seed in range(30):
        check(seed)


@pytest.mark.long
@pytest.mark.parametrize("first", range(30, 1030, 250))
def test_a_thousand_tiny_shops(first):
    for seed in range(first, first + 250):
        check(seed)


def middling_shop(seed):
    """Sharing is free, so that the value is the work."""
    random = np.random.default_rng(seed)
    shop = cfp.instances.virtual_shop("small", seed=seed, jobs=int(random.integers(7, 10)))
    limits = {
        "max_workers_per_cell": int(random.integers(1, 3)),
        "cells": int(random.integers(2, 4)),
    }
    hours = dict(
        zip(shop["workers"], random.choice([1000, 1000, 700, 450], 3).tolist(), strict=True)
    )
    weights = {"work": 1, "shared_machine": 0, "shared_worker": 0}
    return shop | limits | {"worker_hours": hours, "weights": weights}


@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 25), marks=pytest.mark.long)])
def test_the_enumeration_alone_finds_the_models_optimum(seeds):
    closed = 0
    for shop in map(middling_shop, seeds):
        modelled = cfp.solve_virtual(
            shop, method="milp", threads=1, time_limit=1, params={"patience": 10}
        )
        run = bounded(shop, bound_by_enumeration)
        assert run.value[0] <= modelled.bound, shop
        assert modelled.value <= run.bound[0], shop
        closed += run.settled
    assert closed >= len(seeds) // 2


def test_with_too_many_sets_it_says_so_and_proves_nothing(monkeypatch):
    monkeypatch.setattr(job_sets, "_MAX_SETS", 5)
    problem = VirtualProblem(cfp.read_shop(cfp.instances.virtual_shop("medium")))
    run = Run(problem, None)
    problem.begin(run, wants_bound=False)
    assert (bound_by_enumeration(problem, run), run.bound) == (False, None)


def test_the_hours_bound_sees_that_few_have_a_skill():
    jobs = {f"j{n}": {"family": "f", "times": {"saw": 2, "mill": 1}} for n in range(9)}
    workers = {"Ann": ["saw"], "Bo": ["mill"], "Cy": ["mill"]}
    shop = {"period": 8, "cells": 1, "machines": {"saw": 3, "mill": 3}, "workers": workers}
    assert float(bounded(shop | {"jobs": jobs}, bound_by_hours).bound[0]) == pytest.approx(0.8 * 12)


def test_a_medium_shops_work_is_proven():
    run = bounded(cfp.instances.virtual_shop("medium", seed=4), bound_by_enumeration)
    assert float(run.bound[0]) == 45_203.2
    assert run.value[0] > 45_195
