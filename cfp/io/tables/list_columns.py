"""Tells a list's part column from its machine, route or step columns, and a list from a matrix."""

from dataclasses import dataclass

from cfp.core.errors import InputError
from cfp.io.draft import Options
from cfp.io.grid import Row
from cfp.io.tables import header_words
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_number, is_plain_mark, mark


@dataclass
class Shape:
    """The part's column, and the machine's or route's column or else the step columns."""

    part: int
    machines: list[int]


def shape_of(listing: Listing, options: Options) -> Shape | None:
    """None if the table is a matrix with parts in rows, whose machines only sound like columns."""
    said_list = options.layout or options.part_column or options.machine_column
    sample = Listing(listing.grid, listing.header, _first_block(listing.rows))
    part = _part_column(sample, options)
    if options.machine_column:
        machine = listing.named(options.machine_column, "--machine-column")
        if machine == part:
            raise InputError("--machine-column: that is the part's column; set --part-column too")
        return Shape(part, _with_spill(sample, machine, options))
    titles = listing.header.cells if listing.header else []
    steps = [n for n, title in enumerate(titles) if n != part and header_words.step_kind(title)]
    candidates = listing.ranked(header_words.machine_rank, {part})
    plain_name = bool(candidates) and header_words.machine_rank(titles[candidates[0][0]]) in (1, 2)
    if len(steps) > 1 and options.layout != "operations" and not plain_name:
        return Shape(part, steps) if said_list or _are_steps(sample, steps) else None
    if not candidates:
        if options.layout == "routes":
            width = max(row.width for row in listing.rows or listing.grid.rows)
            return Shape(part, list(range(part + 1, max(width, part + 2))))
        if options.layout == "operations" and listing.header is None:
            return Shape(part, [part + 1])
        raise listing.ambiguity([n for n in range(max(len(titles), 2)) if n != part], "machine")
    if not said_list and _is_matrix(sample, part, candidates[0][0]):
        return None
    named = [n for n in candidates[0] if not all(map(is_number, filter(None, sample.values(n))))]
    is_loose = (header_words.machine_rank(titles[candidates[0][0]]) or 0) >= 4
    if is_loose and not named and not header_words.is_route(titles[candidates[0][0]]):
        # "Operation" over numbers is the sequence, and the machine is in some other column.
        raise listing.ambiguity([n for n, t in enumerate(titles) if t and n != part], "machine")
    machine = sample.only(named if is_loose and named else candidates[0], "machine")
    return Shape(part, _with_spill(sample, machine, options))


def _with_spill(sample: Listing, column: int, options: Options) -> list[int]:
    """A route under the last header may go on in the columns after it."""
    is_route = options.layout == "routes" or header_words.is_route(sample.title(column))
    is_last = sample.header is not None and column + 1 == sample.header.width
    if is_route and is_last and any(sample.values(column + 1)):
        return list(range(column, max(row.width for row in sample.rows)))
    return [column]


def _first_block(rows: list[Row]) -> list[Row]:
    """The rows before any table further down, for judging columns by their content."""
    for number, row in enumerate(rows):
        texts = [text for text in row.cells if text] if row.after_gap and number else []
        if texts and sum(map(header_words.is_known, texts)) * 2 >= len(texts) > (number < 2):
            return rows[:number]
    return rows


def _part_column(listing: Listing, options: Options) -> int:
    if options.part_column:
        return listing.named(options.part_column, "--part-column")
    if candidates := listing.ranked(header_words.part_rank, set()):
        return listing.only(candidates[0], "part")
    if listing.header is None or options.layout == "routes":
        first = listing.header or listing.rows[0]
        return first.cells.index(first.first)
    raise listing.ambiguity([n for n, text in enumerate(listing.header.cells) if text], "part")


def _are_steps(sample: Listing, steps: list[int]) -> bool:
    """Numbered columns are steps if they hold machines, and machines if they hold marks."""
    rows = [
        [row.at(n) for n in steps] for row in sample.rows if not header_words.is_total(row.first)
    ]
    texts = {text for row in rows for text in row if text}
    if 2 * sum(mark(text) is None for text in texts) > len(texts):
        return True
    if all(map(is_plain_mark, texts)):
        return False
    filled = [[bool(mark(text)) for text in row] for row in rows]
    packed = all(row == sorted(row, reverse=True) for row in filled)
    if packed == (header_words.step_kind(sample.title(steps[0])) == "step"):
        return packed
    raise InputError(
        f"the numbers under {sample.name(steps[0])} and {sample.name(steps[1])} could be machines "
        "or matrix entries; choose with --layout routes or --layout matrix"
    )


def _is_matrix(sample: Listing, part: int, machine: int) -> bool:
    parts, texts = [p for p in sample.values(part) if p], sample.values(machine)
    if len(set(parts)) < len(parts) or not all(mark(text) is not None for text in texts):
        return False
    if header_words.machine_rank(sample.title(machine)) == 1 or header_words.is_route(
        sample.title(machine)
    ):
        return all(map(is_plain_mark, texts)) and not all(map(mark, texts))
    return True
