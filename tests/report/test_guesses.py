"""A guess is shown and called one, and the warning that matters comes first."""

import openpyxl
import pytest

import cfp

ROUTINGS = "Part,Step,Machine,Demand\n" + "".join(
    f"{part},{10 * n},{machine},{volume}\n"
    for part, volume, route in [
        ("hub", 100, "saw lathe drill"),
        ("pin", 200, "saw lathe"),
        ("lid", 300, "press brake weld"),
        ("box", 400, "press weld"),
    ]
    for n, machine in enumerate(route.split(), 1)
)
PROJECT = """[routings]
file = "routings.csv"
columns = { part = 1, sequence = 2, machine = 3, volume = 4 }
"""
# Nothing moves, and around that are three things to tidy away.
UNTIDY = """Part,Step,Machine,Deleted
hub,10,saw,
,20,saw,
pin,10,lathe,
pin,20,mill,X
Total,,,
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "routings.csv").write_text(ROUTINGS)
    (tmp_path / "plant.toml").write_text(PROJECT)
    (tmp_path / "untidy.csv").write_text(UNTIDY)
    return tmp_path


@pytest.mark.parametrize("command", ["plant", "solve"])
def test_every_report_of_a_guess_opens_with_counts_roles_and_three_routes(cli, folder, command):
    outputs = ["--out", "a.html", "--out", "a.xlsx"]
    text = cli(command, "routings.csv", "--max-machines", 3, *outputs)[1]
    sheet = str(list(openpyxl.load_workbook(folder / "a.xlsx")["Summary"].values))
    for report in (text, (folder / "a.html").read_text().replace("&gt;", ">"), sheet):
        wanted = ["Proven best as read", "6 machines", "machines from", "hub: saw > lathe > drill"]
        wanted += ["pin: saw > lathe", "lid: press > brake > weld", "Limits"]
        places = list(map(report.index, wanted))
        assert places == sorted(places)
        assert "box: press" not in report


@pytest.mark.parametrize(
    "source",
    [
        ["plant.toml"],
        ["routings.csv", "--part-column", 1, "--machine-column", 3, "--sequence-column", 2],
    ],
)
def test_what_was_stated_is_proven_without_reserve(cli, folder, source):
    text = cli("plant", *source, "--max-machines", 3)[1]
    assert "Proven best:" in text
    assert "6 machines, 4 parts" in text
    assert "hub: saw" not in text


def test_one_stated_column_leaves_the_others_a_guess(folder):
    plant = cfp.read_plant("routings.csv", part_column="Part")
    assert plant.is_guessed
    assert cfp.solve_plant(plant, limits=cfp.Limits(max_machines=3)).to_dict()["plant"][
        "is_guessed"
    ]
    assert not cfp.read_plant(plant.to_dict()).is_guessed


def test_a_matrix_shows_what_three_parts_visit(cli, folder):
    (folder / "matrix.csv").write_text("Part,saw,mill\nhub,1,1\npin,0,1\nlid,1,0\nbox,1,0\n")
    assert "hub: saw, mill\nVisits       pin: mill\n" in cli("solve", "matrix.csv")[1]
    assert "as read" not in cli("solve", "matrix.csv", "--parts-in", "rows")[1]


def test_the_worst_warning_comes_first_and_small_ones_are_folded(cli, folder):
    worst, *small = cfp.read_plant("untidy.csv").warnings
    assert worst.startswith("No route has two steps")
    assert len(small) == 3
    _, text, errors = cli("plant", "untidy.csv", "--max-machines", 2, "--out", "a.html")
    for shown in (text, errors):
        assert f"Warning: {worst}\n`cfp inspect` lists 3 small warnings." in shown
        assert "Skipped" not in shown
    folded = (folder / "a.html").read_text().split("<summary>3 small warnings")[1]
    assert folded.split("</details>")[0].count("<p>") == 3
    assert all(each in cli("inspect", "untidy.csv")[1] for each in small)
