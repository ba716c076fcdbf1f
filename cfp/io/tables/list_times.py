"""The hours of a list's operations: run times and setups, or in a log, end less start."""

import re
from typing import NamedTuple

import numpy as np

from cfp.core.errors import InputError, counted, quoted
from cfp.core.sparse import Array
from cfp.io.draft import Draft, Options, Routings
from cfp.io.findings import Findings
from cfp.io.grid import Number
from cfp.io.tables.contents import coded
from cfp.io.tables.header_words import says, words
from cfp.io.tables.list_orders import amounts_of
from cfp.io.tables.list_sequence import moments_of
from cfp.io.tables.listing import Listing
from cfp.io.tables.time_units import duration, is_unit, unit_named
from cfp.io.tables.values import decimal_mark, is_missing, is_number

_RUN = ("run", "runtime", "cycle", "processing", "machining", "piece", "unit", "te", "stuckzeit")
_TIME = ("time", "times", "duration", "span", "zeit", "dauer", "bearbeitungszeit", "runtime")
_SETUP = ("setup", "set", "changeover", "rustzeit", "rusten")
# Times in which the machine is not busy, and things that only sound like times.
_OTHER = (
    *("lead", "queue", "wait", "waiting", "move", "transport", "transfer", "due", "release"),
    *("available", "capacity", "rate", "cost", "price", "labor", "labour", "total", "idle"),
    *("max", "qty", "quantity", "lot", "batch", "stock"),
)
_STARTS = ("start", "started", "begin")
_ENDS = ("end", "ended", "complete", "completed", "finish", "finished", "stop")
_BETWEEN_TIMES = re.compile(r"\s*(?:->|[-–>→;|/]|, )\s*|\s+(?=\d)")


class Entries(NamedTuple):
    """Where each entry of the routings was written: its row, its step there, and its place."""

    row: Array
    step: Array
    place: Array
    order_of_row: Array


def add_times(
    draft: Draft, listing: Listing, entries: Entries, options: Options, findings: Findings
) -> None:
    assert options.times is not None
    assert draft.routings is not None
    said = Findings(roles=dict(findings.roles))
    reader = _TimeReader(listing, entries, options, said)
    try:
        draft.routings, draft.times = reader.timed(draft.routings), ", ".join(reader.sources)
    except InputError:
        if options.times.are_needed:
            raise
        return
    findings.roles |= said.roles
    if options.times.are_needed:
        findings.absorb(said)


