import numpy as np
import pytest

import cfp

MATRIX = np.eye(6, 5)


@pytest.mark.parametrize(
    ("limits", "arithmetic"),
    [
        (
            {"min_cells": 3, "max_cells": 2},
            "at least 3 cells (min_cells), but at most 2 (max_cells)",
        ),
        ({"min_cells": 4, "min_machines": 2}, "at most 3 (6 machines / min_machines 2)"),
        ({"min_cells": 3, "min_parts": 2}, "at most 2 (5 parts / min_parts 2)"),
        ({"min_machines": 3, "max_machines": 2}, "min_machines 3 > max_machines 2"),
        ({"together": [(1, 2), (2, 3)], "max_machines": 2}, "3 machines must be together"),
        ({"together": [(1, 2), (2, 3)], "apart": [(1, 3)]}, "'1', '3' must be apart"),
        ({"apart": [(1, 2, 3)], "max_cells": 2}, "at least 3 cells (3 machines apart)"),
    ],
)
def test_plain_contradictions_are_infeasible_with_their_arithmetic(limits, arithmetic):
    result = cfp.solve(MATRIX, limits=cfp.Limits(**limits))
    assert result.status == "infeasible"
    assert arithmetic in result.notes[0]


@pytest.mark.parametrize(
    "limits",
    [{"min_cells": 0}, {"max_machines": 1.5}, {"min_parts": None}, {"apart": ("saw", "mill")}],
)
def test_senseless_limits_are_refused_by_name(limits):
    with pytest.raises(cfp.InputError, match=next(iter(limits))):
        cfp.Limits(**limits)


def test_an_unknown_machine_in_a_group_is_named():
    with pytest.raises(cfp.InputError, match="together: unknown machine '9'"):
        cfp.solve(MATRIX, limits=cfp.Limits(together=[(1, 9)]))


def test_evaluation_names_each_broken_limit():
    limits = cfp.Limits(min_cells=3, max_machines=4, min_parts=2, together=[(1, 6)], apart=[(1, 2)])
    result = cfp.evaluate(MATRIX, [("12345", "1234"), ("6", "5")], limits=limits)
    assert result.status == "unknown"
    assert result.violations == (
        "2 cells, under min_cells 3",
        "cell 1 has 5 machines, but max_machines is 4",
        "cell 2 has 1 part, but min_parts is 2",
        "'1', '6' must be together",
        "'1', '2' must be apart",
    )
