import pytest

import cfp
from support.plants import ROUTINGS


@pytest.fixture
def read(tmp_path):
    """Reads a plant from the texts of its tables."""

    def read_texts(routings=ROUTINGS, **options):
        for name in {"machines", "demand", "bom"} & set(options):
            (tmp_path / f"{name}.csv").write_text(options[name])
            options[name] = tmp_path / f"{name}.csv"
        (tmp_path / "routings.csv").write_text(routings)
        return cfp.read_plant(tmp_path / "routings.csv", **options)

    return read_texts
