"""In a log, an order's rows on one kind are one operation until its pieces are done."""

import csv
import itertools
import random
from collections import Counter, defaultdict

import pytest

import cfp
from support.data import DATA, ROOT, needs_data

SAVED = ROOT / "tests" / "fixtures" / "format-1" / "log"
ALONE = cfp.Limits(max_machines=1)


def moved(plant):
    return cfp.solve_plant(plant, limits=ALONE).value


def routes(plant):
    return [
        (pytest.approx(part.volume), " ".join(name for step in part.routes[0] for name in step))
        for part in plant.parts
    ]


@pytest.fixture
def log(tmp_path):
    """Writes one order of 100 from "machine:pieces" for each row, which takes an hour."""

    def write(rows, more="", title="Qty Completed"):
        lines = [f"Order,Part,Machine,Start,End,Order Qty,{title}{more and ',' + more}"]
        for day, (machine, *cells) in enumerate((row.split(":") for row in rows.split()), 1):
            times = f"2026-03-{day:02} 07:00,2026-03-{day:02} 08:00"
            lines.append(f"w1,hub,{machine},{times},100,{','.join(cells)}")
        (tmp_path / "log.csv").write_text("\n".join(lines))
        return tmp_path / "log.csv"

    return write


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("saw:40 mill:40 saw:60 mill:60", [(100, "saw mill")]),
        ("saw:40 mill:40 saw:30 mill:25", [(100, "saw mill")]),
        ("saw:0 mill:0 saw:100 mill:100 saw:0", [(100, "saw mill")]),
        ("saw:100 mill:100 saw:100", [(100, "saw mill saw")]),
        ("saw:100 mill:100 saw:7", [(93, "saw mill"), (7, "saw mill saw")]),
        ("saw:70 mill:70 saw:40 mill:30", [(90, "saw mill"), (10, "saw mill saw")]),
        ("saw:60 saw:45 mill:105", [(100, "saw mill")]),
        ("saw:100 mill:100 saw:30 mill:30 saw:70 mill:70", [(100, "saw mill saw mill")]),
        ("saw:100 oven: saw:100 oven:", [(100, "saw oven saw oven")]),
        ("saw: mill:50 saw:100 mill:50", [(100, "saw mill")]),
        ("saw:33.3 mill:9 saw:33.3 mill:9 saw:33.4", [(100, "saw mill")]),
        ("saw:100 mill:100 saw:1000000000", [(100, "saw mill saw")]),
    ],
)
def test_only_the_pieces_beyond_the_order_make_another_pass(log, rows, expected):
    assert routes(cfp.read_plant(log(rows))) == expected


def test_a_split_order_keeps_its_hours_and_counts_once(log, tmp_path):
    plant = cfp.read_plant(log("saw:70 mill:70 saw:40 mill:30"), hours=50)
    hours = Counter()
    for part in plant.parts:
        for name, time in (option for step in part.routes[0] for option in step.items()):
            hours[name] += part.volume * time
    assert hours == pytest.approx({"saw": 2, "mill": 2})
    assert "2 machines, 1 part, volume 100" in str(cfp.solve_plant(plant, limits=ALONE))
    cfp.write(plant, tmp_path / "plant.json")
    assert cfp.read_plant(tmp_path / "plant.json").parts == plant.parts


def test_a_time_for_each_piece_is_not_added_up_over_the_batches(log):
    path = log("saw:40:6 mill:40:3 saw:60:6 mill:60:3", "Minutes per piece")
    plant = cfp.read_plant(path, hours=50, time_column="Minutes per piece")
    assert plant.parts[0].routes == [[{"saw": pytest.approx(0.1)}, {"mill": pytest.approx(0.05)}]]


def test_the_machines_of_one_type_share_an_operation(log, tmp_path):
    table = tmp_path / "machines.csv"
    table.write_text("Machine,Type,Shared\nS1,saw,\nS2,saw,\nmill,,\ngauge,,yes\n")
    plant = cfp.read_plant(log("S1:50 gauge:50 mill:50 S2:50 gauge:50 mill:50"), table)
    assert routes(plant) == [(100, "saw mill")]


def test_the_matrix_counts_the_same_passes(log):
    instance = cfp.read(log("saw:70 mill:70 saw:40 mill:30"))
    assert [(pytest.approx(r.volume), len(r.machines)) for r in instance.routes] == [
        (90, 2),
        (10, 3),
    ]


@pytest.mark.parametrize("title", ["Rejected", "% complete", "Completed at", "Qty in stock"])
def test_other_counts_are_not_the_pieces_done(log, title):
    plant = cfp.read_plant(log("saw:40 mill:40 saw:60 mill:60", title=title))
    assert moved(plant) == 300
    assert "300 units move with --revisits count, and 100 with" in " ".join(plant.warnings)


