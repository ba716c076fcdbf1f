"""A table as aligned text, Markdown, LaTeX or CSV. In each, users' text stays text."""

import csv
import io
import re

from cfp.core.table import Table

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def printable(text: str) -> str:
    """Spell out control characters, which could otherwise steer a terminal or break a file."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\u00a0" else ascii(c)[1:-1] for c in text)


def aligned(table: Table) -> str:
    rows = [list(map(printable, row)) for row in [table.header, *table.texts()]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = [">" if numeric else "<" for numeric in table.numeric_columns()]
    specs = [f"{side}{width}" for side, width in zip(sides, widths, strict=True)]
    return "\n".join("  ".join(map(format, row, specs)).rstrip() for row in rows)


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", printable(text))


def markdown(table: Table) -> str:
    def line(cells: list[str]) -> str:
        return f"| {' | '.join(map(markdown_text, cells))} |\n"

    rule = "".join("|---:" if numeric else "|---" for numeric in table.numeric_columns())
    body = "".join(map(line, table.texts()))
    return f"## {table.title}\n\n{line(list(table.header))}{rule}|\n{body}"


def latex(table: Table) -> str:
    columns = "".join("r" if numeric else "l" for numeric in table.numeric_columns())
    header, *body = (list(map(latex_text, row)) for row in [table.header, *table.texts()])
    return tabular(table.title, columns, [header], body)


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in printable(text))


def tabular(title: str, columns: str, *blocks: list[list[str]]) -> str:
    """Blocks of rows between rules. The cells are LaTeX already, and it needs no package."""
    rule = "\\hline\n"
    body = rule.join("".join(" & ".join(row) + " \\\\\n" for row in rows) for rows in blocks)
    return f"% {title}\n\\begin{{tabular}}{{{columns}}}\n{rule}{body}{rule}\\end{{tabular}}\n"


def comma_separated(table: Table) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def guarded(value: object) -> object:
        return (
            f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
        )

    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(guarded, row) for row in [table.header, *table.rows])
    text = buffer.getvalue()
    # Without the mark, Excel reads UTF-8 as a local code page.
    return text if text.isascii() else f"\ufeff{text}"


def shortened(label: str, most: int) -> str:
    label = printable(label)
    return label if len(label) <= most else label[: most - 1] + "…"
