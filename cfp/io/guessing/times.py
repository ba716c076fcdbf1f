"""Drafts which columns of a list hold its times, in what unit, and for how many pieces."""

import re
from typing import cast

from cfp.core.errors import InputError, quoted
from cfp.io.findings import Findings
from cfp.io.guessing.columns import is_time_by_its_unit
from cfp.io.guessing.sketch import Sketch
from cfp.io.guessing.steps import add_date_order
from cfp.io.guessing.words import all_words, in_brackets, says, words
from cfp.io.mapping import TimeUnit
from cfp.io.tables.listing import Listing
from cfp.io.tables.time_units import HOURS_IN, is_early_date, unit_of
from cfp.io.tables.values import is_error

_RUN = ("run", "cycle", "piece", "unit")
_PIECES = {"piece", "pieces", "part", "parts", "quantity", "throughput", "rate"}
# Times in which the machine is not busy, and things that only sound like times.
_OTHER = {
    *("lead", "due", "available", "capacity", "rate", "cost", "labour", "total", "quantity"),
    *("lot", "base", "start", "end", "complete", "date"),
}


def unit_named(title: str) -> TimeUnit | None:
    """One in brackets comes first, then a word, and last an abbreviation."""
    named = (word for word in words(title) if word in HOURS_IN)
    for word in (*in_brackets(title), *named, *words(title)):
        if unit := word if word in HOURS_IN else unit_of(word):
            return cast(TimeUnit, unit)
    return None


def names_a_time(title: str) -> bool:
    found = _before_per(title)
    if found & _OTHER or is_rate(title):
        return False
    return bool(found & {"time", "setup", "cycle", "run"} or unit_named(title))


def _before_per(title: str) -> set[str]:
    found = words(title.replace("/", " per "))
    return set(found[: found.index("per")] if "per" in found else found)


def _after_per(title: str) -> tuple[str, ...]:
    found = all_words(title)
    return found[found.index("per") + 1 :] if "per" in found else ()


def is_rate(title: str) -> bool:
    """As in "Pieces per hour"."""
    after = _after_per(title)[:1]
    found = set(all_words(title))
    is_by_time = any(word in HOURS_IN or unit_of(word) for word in after)
    is_money = "cost" in found or bool(re.search("[$€£¥]", title))
    return is_by_time and bool(found & _PIECES) and not is_money


def is_lot_size(title: str) -> bool:
    return says(title, "lot") and says(title, "size", "quantity")


def add_times(sketch: Sketch, are_needed: bool) -> None:
    """Unless they are needed, times that are in doubt are left out without a word."""
    before = sketch.table
    findings = sketch.findings
    sketch.findings = noted = Findings(guessed=findings.guessed)
    try:
        _add_times(sketch)
    except InputError:
        if are_needed:
            raise
        sketch.table = before
    finally:
        sketch.findings = findings
    findings.reasons |= noted.reasons
    if are_needed:
        findings.absorb(noted)
    sketch.set()


def _add_times(sketch: Sketch) -> None:
    if sketch.table.columns.get("time") == ():
        return
    runs = _timelike(sketch, is_setup=False)
    if asked := sketch.roles["time"]:
        titles = enumerate(sketch.listing.titles)
        family = [n for n, title in titles if _stem(title) == _stem(sketch.listing.title(asked[0]))]
        if len(asked) == 1 and sketch.table.layout == "routes" and set(family) <= {*runs, *asked}:
            sketch.set(columns=sketch.table.with_columns(time=family or None).columns)
    elif _add_start_and_end(sketch, has_rival=bool(runs)):
        return
    elif runs:
        plain = [n for n in runs if says(sketch.listing.title(n), *_RUN)]
        sketch.take("time", _family(sketch.listing, plain or runs, "time"))
    elif sketch.is_open("rate"):
        _add_first(sketch, "rate", [n for n, title in sketch.free_titles() if is_rate(title)])
    if sketch.is_open("setup") and (setups := _timelike(sketch, is_setup=True)):
        sketch.take("setup", _family(sketch.listing, setups, "setup time"))
    _add_units(sketch)
    if sketch.roles["time"] and not (sketch.table.time_for or sketch.roles["time_per"]):
        _add_basis(sketch, sketch.listing.title(sketch.roles["time"][0]))
    if sketch.roles["setup"] or sketch.table.time_for == "lot":
        titles = enumerate(sketch.listing.titles)
        _add_first(sketch, "lot_size", [n for n, title in titles if is_lot_size(title)])


def _add_first(sketch: Sketch, role: str, columns: list[int]) -> None:
    for column in columns if sketch.is_open(role) else ():
        if sketch.listing.contents(column).mostly(lambda text: re.search(r"\d", text), 0.5):
            sketch.take(role, column)
            return


def _timelike(sketch: Sketch, is_setup: bool) -> list[int]:
    def holds_times(column: int) -> bool:
        contents = sketch.listing.contents(column)
        if contents.distinct and all(map(is_error, contents.distinct)):
            return True
        has_digits = contents.mostly(lambda text: re.search(r"\d", text), 0.5)
        are_dates = contents.mostly(lambda text: re.search(r"\d{4}[-/]\d\d[-/]", text))
        return has_digits and (not are_dates or contents.mostly(is_early_date, 0.5))

    return [
        n
        for n, title in sketch.free_titles()
        if (
            names_a_time(title)
            or (says(title, "machine") and is_time_by_its_unit(sketch.listing, n))
        )
        and says(title, "setup") == is_setup
        and holds_times(n)
    ]


