"""Tells where another table starts under a list, by how its rows differ from the list's own."""

import re
from collections import Counter
from functools import cached_property

import numpy as np

from cfp.io.findings import Findings
from cfp.io.grid import Row, column_of
from cfp.io.guessing import headers
from cfp.io.guessing.data_rows import is_repeat
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import form_of, is_error, is_missing, is_number

_DIGIT = re.compile(r"\d")
# Rows that are looked at, above and below a gap.
_ABOVE = 50
_BELOW = 20


class NextTable:
    """Is called with the rows kept so far and a block of rows after a gap."""

    def __init__(
        self, listing: Listing, part: int, machines: list[int], findings: Findings
    ) -> None:
        self._listing = listing
        self._part = part
        self._machines = machines
        self._findings = findings
        self._words_above = set[str]()
        self._cells_above = set[str]()
        self._rows_seen = 0
        self._gaps = 0

    @cached_property
    def _part_counts(self) -> Counter[str]:
        return Counter(self._listing.values(self._part))

    @cached_property
    def _word_counts(self) -> Counter[str]:
        counts = Counter[str]()
        for column in self._machines:
            for cell, count in Counter(self._listing.values(column)).items():
                counts.update(dict.fromkeys(_words(cell), count))
        return counts

    def with_breaks(self) -> list[Row]:
        """The rows, with a gap before any header that follows the data directly."""
        listing = self._listing
        cells, codes = listing.codes(self._machines[0])
        is_rare = (np.bincount(codes) == 1) & ~np.array(list(map(_DIGIT.search, cells)), bool)
        rows = list(listing.rows)
        for at in (2 + np.flatnonzero(is_rare[codes[2:-1]])).tolist():
            row = rows[at]
            # Just after a gap, a title or an upper header may come first, and the gap will do.
            if (
                any(other.after_gap for other in rows[at - 2 : at + 1])
                or row.filled < 2
                or _DIGIT.search("".join(row.cells))
            ):
                continue
            is_new = self._part_counts[row.at(self._part)] == 1 or self._echoes_header(row)
            if is_new and (
                self._reads_as_header(row) or self._heads_numbers(row, rows[: min(at, _ABOVE)], [])
            ):
                rows[at] = row._replace(after_gap=True)
        return rows

    def __call__(self, kept: list[Row], block: list[Row]) -> bool:
        cells = {cell for n in self._machines for cell in column_of(kept[self._rows_seen :], n)}
        self._words_above.update(
            word for cell in cells - self._cells_above for word in _words(cell)
        )
        self._cells_above |= cells - {""}
        self._rows_seen = len(kept)
        self._gaps = self._gaps + 1
        first = block[0]
        if headers.is_total(first.first) or is_repeat(first, self._listing.header):
            return False
        if self._echoes_header(first):
            return True
        words = self._words_of(first)
        above = kept[:_ABOVE]
        below = block[1:_BELOW]
        # "Machine" may be both a word of the machines' names and another table's header.
        names = {word for word in words if not word.isdigit() and not headers.is_known(word)}
        is_seen = first.at(self._machines[0]) in self._cells_above and not all(
            map(str.isdigit, words)
        )
        if is_seen or (names and words <= self._words_above):
            return False
        if self._has_other_kinds(above, below):
            return True
        is_unrelated = len(kept) > 1 and self._is_unrelated(block)
        if is_unrelated and self._is_shaped_otherwise(above, block):
            return True
        is_new = self._part_counts[first.at(self._part)] == 1 or not first.at(self._part)
        if is_new and not (words and words <= self._words_above and any(map(str.isdigit, words))):
            if self._reads_as_header(first) or self._heads_numbers(first, above, below):
                return True
            if (
                len(kept) > 1
                and below
                and not below[0].after_gap
                and self._is_stranger(first, above)
            ):
                return True
        if is_unrelated and self._gaps == 1 and len(set(column_of(block, self._part)) - {""}) > 1:
            grid = self._listing.grid
            self._findings.rival(
                f"The rows from {grid.place(first)} on follow a gap, and have other machines than "
                "those above. If they are another table, set --rows "
                f"{grid.rows[0].number}..{kept[-1].number}."
            )
        return False

    def _is_unrelated(self, block: list[Row]) -> bool:
        """Several rows together, few of whose machines have come up before."""
        words = {word for row in block for word in self._words_of(row)}
        known = words & self._words_above
        # Small numbers can be the same by chance.
        is_chance = all(map(str.isdigit, known)) and 2 * len(known) <= len(words)
        return len(block) > 1 and not block[1].after_gap and is_chance

    def _is_shaped_otherwise(self, above: list[Row], block: list[Row]) -> bool:
        """It leaves a column blank that is always filled, is wider, or has other kinds of label."""
        width = max(row.width for row in [self._listing.header, *above] if row)
        for column in range(width):
            is_step = column in self._machines[1:]
            if not is_step and all(column_of(above, column)) and not any(column_of(block, column)):
                return True
        parts = [set(column_of(rows, self._part)) - {""} for rows in (above, block)]
        has_digits = [{bool(_DIGIT.search(label)) for label in labels} for labels in parts]
        is_labelled_otherwise = min(map(len, parts)) > 2 and has_digits[0].isdisjoint(has_digits[1])
        return is_labelled_otherwise or (len(self._machines) == 1 and block[0].width > width)

    def _words_of(self, row: Row) -> set[str]:
        return {word for n in self._machines for word in _words(row.at(n))}

    def _echoes_header(self, row: Row) -> bool:
        pairs = zip(row.cells, self._listing.titles, strict=False)
        return any(
            text and text.casefold() == title.casefold() and not is_number(text)
            for text, title in pairs
        )

    def _reads_as_header(self, row: Row) -> bool:
        known = [headers.is_known(text) for text in row.cells if text]
        return 2 * sum(known) > len(known) or all(known[:2])

    def _heads_numbers(self, row: Row, above: list[Row], below: list[Row]) -> bool:
        """A header shows by a word over a column that holds numbers above or below it."""
        for column, text in enumerate(row.cells):
            if not text or _DIGIT.search(text) or is_missing(text) or is_error(text):
                continue
            is_label = column == self._part
            fewest_above = 5 if is_label or column in self._machines else 1
            for rows, fewest in ((above, fewest_above), (below, 5 if is_label else 1)):
                others = set(column_of(rows, column)) - {""}
                if len(others) >= fewest and all(map(is_number, others)):
                    return True
        return False

    def _has_other_kinds(self, above: list[Row], below: list[Row]) -> bool:
        """Numbers where the list has names of machines, or names where it has numbers."""
        for column in range(max(len(self._listing.titles), self._machines[0] + 1)):
            title = self._listing.title(column)
            is_numeric = headers.is_measure(title) or headers.sequence_rank(title)
            if column in self._machines or is_numeric:
                kinds = [
                    [
                        is_number(text)
                        for text in column_of(rows, column)
                        if not is_missing(text) and not is_error(text)
                    ]
                    for rows in (above, below)
                ]
                if min(map(len, kinds)) > 1 and set(kinds[0]).isdisjoint(kinds[1]):
                    return True
        return False

    def _is_stranger(self, row: Row, above: list[Row]) -> bool:
        """Its part and its machines come up nowhere else, and are not written like the others."""
        words = self._words_of(row)
        if any(self._word_counts[word] > 1 for word in words) or any(
            map(headers.names_a_machine, words)
        ):
            return False
        forms = {form_of(text) for other in above for text in other.cells if _DIGIT.search(text)}
        return not any(form_of(text) in forms for text in row.cells if _DIGIT.search(text))


def _words(cell: str) -> list[str]:
    return re.findall(r"\w+", cell)
