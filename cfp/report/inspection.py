"""An inspection as plain text."""

from itertools import groupby

from cfp.core.doubts import Grave
from cfp.core.errors import counted
from cfp.core.inspection import Inspection
from cfp.core.table import Table
from cfp.report.terminal import fact_lines, joined
from cfp.report.text_tables import aligned, printable

_MAX_COLUMNS = 40
_LONGEST_SAMPLE = 24


def inspection_text(seen: Inspection) -> str:
    facts = [("File", seen.source)]
    facts.append(("Refused", seen.error) if seen.error else ("Read as", seen.read_as or ""))
    if seen.counts:
        facts.append(
            ("Counts", ", ".join(f"{name}: {n:,}" for name, n in seen.counts.items() if n))
        )
    for name, labels in (("machines", seen.machines), ("parts", seen.parts)):
        if labels:
            more = ", …" * (seen.counts[name] > len(labels))
            facts.append((name.capitalize(), ", ".join(labels) + more))
    routes = [
        f"{route['part']}: {' > '.join(' or '.join(step) for step, _ in groupby(route['steps']))}"
        for route in seen.routes
    ]
    grave: list[str] = [text for text in seen.warnings if isinstance(text, Grave)]
    said = {*seen.set_aside, *seen.rivals, *grave}
    sections = {
        "It starts": seen.first_lines,
        "First routes": routes,
        "The routes may be wrong": grave,
        "For `cfp plant`": seen.plant,
        "Set aside": seen.set_aside,
        "Other readings": [text for text in seen.rivals if text not in grave],
        "Warnings": [text for text in seen.warnings if text not in said],
    }
    lists = (
        "\n  ".join([title, *map(printable, lines)]) for title, lines in sections.items() if lines
    )
    return joined([fact_lines(facts), _columns(seen), *lists])


def _columns(seen: Inspection) -> str:
    unused = "" if seen.error else "not used"
    rows = [
        [
            each.number,
            each.title,
            each.role or unused,
            each.holds,
            " | ".join(text[:_LONGEST_SAMPLE] for text in each.samples),
        ]
        for each in seen.columns[:_MAX_COLUMNS]
    ]
    table = aligned(Table("", ["Column", "Header", "Role", "Holds", "Such as"], rows))
    more = len(seen.columns) - len(rows)
    return table + f"\nand {counted(more, 'more column')}" * bool(more) if rows else ""
