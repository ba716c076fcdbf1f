import pytest

import cfp
from cfp.core.matrix.problem import MatrixProblem
from cfp.core.run import Run
from cfp.models.matrix import overlap
from support.exhaustive import best_value, random_case


def bound_of(instance, objective="efficacy", limits=None):
    problem = MatrixProblem(instance, objective, limits or cfp.Limits())
    return float(overlap.overlap_bound(problem, Run(problem, None)))


@pytest.mark.parametrize("sizes", [1, 2, 128])
def test_the_bound_is_valid_on_tiny_cases(sizes, monkeypatch):
    monkeypatch.setattr(overlap, "_SIZES_TABULATED", sizes)
    for case in map(random_case, range(300)):
        if (best := best_value(case)) is not None:
            instance = cfp.Instance(case.matrix, volumes=case.volumes)
            bound = bound_of(instance, case.objective, case.limits)
            assert bound >= best if case.objective == "efficacy" else bound <= best


def test_the_sparse_count_in_blocks_equals_the_dense_one(monkeypatch):
    instance = cfp.instances.planted(40, 200, 5, within=0.5, between=0.05)[0]
    dense = bound_of(instance)
    monkeypatch.setattr(overlap, "_DENSE_ENTRIES", 0)
    monkeypatch.setattr(overlap, "_BLOCK_WORK", 2000)
    assert bound_of(instance) == dense < 0.7
