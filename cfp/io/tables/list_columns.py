"""Chooses a list's part column and its machine columns, by header and contents together.

A header gives a column a score, and its contents can lower that or rule it out. A clear winner is
read. One with a close rival is read with a warning. Equals, and no winner, are refused.
"""

from collections.abc import Callable
from dataclasses import dataclass

from cfp.core.errors import InputError, quoted
from cfp.io.draft import Options
from cfp.io.findings import Findings
from cfp.io.grid import Row
from cfp.io.tables import header_words
from cfp.io.tables.header_words import LOOSE, MENTIONED, NAMED
from cfp.io.tables.list_sequence import is_step_number
from cfp.io.tables.listing import Listing
from cfp.io.tables.route_splitting import separator_of
from cfp.io.tables.step_columns import step_columns
from cfp.io.tables.values import is_number, is_plain_mark, mark

# A rival within this of the winner is close.
_CLOSE = 0.75


@dataclass
class ListColumns:
    """What `machines` are: one "cell" a row, the "steps" of a route, the "choices" for one step,
    or "headed" each by a machine's name, with its time where it can do the row's step."""

    part: int
    machines: list[int]
    kind: str = "cell"


def list_columns(listing: Listing, options: Options, findings: Findings) -> ListColumns | None:
    """None if the table is a matrix with parts in rows, whose machines only sound like columns."""
    is_said = bool(options.layout or options.part_column or options.machine_column)
    sample = Listing(listing.grid, listing.header, _first_block(listing.rows))
    asked = (
        listing.named(options.machine_column, "--machine-column")
        if options.machine_column
        else None
    )
    part = _part_column(sample, options, asked, findings)
    if asked is not None:
        if asked == part:
            raise InputError("--machine-column: that is the part's column; set --part-column too")
        return _with_neighbours(sample, part, asked, options)
    scores = _machine_scores(sample, part)
    best = max(scores.values(), default=0)
    if best < NAMED - 0.1 and (numbered := step_columns(sample, part, best, options, findings)):
        return (
            None
            if numbered.kind == "matrix"
            else ListColumns(part, numbered.columns, numbered.kind)
        )
    if not is_said and _is_matrix(sample, part, scores):
        return None
    if scores:
        machine = _winner(sample, scores, "machine", findings)
        if scores[machine] < LOOSE:
            _say_weak(sample, machine, "machine", findings)
        return _with_neighbours(sample, part, machine, options)
    if options.layout == "routes":
        width = max(row.width for row in listing.rows or listing.grid.rows)
        return ListColumns(part, list(range(part + 1, max(width, part + 2))), "steps")
    if options.layout == "operations" and listing.header is None:
        return ListColumns(part, [part + 1])
    columns = range(max(len(listing.titles), 2))
    others = [n for n in columns if n != part and (listing.title(n) or not listing.header)]
    raise listing.ambiguity(_likeliest_first(sample, others), "machine")


def _first_block(rows: list[Row]) -> list[Row]:
    """The rows before any table further down, for judging columns by their content."""
    for number, row in enumerate(rows[:1000]):
        texts = [text for text in row.cells if text] if row.after_gap and number else []
        if texts and number > 3:
            return rows[:number] if sum(row.after_gap for row in rows[:1000]) < 4 else rows
        if texts and sum(map(header_words.is_known, texts)) * 2 >= len(texts) > (number < 2):
            return rows[:number]
    return rows


def _winner(listing: Listing, scores: dict[int, float], role: str, findings: Findings) -> int:
    best = max(scores.values())
    winner = listing.only([n for n in scores if scores[n] == best], role)
    for rival in sorted(scores, key=scores.__getitem__, reverse=True):
        # A column that only groups or renames the winner's values is no other reading of them,
        # unless the winner is weak itself.
        is_label = listing.contents(winner).settle(listing.contents(rival))
        if best - scores[rival] < _CLOSE and not (
            is_label and (best >= MENTIONED or listing.are_alike(winner, rival))
        ):
            findings.rival(
                f"The {role}s were taken from {listing.name(winner)} "
                f"({_examples(listing, winner)}). "
                f"If they are in {listing.name(rival)} ({_examples(listing, rival)}), set "
                f"{listing.option(role, rival)}."
            )
    return winner


def _examples(listing: Listing, column: int) -> str:
    return quoted(listing.contents(column).distinct[:2])


def _say_weak(listing: Listing, column: int, role: str, findings: Findings) -> None:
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
        if not (n and t == listing.title(n - 1) and header_words.is_route(t))
    ]
    return {n: found for n, title in titles if n != but and (found := score(title))}


def _part_column(
    listing: Listing, options: Options, machine: int | None, findings: Findings
) -> int:
    if options.part_column:
        return listing.named(options.part_column, "--part-column")
    headed = _by_header(listing, header_words.part_score, machine)
    scores = {n: score for n in headed if (score := _weighed_part(listing, n, headed))}
    if scores:
        part = _winner(listing, scores, "part", findings)
        if scores[part] < LOOSE:
            _say_weak(listing, part, "part", findings)
        return part
    if listing.header is None or options.layout == "routes":
        first = listing.header or listing.rows[0]
        return first.cells.index(first.first)
    titled = [n for n, text in enumerate(listing.titles) if text and n != machine]
    refusal = listing.ambiguity(_likeliest_first(listing, titled), "part")
    has_machine = machine is not None or _by_header(listing, header_words.machine_score, None)
    raise InputError(f"{refusal}{'' if has_machine else ' and --machine-column'}")


