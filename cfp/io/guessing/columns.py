"""Chooses a list's part column and its machine columns, by header and contents together.

A header gives a column a score, and its contents can lower that or rule it out. A clear winner is
read. One with a close rival is read with a warning, and equals are refused. Where no header says
anything, the table's structure decides, with a warning.
"""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass

from cfp.core.errors import InputError, quoted
from cfp.io.applying.selection import roles_of
from cfp.io.findings import Ambiguity, Findings
from cfp.io.grid import Row
from cfp.io.guessing import headers
from cfp.io.guessing.headers import LOOSE, MENTIONED, NAMED
from cfp.io.guessing.route_columns import route_columns
from cfp.io.guessing.route_separators import separator_of
from cfp.io.guessing.step_columns import step_columns
from cfp.io.guessing.structure import Shape, Structure, is_step_number
from cfp.io.guessing.words import has_meaning, says, words
from cfp.io.mapping import MACHINE_ROLES, RoutingsMapping
from cfp.io.tables.listing import Listing
from cfp.io.tables.time_units import unit_of
from cfp.io.tables.values import is_number, is_plain_mark, mark

# A rival within this of the winner is close.
_CLOSE = 0.75


@dataclass
class ListColumns:
    """`kind` is the role of `machines`. `order` is set if only the structure showed it."""

    part: int
    machines: list[int]
    kind: str = "machine"
    order: int | None = None
    is_by_structure: bool = False


def list_columns(
    listing: Listing, said: RoutingsMapping, known: Collection[str], findings: Findings
) -> ListColumns | None:
    """None if the table is a matrix with parts in rows, whose machines only sound like columns.

    `known` are the names in the machines table.
    """
    rows = _first_block(listing.rows)
    sample = listing if len(rows) == len(listing.rows) else listing.with_rows(rows)
    roles = roles_of(listing, said)
    kind = next((role for role in MACHINE_ROLES if roles[role]), "machine")
    asked = roles.one(kind)
    part = roles.one("part")
    if part is None:
        part = _part_column(sample, said, asked, findings)
    if asked is not None and asked == part:
        raise InputError(f"{said.source_of(kind)}: that is the part's column too")
    if part is not None and (kind != "machine" or len(roles[kind]) > 1):
        return ListColumns(part, list(roles[kind]), kind)
    if part is not None and asked is not None:
        return _with_neighbours(sample, part, asked, said)
    scores = _machine_scores(sample, part)
    if part is None:
        if asked is None and max(scores.values(), default=0) >= MENTIONED:
            asked = _winner(sample, scores, "machine", findings)
        return _by_structure(sample, None, asked, said, known, findings)
    best = max(scores.values(), default=0)
    if best < NAMED - 0.1 and (numbered := step_columns(sample, part, best, said, findings)):
        is_matrix = numbered.kind == "matrix"
        return None if is_matrix else ListColumns(part, numbered.columns, numbered.kind)
    if not (said.layout or roles["part"]) and _is_matrix(sample, part, scores):
        has_routes = not scores and route_columns(sample, part)
        return _by_structure(sample, part, None, said, known, findings) if has_routes else None
    if scores and not (best < LOOSE and _has_unnamed_machines(sample, part, known)):
        machine = _winner(sample, scores, "machine", findings)
        if scores[machine] < LOOSE:
            _say_weak(sample, machine, "machine", findings)
        return _with_neighbours(sample, part, machine, said)
    if said.layout == "routes":
        width = max(row.width for row in listing.rows or listing.grid.rows)
        return ListColumns(part, list(range(part + 1, max(width, part + 2))), "steps")
    if said.layout == "operations" and listing.header is None and listing.width < 3:
        return ListColumns(part, [part + 1])
    return _by_structure(sample, part, None, said, known, findings)


