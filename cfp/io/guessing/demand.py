"""Drafts the columns of a demand table and of a bill of materials."""

import re

from cfp.core.errors import InputError, quoted
from cfp.io.applying.selection import roles_of
from cfp.io.findings import Findings
from cfp.io.guessing import headers
from cfp.io.guessing.side_tables import Columns, Kind
from cfp.io.guessing.times import is_lot_size
from cfp.io.guessing.unit_loads import unit_load_column
from cfp.io.guessing.words import has_meaning, says, words
from cfp.io.mapping import TableMapping
from cfp.io.tables.listing import Listing


def _is_for_a_period(title: str) -> bool:
    """Months and weeks add up to the period of the hours. Years are each a period."""
    if headers.is_for_a_year(title):
        return False
    is_numbered = headers.is_numbered(title) and says(
        title, "month", "week", "demand", "quantity", "q"
    )
    return says(title, "a-month") or is_numbered or bool(re.match(r"20\d\d[-/.]\d\d?\b", title))


def _quantities(listing: Listing, taken: set[int]) -> list[int]:
    """The best of the columns that are named as quantities, or else one for each period."""
    periods = [n for n, title in enumerate(listing.titles) if _is_for_a_period(title)]
    periods = periods if len(periods) > 1 else []
    levels = headers.ranked(listing.titles, headers.volume_rank, {*taken, *periods})
    named = [[n for n in level if not is_lot_size(listing.title(n))] for level in levels]
    return next(filter(None, [*named, periods, *levels]), [])


def _demand_columns(listing: Listing) -> Columns:
    parts = {
        n: score for n, title in enumerate(listing.titles) if (score := headers.part_score(title))
    }
    quantities = _quantities(listing, set(parts))
    if not parts or not quantities:
        return {}
    return {"part": [max(parts, key=parts.__getitem__)], "quantity": quantities}


def _is_demand(listing: Listing, columns: Columns, is_named: bool) -> bool:
    """Routings have parts and quantities too, and a bare quantity beside much else may be stock."""
    assert listing.header is not None
    titles = listing.titles
    filled = listing.header.filled - len(columns["quantity"])
    is_routing = any((headers.machine_score(title) or 0) >= headers.LOOSE for title in titles)
    stems = headers.numbered_columns(titles)
    if is_routing or any(headers.stem_kind(stem) != "other" for stem in stems):
        return False
    return (
        is_named or filled == 1 or (says(titles[columns["quantity"][0]], "demand") and filled < 5)
    )


def _completed_demand(listing: Listing, table: TableMapping, findings: Findings) -> TableMapping:
    roles = roles_of(listing, table)
    if not table.is_given("quantity"):
        columns = list(roles["quantity"]) or _quantities(listing, roles.taken)
        advice = "if they are scenarios or years, choose one with --demand-column"
        columns = _one_quantity(listing, columns, roles.taken, advice, findings)
        table = table.with_columns(quantity=columns)
        for n, title in enumerate(listing.titles):
            is_scenario = says(title, "scenario") or headers.is_for_a_year(title)
            if is_scenario and n not in columns and listing.contents(n).are_numbers:
                findings.rival(
                    f"The demand was taken from {listing.names(columns)}. For {title!r}, set "
                    f"{listing.option('demand', n)}."
                )
    taken = roles_of(listing, table).taken
    if "unit_load" not in roles and (loads := unit_load_column(listing, taken, findings)):
        table = table.with_columns(unit_load=loads)
    lots = [n for n, title in enumerate(listing.titles) if is_lot_size(title) and n not in taken]
    is_open = "lot_size" not in roles and lots and listing.contents(lots[0]).are_numbers
    return table.with_columns(lot_size=lots[0]) if is_open else table


def _one_quantity(
    listing: Listing, columns: list[int], taken: set[int], advice: str, findings: Findings
) -> list[int]:
    if len(columns) > 1 and all(_is_for_a_period(listing.title(n)) for n in columns):
        findings.doubt(f"The demand was taken as the sum of {listing.names(columns)}.")
        return columns
    if not columns:
        columns = _unnamed_numbers(listing, taken)
        if not columns:
            raise InputError(
                f"a demand table needs {DEMAND.needs}; it has {quoted(listing.titles)}"
            )
        findings.doubt(
            f"No header names the quantity, so it was taken from {listing.name(columns[0])}."
        )
    if any(listing.values(n) != listing.values(columns[0]) for n in columns):
        names = ", ".join(map(listing.name, columns))
        raise InputError(f"the quantity could be in {names}; {advice}")
    return columns[:1]


def _unnamed_numbers(listing: Listing, taken: set[int]) -> list[int]:
    free = (n for n in range(listing.width) if n not in taken and not has_meaning(listing.title(n)))
    return [n for n in free if listing.contents(n).are_numbers]


DEMAND = Kind(
    "demand",
    "demand table",
    "part",
    "a part and a quantity",
    ("demand", "orders"),
    _demand_columns,
    _is_demand,
    _completed_demand,
)


def _bom_columns(listing: Listing) -> Columns:
    names = {n: t for n, t in enumerate(listing.titles) if not headers.is_measure(t)}
    names = {n: title for n, title in names.items() if "description" not in words(title)}
    parts = [n for n, title in names.items() if headers.part_score(title)]
    parents = [n for n, title in names.items() if says(title, "parent")]
    components = [n for n, title in names.items() if says(title, "component") and n not in parents]
    if not (parents or components):
        return {}
    others = [n for n in parts if n not in (*parents, *components)]
    others.sort(key=lambda n: -(headers.part_score(names[n]) or 0))
    parents = parents or others
    components = components or others
    return {"parent": parents[:1], "component": components[:1]} if parents and components else {}


def _completed_bom(listing: Listing, table: TableMapping, findings: Findings) -> TableMapping:
    roles = roles_of(listing, table)
    if not roles["component"]:
        parents = set(listing.values(roles["parent"][0]))
        free = [n for n in range(listing.width) if n not in roles.taken]
        free.sort(
            key=lambda n: (parents.isdisjoint(listing.values(n)), listing.contents(n).are_numbers)
        )
        if not free:
            raise InputError(f"a bill of materials needs {BOM.needs}")
        table = table.with_columns(component=free[0])
        findings.doubt(
            f"No header names them, so {listing.name(roles['parent'][0])} was taken for the "
            f"parents and {listing.name(free[0])} for their components."
        )
    if "quantity" in roles:
        return table
    taken = roles_of(listing, table).taken
    named = [
        n for n, t in enumerate(listing.titles) if says(t, "quantity", "count") and n not in taken
    ]
    named = [
        n for n in named if not says(listing.title(n), "unit", "good", "scrap", "base")
    ] or named
    if not (named or _unnamed_numbers(listing, taken)):
        findings.doubt("It gives no quantities, so each parent takes one of each component.")
        return table
    named = _one_quantity(listing, named, taken, "keep one of them", findings)
    return table.with_columns(quantity=named)


BOM = Kind(
    "bom",
    "bill of materials",
    "parent",
    "a parent, a component and a quantity",
    ("bom",),
    _bom_columns,
    lambda _listing, _columns, is_named: is_named,
    _completed_bom,
)
