"""A list of operations or routes: its header, and its columns by name."""

import shlex
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from cfp.core.errors import InputError, quoted, unknown
from cfp.io.draft import Options
from cfp.io.grid import Grid, Row, column_of, letters
from cfp.io.tables import header_words
from cfp.io.tables.contents import Contents
from cfp.io.tables.values import is_error, mark, refuse_errors

_MOST_TITLE_ROWS = 50
_MOST_COLUMNS = 400
# Columns are weighed on so many rows. A longer file says nothing new about them.
_ROWS_WEIGHED = 20_000


@dataclass
class Listing:
    """A table with a header, or with its columns given by number."""

    grid: Grid
    header: Row | None
    rows: list[Row]
    _values: dict[int, list[str]] = field(default_factory=dict, init=False)
    _contents: dict[int, Contents] = field(default_factory=dict, init=False)

    @property
    def titles(self) -> Sequence[str]:
        return self.header.cells if self.header else ()

    def name(self, column: int) -> str:
        return repr(self.title(column)) if self.title(column) else f"column {column + 1}"

    def title(self, column: int) -> str:
        return self.header.at(column) if self.header else ""

    def values(self, column: int) -> list[str]:
        if column not in self._values:
            self._values[column] = column_of(self.rows, column)
        return self._values[column]

    def contents(self, column: int) -> Contents:
        if column not in self._contents:
            self._contents[column] = Contents(column_of(self.rows[:_ROWS_WEIGHED], column))
        return self._contents[column]

    def refuse_errors(self, column: int) -> None:
        values = self.values(column)
        text = "".join(values)
        suspects = dict.fromkeys(values) if "#" in text or "Err:" in text else ()
        if faulty := next(filter(is_error, suspects), None):
            refuse_errors(self.grid, self.rows[values.index(faulty)], column)

    def option(self, role: str, column: int) -> str:
        """The option that picks a column, as it is typed: by its header if that is enough."""
        for wanted in (self.title(column), str(column + 1), letters(column)):
            with suppress(InputError):
                if wanted not in ("", "none") and self.named(wanted, "") == column:
                    return f"--{role}-column {shlex.quote(wanted)}"
        return f"--{role}-column {column + 1}"

    def named(self, wanted: str, option: str) -> int:
        """The column that an option gives by header, number or letter."""
        titles = self.titles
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
        titles = self.titles
        ranks = {n: rank(title) for n, title in enumerate(titles) if title and n not in taken}
        levels = sorted({level for level in ranks.values() if level})
        return [[n for n in ranks if ranks[n] == level] for level in levels]

    def are_alike(self, first: int, second: int) -> bool:
        """Whether two columns are different names for the same things."""
        one, other = self.contents(first), self.contents(second)
        return one.settle(other) and other.settle(one)

    def only(self, candidates: list[int], role: str) -> int:
        """The one candidate. Several will do if they are alike."""
        if not all(self.are_alike(candidates[0], other) for other in candidates[1:]):
            raise self.ambiguity(candidates, role)
        return max(candidates, key=lambda column: bool(self.contents(column).distinct))

    def ambiguity(self, candidates: list[int], role: str) -> InputError:
        names = ", ".join(f"{self.name(n)} (column {n + 1})" for n in candidates[:12])
        return InputError(f"the {role} could be in {names}; choose with --{role}-column")


def find_listing(grid: Grid, options: Options) -> Listing | None:
    """The table under the first row that names a part column and a machine or step column."""
    matrix_rows, found = 0, None
    for number, row in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
        # Split at spaces, any title could pass for a header.
        sound = grid.delimiter != " " or all(map(header_words.is_known, row.cells))
        score = header_score(row, options) if sound and 1 < row.filled <= _MOST_COLUMNS else 0
        # A row of vague words may be a title, but only a plain header further down shows that.
        if score >= (header_words.LOOSE if found is None else header_words.NAMED):
            found = number
            break
        if score and found is None:
            found = number
        entries = [text for text in row.cells[:_MOST_COLUMNS] if text][1:]
        matrix_rows += len(entries) > 1 and all(mark(text) is not None for text in entries)
        if matrix_rows > 1:
            break
    return None if found is None else Listing(grid, grid.rows[found], grid.rows[found + 1 :])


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


def advice(listing: Listing) -> str:
    """What to tell a user whose file is no matrix and has no header that we know."""
    known = f"; its columns are {quoted(listing.header.cells, 14)}" if listing.header else ""
    return (
        f"If this is a list of operations or routes, set --part-column and --machine-column{known}"
    )


def header_score(row: Row, options: Options) -> float:
    """How well a row names a part column and a machine column: the lesser of the two."""

    def columns(wanted: str | None, score: Callable[[str], float | None]) -> dict[int, float]:
        cells = list(enumerate(row.cells))
        named = {
            n: header_words.PLAIN for n, text in cells if wanted and header_words.same(text, wanted)
        }
        return named or {n: s for n, text in cells if len(text) < 60 and (s := score(text))}

    # A line such as "Part list:, all machines" is a title.
    if row.first.endswith(":"):
        return 0
    parts = columns(options.part_column, header_words.part_score)
    machines = columns(options.machine_column, header_words.machine_score)
    for stem, numbered in numbered_columns(row.cells).items():
        is_known = header_words.stem_kind(stem) != "other"
        machines[numbered[0]] = header_words.MENTIONED if is_known else 1
    pairs = ((a, b) for a in parts for b in machines if a != b)
    return max((min(parts[a], machines[b]) for a, b in pairs), default=0)


def numbered_columns(titles: Sequence[str]) -> dict[tuple[str, ...], list[int]]:
    """Each family of columns such as "Step 1", "Step 2", in order, by their shared words."""
    families = defaultdict(list)
    for column, title in enumerate(titles):
        if len(title) < 60 and (stem := header_words.stem(title)) is not None:
            number = next(word for word in header_words.words(title) if word.isdigit())
            families[stem].append((len(number.lstrip("0")), number.lstrip("0"), column))
    return {
        stem: [n for *_, n in sorted(found)] for stem, found in families.items() if len(found) > 1
    }
