"""The two list layouts: a row an operation, or a row a part with its route."""

import numpy as np

from cfp.core.arrays import FloatArray, IntArray
from cfp.core.doubts import Minor
from cfp.core.errors import InputError, counted
from cfp.io.applying import routes
from cfp.io.applying.amounts import unit_loads_of
from cfp.io.applying.cell_lists import pattern_of, split_route
from cfp.io.applying.crews import Crews, crews_of
from cfp.io.applying.events import paired
from cfp.io.applying.orders import Orders, orders_of, volumes_of, with_parts
from cfp.io.applying.revisits import log_of
from cfp.io.applying.routes import RowPositions
from cfp.io.applying.row_steps import RowSteps, machine_role, row_steps
from cfp.io.applying.selection import require, roles_of
from cfp.io.applying.sequence import NoOrder, StepOrder, step_order
from cfp.io.applying.times import Entries, Timing
from cfp.io.checks import check_choices
from cfp.io.draft import Draft, Log, Routings
from cfp.io.findings import Findings
from cfp.io.mapping import RoutingsMapping
from cfp.io.tables.codes import combined, ranks
from cfp.io.tables.listing import Listing, remembered
from cfp.io.tables.values import natural

_SHOWN_AS = {
    "steps": "step",
    "choices": "machine",
    "machine_times": "machine's time",
    "done": "pieces done",
}
_WORDING = {
    "order": "orders from",
    "volume": "volumes from",
    "alternative": "alternative routes from",
    "sequence": "steps in the order of",
    "done": "pieces done from",
}
_REVISITS = {"count": "each return an operation", "merge": "returns merged with the first visit"}