def _weighed_part(listing: Listing, column: int, headed: dict[int, float]) -> float | None:
    """A part's name is no date, measurement or count, and holds for all the rows of an order."""
    score, contents, title = headed[column], listing.contents(column), listing.title(column)
    if not listing.rows or (
        len(headed) == 1 and score >= NAMED and not header_words.says(title, "pieces")
    ):
        return score
    is_numeric = contents.mostly(is_number)
    if not contents.distinct or (is_numeric and header_words.says(title, "pieces")):
        return None
    if score < NAMED and (contents.are_dates or contents.are_measurements):
        return None
    if score < LOOSE:
        return None if contents.all_differ else score
    orders = [listing.contents(n) for n in headed if headed[n] == LOOSE and n != column]
    orders = [order for order in orders if len(order.distinct) > 1]
    if score > LOOSE and orders:
        is_count = score == MENTIONED or title.casefold().endswith("s")
        if is_numeric and is_count and not any(order.settle(contents) for order in orders):
            return LOOSE - 0.2
        # Steel and brass are materials too, and one product may be made in many jobs.
        is_stuff = header_words.words(title) == ("material",) and not contents.mostly(
            _has_digit, 0.5
        )
        if is_stuff or len(contents.distinct) == 1:
            return LOOSE + 0.4
    return score


def _has_digit(text: str) -> bool:
    return any(character.isdigit() for character in text)


def _machine_scores(listing: Listing, part: int) -> dict[int, float]:
    headed = _by_header(listing, header_words.machine_score, part)
    if not listing.rows:
        return headed
    scores = {n: score for n in headed if (score := _weighed_machine(listing, n, headed[n], part))}
    # Another machine for the same step is no rival to the first.
    first = {n: s for n, s in scores.items() if not header_words.is_other_machine(listing.title(n))}
    return first if max(first.values(), default=0) >= MENTIONED else scores


def _weighed_machine(listing: Listing, column: int, score: float, part: int) -> float | None:
    """A machine is no date, measurement, step number or person, and changes along a route."""
    contents, title, parts = listing.contents(column), listing.title(column), listing.contents(part)
    if not contents.distinct:
        return LOOSE - 1 if score >= NAMED else None
    is_route = header_words.is_route(title)
    if score < NAMED and not is_route and (contents.are_dates or contents.are_measurements):
        return None
    if score < MENTIONED:
        has_lists = separator_of(contents.distinct, doubtful_too=False) is not None
        is_step = header_words.sequence_rank(title) or header_words.names_an_operation(title)
        if is_step and not has_lists and contents.mostly(is_step_number, 1):
            # Stations are sometimes called OP10 and OP20, so that is kept as a last resort.
            is_name = header_words.says(title, "name") or not contents.are_whole_numbers
            return LOOSE - 0.9 if is_name else None
        # A column such as "Routing No" names the route, and the machine is in some other.
        is_constant = not parts.all_differ and parts.settle(contents)
        return None if is_route and is_constant and not has_lists and all(parts.values) else score
    if header_words.says(title, "available") and contents.mostly(is_number):
        return None
    if contents.mostly(header_words.names_a_worker) and not contents.mostly(
        header_words.names_a_machine
    ):
        return LOOSE + 0.3 if header_words.says(title, "resource") else score
    if contents.mostly(header_words.names_a_machine, 0.5):
        return score + 0.15
    if header_words.says(title, "resource") and _do_many_activities(listing, column):
        return LOOSE + 0.6
    return score


def _do_many_activities(listing: Listing, column: int) -> bool:
    """A machine does one or two kinds of work, and a person many."""
    resources = listing.contents(column)
    for other, title in enumerate(listing.titles):
        if header_words.says(title, "activity") and not listing.contents(other).mostly(is_number):
            pairs = set(zip(resources.values, listing.contents(other).values, strict=True))
            return len(pairs) >= 2 * len(resources.distinct)
    return False


def _is_matrix(listing: Listing, part: int, scores: dict[int, float]) -> bool:
    """A row a part, and marks where a list would have its machines."""
    parts = [label for label in listing.contents(part).values if label]
    if len(set(parts)) < len(parts):
        return False
    headed = _by_header(listing, header_words.machine_score, part)
    machine = max(scores or headed, key=(scores or headed).__getitem__, default=None)
    if machine is None:
        return True
    contents, title = listing.contents(machine), listing.title(machine)
    if all(mark(text) is not None for text in contents.values):
        if headed[machine] > NAMED or header_words.is_route(title):
            return all(map(is_plain_mark, contents.values)) and not all(map(mark, contents.values))
        return True
    others = (
        n for n, text in enumerate(listing.titles) if text and not header_words.is_known(text)
    )
    has_marks = sum(listing.contents(n).mostly(is_plain_mark, 1) for n in others) > 1
    return has_marks and headed[machine] <= LOOSE


def _with_neighbours(listing: Listing, part: int, column: int, options: Options) -> ListColumns:
    """A route may go on in the columns after its header, and so may a step's alternatives."""
    title, titles = listing.title(column), listing.titles
    if options.layout == "routes" or header_words.is_route(title):
        is_last = bool(titles) and all(text in ("", title) for text in titles[column + 1 :])
        if is_last and listing.contents(column + 1).distinct:
            width = max(row.width for row in listing.rows)
            return ListColumns(part, list(range(column, width)), "steps")
        return ListColumns(part, [column])
    others = [
        n for n, text in enumerate(titles) if n != column and header_words.is_other_machine(text)
    ]
    others = [n for n in others if not listing.contents(n).mostly(is_plain_mark)]
    return ListColumns(part, [column, *others], "choices" if others else "cell")
