"""From a plant's orders to a shop's jobs, each with one operation on each type that it visits."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from cfp.core.errors import InputError, counted, quoted
from cfp.core.plant.plant import Part
from cfp.core.table import amount
from cfp.io.applying.crews import Crews
from cfp.io.applying.machines import MachineTable
from cfp.io.findings import Findings
from cfp.io.plant.plants import entries_of, order_names_of
from cfp.io.plant.reading import Routed
from cfp.io.shop_options import Dates, day_of

# Times are rounded to milliseconds, which takes off the noise of their sums.
_TICKS_IN_AN_HOUR = 3_600_000


class Types:
    """A machine that has no type is one of its own. A type with any shared machine is outside."""

    def __init__(self, table: MachineTable) -> None:
        machines = table.machines
        self.of = {machine.type: machine.type for machine in machines.values() if machine.type}
        self.of |= {name: machine.type or name for name, machine in machines.items()}
        self.of |= {copy: self.of[name] for name, m in machines.items() for copy in m.names}
        self.outside = dict.fromkeys(self.of[name] for name in machines if table.is_shared(name))
        self.counts = Counter[str]()
        for name, machine in machines.items():
            if self.of[name] not in self.outside:
                self.counts[self.of[name]] += machine.count


class _Step(NamedTuple):
    """`entry` is the number of its row among the routings' entries, if it has one."""

    kind: str
    hours: float
    entry: int | None