class ListReader:
    def __init__(self, listing: Listing, table: RoutingsMapping, findings: Findings) -> None:
        self._table = table
        self._findings = findings
        self._roles = roles = roles_of(listing, table)
        require(roles, table, "part")
        role, machines = machine_role(roles, table)
        roles.setdefault("sequence", roles["start"])
        for each, columns in ((role, machines), *((r, roles[r]) for r in (*_WORDING, "part"))):
            findings.roles |= dict.fromkeys(columns, _SHOWN_AS.get(each, each))
        self._listing = listing = self._with_a_part_a_row(listing, machines)
        self._orders = orders_of(listing, roles["part"], roles["order"])
        self._steps = row_steps(listing, roles, table)
        self._sequence = self._step_order()
        is_dated = bool(roles["start"]) or (self._sequence is not None and self._sequence.are_times)
        self._is_log = bool(roles["order"]) and is_dated if table.log is None else table.log
        self._places, self._ends = self._placed()
        self._say_rows_without_machine()

    def draft(self) -> Draft:
        """Without times."""
        listing = self._listing
        roles = self._roles
        orders = self._orders
        steps = self._steps
        volumes = None
        if roles["volume"]:
            codes = self._step_codes() if self._table.volume_for == "row" else None
            volumes = volumes_of(listing, roles, self._table, codes)
        machines, routings, self._entries = _routings(steps, self._places, orders, volumes)
        if self._is_log:
            routings = routings._replace(log=self._log(routings))
        elif self._table.revisits or roles["done"]:
            self._findings.doubt(
                "This was not read as a log, which has orders and dates, so each return to a "
                "machine is an operation. If it is one, say `log = true` in a project file."
            )
        draft = Draft.of_routings(self._description(), machines, orders.part_names, routings)
        if volumes is not None:
            draft.volumes = np.bincount(orders.parts, volumes).astype(float)
        if self._table.in_order is False and not (steps.are_routes or self._sequence):
            draft.routings = None
        return draft

    def add_times(self, draft: Draft, findings: Findings) -> None:
        if draft.routings is not None:
            timing = Timing(self._listing, self._roles, self._table, self._entries, findings)
            draft.routings = timing.timed(draft.routings, self._ends)
            draft.times = ", ".join(timing.sources)

    def add_unit_loads(self, draft: Draft) -> None:
        if draft.routings is not None and (column := self._roles.one("unit_load")) is not None:
            loads = unit_loads_of(self._listing, column, self._table.decimal)
            draft.routings = draft.routings._replace(unit_loads=loads[self._entries.row])
            draft.description += f", unit loads from {self._listing.name(column)}"
            self._findings.roles[column] = "unit load"

    def crews(self) -> Crews:
        """After `draft`."""
        timing = Timing(self._listing, self._roles, self._table, self._entries, self._findings)
        sequence = self._sequence
        is_dated = sequence is not None and sequence.are_times
        rows = self._entries.row
        return crews_of(
            self._listing, self._roles, self._table, rows, is_dated, self._ends, timing.setups()
        )

    def _log(self, routings: Routings) -> Log:
        rows = self._entries.row
        if self._ends is not None:
            rows = np.where(self._ends[rows] >= 0, self._ends[rows], rows)
        are_numbers = self._sequence is not None and not self._sequence.are_times
        has_step_numbers = self._steps.are_routes or are_numbers
        return log_of(self._listing, self._roles, self._table, routings, rows, has_step_numbers)

    def _step_codes(self) -> IntArray:
        """By row, what tells the steps of one order apart, and a step's start from its end."""
        sequence = self._sequence
        are_numbers = sequence is not None and not sequence.are_times
        steps = ranks(sequence.keys) if sequence and are_numbers else self._steps.codes
        return combined(steps, *(self._listing.codes(n)[1] for n in self._roles["event"]))[0]

    def _description(self) -> str:
        listing = self._listing
        roles = self._roles
        steps = self._steps
        sources = [f"parts from {listing.names(roles['part'])}", steps.source]
        sources += (f"{text} {listing.names(roles[r])}" for r, text in _WORDING.items() if roles[r])
        if not (steps.are_routes or roles["sequence"] or self._table.in_order is False):
            sources.append("steps in the order of the rows")
        if self._is_log and self._table.revisits:
            sources.append(_REVISITS[self._table.revisits])
        if (repeats := len(listing.rows) - len(self._places.rows)) and self._ends is None:
            sources.append(f"less {counted(repeats, 'row')} that repeat a step")
        return f"{'routes' if steps.are_routes else 'operations'} layout: {', '.join(sources)}"

    def _with_a_part_a_row(self, listing: Listing, machines: tuple[int, ...]) -> Listing:
        part = self._roles["part"]
        findings = self._findings
        kept, leading = with_parts(listing, part, machines)
        if leading:
            findings.skip(
                f"Skipped {counted(len(leading), 'row')} with no part; the first is "
                f"{listing.place(leading[0])}."
            )
        if self._table.part_separator:
            kept = spread_out(kept, part[0], self._table.part_separator)
        labels, codes = kept.labels(part)
        if "" in labels:
            first = kept.place(int((codes == labels.index("")).argmax()))
            findings.doubt(
                Minor(f"Rows with no part continue the part above; the first is {first}.")
            )
        return kept

    def _step_order(self) -> StepOrder | None:
        if self._steps.are_routes or not self._roles["sequence"]:
            self._roles["sequence"] = ()
            return None
        for column in self._roles["sequence"]:
            if not self._listing.contents(column).are_dates:
                self._listing.refuse_errors(column)
        try:
            return step_order(self._listing, self._roles["sequence"], self._table.date_order)
        except NoOrder as fault:
            raise InputError(f"{fault}; use numbers or dates") from None

    def _placed(self) -> tuple[RowPositions, IntArray | None]:
        """Also gives, in a log of events, the row that completes each."""
        listing = self._listing
        roles = self._roles
        table = self._table
        sequence = self._sequence
        machines = self._steps.codes
        places = routes.in_routes(self._orders, self._variants(), sequence)
        if (event := roles.one("event")) is not None:
            self._findings.roles[event] = "event"
            return paired(listing, event, table.events or ("start", "complete"), places, machines)
        are_numbers = sequence is not None and not sequence.are_times
        if table.repeated_steps == "once":
            if (
                sequence
                and are_numbers
                and routes.has_other_machines(places, sequence.keys, machines)
            ):
                self._findings.skip(
                    "Some rows that repeat a step number name another machine than the first, "
                    "and only the first was kept."
                )
            return routes.once(places, sequence, machines), None
        by_default = are_numbers and not self._is_log and not table.repeated_steps
        if sequence and (by_default or table.repeated_steps == "alternatives"):
            work = [listing.codes(column)[1] for column in (*roles["time"], *roles["setup"])]
            places = routes.as_alternatives(places, sequence.keys, machines, work)
            names = [" or ".join(each[0]) if each else "" for each in self._steps.patterns]
            steps = places.step[places.rows]
            check_choices(steps, machines[places.rows], names, table, self._findings)
        return places, None

    def _variants(self) -> IntArray | None:
        if self._steps.are_routes:
            return np.arange(len(self._listing.rows))
        if self._roles["alternative"]:
            return routes.variants_of(self._listing, self._roles["alternative"], self._orders)
        if self._table.restarts and self._sequence:
            return routes.restarts(self._orders.of_row, self._sequence.keys, self._steps.codes)
        return None

    def _say_rows_without_machine(self) -> None:
        """A part with no machine at all is reported later, as one with no operation."""
        parts = self._orders.parts[self._orders.of_row]
        is_empty = np.array([not pattern for pattern in self._steps.patterns])[self._steps.codes]
        gaps = np.flatnonzero(is_empty & (np.bincount(parts, ~is_empty) > 0)[parts])
        if gaps.size:
            self._findings.skip(
                f"Skipped {counted(gaps.size, 'row')} with no machine; the first is "
                f"{self._listing.place(gaps[0])}. Such a step is taken to be done outside, as on "
                "a shared machine."
            )