def _stem(title: str) -> str:
    return re.sub(r"\d+", "", title).casefold()


def _family(listing: Listing, columns: list[int], role: str) -> list[int]:
    """One column, or "Time 1", "Time 2" and so on."""
    titles = list(map(listing.title, columns))
    if len(set(map(_stem, titles))) > 1:
        advice = "choose with --time-column" if role == "time" else "name it in a project file"
        raise InputError(f"the {role} could be in {quoted(titles)}; {advice}")
    return columns


def _add_start_and_end(sketch: Sketch, has_rival: bool) -> bool:
    """Of several, those that do not say they were only planned."""
    listing = sketch.listing
    found = []
    if sketch.roles["start"] and (sketch.roles["end"] or sketch.roles["event"]):
        return True
    for names in (("start",), ("end", "complete")) if sketch.table.log else ():
        columns = [
            (says(title, "planned", "plan"), n)
            for n, title in enumerate(listing.titles)
            if says(title, *names) and listing.contents(n).mostly(lambda text: ":" in text)
        ]
        found += [n for _, n in sorted(columns)[:1] if listing.contents(n).are_dates]
    if len(found) < 2:
        return False
    if all(listing.contents(n).mostly(_is_midnight, 1) for n in found):
        if has_rival:
            return False
        sketch.findings.doubt(f"{listing.names(found)} hold whole days, so the hours are rough.")
    for role, column in zip(("start", "end"), found, strict=True):
        sketch.take(role, column)
        add_date_order(sketch, column)
    # The rows' own order must not give way to the start's.
    if sketch.is_open("sequence"):
        sketch.set(columns=sketch.table.columns | {"sequence": ()})
    return True


def _is_midnight(text: str) -> bool:
    return bool(re.search(r"[ T]0?0:00(:00(\.0+)?)?Z?$", text))


def _add_units(sketch: Sketch) -> None:
    """The user's unit is the run time's, and a setup's only if that names none."""
    listing = sketch.listing
    roles = sketch.roles
    asked = sketch.table.time_unit
    if rate := roles["rate"]:
        sketch.set(time_unit=asked or unit_named(listing.title(rate[0])))
    if time := roles["time"]:
        title = listing.title(time[0])
        if (stated := unit_named(title)) and asked not in (None, stated):
            sketch.findings.doubt(f"{title!r} was read in {asked}, as --time-unit says.")
        sketch.set(time_unit=asked or stated)
        if not sketch.table.time_unit:
            _add_unit_column(sketch, "time_unit", time[-1])
    if setup := roles["setup"]:
        sketch.set(setup_unit=unit_named(listing.title(setup[0])) or asked)
        if not sketch.table.setup_unit:
            _add_unit_column(sketch, "setup_unit", setup[-1])
        is_unsaid = not (sketch.table.setup_unit or sketch.roles["setup_unit"])
        if is_unsaid and sketch.table.time_unit and listing.contents(setup[0]).are_numbers:
            sketch.set(setup_unit="hours")
            sketch.findings.doubt(
                f"{listing.name(setup[0])} names no unit, and was read as hours. If wrong, set "
                "--time-unit."
            )


def _add_unit_column(sketch: Sketch, role: str, column: int) -> None:
    """Of the columns that hold nothing but units, that with the same number, or the nearest."""
    listing = sketch.listing
    number = re.findall(r"\d+", listing.title(column))

    def distance(other: int) -> tuple[bool, bool, int]:
        title = listing.title(other)
        is_own = listing.title(column) in title or (number and re.findall(r"\d+", title) == number)
        return not is_own, other < column, abs(other - column)

    shared = set(sketch.roles["time_unit"])
    free = [n for n in range(listing.width) if n not in sketch.taken - shared]
    for other in sorted(free, key=distance) if sketch.is_open(role) else ():
        if listing.contents(other).mostly(unit_of, 0.5) and (
            says(listing.title(other), "unit") or listing.contents(other).mostly(unit_of, 1)
        ):
            sketch.take(role, other, "by its values")
            return


def _add_basis(sketch: Sketch, title: str) -> None:
    """How many pieces a run time is for."""
    after = _after_per(title.replace(",", ""))[:1]
    names_the_order = sketch.roles["order"] and says(title, "order", "workorder", "job")
    if after == ("lot",):
        sketch.set(time_for="lot")
    elif after in (("order",), ("workorder",), ("job",)) or (
        (sketch.table.log or names_the_order) and not (after or says(title, *_RUN))
    ):
        sketch.set(time_for="order")
    elif after and re.fullmatch("10+", after[0]):
        sketch.set(time_per=float(after[0]))
    else:
        bases = [
            n
            for n, other in sketch.free_titles()
            if says(other, "base") and not says(other, "unit")
        ]
        _add_first(sketch, "time_per", bases)
