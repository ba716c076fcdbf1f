"""The pieces of a result in plain text. With no markup, only control codes need escaping."""

from collections.abc import Iterable

from cfp.core.outcome import Outcome
from cfp.core.table import Table
from cfp.report.text_tables import aligned, printable


def joined(blocks: Iterable[str]) -> str:
    return "\n\n".join(filter(None, blocks))


def with_warnings(verdict: str, warnings: Iterable[str]) -> str:
    """A verdict is only as good as the reading, so doubts about that stand right under it."""
    return "\n".join([verdict, *(f"Warning: {printable(text)}" for text in warnings)])


def titled(tables: list[Table]) -> list[str]:
    return [f"{table.title}\n{aligned(table)}" for table in tables if table.rows]


def fact_lines(facts: list[tuple[str, str]]) -> str:
    width = max(len(name) for name, _ in facts)
    return "\n".join(f"{name:{width}}  {printable(text)}" for name, text in facts)


def remarks(outcome: Outcome, advice: list[str]) -> str:
    lines = [f"Broken: {text}" for text in outcome.violations]
    lines += [f"Note: {text}" for text in (*outcome.notes, *advice)]
    return "\n".join(map(printable, lines))