def _by_structure(
    listing: Listing,
    part: int | None,
    machine: int | None,
    said: RoutingsMapping,
    known: Collection[str],
    findings: Findings,
) -> ListColumns:
    """For the roles that are still None."""
    roles = roles_of(listing, said)
    structure = Structure(
        listing, known, roles.taken - {part, machine, *roles["order"], *roles["sequence"]}
    )
    shape = structure.shape(part, machine)
    missing = [role for role, n in (("part", part), ("machine", machine)) if n is None]
    if machine is None and said.layout != "operations" and (routes := route_columns(listing, part)):
        for role in missing:
            _say_weak(listing, routes[0] if role == "part" else routes[1][0], role, findings)
        return ListColumns(
            *routes, "steps" if len(routes[1]) > 1 else "route", is_by_structure=True
        )
    is_a_list = bool(said.layout or said.columns)
    if shape is None or not (is_a_list or _is_convincing(structure.listing, shape, len(missing))):
        fallback = _first_two(listing, part, machine)
        if fallback and is_a_list and listing.header is None:
            return fallback
        raise no_column(listing, missing, {part, machine})
    found = {"part": shape.parts, "machine": shape.machines}
    for role in missing:
        _say_weak(listing, found[role][0], role, findings)
        for rival in found[role][1:3]:
            _say_rival(listing, role, found[role][0], rival, findings)
    part = shape.parts[0]
    order = None if listing.are_alike(part, shape.key) else shape.key
    return ListColumns(part, shape.machines[:1], "machine", order, is_by_structure=True)


def _is_convincing(listing: Listing, shape: Shape, unnamed: int) -> bool:
    """Unasked, it takes an even table. Numbers need a step column to pass for machines."""
    machines = listing.contents(shape.machines[0])
    lengths = Counter(len(row.cells) for row in listing.rows)
    is_even = max(lengths.values()) >= 0.9 * len(listing.rows)
    is_full = all(
        listing.values(n).count("") <= 0.2 * len(listing.rows)
        for n in (shape.machines[0], shape.step)
        if n is not None
    )
    is_stepped = shape.step_fit > 0.65 and all(listing.values(shape.key))
    recurs = len(machines.distinct) < len(machines.values)
    return (
        is_even and is_full and recurs and (is_stepped or unnamed < 2 or not machines.are_numbers)
    )


def _first_two(listing: Listing, part: int | None, machine: int | None) -> ListColumns | None:
    """With no header and nothing else to go by, the part comes first and then the machine."""
    free = [n for n in range(listing.width) if n not in (part, machine)]
    if len(free) < (part is None) + (machine is None) or (machine is None and len(free) > 2):
        return None
    part = free.pop(0) if part is None else part
    return ListColumns(part, [free[0] if machine is None else machine])


def no_column(listing: Listing, roles: list[str], taken: set[int | None]) -> InputError:
    columns = [n for n in range(listing.width) if n not in taken and listing.contents(n).distinct]
    likely = _likeliest_first(listing, columns)[:8]
    names = ", ".join(map(listing.name, likely))
    samples = quoted(listing.contents(n).distinct[0] for n in likely)
    cause = f"no column is plainly the {' or the '.join(roles)}"
    choice = "choose with " + " and ".join(f"--{role}-column" for role in roles)
    if len(roles) == 1 and likely:
        return InputError(f"{cause}. It could be in {names}, which start with {samples}; {choice}")
    likeliest = f". The likeliest are {names}, which start with {samples}" * bool(likely)
    return InputError(f"{cause}; {choice}{likeliest}")


def _has_unnamed_machines(listing: Listing, part: int, known: Collection[str]) -> bool:
    """Whether a column under an unknown header behaves like machines."""
    unnamed = {n for n, title in enumerate(listing.titles) if title and not has_meaning(title)}
    shape = Structure(listing, known).shape(part, None) if unnamed else None
    return shape is not None and not unnamed.isdisjoint(shape.machines)


def _first_block(rows: list[Row]) -> list[Row]:
    """The rows before any table further down, for judging columns by their content."""
    for number, row in enumerate(rows[:1000]):
        texts = [text for text in row.cells if text] if row.after_gap and number else []
        if texts and number > 3:
            return rows[:number] if sum(row.after_gap for row in rows[:1000]) < 4 else rows
        if texts and sum(map(headers.is_known, texts)) * 2 >= len(texts) > (number < 2):
            return rows[:number]
    return rows


def _winner(listing: Listing, scores: dict[int, float], role: str, findings: Findings) -> int:
    best = max(scores.values())
    winner = only(listing, [n for n in scores if scores[n] == best], role)
    findings.reasons[role] = "by its header"
    for rival in sorted(scores, key=scores.__getitem__, reverse=True):
        # A column that only groups or renames the winner's values is no other reading of them,
        # unless the winner is weak itself.
        is_label = listing.contents(winner).settle(listing.contents(rival))
        if best - scores[rival] < _CLOSE and not (
            is_label and (best >= MENTIONED or listing.are_alike(winner, rival))
        ):
            _say_rival(listing, role, winner, rival, findings)
    return winner