class _TimeReader:
    def __init__(
        self, listing: Listing, entries: Entries, options: Options, findings: Findings
    ) -> None:
        assert options.times is not None
        self._listing, self._entries, self._options = listing, entries, options
        self._asked, self._findings, self.sources = options.times, findings, list[str]()

    def timed(self, routings: Routings) -> Routings:
        if self._asked.column == "none":
            return routings._replace(hours=None)
        if routings.is_log and not self._asked.column and (ends := self._start_and_end()):
            return self._for_whole_rows(routings, self._elapsed(*ends))
        columns = self._run_columns()
        if not columns and routings.hours is not None and routings.hours.any():
            return routings
        hours = self._hours(columns, "run time") if columns else np.zeros(len(self._entries.row))
        title = self._listing.title(columns[0]) if columns else ""
        if routings.is_log and not says(title, *_RUN, "per"):
            routings = self._for_whole_rows(routings, hours)
        elif _is_per_lot(title):
            routings = self._with_lots(routings, np.zeros_like(hours), hours)
        else:
            routings = routings._replace(hours=hours / _units_meant(title))
        if setups := self._family(self._timelike(is_setup=True), "setup time"):
            assert routings.hours is not None
            return self._with_lots(routings, routings.hours, self._hours(setups, "setup time"))
        return routings

    def _for_whole_rows(self, routings: Routings, hours: Array) -> Routings:
        """A row of a log took its time for all of its order."""
        volumes = routings.order_volumes
        if volumes is None:
            return routings._replace(hours=np.zeros_like(hours), hours_once=hours)
        units = volumes[routings.route_order[routings.route]]
        return routings._replace(hours=hours / np.where(units > 0, units, np.inf))

    def _with_lots(self, routings: Routings, hours: Array, by_lot: Array) -> Routings:
        """Spread over the lot size where there is one, and else counted once."""
        listing, sizes = self._listing, np.full(len(by_lot), np.nan)
        if columns := [n for n, title in enumerate(listing.titles) if _is_lot_size(title)]:
            by_row, orders = (
                amounts_of(listing, columns[0], self._options),
                self._entries.order_of_row,
            )
            # A lot size is often written on its part's first row alone.
            by_order = np.full(orders.max() + 1, np.nan)
            by_order[orders[by_row > 0]] = by_row[by_row > 0]
            sizes = np.where(by_row > 0, by_row, by_order[orders])[self._entries.row]
            self._take(columns[:1], "lot size")
        once = np.where(np.isnan(sizes), by_lot, 0)
        once += 0 if routings.hours_once is None else routings.hours_once
        return routings._replace(hours=hours + np.nan_to_num(by_lot / sizes), hours_once=once)

    def _take(self, columns: list[int], role: str) -> None:
        self._findings.roles |= dict.fromkeys(columns, role) | self._findings.roles
        names = " to ".join(map(self._listing.name, dict.fromkeys([columns[0], columns[-1]])))
        self.sources.append(f"{role}s from {names}")

    def _start_and_end(self) -> tuple[int, int] | None:
        """Of several, those that do not say they were only planned."""
        listing, found = self._listing, []
        for names in (_STARTS, _ENDS):
            columns = [
                (says(title, "planned", "plan", "scheduled"), n)
                for n, title in enumerate(listing.titles)
                if says(title, *names) and listing.contents(n).mostly(lambda text: ":" in text)
            ]
            found += [n for _, n in sorted(columns)[:1] if listing.contents(n).are_dates]
        return (found[0], found[1]) if len(found) == 2 else None

    def _elapsed(self, start: int, end: int) -> Array:
        listing, moments = self._listing, []
        for column in (start, end):
            found = moments_of(
                listing, column, self._options, self._entries.order_of_row, Findings()
            )
            if isinstance(found, str):
                raise InputError(
                    f"{found.replace('gives no order', 'is no date')}; or set --time-column"
                )
            moments.append(found)
        hours = (moments[1] - moments[0]) / 3600
        if (unusable := np.flatnonzero(~(hours >= 0))).size:
            self._findings.doubt(
                f"No hours are counted for {counted(unusable.size, 'row')} with no start, no end "
                "or an end before the start; the first is "
                f"{listing.grid.place(listing.rows[unusable[0]])}."
            )
        self._findings.roles |= {start: "start", end: "end"} | self._findings.roles
        self.sources.append(f"hours from {listing.name(start)} to {listing.name(end)}")
        return np.where(hours > 0, hours, 0)[self._entries.row]

    def _timelike(self, is_setup: bool) -> list[int]:
        return [
            n
            for n, title in enumerate(self._listing.titles)
            if n not in self._findings.roles
            and _names_a_time(title)
            and says(title, *_SETUP) == is_setup
            and any(self._listing.values(n))
            and self._listing.contents(n).mostly(lambda text: re.search(r"\d", text), 0.5)
            and not self._listing.contents(n).mostly(
                lambda text: re.search(r"\d{4}[-/]\d\d[-/]", text)
            )
        ]

    def _run_columns(self) -> list[int]:
        listing = self._listing
        if self._asked.column:
            column = listing.named(self._asked.column, "--time-column")
            families = [
                n
                for n in self._timelike(False)
                if _stem(listing.title(n)) == _stem(listing.title(column))
            ]
            return families if column in families else [column]
        columns = self._timelike(is_setup=False)
        return self._family(
            [n for n in columns if says(listing.title(n), *_RUN)] or columns, "time"
        )

    def _family(self, columns: list[int], role: str) -> list[int]:
        """One column, or "Time 1", "Time 2" and so on."""
        titles = list(map(self._listing.title, columns))
        if len(set(map(_stem, titles))) > 1:
            advice = "choose with --time-column" if role == "time" else "keep one of them"
            raise InputError(f"the {role} could be in {quoted(titles)}; {advice}")
        return columns

    def _hours(self, columns: list[int], role: str) -> Array:
        """By entry."""
        listing, title = self._listing, self._listing.title(columns[0])
        for column in columns:
            listing.refuse_errors(column)
        self._take(columns, role)
        stated = unit_named(title) or unit_named(" ".join(words(title)))
        if role == "run time" and stated and self._asked.unit not in (None, stated):
            self._findings.doubt(f"{title!r} was read in {self._asked.unit}, as --time-unit says.")
        unit = self._asked.unit or stated if role == "run time" else stated or self._asked.unit
        units = [unit] * len(listing.rows) if unit else self._units_beside(columns[-1])
        cells = zip(*map(listing.values, columns), strict=True)
        # A workbook's number 1.234 and the text "1.234" are equal, and may not mean the same.
        keys = [(row, tuple(map(type, row)), each) for row, each in zip(cells, units, strict=True)]
        patterns, codes = coded(keys)
        decimal, firsts = self._decimal(columns), np.unique(codes, return_index=True)[1]
        lists, is_known = [], True
        for (texts, _, each), row in zip(patterns, firsts.tolist(), strict=True):
            try:
                found = [duration(piece, each, decimal) for piece in _pieces(texts, decimal)]
            except InputError as error:
                raise InputError(
                    f"{listing.grid.place(listing.rows[row], columns[0])}: {error}"
                ) from None
            lists.append([hours for hours, _ in found])
            is_known = is_known and all(known for _, known in found)
        if not is_known:
            self._findings.doubt(
                f"{title!r} names no unit, and was read as hours. If wrong, set --time-unit."
            )
        return self._spread(lists, codes, columns[0], role)

    def _units_beside(self, column: int) -> list[str | None]:
        """From the nearest column that holds nothing but units, as planning systems have."""
        listing = self._listing
        for other in sorted(
            range(len(listing.titles)), key=lambda n: (n < column, abs(n - column))
        ):
            texts = set(listing.values(other)) - {""} if other not in self._findings.roles else ()
            if texts and all(map(is_unit, texts)):
                self._findings.roles[other] = "unit of time"
                return [unit_named(text.casefold()) for text in listing.values(other)]
        return [None] * len(listing.rows)

    def _decimal(self, columns: list[int]) -> str | None:
        if self._options.decimal:
            return "," if self._options.decimal == "comma" else "."
        texts = {text for column in columns for text in self._listing.values(column)}
        numbers = (piece for text in texts for piece in re.findall(r"[\d.,]+", text))
        if any(re.search(r"\d,\d+,\d{1,2}\b", text) for text in texts):
            return "."
        return decimal_mark(numbers) or ("." if self._listing.grid.delimiter == "," else None)

    def _spread(self, lists: list[list[float]], codes: Array, column: int, role: str) -> Array:
        """A row has a time for each of its steps, or for each machine that it names."""
        listing, entries = self._listing, self._entries
        counts = np.array(list(map(len, lists)))
        given, named = counts[codes][entries.row], np.bincount(entries.row)[entries.row]
        steps = np.zeros(len(codes), np.int64)
        np.maximum.at(steps, entries.row, entries.step + 1)
        for row in entries.row[(given > 0) & (given != named) & (given != steps[entries.row])][:1]:
            raise InputError(
                f"{listing.grid.place(listing.rows[row], column)}: "
                f"{counted(counts[codes[row]], 'time')} "
                f"for {counted(steps[row], 'step')} (--time-column none ignores times)"
            )
        if role == "run time" and (blank := np.unique(entries.row[given == 0])).size:
            self._findings.doubt(
                f"No hours are counted for {counted(blank.size, 'row')} with no time; the first is "
                f"{listing.grid.place(listing.rows[blank[0]])}."
            )
        flat = np.array([*(hours for each in lists for hours in each), 0.0])
        at = (np.cumsum(counts) - counts)[codes][entries.row] + np.where(
            given == named, entries.place, entries.step
        )
        hours: Array = flat[np.where(given > 0, at, -1)]
        return hours