def test_a_running_total_is_doubted(log):
    plant = cfp.read_plant(log("saw:50 mill:50 saw:75 mill:75 saw:90 mill:90 saw:100 mill:100"))
    assert "running total" in " ".join(plant.warnings)


def test_revisits_overrules_the_pieces_and_settles_the_doubt(log):
    path = log("saw:100 mill:100 saw:50 mill:50")
    plants = {how: cfp.read_plant(path, revisits=how) for how in ("count", "merge")}
    assert {how: (moved(p), p.warnings) for how, p in plants.items()} == {
        "count": (300, ()),
        "merge": (100, ()),
    }
    with pytest.raises(cfp.InputError, match="--revisits"):
        cfp.read_plant(path, revisits="sum")


def test_revisits_on_plain_routings_is_called_idle(tmp_path):
    (tmp_path / "r.csv").write_text("Part,Step,Machine\nhub,1,saw\nhub,2,mill\nhub,3,saw\n")
    plant = cfp.read_plant(tmp_path / "r.csv", revisits="merge")
    assert moved(plant) == 2
    assert "not read as a log" in plant.warnings[0]


def test_a_drafted_project_keeps_both_keys(log, cli):
    cli("inspect", log("saw:40 mill:40 saw:60 mill:60"), "--revisits", "count", "--out", "p.toml")
    plant = cfp.read_plant("p.toml")
    assert (moved(plant), plant.warnings) == (300, ())
    assert "pieces done from 'Qty Completed'" in plant.read_as


def test_a_project_of_release_0_2_keeps_its_reading_and_says_what_it_leaves_out():
    plant = cfp.read_plant(SAVED / "plant.toml")
    assert moved(plant) == 300
    assert "'Good pieces' was not used. Name it as `done`" in plant.warnings[0]
    assert "300 units move with --revisits count, and 150 with" in plant.warnings[1]


def moves_piece_by_piece(rows, quantity):
    """`rows` are (kind, pieces). The n-th piece past each whole order opens another pass."""
    done, visits = Counter(), []
    for kind, pieces in rows:
        before = done[kind]
        if kind not in (visited for visited, _ in visits):
            visits.append((kind, 0))
        done[kind] += pieces
        opened = range(max(-(-before // quantity), 1), -(-done[kind] // quantity))
        visits += [(kind, number) for number in opened]
    moves = 0
    for piece in range(quantity):
        route = [kind for kind, n in visits if not n or done[kind] > n * quantity + piece]
        moves += sum(first != second for first, second in itertools.pairwise(route))
    return moves


def test_random_logs_equal_a_count_piece_by_piece(log):
    draw = random.Random(0)
    for _ in range(150):
        rows = [(draw.choice("ABC"), draw.choice([0, 7, 25, 50, 100, 130])) for _ in range(12)]
        plant = cfp.read_plant(log(" ".join(f"{kind}:{pieces}" for kind, pieces in rows)))
        found = sum(
            part.volume * sum(a.keys() != b.keys() for a, b in itertools.pairwise(part.routes[0]))
            for part in plant.parts
        )
        assert found == pytest.approx(moves_piece_by_piece(rows, 100)), rows


@needs_data
def test_the_reference_logs():
    plant = cfp.read_plant(DATA / "doubts" / "overlapping_log.csv", hours=100)
    assert (moved(plant), plant.warnings) == (200, ())
    assert plant.parts[0].routes == [
        [{"lathe": pytest.approx(0.1)}, {"grinder": pytest.approx(0.05)}]
    ]
    assert routes(plant)[1] == (50, "lathe oven lathe")
    path = DATA / "doubts" / "overlapping_log_no_counts.csv"
    assert "600 units move with --revisits count, and 150" in cfp.read_plant(path).warnings[0]
    assert [moved(cfp.read_plant(path, revisits=how)) for how in ("count", "merge")] == [600, 150]


@needs_data
def test_the_real_shop_equals_a_recount_and_is_proven():
    log, table = (DATA / "plants" / f"production_{name}.csv" for name in ("log", "machines"))
    machines = csv.DictReader(table.read_text().splitlines())
    kinds = {row["Machine"]: row["Type"] or row["Machine"] for row in machines if not row["Shared"]}
    orders, quantities = defaultdict(list), {}
    for row in sorted(
        csv.DictReader(log.read_text().splitlines()), key=lambda r: r["Start Timestamp"]
    ):
        if row["Resource"] in kinds:
            orders[row["Case ID"]].append((kinds[row["Resource"]], int(row["Qty Completed"])))
            quantities[row["Case ID"]] = int(row["Work Order  Qty"])
    today = sum(moves_piece_by_piece(orders[name], n) for name, n in quantities.items() if n)
    limits = cfp.Limits(max_machines=8)
    result = cfp.solve_plant(cfp.read_plant(log, table), limits=limits, relocate=3)
    assert 32_709 <= today <= 37_000
    assert result.baseline.value == pytest.approx(today)
    assert (result.status, round(result.value)) == ("optimal", 13_603)