@remembered
def spread_out(listing: Listing, part: int, separators: tuple[str, ...]) -> Listing:
    """A row for each of the parts that one cell lists."""
    pattern = pattern_of(separators)
    rows = [
        row._replace(cells=[*row.cells[:part], label, *row.cells[part + 1 :]])
        for row in listing.rows
        for label in split_route(row.at(part), pattern)
    ]
    return listing.with_rows(rows)


def _routings(
    steps: RowSteps, places: RowPositions, orders: Orders, volumes: FloatArray | None
) -> tuple[list[str], Routings, Entries]:
    used = np.bincount(steps.codes[places.rows], minlength=len(steps.patterns)) > 0
    patterns = [each if is_used else [] for each, is_used in zip(steps.patterns, used, strict=True)]
    machines = sorted({m for pattern in patterns for step in pattern for m in step}, key=natural)
    number = {machine: place for place, machine in enumerate(machines)}
    flat = [
        (place, number[machine], time)
        for pattern in patterns
        for place, step in enumerate(pattern)
        for machine, time in step.items()
    ]
    # Each row stands for all the entries of its pattern.
    sizes = np.array([sum(map(len, pattern)) for pattern in patterns], np.int32)
    counts = sizes[steps.codes[places.rows]]
    rows = np.repeat(places.rows, counts)
    within = np.arange(len(rows), dtype=np.int32)
    within -= np.repeat((np.cumsum(counts) - counts).astype(np.int32), counts)
    entries = (np.cumsum(sizes) - sizes)[steps.codes[rows]] + within
    table = np.array(flat).reshape(-1, 3).T
    place, machine = table[:2].astype(np.int32)[:, entries]
    opens_step = np.r_[False, (np.diff(places.step[rows]) != 0) | (np.diff(place) != 0)]
    routings = Routings(
        orders.parts,
        orders.names,
        volumes,
        places.route_order,
        places.route[rows],
        np.cumsum(opens_step)[: len(rows)],
        machine.astype(np.int64),
        table[2][entries],
    )
    return machines, routings, Entries(rows, place, within, orders.of_row)
