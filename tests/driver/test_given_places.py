"""A place that a design was given is kept, through `evaluate`, the result and every file."""

import pytest

import cfp

PAIR = {
    "machines": {"a": {"today": "A"}, "b": {"today": "B"}},
    "parts": [{"name": "x", "volume": 5, "routes": [[{"a": 0}, {"b": 0}]]}],
}


def in_place(place):
    return {"cells": [{"place": place, "machines": ["a", "b"]}]}


@pytest.mark.parametrize(
    ("place", "relocated"), [("A", "b"), ("B", "a"), (None, "ab"), ("=Hall 3", "ab")]
)
@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_cell_stands_where_it_was_put(tmp_path, place, relocated, suffix):
    first = cfp.evaluate(PAIR, in_place(place))
    first.save(tmp_path / f"saved{suffix}")
    for result in (
        first,
        cfp.evaluate(PAIR, first),
        cfp.evaluate(PAIR, tmp_path / f"saved{suffix}"),
    ):
        assert result.cells[0].place == place
        assert sorted(each.machine for each in result.relocations) == list(relocated)


@pytest.mark.parametrize("place", "AB")
def test_a_sheets_cell_that_is_named_after_a_place_stands_there(tmp_path, place):
    (tmp_path / "p.csv").write_text(f"Machine,Cell\na,{place}\nb,{place}\n")
    result = cfp.evaluate(PAIR, tmp_path / "p.csv")
    assert result.cells[0].place == place
    assert cfp.evaluate(PAIR, result.cells).cells[0].place == place


def test_a_row_whose_cell_was_changed_does_not_bring_its_old_place(tmp_path):
    plant = PAIR | {"machines": {"a": {"today": "A"}, "b": {"today": "B"}, "c": {"today": "B"}}}
    (tmp_path / "p.csv").write_text("Machine,Cell,Place\na,2,A\nb,2,B\nc,2,B\n")
    result = cfp.evaluate(plant, tmp_path / "p.csv")
    assert (result.cells[0].place, len(result.relocations)) == ("B", 1)
    assert "Some rows of cell '2' name a place" in result.notes[0]


def test_a_fixed_machine_that_has_moved_is_named():
    plant = PAIR | {"machines": {"a": {"today": "A", "fixed": True}, "b": {"today": "B"}}}
    assert cfp.evaluate(plant, in_place("B")).violations == ("'a' is fixed, but leaves 'A'",)


def test_two_cells_in_one_place_are_refused():
    cells = [{"place": "A", "machines": [name]} for name in "ab"]
    with pytest.raises(cfp.InputError, match=r"cells\.1\.place: 'A' already has a cell"):
        cfp.evaluate(PAIR, {"cells": cells})


def test_loads_are_levelled_also_when_a_limit_is_broken():
    plant = {
        "machines": {"mill": {"count": 2, "hours": 100}, "saw": {}},
        "parts": [{"name": "x", "volume": 80, "routes": [[{"mill": 1}]]}],
    }
    result = cfp.evaluate(plant, [["mill", "saw"], ["mill"]], limits=cfp.Limits(max_machines=1))
    assert result.violations
    assert [flow.volume for flow in result.flows] == pytest.approx([40, 40])