def only(listing: Listing, candidates: list[int], role: str) -> int:
    """The one candidate. Several will do if they are alike."""
    if not all(listing.are_alike(candidates[0], other) for other in candidates[1:]):
        raise Ambiguity.among(listing, candidates, role)
    return max(candidates, key=lambda column: bool(listing.contents(column).distinct))


def _say_rival(listing: Listing, role: str, winner: int, rival: int, findings: Findings) -> None:
    text = (
        f"The {role}s were taken from {listing.name(winner)} ({_examples(listing, winner)}). "
        f"If they are in {listing.name(rival)} ({_examples(listing, rival)}), set "
        f"{listing.option(role, rival)}."
    )
    findings.rival(text)
    findings.offers[text] = role, rival


def _examples(listing: Listing, column: int) -> str:
    return quoted(listing.contents(column).distinct[:2])


def _say_weak(listing: Listing, column: int, role: str, findings: Findings) -> None:
    findings.reasons[role] = "by its values"
    findings.doubt(
        f"No header plainly names the {role}s, so they were taken from {listing.name(column)} "
        f"({_examples(listing, column)}). If that is wrong, set --{role}-column."
    )


def _likeliest_first(listing: Listing, columns: list[int]) -> list[int]:
    """Names that repeat come before numbers and dates."""
    return sorted(
        columns, key=lambda n: (listing.contents(n).kind != "text", listing.contents(n).all_differ)
    )


def _by_header(
    listing: Listing, score: Callable[[str], float | None], but: int | None
) -> dict[int, float]:
    # A merged header repeats over its columns, and the first stands for them.
    titles = [
        (n, t)
        for n, t in enumerate(listing.titles)
        if not (n and t == listing.title(n - 1) and headers.is_route(t))
    ]
    return {n: found for n, title in titles if n != but and (found := score(title))}


def _part_column(
    listing: Listing, said: RoutingsMapping, machine: int | None, findings: Findings
) -> int | None:
    headed = _by_header(listing, headers.part_score, machine)
    scores = {n: score for n in headed if (score := _weighed_part(listing, n, headed))}
    if scores:
        part = _winner(listing, scores, "part", findings)
        if scores[part] < LOOSE:
            _say_weak(listing, part, "part", findings)
        return part
    if said.layout == "routes":
        first = listing.header or listing.rows[0]
        return first.cells.index(first.first)
    return None


def _weighed_part(listing: Listing, column: int, headed: dict[int, float]) -> float | None:
    """A part's name is no date, measurement or count, and holds for all the rows of an order."""
    score = headed[column]
    contents = listing.contents(column)
    title = listing.title(column)
    if not listing.rows or (len(headed) == 1 and score >= NAMED and not says(title, "pieces")):
        return score
    is_numeric = contents.mostly(is_number)
    if not contents.distinct or (is_numeric and says(title, "pieces")):
        return None
    if score < NAMED and (contents.are_dates or contents.are_measurements):
        return None
    if says(title, "component") and max(headed.values()) > score:
        return None
    if score < LOOSE:
        return None if contents.all_differ else score
    orders = [listing.contents(n) for n in headed if headed[n] == LOOSE and n != column]
    orders = [order for order in orders if len(order.distinct) > 1]
    if score > LOOSE and orders:
        is_count = score == MENTIONED or title.casefold().endswith("s")
        is_count &= not contents.mostly(lambda text: text.startswith("0"))
        if is_numeric and is_count and not any(order.settle(contents) for order in orders):
            return LOOSE - 0.2
        # Steel and brass are materials too, and one product may be made in many jobs.
        is_stuff = words(title) == ("material",) and not contents.mostly(_has_digit, 0.5)
        if is_stuff or len(contents.distinct) == 1:
            return LOOSE + 0.4
    return score


def _has_digit(text: str) -> bool:
    return any(character.isdigit() for character in text)


def _machine_scores(listing: Listing, part: int | None) -> dict[int, float]:
    headed = _by_header(listing, headers.machine_score, part)
    if not listing.rows or part is None:
        return headed
    scores = {n: score for n in headed if (score := _weighed_machine(listing, n, headed[n], part))}
    # Another machine for the same step is no rival to the first.
    first = {n: s for n, s in scores.items() if not headers.is_other_machine(listing.title(n))}
    return first if max(first.values(), default=0) >= MENTIONED else scores


