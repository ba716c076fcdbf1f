"""What a reader notices on its way. It outlasts a refusal, so that `cfp inspect` can show it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from cfp.core.doubts import Minor, prefixed
from cfp.core.errors import InputError
from cfp.io.grid import Row, column_of
from cfp.io.mapping import TableMapping
from cfp.io.tables.contents import Contents
from cfp.io.tables.listing import Listing

_SAMPLED_ROWS = 200
_MAX_COLUMNS = 400


class ColumnSample(NamedTuple):
    """`number` counts from 1. `holds` says what kind of values it has."""

    number: int
    title: str
    holds: str
    samples: list[str]


class Ambiguity(InputError):
    """Several `columns` suit a `role` equally well."""

    role = ""
    columns: Sequence[int] = ()

    @classmethod
    def among(cls, listing: Listing, columns: Sequence[int], role: str) -> Self:
        names = ", ".join(f"{listing.name(n)} (column {n + 1})" for n in columns[:12])
        error = cls(f"the {role} could be in {names}; choose with --{role}-column")
        error.role = role
        error.columns = columns
        return error


@dataclass
class Findings:
    """Every remark is a warning. Those on rivals and on what was set aside are also kept apart.

    By table, `guessed` is its mapping as far as it was drafted, and `listings` are its rows.
    `reasons` are for the routings' entries, by key. `offers` has, by its text, the role and the
    column that a rival proposes, so that it can be tried. `of_the_guess` are the warnings that a
    stated mapping would not give again.
    """

    warnings: list[str] = field(default_factory=list)
    rivals: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)
    columns: list[ColumnSample] = field(default_factory=list)
    roles: dict[int, str] = field(default_factory=dict)  # by column, from 0
    guessed: dict[str, TableMapping] = field(default_factory=dict)
    listings: dict[str, Listing] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    offers: dict[str, tuple[str, int]] = field(default_factory=dict)
    of_the_guess: set[str] = field(default_factory=set)

    @contextmanager
    def guessing(self) -> Iterator[None]:
        before = set(self.warnings)
        try:
            yield
        finally:
            self.of_the_guess |= set(self.warnings) - before

    def doubt(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def rival(self, text: str) -> None:
        """Another reading that is nearly as likely. `text` names the option that picks it."""
        self.rivals.append(text)
        self.doubt(text)

    def skip(self, text: str) -> None:
        self.set_aside.append(text)
        self.doubt(text)

    def tidy(self, text: str) -> None:
        """Something that is very seldom data was skipped."""
        self.skip(Minor(text))

    def withdraw(self, text: str) -> None:
        for each in (self.warnings, self.rivals):
            each[:] = [other for other in each if other != text]

    def absorb(self, other: "Findings", origin: str = "") -> None:
        for name in ("warnings", "rivals", "set_aside"):
            own = getattr(self, name)
            theirs = [prefixed(origin, text) for text in getattr(other, name)]
            own.extend(text for text in theirs if text not in own)
        self.of_the_guess |= {origin + text for text in other.of_the_guess}
        self.reasons |= other.reasons
        self.offers |= other.offers


def describe_columns(header: Row | None, rows: Sequence[Row], findings: Findings) -> None:
    rows = rows[:_SAMPLED_ROWS]
    findings.columns = []
    width = max((row.width for row in [header, *rows] if row), default=0)
    for column in range(min(width, _MAX_COLUMNS)):
        contents = Contents(column_of(rows, column))
        title = header.at(column) if header else ""
        if title or contents.distinct:
            sample = ColumnSample(column + 1, title, contents.kind, contents.distinct[:3])
            findings.columns.append(sample)
