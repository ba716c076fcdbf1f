"""Tables whose meaning no mapping can state, and columns that a planning system warns of."""

import ast
import json
from collections.abc import Iterable
from contextlib import suppress

from cfp.core.doubts import Grave
from cfp.core.errors import InputError, quoted
from cfp.io.applying.orders import orders_of, with_parts
from cfp.io.applying.row_steps import machine_role
from cfp.io.applying.selection import roles_of
from cfp.io.findings import Findings
from cfp.io.guessing.headers import NAMED, machine_score
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.codes import combined
from cfp.io.tables.listing import Listing
from cfp.io.vocabulary import cautions, folded

_RECIPE = (
    "Make a row for each operation with pandas, as under 'Other shapes' in docs/formats.md, and "
    "read that DataFrame"
)
_SAMPLED = 50
_LONGEST_CELL = 100_000


class UnstatableShape(InputError):
    """Neither an option nor a project file will help."""


def check_shape(listing: Listing, table: RoutingsMapping, findings: Findings) -> None:
    roles = roles_of(listing, table)
    machines = machine_role(roles, table)[1]
    _refuse_records(listing, machines)
    _check_route_codes(listing, table, findings)
    _check_cautions(with_parts(listing, roles["part"], machines)[0], table, findings)


def refuse_routes_in_records(listing: Listing) -> None:
    """For a table that was refused. Records beside a plain machine column are not the cause."""
    scores = [machine_score(title) or 0 for title in listing.titles]
    likeliest = [n for n, score in enumerate(scores) if score == max(scores)]
    _refuse_records(listing, likeliest if max(scores, default=0) >= NAMED else range(len(scores)))


def _refuse_records(listing: Listing, columns: Iterable[int]) -> None:
    """A cell with JSON records would be split into fragments, and those taken for machines."""
    for column in columns:
        for index, row in enumerate(listing.rows[:_SAMPLED]):
            if _holds_records(row.at(column)):
                raise UnstatableShape(
                    f"{listing.place(index, column)}: the cells of {listing.name(column)} hold "
                    f"JSON, which no option or project file can map. {_RECIPE}"
                )


def _holds_records(text: str) -> bool:
    """A step may give each machine its time, as in {M1: 5}, and that is no record."""
    if not text.startswith(("[", "{")) or "{" not in text or len(text) > _LONGEST_CELL:
        return False
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            found = parse(text)
            if isinstance(found, dict):
                return not all(isinstance(value, int | float) for value in found.values())
            return any(isinstance(each, dict) for each in found)
    return False


def _check_route_codes(listing: Listing, table: RoutingsMapping, findings: Findings) -> None:
    """Where each part names a route, and each route is a column, the codes are no machines."""
    roles = roles_of(listing, table)
    column = machine_role(roles, table)[1][0]
    codes = {row.at(column) for row in listing.rows[:_SAMPLED]} - {""}
    headed = codes & {title for n, title in enumerate(listing.titles) if n not in roles.taken}
    if len(headed) > 1 and 2 * len(headed) > len(codes) and len(roles["machine"]) == 1:
        findings.rival(
            Grave(
                f"The values of {listing.name(column)} ({quoted(sorted(headed)[:3])}) head other "
                "columns, so they may be the codes of routes that stand there, and no machines. "
                f"{_RECIPE}."
            )
        )


def _check_cautions(listing: Listing, table: RoutingsMapping, findings: Findings) -> None:
    roles = roles_of(listing, table)
    for field, caution in cautions():
        for column, title in enumerate(listing.titles):
            if column in roles.taken or not folded(title).endswith(folded(field)):
                continue
            orders = orders_of(listing, roles["part"], roles["order"])
            variants = (listing.codes(n)[1] for n in roles["alternative"])
            routes, firsts = combined(orders.of_row, *variants)
            codes = listing.codes(column)[1]
            for row in (codes != codes[firsts][routes]).nonzero()[0][:1]:
                part = orders.part_names[orders.parts[orders.of_row[row]]]
                findings.rival(
                    Grave(
                        f"{title!r} {caution}. Part {part!r} has another at {listing.place(row)}, "
                        "and all were read as one route. In a project file, `keep` the first, or "
                        "name the column as `alternative` if each is a whole route."
                    )
                )
