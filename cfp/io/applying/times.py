"""The hours of a list's operations: run times, rates and setups, or in a log, end less start."""

import re
from typing import NamedTuple

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.errors import InputError, counted
from cfp.io.applying.amounts import MARKS, amounts_of
from cfp.io.applying.selection import Roles
from cfp.io.applying.sequence import NoOrder, moments_of
from cfp.io.draft import Routings
from cfp.io.findings import Findings
from cfp.io.grid import Number
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.codes import combined, continued
from cfp.io.tables.listing import Listing
from cfp.io.tables.time_units import HOURS_IN, duration, is_early_date, unit_of
from cfp.io.tables.values import decimal_mark, is_missing, is_number, mark

_BETWEEN_TIMES = re.compile(r"\s*(?:->|[-–>→;|/]|, )\s*|\s+(?=\d)")
_NOUNS = {"time": "run time", "setup": "setup time", "time_per": "base quantity"}


class Entries(NamedTuple):
    """Where each entry of the routings was written: its row, its step there, and its place."""

    row: IntArray
    step: IntArray
    place: IntArray
    order_of_row: IntArray


class Timing:
    def __init__(
        self,
        listing: Listing,
        roles: Roles,
        table: RoutingsMapping,
        entries: Entries,
        findings: Findings,
    ) -> None:
        self._listing = listing
        self._roles = roles
        self._table = table
        self._entries = entries
        self._findings = findings
        self.sources = list[str]()

    def timed(self, routings: Routings, end_rows: IntArray | None) -> Routings:
        """`end_rows` has, in a log of events, the row that completes each."""
        roles = self._roles
        table = self._table
        if roles["time"]:
            routings = self._with_run_times(routings, self._hours("time"))
        elif roles["rate"]:
            routings = _for_each_piece(routings, self._from_rates())
        elif table.columns.get("time") == ():
            return routings._replace(hours=None)
        elif roles["start"] and (roles["end"] or end_rows is not None):
            routings = _for_whole_orders(routings, self._elapsed(end_rows))
        elif routings.hours is not None and routings.hours.any():
            return routings
        return self._with_lots(routings, self._hours("setup")) if roles["setup"] else routings

    def setups(self) -> FloatArray:
        """By entry, for one lot."""
        return self._hours("setup") if self._roles["setup"] else np.zeros(len(self._entries.row))

    def _with_run_times(self, routings: Routings, hours: FloatArray) -> Routings:
        if (column := self._roles.one("fixed_time")) is None:
            return self._with_variable_times(routings, hours / self._base())
        self._findings.roles[column] = "fixed time"
        texts, codes = self._listing.codes(column)
        is_fixed = np.array([bool(mark(text)) for text in texts])[codes][self._entries.row]
        routings = self._with_variable_times(routings, hours * ~is_fixed / self._base())
        return self._with_lots(routings, hours * is_fixed) if is_fixed.any() else routings

    def _with_variable_times(self, routings: Routings, hours: FloatArray) -> Routings:
        if self._table.time_for == "order":
            return _for_whole_orders(routings, hours)
        if self._table.time_for == "lot":
            return self._with_lots(routings._replace(hours=np.zeros_like(hours)), hours)
        return _for_each_piece(routings, hours)

    def _with_lots(self, routings: Routings, by_lot: FloatArray) -> Routings:
        """Spread over the lot size where there is one."""
        assert routings.hours is not None
        column = self._roles.one("lot_size")
        sizes = by_lot * np.nan if column is None else self._by_entry("lot_size", column)
        rest = np.where(np.isnan(sizes), by_lot, 0)
        rest += 0 if routings.hours_by_lot is None else routings.hours_by_lot
        hours = routings.hours + np.nan_to_num(by_lot / sizes)
        return routings._replace(hours=hours, hours_by_lot=rest)

    def _base(self) -> FloatArray | float:
        """The units that a run time is for. Several columns are multiplied."""
        usual = self._table.time_per or 1.0
        factors = np.array([self._by_entry("time_per", n) for n in self._roles["time_per"]])
        if not factors.size:
            return usual
        bases: FloatArray = np.where(np.isnan(factors).all(0), usual, np.nanprod(factors, 0))
        return bases

    def _by_entry(self, role: str, column: int) -> FloatArray:
        """A number over 0, which is often written on its route's first row alone; else NaN."""
        by_row = self._amounts(role, column)
        orders = self._entries.order_of_row
        by_row = continued(by_row, (by_row > 0) | np.r_[True, np.diff(orders) != 0])
        by_order = np.full(orders.max() + 1, np.nan)
        by_order[orders[by_row > 0]] = by_row[by_row > 0]
        found: FloatArray = np.where(by_row > 0, by_row, by_order[orders])[self._entries.row]
        return found

    def _amounts(self, role: str, column: int) -> FloatArray:
        return amounts_of(self._listing, column, self._table.decimal, f"a {self._take(role)}")

    def _take(self, role: str) -> str:
        columns = self._roles[role]
        noun = _NOUNS.get(role, role.replace("_", " "))
        self._findings.roles |= dict.fromkeys(columns, noun) | self._findings.roles
        names = (" times " if role == "time_per" else " to ").join(
            map(self._listing.name, dict.fromkeys([columns[0], columns[-1]]))
        )
        plural = "base quantities" if role == "time_per" else f"{noun}s"
        if (source := f"{plural} from {names}") not in self.sources:
            self.sources.append(source)
        return noun

    def _from_rates(self) -> FloatArray:
        rates = self._amounts("rate", self._roles["rate"][0])[self._entries.row]
        self._say_untimed(self._entries.row[~(rates > 0)], "no rate")
        return HOURS_IN[self._table.time_unit or "hours"] / np.where(rates > 0, rates, np.inf)

    def _say_untimed(self, rows: IntArray, cause: str) -> None:
        if (rows := np.unique(rows)).size:
            self._findings.doubt(
                f"No hours are counted for {counted(rows.size, 'row')} with {cause}; the first is "
                f"{self._listing.place(rows[0])}."
            )

    def _elapsed(self, end_rows: IntArray | None) -> FloatArray:
        listing = self._listing
        columns = (*self._roles["start"], *self._roles["end"])
        try:
            moments = [moments_of(listing, column, self._table.date_order) for column in columns]
        except NoOrder as fault:
            cause = str(fault).replace("gives no order", "is no date")
            raise InputError(f"{cause}; or set --time-column") from None
        ends = moments[-1]
        if end_rows is not None:
            ends = np.where(end_rows >= 0, ends[end_rows], np.nan)
        hours = ((ends - moments[0]) / 3600)[self._entries.row]
        cause = "no start, no end or an end before the start"
        self._say_untimed(self._entries.row[~(hours >= 0)], cause)
        self._findings.roles |= (
            dict(zip(columns, ("start", "end"), strict=False)) | self._findings.roles
        )
        self.sources.append(f"hours from {' to '.join(map(listing.name, columns))}")
        return np.where(hours > 0, hours, 0)

    def _hours(self, role: str) -> FloatArray:
        """By entry, of the run times or the setups."""
        listing = self._listing
        columns = self._roles[role]
        for column in columns:
            listing.refuse_errors(column)
        self._take(role)
        usual, unit_column = self._unit(role)
        coded = [*columns, *([] if unit_column is None else [unit_column])]
        codes, firsts = combined(*(listing.typed_codes(column)[1] for column in coded))
        decimal = self._decimal(columns)
        lists = []
        is_known = True
        for index in firsts.tolist():
            row = listing.rows[index]
            try:
                unit = _unit_in(row.at(unit_column)) or usual
                pieces = _pieces(tuple(map(row.at, columns)), decimal)
                found = [duration(piece, unit, decimal) for piece in pieces]
            except InputError as error:
                raise InputError(f"{listing.place(index, columns[0])}: {error}") from None
            lists.append([hours for hours, _ in found])
            is_known = is_known and all(known for _, known in found)
        if not is_known:
            cause = "names no unit" if not self._table.is_given("columns") else "has no time_unit"
            self._findings.doubt(
                f"{listing.name(columns[0])} {cause}, and was read as hours. If wrong, set "
                "--time-unit."
            )
        return self._spread(lists, codes, role)

    def _unit(self, role: str) -> tuple[str | None, int | None]:
        """The unit for cells that have none, and the column of units. A setup may have its own."""
        roles = self._roles
        table = self._table
        if role == "setup" and (table.setup_unit or roles["setup_unit"]):
            unit = table.setup_unit or table.time_unit
            column = roles.one("setup_unit")
        else:
            unit = table.time_unit
            column = roles.one("time_unit")
        if column is not None:
            self._findings.roles[column] = "unit of time"
        return unit, column

    def _decimal(self, columns: tuple[int, ...]) -> str | None:
        if self._table.decimal:
            return MARKS[self._table.decimal]
        texts = [text for column in columns for text in self._listing.typed_codes(column)[0]]
        if any(re.search(r"\d,\d+,\d{1,2}\b", text) for text in texts):
            return "."
        numbers = (piece for text in texts for piece in re.findall(r"[\d.,]+", text))
        return decimal_mark(numbers) or ("." if self._listing.grid.delimiter == "," else None)

    def _spread(self, lists: list[list[float]], codes: IntArray, role: str) -> FloatArray:
        """A row has a time for each of its steps, or for each machine that it names."""
        listing = self._listing
        entries = self._entries
        counts = np.array(list(map(len, lists)))
        given = counts[codes][entries.row]
        named = np.bincount(entries.row)[entries.row]
        steps = np.zeros(len(codes), np.int64)
        np.maximum.at(steps, entries.row, entries.step + 1)
        for row in entries.row[(given > 0) & (given != named) & (given != steps[entries.row])][:1]:
            raise InputError(
                f"{listing.place(row, self._roles[role][0])}: "
                f"{counted(counts[codes[row]], 'time')} "
                f"for {counted(steps[row], 'step')} (--time-column none ignores times)"
            )
        if role == "time":
            self._say_untimed(entries.row[given == 0], "no time")
        flat = np.array([*(hours for each in lists for hours in each), 0.0])
        within = np.where(given == named, entries.place, entries.step)
        at = (np.cumsum(counts) - counts)[codes][entries.row] + within
        hours: FloatArray = flat[np.where(given > 0, at, -1)]
        return hours