def _pieces(texts: tuple[str, ...], decimal: str | None) -> list[str]:
    texts = tuple(text for text in texts if not is_missing(text))
    if len(texts) != 1 or isinstance(texts[0], Number) or "day" in texts[0] or texts[0][0] == "-":
        return list(texts)
    if decimal == "." and not re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?", texts[0]):
        texts = (texts[0].replace(",", ", "),)
    return (
        list(texts) if is_number(texts[0]) else list(filter(None, _BETWEEN_TIMES.split(texts[0])))
    )


def _stem(title: str) -> str:
    return re.sub(r"\d+", "", title).casefold()


def _names_a_time(title: str) -> bool:
    if says(re.sub(r"(?i)(per|/) ?(lot|batch)", "", title), *_OTHER, *_STARTS, *_ENDS):
        return False
    return says(title, *_TIME, *_SETUP, "stuckzeit", "cycle", "run") or bool(unit_named(title))


def _is_per_lot(title: str) -> bool:
    return bool(re.search(r"(per|/) ?(lot|batch)", title, re.IGNORECASE))


def _units_meant(title: str) -> float:
    """As in "Hours per 100"."""
    found = re.search(r"(?:per|/) ?(10+)\b", title.replace(",", ""), re.IGNORECASE)
    return float(found[1]) if found else 1.0


def _is_lot_size(title: str) -> bool:
    is_amount = says(title, "size", "qty", "quantity")
    return says(title, "losgrosse") or (is_amount and says(title, "lot", "batch"))
