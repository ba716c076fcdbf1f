"""What numbered columns are: the steps of a route, the choices for one step, or machines."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from cfp.core.errors import InputError
from cfp.io.findings import Findings
from cfp.io.guessing import headers
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_plain_mark, mark, without_point

_IF_MATRIX = "If each is a machine, set --layout matrix."


class Numbered(NamedTuple):
    """`kind` is the role of the columns, or "matrix" if the table is no list at all."""

    columns: list[int]
    kind: str


def step_columns(
    listing: Listing, part: int, rival: float, said: RoutingsMapping, findings: Findings
) -> Numbered | None:
    """`rival` is the score of the best single column for the machine. None if that is better."""
    families = {
        stem: columns
        for stem, columns in headers.numbered_columns(listing.titles).items()
        if part not in columns
    }
    if not families:
        return None

    def promise(stem: tuple[str, ...]) -> tuple[bool, bool, int]:
        kind = headers.stem_kind(stem)
        has_names = _has_names(listing, families[stem])
        return kind != "other", has_names and kind == "machine", len(families[stem])

    stem = max(families, key=promise)
    columns = families[stem]
    kind = headers.stem_kind(stem)
    has_names = _has_names(listing, columns)
    are_machines = kind == "machine" or stem == ("m",)
    if are_machines and said.layout != "routes" and has_a_row_a_step(listing, part, columns):
        return Numbered(columns, "choices" if has_names else "machine_times")
    if said.layout == "operations" or (kind == "other" and rival > headers.LOOSE):
        return None
    if has_names:
        return None if kind == "other" and rival else Numbered(columns, "steps")
    if said.layout == "routes" or ("part" in said.columns and kind != "other"):
        return Numbered(columns, "steps")
    if kind == "other" and rival and not listing.contents(part).all_differ:
        return None
    return Numbered(columns, "steps" if _are_steps(listing, columns, kind, findings) else "matrix")


def has_a_row_a_step(listing: Listing, part: int, taken: Collection[int]) -> bool:
    """Whether parts have several rows, which some column numbers or names as operations."""
    return not listing.contents(part).all_differ and any(
        (headers.sequence_rank(title) or headers.names_an_operation(title))
        and not headers.numbers_routes(title)
        and len(listing.contents(column).distinct) > 1
        for column, title in enumerate(listing.titles)
        if column != part and column not in taken
    )


def _entries(listing: Listing, columns: list[int]) -> list[list[str]]:
    rows = (row for row in listing.rows[:2000] if not headers.is_total(row.first))
    return [[without_point(row.at(n)) for n in columns] for row in rows]


def _has_names(listing: Listing, columns: list[int]) -> bool:
    texts = {text for row in _entries(listing, columns) for text in row if text}
    return 2 * sum(mark(text) is None for text in texts) > len(texts)


def fill_from_the_left(rows: Sequence[Sequence[str]]) -> bool:
    filled = [[bool(mark(text)) for text in row] for row in rows]
    return all(row == sorted(row, reverse=True) for row in filled)


def _are_steps(listing: Listing, columns: list[int], kind: str, findings: Findings) -> bool:
    """Numbers are machines if they are whole, fill from the left, and come up again and again."""
    rows = _entries(listing, columns)
    if all(map(is_plain_mark, {text for row in rows for text in row})):
        return False
    ends = f"{listing.name(columns[0])} and {listing.name(columns[1])}"
    refusal = InputError(
        f"the numbers under {ends} could be machines or matrix entries; choose with --layout "
        "routes or --layout matrix"
    )
    # A route may start at machine 0, so only the zeros after its last step are padding.
    is_full = all(all(row) and len(set(row)) == len(row) for row in rows)
    if not (fill_from_the_left(rows) or (is_full and kind == "step")):
        if kind == "step":
            raise refusal
        return False
    routes = [[text for text in row if mark(text)] for row in rows]
    numbers = [text for route in routes for text in route]
    rival = f"{listing.name(columns[0])} and its like were read as a route's steps. {_IF_MATRIX}"
    could_be_operations = all(set(r) == set(map(str, range(1, len(r) + 1))) for r in routes)
    if kind == "step":
        if could_be_operations or not all(map(str.isdecimal, numbers)):
            findings.rival(rival)
        return True
    # Each short row that fills from the left makes a matrix less likely.
    short = sum(0 < len(route) < len(columns) for route in routes)
    are_labels = all(map(str.isdecimal, numbers)) and len(set(numbers)) <= 0.75 * len(numbers)
    if are_labels and not could_be_operations and short >= (2 if kind == "machine" else 6):
        are_codes = min(map(len, numbers)) == max(map(len, numbers)) > 2
        if kind == "other" or not are_codes:
            findings.rival(rival)
        return True
    if kind == "machine":
        raise refusal
    return False
