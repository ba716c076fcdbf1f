"""Finds, by their values alone, the columns of a table that has a row for each part's route."""

from cfp.io.applying.cell_lists import split_route
from cfp.io.guessing.route_separators import separator_of
from cfp.io.guessing.step_columns import fill_from_the_left
from cfp.io.tables.listing import Listing
from cfp.io.tables.values import is_number, mark

_ROWS = 2000
_COLUMNS = 100


def route_columns(listing: Listing, part: int | None) -> tuple[int, list[int]] | None:
    """The part's column, and that of the route or those of its steps."""
    listing = listing.with_rows(listing.rows[:_ROWS])
    free = [n for n in range(min(listing.width, _COLUMNS)) if n != part]
    if len(listing.rows) < 3:
        return None
    found = [n for n in free if _holds_routes(listing, n)][:1] or _steps(listing, free)
    keys = [n for n in free if n not in found] if part is None else [part]
    keys = [n for n in keys if listing.contents(n).all_differ]
    return (keys[0], found) if found and keys else None


def _holds_routes(listing: Listing, column: int) -> bool:
    """Lists whose pieces come up again, some early in one and late in another."""
    contents = listing.contents(column)
    if contents.are_numbers or contents.are_dates:
        return False
    if (separator := separator_of(contents.distinct, doubtful_too=False)) is None:
        return False
    routes = [split_route(cell, separator[1]) for cell in contents.distinct]
    return 2 * sum(len(route) > 1 for route in routes) > len(routes) and _recur(routes)


def _steps(listing: Listing, free: list[int]) -> list[int]:
    """The longest run of columns that is filled from the left with the same labels."""
    best: list[int] = []
    for first in free:
        run = [first]
        known = set(listing.contents(first).distinct)
        while run[-1] + 1 in free and known.intersection(listing.contents(run[-1] + 1).distinct):
            run.append(run[-1] + 1)
            known.update(listing.contents(run[-1]).distinct)
        if len(run) > max(len(best), 2) and _are_labels(known):
            rows = [["1" * bool(row.at(n)) for n in run] for row in listing.rows]
            routes = [list(filter(None, map(row.at, run))) for row in listing.rows]
            if fill_from_the_left(rows) and not all(map(all, rows)) and _recur(routes):
                best = run
    return best


def _are_labels(texts: set[str]) -> bool:
    """Names, or numbers that are too alike in length to be a matrix's times."""
    if all(map(is_number, texts)):
        return all(map(str.isdecimal, texts)) and min(map(len, texts)) == max(map(len, texts)) > 2
    return all(mark(text) is None for text in texts)


def _recur(routes: list[list[str]]) -> bool:
    places = {pair for route in routes for pair in enumerate(route)}
    machines = {machine for _, machine in places}
    return len(machines) < len(places) and len(machines) <= 0.7 * sum(map(len, routes))
