"""A comparison for the terminal, as Markdown and as LaTeX."""

from cfp.core.comparison.comparison import Comparison
from cfp.report.comparison import facts
from cfp.report.comparison.paper_tables import PaperTables
from cfp.report.terminal import joined, titled
from cfp.report.text_tables import latex, markdown, markdown_text, printable

_MAX_PAIRS = 30


def comparison_text(comparison: Comparison) -> str:
    tables = facts.tables(comparison)
    notes = facts.notes(comparison)
    tables[0] = facts.by_instance_in_brief(comparison)
    pairs = facts.pairs(comparison)
    if len(pairs.rows) > _MAX_PAIRS:
        tables[tables.index(pairs)] = pairs._replace(rows=pairs.rows[:_MAX_PAIRS])
        notes.append(f"These are {_MAX_PAIRS} of the {len(pairs.rows):,} pairs; --out saves all.")
    return joined([*titled(tables), "\n".join(map(printable, notes))])


def comparison_markdown(comparison: Comparison) -> str:
    caveats = [f"{markdown_text(text)}\n" for text in facts.caveats(comparison)]
    return "\n".join([*map(markdown, facts.tables(comparison)), *caveats])


def comparison_latex(comparison: Comparison) -> str:
    """Input as it is, it gives the tables of a paper. The others are too wide for a page."""
    paper = PaperTables(comparison)
    caveats = [f"% {printable(text)}\n" for text in facts.caveats(comparison)]
    shown = "\n\\bigskip\n".join(filter(None, [paper.values(), paper.bounds()]))
    in_full = [
        "% The statistics in full, to copy from.\n\\iffalse",
        *map(latex, facts.tables(comparison)),
    ]
    return "\n".join([shown, *caveats, *in_full, "\\fi\n"])
