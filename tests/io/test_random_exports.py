"""Random plants as exports: read by their headers, by their structure, and by a project file."""

import pytest

import cfp
from support.exports import HEADERS, project_text, routes_of, volumes_of, write_export


def has_the_routes(plant, export):
    return routes_of(plant) == {part: " ".join(route) for part, route in export.routes.items()}


def assert_exact(plant, export):
    assert has_the_routes(plant, export)
    assert volumes_of(plant) == {part: 2 * volume for part, volume in export.volumes.items()}
    assert {name: (m.count, m.hours) for name, m in plant.machines.items()} == {
        name: (count, 9000) for name, count in export.counts.items()
    }
    for part in plant.parts:
        minutes = [60 * hours for step in part.routes[0] for hours in step.values()]
        assert minutes == pytest.approx(list(export.routes[part.name].values()))


@pytest.mark.parametrize("language", HEADERS)
def test_headers_in_any_language_are_read_exactly(tmp_path, language):
    for seed in range(12):
        export = write_export(tmp_path, seed, language)
        tables = (tmp_path / f"{name}.csv" for name in ("routings", "machines", "demand"))
        plant = cfp.read_plant(*tables)
        assert_exact(plant, export)
        assert plant.warnings == (), seed


@pytest.mark.parametrize("with_sides", [False, pytest.param(True, marks=pytest.mark.long)])
def test_meaningless_headers_are_nearly_always_read_and_never_in_silence(tmp_path, with_sides):
    right, seeds = 0, range(100)
    sides = [tmp_path / "machines.csv", tmp_path / "demand.csv"] if with_sides else []
    for seed in seeds:
        export = write_export(tmp_path, seed, None)
        try:
            plant = cfp.read_plant(tmp_path / "routings.csv", *sides)
        except cfp.InputError as refusal:
            assert "--out plant.toml" in str(refusal)
            continue
        assert plant.warnings
        right += has_the_routes(plant, export)
    assert right >= 0.9 * len(seeds)


def test_through_a_project_file_every_export_is_exact(tmp_path):
    for seed in range(150):
        export = write_export(tmp_path, seed, None)
        (tmp_path / "plant.toml").write_text(project_text(export), "utf-8")
        assert_exact(cfp.read_plant(tmp_path / "plant.toml"), export)
