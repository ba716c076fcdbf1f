"""Exports in shapes and wordings that the vocabulary was not written for."""

import pytest

import cfp
from support.exports import routes_of, volumes_of
from support.sheets import as_text

ROUTES = {
    "70011": ["4100", "4220", "4310"],
    "70012": ["4100", "4220"],
    "70020": ["5100", "5150", "5400", "4310"],
    "70031": ["5100", "5400"],
    "70032": ["4220", "4100", "4310"],
    "70045": ["5150", "5100", "5400"],
    "70046": ["4100", "4310"],
}
VOLUMES = dict(zip(ROUTES, [1200, 85, 430, 6000, 12, 775, 310], strict=True))
STEPS = [(p, n, m, VOLUMES[p]) for p, route in ROUTES.items() for n, m in enumerate(route, 1)]
NAMES = {"4100": "Bandsaw", "4220": "Lathe", "4310": "Washer", "5100": "Laser", "5150": "Brake"}
NAMES["5400"] = "Welder"

# Each is a header and its rows, and whether they give the volumes.
EXPORTS = {
    "polish": (
        "Indeks towaru|Nr oper.|Stanowisko|Opis stanowiska|Ilość roczna",
        [[p, 10 * n, m, NAMES[m] + " hala 2", v] for p, n, m, v in STEPS],
        True,
    ),
    "epicor": (
        "Company|PartNum|RevisionNum|OprSeq|OpCode|ResourceGrpID|ProdStandard|StdFormat",
        [["C1", p, "A", 10 * n, NAMES[m][:3].upper(), m, 1.5, "MP"] for p, n, m, _ in STEPS],
        False,
    ),
    "business central": (
        "Routing No.|Version Code|Operation No.|Next Operation No.|Type|No.|Description|Run Time",
        [[p, "", 10 * n, 10 * n + 10, "Machine Center", m, NAMES[m], 2] for p, n, m, _ in STEPS],
        False,
    ),
    "jd edwards": (
        "IRMMCU|IRKIT|IRTRT|IROPSQ|IRMCU|IRRUNM|IRSETL",
        [["M30", p, "M", 1000 * n, m, 25 * n + len(p), 50] for p, n, m, _ in STEPS],
        False,
    ),
    "dutch, by machine": (
        "Werkplek|Artikelcode|Volgnr|Aantal per jaar",
        sorted([m, p, 5 * n, v] for p, n, m, v in STEPS),
        True,
    ),
    "scans": (
        "scan_id|traveler|sku|badge|asset_tag|scanned_at",
        [
            [90 + i, f"T{p}{lot}", p, f"B{i * 7 % 5}", m, f"2025-02-{10 + n + lot} 08:{i:02}:00"]
            for lot in (1, 2)
            for i, (p, n, m, _) in enumerate(STEPS)
        ],
        False,
    ),
    "part on its first row only": (
        "Drawing|Qty/yr|Op|Mach. No.",
        [[p, v, 10 * n, m] if n == 1 else ["", "", 10 * n, m] for p, n, m, v in STEPS],
        True,
    ),
    "russian routes": (
        "Деталь|Маршрут|Программа",
        [[p, " → ".join(route), VOLUMES[p]] for p, route in ROUTES.items()],
        True,
    ),
    "ordinal columns": (
        "Catalogue ref|EAU|First op|Second op|Third op|Fourth op",
        [[p, VOLUMES[p], *route, *[""] * (4 - len(route))] for p, route in ROUTES.items()],
        True,
    ),
    "tools beside machines": (
        "ItemId|OprNum|OprPriority|WrkCtrId|ProcessTime|ProcessPerQty",
        [
            [p, 10 * n, kind, name, 0.25, 1]
            for p, n, m, _ in STEPS
            for kind, name in [("Primary", m), ("Secondary 1", "SETTER")][: 1 + (n == 1)]
        ],
        False,
    ),
}


def is_right(plant, has_volumes):
    routes = {name.split(" / ")[0]: route for name, route in routes_of(plant).items()}
    are_routes_right = routes == {part: " ".join(route) for part, route in ROUTES.items()}
    return are_routes_right and (not has_volumes or volumes_of(plant) == VOLUMES)


def written(folder, name):
    header, rows, has_volumes = EXPORTS[name]
    (folder / "export.csv").write_text(as_text([header.split("|"), *rows]), "utf-8")
    return folder / "export.csv", has_volumes


@pytest.mark.parametrize("name", [name for name in EXPORTS if name != "tools beside machines"])
def test_an_unfamiliar_export_is_read(tmp_path, name):
    path, has_volumes = written(tmp_path, name)
    assert is_right(cfp.read_plant(path), has_volumes)


def test_people_among_the_machines_are_warned_of_and_can_be_left_out(tmp_path):
    path, _ = written(tmp_path, "tools beside machines")
    assert "'SETTER'" in cfp.read_plant(path).warnings[0]
    assert is_right(cfp.read_plant(path, repeated_steps="once"), False)


def test_a_log_that_lists_the_latest_first_goes_by_its_unnamed_times(tmp_path):
    header, rows, _ = EXPORTS["scans"]
    (tmp_path / "log.csv").write_text(as_text([header.split("|"), *rows[::-1]]))
    plant = cfp.read_plant(tmp_path / "log.csv")
    assert is_right(plant, False)
    assert "'scanned_at'" in plant.warnings[0]