def _weighed_machine(listing: Listing, column: int, score: float, part: int) -> float | None:
    """A machine is no date, measurement, step number or person, and changes along a route."""
    contents = listing.contents(column)
    title = listing.title(column)
    parts = listing.contents(part)
    if not contents.distinct:
        return LOOSE - 1 if score >= NAMED else None
    is_route = headers.is_route(title)
    if score < NAMED and not is_route and (contents.are_dates or contents.are_measurements):
        return None
    if score < MENTIONED:
        has_lists = separator_of(contents.distinct, doubtful_too=False) is not None
        is_step = headers.sequence_rank(title) or says(title, "operation", "activity", "process")
        if is_step and not has_lists and contents.mostly(is_step_number, 1):
            # Stations are sometimes called OP10 and OP20, so that is kept as a last resort.
            is_name = says(title, "name") or not contents.are_whole_numbers
            return LOOSE - 0.9 if is_name else None
        # A column such as "Routing No" names the route, and the machine is in some other.
        is_constant = not parts.all_differ and parts.settle(contents)
        return None if is_route and is_constant and not has_lists and all(parts.values) else score
    if (says(title, "available") and contents.are_numbers) or is_time_by_its_unit(listing, column):
        return None
    if contents.mostly(headers.names_a_worker) and not contents.mostly(headers.names_a_machine):
        return LOOSE + 0.3 if says(title, "resource") else score
    if contents.mostly(headers.names_a_machine, 0.5):
        return score + 0.15
    if says(title, "resource") and _do_many_activities(listing, column):
        return LOOSE + 0.6
    return score


def is_time_by_its_unit(listing: Listing, column: int) -> bool:
    """SAP heads a machine's time "Machine", and puts its unit beside it."""
    return listing.contents(column).are_numbers and any(
        says(listing.title(n), "unit")
        and listing.title(column) in listing.title(n)
        and listing.contents(n).mostly(unit_of)
        for n in (column - 1, column + 1)
        if n >= 0
    )


def _do_many_activities(listing: Listing, column: int) -> bool:
    """A machine does one or two kinds of work, and a person many."""
    resources = listing.contents(column)
    for other, title in enumerate(listing.titles):
        if says(title, "activity") and not listing.contents(other).mostly(is_number):
            pairs = set(zip(resources.values, listing.contents(other).values, strict=True))
            return len(pairs) >= 2 * len(resources.distinct)
    return False


def _is_matrix(listing: Listing, part: int, scores: dict[int, float]) -> bool:
    """A row a part, and marks where a list would have its machines."""
    parts = [label for label in listing.contents(part).values if label]
    if len(set(parts)) < len(parts):
        return False
    headed = _by_header(listing, headers.machine_score, part)
    machine = max(scores or headed, key=(scores or headed).__getitem__, default=None)
    if machine is None:
        return True
    contents = listing.contents(machine)
    title = listing.title(machine)
    if all(mark(text) is not None for text in contents.values):
        if headed[machine] > NAMED or headers.is_route(title):
            return all(map(is_plain_mark, contents.values)) and not all(map(mark, contents.values))
        return True
    others = (n for n, text in enumerate(listing.titles) if text and not headers.is_known(text))
    has_marks = sum(listing.contents(n).mostly(is_plain_mark, 1) for n in others) > 1
    return has_marks and headed[machine] <= LOOSE


def _with_neighbours(
    listing: Listing, part: int, column: int, said: RoutingsMapping
) -> ListColumns:
    """A route may go on in the columns after its header, and so may a step's alternatives."""
    title = listing.title(column)
    titles = listing.titles
    if said.layout == "routes" or headers.is_route(title):
        is_last = bool(titles) and all(text in ("", title) for text in titles[column + 1 :])
        if is_last and listing.contents(column + 1).distinct:
            width = max(row.width for row in listing.rows)
            return ListColumns(part, list(range(column, width)), "steps")
        return ListColumns(part, [column])
    others = [n for n, text in enumerate(titles) if n != column and headers.is_other_machine(text)]
    others = [n for n in others if not listing.contents(n).mostly(is_plain_mark)]
    return ListColumns(part, [column, *others], "choices" if others else "machine")