class Jobs:
    """`jobs` and `setups` are as in a shop's JSON, and `assumptions` say what they leave out.

    `skills` are what each worker has ever done, and `present` has those who worked in the dates.
    """

    def __init__(
        self,
        routed: Routed,
        types: Types,
        crews: Crews | None,
        dates: Dates | None,
        findings: Findings,
    ) -> None:
        self._types = types
        self._crews = crews
        self._dates = dates
        self._findings = findings
        self.jobs: dict[str, dict[str, object]] = {}
        self.setups = defaultdict[str, dict[str, float]](dict)
        self.skills = defaultdict[str, dict[str, None]](dict)
        self.present: dict[str, None] = {}
        # What was left out or chosen, by its cause.
        self._tally = Counter[str]()
        self._shared_hours = 0.0
        self._idle = list[str]()
        self._shares = self._shares_in_dates()
        draft = routed.draft
        entries = entries_of(draft) if draft and crews else {}
        orders = defaultdict[str, list[_Step]](list)
        products = {}
        for part in routed.plant.parts:
            if part.name not in routed.plant.links:
                orders[part.order or part.name] += self._steps(part, entries.get(part.name))
                products[part.order or part.name] = part.product or part.name
        names = _job_names(order_names_of(draft)) if draft else {}
        for order, steps in orders.items():
            self._add(names.get(order, order), products[order], steps)
        if not self.jobs:
            raise InputError(self._why_none())

    @property
    def assumptions(self) -> Iterator[str]:
        tally = self._tally
        if self._dates:
            yield (
                f"The jobs are the orders with work from {self._dates}, with the hours that they "
                "had in those days."
            )
        if tally["shared"]:
            yield (
                f"The shared {quoted(self._types.outside)} stand outside the cells. So "
                f"{counted(tally['shared'], 'step')} with {amount(self._shared_hours)} hours are "
                "left out, and take nobody's time."
            )
        if tally["routes"]:
            yield f"Of several routes the first was taken, for {counted(tally['routes'], 'order')}."
        if tally["choices"]:
            steps = counted(tally["choices"], "step")
            yield f"Of several types of machine the fastest was taken, for {steps}."
        if tally["untimed"]:
            yield f"Left out, as they have no time: {counted(tally['untimed'], 'step')}."
        if self._idle:
            orders = f"{counted(len(self._idle), 'order')}, {quoted(self._idle, 3)}"
            yield f"Left out, as they have no work in any cell: {orders}."
        if tally["merged"]:
            yield "A job's steps on one type of machine are one operation, which one worker does."
        if not any(self.setups.values()):
            yield "No setup times are given, so families save nothing."
        else:
            yield "A job has one setup on each type: the longest that its family has there."

    def _shares_in_dates(self) -> list[float] | None:
        """By entry. A row that spans the first or the last midnight counts in part."""
        if self._dates is None:
            return None
        if self._crews is None or np.isnan(self._crews.starts).all():
            raise InputError("--dates needs a log, and no column was read as dates")
        first, last = self._dates.seconds
        starts, ends = self._crews.starts, self._crews.ends
        if undated := int(np.isnan(starts).sum()):
            self._findings.skip(f"Skipped {counted(undated, 'row')} with no date.")
        with np.errstate(all="ignore"):
            overlap = (np.minimum(ends, last) - np.maximum(starts, first)) / (ends - starts)
        shares = np.where(ends > starts, overlap.clip(0), (first <= starts) & (starts < last))
        return list(shares.tolist())

    def _steps(self, part: Part, entries: list[list[dict[str, int]]] | None) -> Iterator[_Step]:
        types = self._types
        self._tally["routes"] += len(part.routes) > 1
        for number, times in enumerate(part.routes[0]):
            machine = min(times, key=lambda name: times[name] or math.inf)
            entry = entries[0][number][machine] if entries else None
            share = 1.0 if entry is None or self._shares is None else self._shares[entry]
            kinds = {types.of[name] for name in times}
            is_outside = not kinds.isdisjoint(types.outside)
            if entries and not is_outside:
                self._note_workers(entries[0][number], is_present=share > 0)
            hours = share * part.volume * times[machine]
            if share and is_outside:
                self._tally["shared"] += 1
                self._shared_hours += hours
            if share:
                self._tally["choices"] += len(kinds) > 1 and not is_outside
                self._tally["untimed"] += not (hours or is_outside)
                yield _Step(types.of[machine], 0.0 if is_outside else hours, entry)

    def _note_workers(self, entries: Mapping[str, int], is_present: bool) -> None:
        assert self._crews is not None
        for machine, entry in entries.items():
            if worker := self._crews.workers[entry]:
                self.skills[worker][self._types.of[machine]] = None
                if is_present:
                    self.present[worker] = None

    def _add(self, name: str, product: str, steps: list[_Step]) -> None:
        timed = [step for step in steps if _rounded(step.hours)]
        if not timed:
            self._idle += [name] * bool(steps)
            return
        family = self._family_of(name, steps) or product
        hours = defaultdict[str, list[float]](list)
        setups = self.setups[family]
        for step in timed:
            hours[step.kind].append(step.hours)
            if self._crews and step.entry is not None and self._crews.setups[step.entry]:
                setup = _rounded(self._crews.setups[step.entry])
                setups[step.kind] = max(setups.get(step.kind, 0.0), setup)
        self._tally["merged"] += len(hours) < len(timed)
        times = {kind: _rounded(math.fsum(each)) for kind, each in hours.items()}
        self.jobs[name] = {"family": family, "times": times}

    def _family_of(self, job: str, steps: list[_Step]) -> str | None:
        crews = self._crews
        named = (crews.families[s.entry] for s in steps if crews and s.entry is not None)
        families = list(dict.fromkeys(filter(None, named)))
        if len(families) > 1:
            raise InputError(
                f"{job!r} is in several families, {quoted(families)}; --family-column none takes "
                "the products for them"
            )
        return next(iter(families), None)

    def _why_none(self) -> str:
        if self._dates and self._crews and not (self._tally["untimed"] or self._tally["shared"]):
            first, last = (day_of(end(self._crews.starts)) for end in (np.nanmin, np.nanmax))
            return f"there is no work from {self._dates}; the log goes from {first} to {last}"
        return "no step in a cell has a time, which a virtual shop needs; set --time-column"


def _job_names(orders: Mapping[str, str]) -> dict[str, str]:
    """By a part of the plant, its order's name where nothing else has that."""
    counts = Counter([*orders.values(), *(part for part in orders if part != orders[part])])
    return {part: order for part, order in orders.items() if order and counts[order] == 1}


def _rounded(hours: float) -> float:
    return round(hours * _TICKS_IN_AN_HOUR) / _TICKS_IN_AN_HOUR
