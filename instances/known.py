"""The catalogue: each benchmark's size, checksum and proven optima. No solver may read it."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path
from types import MappingProxyType

EXAMPLES = {
    "demo": Path(__file__).with_name("examples") / "pump-works.csv",
    "demo-plant": Path(__file__).with_name("examples") / "demo-plant.xlsx",
    "demo-floor": Path(__file__).with_name("examples") / "demo-floor.xlsx",
    "demo-shop": Path(__file__).with_name("examples") / "small-shop.json",
}
_CASES = ("free", "residual", "paper_cells", "sized", "own_limits")


@dataclass(frozen=True)
class Entry:
    """A published benchmark.

    Attributes
    ----------
    name, collection
        Such as "a01" and "classic". The other collections are "set-b" and "boctor".
    machines, parts
        Its size.
    paper_cells
        The number of cells in Elbenani et al. (2010), if it is there.
    optima
        By case. "free" is the efficacy with any number of cells, "residual" that where cells may
        lack machines or parts, "paper_cells" that with so many, and "sized" that with 2 to 8
        machines and 2 or more parts a cell. For Boctor's, "own_limits" is the fewest exceptions
        under the file's limits.
    file, sha256
        Its published name, and the digest of its content.
    """

    name: str
    collection: str
    machines: int
    parts: int
    paper_cells: int | None
    optima: Mapping[str, Fraction]
    file: str
    sha256: str


@cache
def catalogue() -> Mapping[str, Entry]:
    """The published benchmarks, by name."""
    with Path(__file__).with_name("known.csv").open(encoding="utf-8", newline="") as file:
        entries = [
            Entry(
                row["name"],
                row["collection"],
                int(row["machines"]),
                int(row["parts"]),
                int(row["cells"]) if row["cells"] else None,
                MappingProxyType({case: Fraction(row[case]) for case in _CASES if row[case]}),
                row["file"],
                row["sha256"],
            )
            for row in csv.DictReader(file)
        ]
    return MappingProxyType({entry.name: entry for entry in entries})


def names() -> list[str]:
    """The names that stand for a file: our examples, then the benchmarks."""
    return [*EXAMPLES, *catalogue()]
