"""A table whose row and column labels match is a from-to chart, whatever stands around it."""

import random

import pytest

import cfp
from support.exports import NAMES, volumes_of
from support.sheets import as_text, write_workbook


def random_chart(draw):
    """Its rows, and its flows."""
    names = draw.sample(NAMES.split(), draw.randint(3, 9))
    if len(names) > 4 and draw.random() < 0.3:
        names = [str(100 + 10 * n) for n in range(len(names))]
    flows = {(a, b): draw.randint(2, 900) for a in names for b in names if a != b}
    flows = {pair: flows[pair] for pair in draw.sample(sorted(flows), len(names) + 1)}
    blank = draw.choice(["", 0, "-"])
    corner = draw.choice(["", "From/To", "Machine", "Flows"])
    rows = [[a, *(flows.get((a, b), blank) for b in names)] for a in draw.sample(names, len(names))]
    rows.insert(0, [corner, *names])
    if draw.random() < 0.3:
        rows[0].append("Total")
        for row in rows[1:]:
            row.append(sum(each for each in row if isinstance(each, int)))
    if draw.random() < 0.5:
        rows[1] += [*[""] * draw.randint(0, 2), "Keep the names as they are"]
    if draw.random() < 0.3:
        rows += [[], ["Distance", *names], *([a, *range(1, len(names) + 1)] for a in names)]
    if draw.random() < 0.3:
        rows[:0] = [["Material flow, March"], []]
    margin = [""] * draw.randint(0, 2)
    return [[*margin, *row] for row in rows], {" > ".join(k): v for k, v in flows.items()}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_chart_is_found_among_notes_totals_and_other_tables(tmp_path, suffix):
    for seed in range(150):
        rows, flows = random_chart(random.Random(seed))
        path = tmp_path / f"{seed}{suffix}"
        if suffix == ".csv":
            path.write_text(as_text(rows))
        else:
            write_workbook(path, Flows=rows)
        assert volumes_of(cfp.read_plant(path)) == flows, seed


def test_a_chart_of_distances_above_it_is_passed_over(tmp_path):
    (tmp_path / "a.csv").write_text(
        "Distances,,\n,saw,mill\nsaw,0,12\nmill,12,0\n\nTrips,,\n,saw,mill\nsaw,0,7\nmill,3,0\n"
    )
    plant = cfp.read_plant(tmp_path / "a.csv")
    assert volumes_of(plant) == {"saw > mill": 7, "mill > saw": 3}
    assert "rows 7..9" in plant.warnings[0]


def test_a_bad_cell_in_a_chart_is_named(tmp_path):
    (tmp_path / "a.csv").write_text(",saw,mill,oven\nsaw,0,12,5\nmill,lots,0,8\noven,0,3,0\n")
    with pytest.raises(cfp.InputError, match="line 3, column 2: 'lots'"):
        cfp.read_plant(tmp_path / "a.csv")


def test_machines_and_parts_that_are_both_numbered_stay_a_matrix(tmp_path):
    rows = [[n, *(((m - n) % 5 + 1) * ((m - n) % 5 < 3) for m in range(1, 6))] for n in range(1, 6)]
    (tmp_path / "a.csv").write_text(as_text([["Machine", 1, 2, 3, 4, 5], *rows]))
    assert cfp.read(tmp_path / "a.csv").read_as.startswith("matrix")
