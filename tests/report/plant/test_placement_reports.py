"""What a layout's reports say, and that labels stay text in them."""

import csv
from xml.etree import ElementTree

import openpyxl
import pytest

import cfp
from cfp.report.plant import facts
from cfp.report.plant.traffic import Traffic
from support.needs import needs_browser

LABELS = ["<script>alert(1)</script>", "=1+1", "$x$", "\x1b[31m"]


@pytest.fixture(scope="module")
def result():
    """Each label is a machine, a part and a place.

    The flow is from the last machine to the first.
    """
    route = [{label: 1} for label in reversed(LABELS)]
    routes = [route[:2], route[2:], route[:2], route]
    parts = [
        {"name": label, "volume": 10 - n, "routes": [routes[n]]} for n, label in enumerate(LABELS)
    ]
    machines = {label: {"hours": 50, "today": label} for label in LABELS}
    return cfp.solve_plant({"machines": machines, "parts": parts})


def test_the_tables_add_up(result):
    traffic = Traffic(result)
    assert [[s.machine for s in cell] for cell in traffic.cells] == [LABELS[:1:-1], LABELS[1::-1]]
    assert [row[-1] for row in facts.loads(traffic).rows] == [0.5, 0.5, 0.32, 0.32]
    assert facts.between_cells(traffic).rows == [[1, 2, 7]]
    assert facts.travellers(traffic).rows == [[LABELS[3], 7, 7, 1, "1 → 2"]]
    assert [row[-1] for row in facts.from_to(traffic).rows] == [25, 16, 7]


def test_labels_stay_text_in_every_output(result, tmp_path):
    for suffix in ("xlsx", "csv", "svg", "png", "txt", "json"):
        result.save(tmp_path / f"p.{suffix}")
    assert all(label in str(result) for label in [*LABELS[:3], r"\x1b[31m"])
    assert "\x1b" not in str(result)
    assert "<script" not in result._repr_html_()
    every = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "p.xlsx")
        for row in sheet.iter_rows()
        for cell in row
    ]
    assert {cell.data_type for cell in every if cell.value == "=1+1"} == {"s"}
    rows = csv.reader((tmp_path / "p.csv").read_text().splitlines())
    assert ["'=1+1", "2", "", "'=1+1", ""] in [row[:5] for row in rows]
    assert {element.text for element in ElementTree.parse(tmp_path / "p.svg").iter()} >= set(
        LABELS[:3]
    )
    for suffix in ("xlsx", "csv", "json"):
        assert cfp.evaluate(result.plant, tmp_path / f"p.{suffix}").value == 7


@pytest.mark.parametrize(
    ("part", "text"), [(0, "0%"), (0.001, "under 1%"), (0.999, "over 99%"), (1, "100%")]
)
def test_a_share_is_never_rounded_to_all_or_nothing(part, text):
    assert facts.share(part) == text


@needs_browser
def test_the_page_works_offline_on_a_phone_and_in_print(result, visit):
    page = visit(result)
    assert "85% less than today's layout (48)" in page.inner_text(".verdict")
    machines = page.locator(".card").last.locator("td:first-child").all_inner_texts()
    assert machines == [f"{LABELS[1]}\nrelocated", LABELS[0]]
    assert page.locator(".card h3").last.inner_text() == f"Cell 2 ({LABELS[0]})"
    assert page.locator("h2").all_inner_texts()[:6] == [
        "What to do",
        "Today's floor and the new one",
        "The cells",
        "Flow between cells",
        "Parts that still travel",
        "From-to chart",
    ]
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.pdf().startswith(b"%PDF")


def test_people_get_round_numbers_and_a_files_name_and_the_workbook_gets_every_digit(tmp_path):
    (tmp_path / "machines.csv").write_text("Machine,Count\nA,1\nB,1\nC,1\n")
    part = {"name": "p", "volume": 20_000 / 3, "routes": [[{"A": 0}, {"B": 0}]]}
    machines = {name: {} for name in "ABC"}
    plant = cfp.read_plant({"machines": machines, "parts": [part]}, tmp_path / "machines.csv")
    result = cfp.solve_plant(plant, relocate=0)
    for text in (str(result), result._repr_html_()):
        assert ("6,667" in text, "6,666" in text, str(tmp_path) in text) == (True, False, False)
    assert "No work goes to C in cell" in str(result)
    result.save(tmp_path / "p.xlsx")
    between = openpyxl.load_workbook(tmp_path / "p.xlsx")["Flow between cells"]
    assert between["C2"].value == pytest.approx(20_000 / 3, rel=1e-12)


def test_a_machine_that_everything_needs_is_pointed_out():
    parts = [{"name": name, "routes": [[{"hub": 0}, {name: 0}]]} for name in "ABCDE"]
    result = cfp.solve_plant({"machines": {name: {} for name in [*"ABCDE", "hub"]}, "parts": parts})
    assert "Most of the volume visits 'hub'" in str(result)
