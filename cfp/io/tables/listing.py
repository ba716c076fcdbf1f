"""Finds the header of a list of operations or routes, and the column that plays each role."""

from collections.abc import Callable
from dataclasses import dataclass

from cfp.core.errors import InputError, quoted, unknown
from cfp.io.draft import Options
from cfp.io.grid import Grid, Row, letters
from cfp.io.tables import header_words
from cfp.io.tables.values import mark

_MOST_TITLE_ROWS = 50
_MOST_COLUMNS = 400


@dataclass
class Listing:
    """A table with a header, or with its columns given by number."""

    grid: Grid
    header: Row | None
    rows: list[Row]

    def name(self, column: int) -> str:
        title = self.header.at(column) if self.header else ""
        return repr(title) if title else f"column {column + 1}"

    def title(self, column: int) -> str:
        return self.header.at(column) if self.header else ""

    def values(self, column: int) -> list[str]:
        return [row.at(column) for row in self.rows]

    def named(self, wanted: str, option: str) -> int:
        """The column that an option gives by header, number or letter."""
        titles = self.header.cells if self.header else []
        found = [n for n, title in enumerate(titles) if title and header_words.same(title, wanted)]
        if len(found) > 1:
            places = " and ".join(str(n + 1) for n in found)
            raise InputError(f"{option}: columns {places} are both {wanted!r}; give the number")
        width = max(len(row.cells) for row in [*self.rows[:50], self.header] if row)
        found += [n for n in range(width) if wanted.upper() in (str(n + 1), letters(n))]
        if not found:
            raise InputError(f"{option}: {unknown('column', wanted, filter(None, titles))}")
        return found[0]

    def ranked(self, rank: Callable[[str], int | None], taken: set[int]) -> list[list[int]]:
        """The free columns that suit a role, grouped from the best match to the loosest."""
        titles = self.header.cells if self.header else []
        ranks = {n: rank(title) for n, title in enumerate(titles) if title and n not in taken}
        levels = sorted({level for level in ranks.values() if level})
        return [[n for n in ranks if ranks[n] == level] for level in levels]

    def only(self, candidates: list[int], role: str) -> int:
        """The one candidate. Several will do if they are different names for the same things."""
        first = self.values(candidates[0])
        for other in candidates[1:]:
            values = self.values(other)
            pairs = {pair for pair in zip(first, values, strict=True) if all(pair)}
            if not len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs}):
                raise self.ambiguity(candidates, role)
        return max(candidates, key=lambda column: any(self.values(column)))

    def ambiguity(self, candidates: list[int], role: str) -> InputError:
        names = ", ".join(f"{self.name(n)} (column {n + 1})" for n in candidates[:12])
        return InputError(f"the {role} could be in {names}; choose with --{role}-column")


def find_listing(grid: Grid, options: Options) -> Listing | None:
    """The table under the first row that names a part column and a machine or step column."""
    matrix_rows = 0
    for number, row in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
        # Split at spaces, any title could pass for a header.
        sound = grid.delimiter != " " or all(map(header_words.is_known, row.cells))
        if sound and 1 < row.filled <= _MOST_COLUMNS and _is_header(row, options):
            return Listing(grid, row, grid.rows[number + 1 :])
        entries = [text for text in row.cells[:_MOST_COLUMNS] if text][1:]
        matrix_rows += len(entries) > 1 and all(mark(text) is not None for text in entries)
        if matrix_rows > 1:
            break
    return None


def assumed_listing(grid: Grid) -> Listing:
    """The table from the first full row on, for a user who has said that the file is a list."""
    rows = grid.rows
    usual = sorted(row.filled for row in rows[:50])[len(rows[:50]) // 2]
    start = next(n for n, row in enumerate(rows) if row.filled >= min(usual, 2))
    first, rest = rows[start], rows[start + 1 :]
    texts = [(n, text) for n, text in enumerate(first.cells) if text]
    recurs = any(row.at(n) == text for row in rest[:5000] for n, text in texts[:_MOST_COLUMNS])
    is_data = recurs or any(character.isdigit() for _, text in texts for character in text)
    if is_data and not any(header_words.is_known(text) for _, text in texts):
        return Listing(grid, None, rows[start:])
    return Listing(grid, first, rest)


def advice(grid: Grid) -> str:
    """What to tell a user whose file is no matrix and has no header that we know."""
    listing = assumed_listing(grid)
    known = f"; its columns are {quoted(listing.header.cells, 14)}" if listing.header else ""
    return (
        f"If this is a list of operations or routes, set --part-column and --machine-column{known}"
    )


def _is_header(row: Row, options: Options) -> bool:
    def columns(wanted: str | None, rank: Callable[[str], object]) -> set[int]:
        named = {
            n for n, text in enumerate(row.cells) if wanted and header_words.same(text, wanted)
        }
        return named or {n for n, text in enumerate(row.cells) if len(text) < 60 and rank(text)}

    parts = columns(options.part_column, header_words.part_rank)
    machines = columns(options.machine_column, header_words.machine_rank)
    steps = columns(None, header_words.step_kind)
    # A line such as "Part list:, all machines" is a title.
    if row.first.endswith(":"):
        return False
    return bool(parts) and (len(parts | machines) > len(parts) or len(steps) > 1)
