"""The pieces of a result in plain text. With no markup, only control codes need escaping."""

from collections.abc import Iterable, Sequence

from cfp.core.doubts import fold
from cfp.core.errors import counted
from cfp.core.outcome import Outcome
from cfp.core.table import Table
from cfp.report.text_tables import aligned, printable


def joined(blocks: Iterable[str]) -> str:
    return "\n\n".join(filter(None, blocks))


def with_warnings(verdict: str, warnings: Sequence[str]) -> str:
    """A verdict is only as good as the reading, so doubts about that stand right under it."""
    return "\n".join([verdict, *map(printable, warning_lines(warnings))])


def warning_lines(warnings: Sequence[str]) -> list[str]:
    shown, minor = fold(warnings)
    lines = [f"Warning: {text}" for text in shown]
    if minor:
        lines.append(f"`cfp inspect` lists {counted(len(minor), 'small warning')}.")
    return lines


def titled(tables: list[Table]) -> list[str]:
    return [f"{table.title}\n{aligned(table)}" for table in tables if table.rows]


def fact_lines(facts: list[tuple[str, str]]) -> str:
    width = max((len(name) for name, _ in facts), default=0)
    return "\n".join(f"{name:{width}}  {printable(text)}" for name, text in facts)


def remarks(outcome: Outcome, advice: list[str]) -> str:
    lines = [f"Broken: {text}" for text in outcome.violations]
    lines += [f"Note: {text}" for text in (*outcome.notes, *advice)]
    return "\n".join(map(printable, lines))