def _for_each_piece(routings: Routings, hours: FloatArray) -> Routings:
    """Each row took its time for every piece that it did, which in a log may be only some."""
    share = 1 if routings.log is None else np.nan_to_num(routings.log.done, nan=1)
    return routings._replace(hours=hours * share)


def _for_whole_orders(routings: Routings, hours: FloatArray) -> Routings:
    """Each row took its time for all of its order."""
    volumes = routings.order_volumes
    if volumes is None:
        return routings._replace(hours=np.zeros_like(hours), hours_once=hours)
    units = volumes[routings.route_order[routings.route]]
    return routings._replace(hours=hours / np.where(units > 0, units, np.inf))


def _unit_in(text: str) -> str | None:
    if (unit := unit_of(text)) is None and not is_missing(text):
        raise InputError(f"its unit {text[:40]!r} is none of hours, minutes and seconds")
    return unit


def _pieces(texts: tuple[str, ...], decimal: str | None) -> list[str]:
    texts = tuple(text for text in texts if not is_missing(text))
    if len(texts) != 1 or isinstance(texts[0], Number) or "day" in texts[0] or texts[0][0] == "-":
        return list(texts)
    if is_early_date(text := texts[0]):
        return [text]
    if decimal == "." and not re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?", text):
        text = text.replace(",", ", ")
    return [text] if is_number(text) else list(filter(None, _BETWEEN_TIMES.split(text)))
