"""What a reading left unused that could matter, however its mapping was reached."""

from collections.abc import Callable, Collection
from contextlib import suppress

from cfp.core.errors import InputError, counted, quoted
from cfp.io.applying.selection import roles_of
from cfp.io.findings import Findings
from cfp.io.guessing import headers
from cfp.io.guessing.demand import DEMAND
from cfp.io.guessing.header_row import Block, assumed_listing, find_listing
from cfp.io.guessing.lists import Needs
from cfp.io.guessing.machines import MACHINES
from cfp.io.guessing.side_tables import Kind, matches, sheet_of
from cfp.io.guessing.times import is_rate, names_a_time, unit_named
from cfp.io.guessing.words import has_meaning, says
from cfp.io.mapping import RoutingsMapping, TableMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import bare
from cfp.io.workbook import Workbook


def check_stated_routings(
    listing: Listing, table: RoutingsMapping, needs: Needs, findings: Findings
) -> None:
    """For a project file. A role with an empty list of columns is meant to have none."""
    roles = roles_of(listing, table)
    wanted: dict[str, Callable[[str], bool]] = {
        "volume": lambda title: bool(headers.volume_rank(title)) and not needs.has_demand
    }
    is_log = table.log or (table.log is None and roles["order"] and roles["start"])
    if is_log and not table.revisits:
        wanted["done"] = headers.counts_pieces_done
    if needs.times == "needed" and roles["time"]:
        wanted["setup"] = lambda title: names_a_time(title) and says(title, "setup")
        wanted["time_per"] = lambda title: says(title, "base") and not table.time_per
    for role, suits in wanted.items():
        free = (
            n for n, title in enumerate(listing.titles) if n not in roles.taken and suits(title)
        )
        if role not in roles and (found := [n for n in free if listing.contents(n).are_numbers]):
            findings.skip(
                f"{listing.name(found[0])} was not used. Name it as `{role}`, or say `{role} = []`."
            )


def check_stated_unit(listing: Listing, table: TableMapping, role: str, findings: Findings) -> None:
    """A header's unit counts for nothing in a project file, which must say it."""
    roles = roles_of(listing, table)
    for column in roles[role][:1] if not roles["time_unit"] else ():
        unit = table.time_unit or "hours"
        if (named := unit_named(listing.title(column))) not in (None, unit):
            findings.doubt(
                f"{listing.name(column)} was read in {unit}. For {named}, say "
                f'`time_unit = "{named}"`.'
            )


def check_machine_columns(listing: Listing, table: TableMapping, findings: Findings) -> None:
    roles = roles_of(listing, table)
    free = (n for n in range(listing.width) if n not in roles.taken)
    unused = [n for n in free if not headers.is_remark(listing.title(n))]
    unused = [n for n in unused if listing.title(n) or not listing.header]
    if table.is_given("columns"):
        is_open = not {"count", "hours"} <= roles.keys()
        unused = [n for n in unused if is_open and listing.contents(n).are_numbers]
    if unused:
        names = quoted(listing.title(n) or f"column {n + 1}" for n in unused)
        is_unknown = not any(has_meaning(listing.title(n)) for n in unused)
        advice = " A project file can give it a role." * (
            is_unknown and not table.is_given("columns")
        )
        say = findings.skip if {"count", "hours"} - roles.keys() else findings.tidy
        say(f"In the machines table, {names} was not used.{advice}")


def time_advice(listing: Listing | None, table: RoutingsMapping) -> str:
    """Where the times could be, for routings that gave none."""
    if table.is_given("time"):
        return ""
    is_list = table.layout not in ("matrix", "chart", "flows")
    if (
        listing
        and is_list
        and (found := _could_hold_times(listing, roles_of(listing, table).taken))
    ):
        option = listing.option("time", found[0])
        return f" If {listing.name(found[0])} holds the times, set {option}."
    return " If the routings have times, set --time-column."


def _could_hold_times(listing: Listing, taken: set[int]) -> list[int]:
    """The unused columns of numbers whose headers say so, or else say nothing."""
    free = [n for n in range(min(listing.width, 400)) if n not in taken]
    free = [n for n in free if listing.contents(n).mostly(lambda text: text[0].isdigit())]
    named = [n for n in free if names_a_time(listing.title(n)) or is_rate(listing.title(n))]
    unnamed = [n for n in free if not has_meaning(listing.title(n))]
    return named or [n for n in unnamed if _are_durations(listing, n)]


def _are_durations(listing: Listing, column: int) -> bool:
    """Whole numbers that are long, all of one length or all different are rather identifiers."""
    contents = listing.contents(column)
    if not contents.are_whole_numbers:
        return contents.are_numbers
    lengths = set(map(len, contents.distinct))
    are_serial = contents.all_differ and len(contents.values) > 20
    return not (min(lengths) > 3 or are_serial or says(listing.title(column), "id", "number"))


def check_sheet(book: Workbook, name: str, rows: Collection[int], findings: Findings) -> None:
    """`rows` are the numbers of those that were read."""
    if hidden := [number for number in book.hidden_rows(name) if number in rows]:
        findings.doubt(
            f"Sheet {name!r} has {counted(len(hidden), 'hidden row')}, read like any others; the "
            f"first is row {hidden[0]}."
        )


def check_hidden_sheets(book: Workbook, used: Collection[object], findings: Findings) -> None:
    for name in (name for name in book.hidden_sheets() if name not in used):
        with suppress(InputError):
            sheet = book.sheets(name)
            is_side = any(sheet_of(kind, sheet) for kind in (MACHINES, DEMAND))
            if is_side or find_listing(Block.whole(sheet[name]), TableMapping()):
                findings.skip(f"Sheet {name!r} is hidden, and was not read.")


def check_other_sheets(
    book: Workbook,
    used: Collection[object],
    kind: Kind,
    labels: Collection[str],
    findings: Findings,
) -> None:
    """A sheet with a row and numbers for each machine or part may be that side table."""
    known = set(map(bare, labels))
    for name, grid in book.sheets().items():
        if name in used or len(grid.rows) > 20 * len(known) + 50:
            continue
        listing = assumed_listing(Block.whole(grid))
        columns = range(min(listing.width, 30))
        keys = [n for n in columns if listing.contents(n).all_differ]
        keys = [n for n in keys if matches(listing, n, known) >= max(0.8 * len(known), 2)]
        numbers = [n for n in columns if n not in keys and listing.contents(n).are_numbers]
        if keys and any(not has_meaning(listing.title(n)) for n in numbers):
            findings.skip(
                f"Sheet {name!r} has numbers for each {kind.key}, and was not read. If it is a "
                f"{kind.noun}, say so in a project file."
            )
