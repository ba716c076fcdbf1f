"""What to do: the machines to relocate or buy, and today's floor beside the new one."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from cfp.core.errors import counted
from cfp.core.plant.places import A_NEW_PLACE
from cfp.core.plant.plant import homes, places_today
from cfp.core.plant.result import Action, PlantResult
from cfp.core.plant.run import TOLERANCE
from cfp.core.table import ROUNDED, Table, amount
from cfp.report.plant import facts
from cfp.report.plant.traffic import Station, Traffic, machine_label

# The share of the whole saving that is not worth further steps.
_NEXT_TO_NOTHING = 0.05


class Group(NamedTuple):
    """Copies of a machine in one place that all stay, leave, arrive or are bought."""

    label: str
    change: str


class Area(NamedTuple):
    """A place, with the number of the cell that stands there. A new one has no name."""

    name: str | None
    cell: int | None
    today: list[Group]
    new: list[Group]

    @property
    def is_changed(self) -> bool:
        return any(group.change != "stays" for group in (*self.today, *self.new))


def cell_name(result: PlantResult, number: int) -> str:
    place = result.cells[number - 1].place
    return f"Cell {number} (a new place)" if place is None else f"Cell {number} ({place})"


class Changes:
    """The counters are by machine and then by place or cell."""

    def __init__(self, result: PlantResult) -> None:
        self.result = result
        self._homes = homes(result.plant)
        self._leaving = Counter((each.machine, each.origin) for each in result.relocations)
        self.arriving = Counter((each.machine, each.to) for each in result.relocations)
        self.staying = Counter[tuple[str, int]]()
        self.bought = Counter[tuple[str, int]]()
        for number, cell in enumerate(result.cells, 1):
            for machine, count in cell.machines.items():
                key = machine, number
                place = cell.place or ""
                today = self._homes[machine].count(place)
                self.staying[key] = min(count, today - self._leaving[machine, place])
                self.bought[key] = count - self.staying[key] - self.arriving[key]

    def lead(self) -> str:
        relocated = len(self.result.relocations)
        bought = self.bought.total()
        if not (relocated or bought):
            return "Nothing: every machine stays where it is."
        buying = f"Buy {counted(bought, 'machine')}. " * bool(bought)
        if not relocated:
            return f"{buying}Every other machine stays where it is."
        order = ", in this order" * (relocated > 1)
        verb = "Then relocate" if bought else "Relocate"
        lead = f"{buying}{verb} {counted(relocated, 'machine')}{order}."
        return " ".join(filter(None, [lead, self._diminishing_returns()]))

    def _diminishing_returns(self) -> str:
        """Empty unless some last steps gain next to nothing."""
        result = self.result
        actions = self.result.actions
        if result.baseline is None or result.violations or actions[-1].value_after is None:
            return ""
        least = actions[-1].value_after
        whole = result.baseline.value - least
        for number, (action, following) in enumerate(pairwise(actions), 1):
            if action.value_after is None or action.group == following.group or whole <= 0:
                continue
            if (rest := action.value_after - least) <= _NEXT_TO_NOTHING * whole:
                later = _span(number + 1, len(actions)).capitalize()
                verb = "gains" if number + 1 == len(actions) else "gain"
                if rest < -TOLERANCE * least:
                    gain = f"{verb} nothing, and the traffic rises by {amount(-rest)}"
                else:
                    figures = f"{amount(max(rest, 0))} of the {amount(whole)} saved"
                    gain = f"{verb} next to nothing: {figures}"
                need = " Until then the floor breaks a limit." * bool(action.breaks)
                return f"{later} {gain}.{need}"
        return ""

    def steps(self, is_for_people: bool = True) -> Table:
        result = self.result
        rows = list[list[Any]]()
        before = None if result.baseline is None or result.violations else result.baseline.value
        notes = _notes(result.actions)
        for number, each in enumerate(result.actions, 1):
            name = each.name or each.machine
            origin = each.origin
            if origin is None:
                name = machine_label(each.machine)
                origin = "to be bought"
            elif is_for_people:
                name = self._copy_name(each, origin)
                origin = "its own department" if origin == each.machine else origin
            after = each.value_after
            saved = None if after is None or not before else 1 - after / before
            left = after if each.at_least is None else f"at least {math.floor(each.at_least):,}"
            to = cell_name(result, each.to)
            rows.append([number, name, origin, to, left, saved, each.saving, notes[number - 1]])
        header = ["Step", "Machine", "From", "To", f"{facts.traffic_title(result)} left"]
        header += ["Saved so far", "Step saves", "Note"]
        width = len(header) - (is_for_people and not any(notes))
        formats = ["", "", "", "", ROUNDED, ".0%", ROUNDED]
        return Table("What to do", header[:width], [row[:width] for row in rows], formats)

    def _copy_name(self, action: Action, origin: str) -> str:
        there = self._homes[action.machine].count(origin)
        which = action.name or f"one of {there}" * (there > 1)
        return machine_label(action.machine) + f" ({which})" * bool(which)

    def news(self, station: Station) -> str:
        """How its copies came there; empty if they all stay."""
        key = station.machine, station.cell
        counts = {"relocated": self.arriving[key], "bought": self.bought[key]}
        return ", ".join(
            how if n == station.copies else f"{n} {how}" for how, n in counts.items() if n
        )

    def areas(self) -> list[Area]:
        """The cells in their order, and then the places that are left empty."""
        today = defaultdict[str, list[Group]](list)
        for machine, places in self._homes.items():
            for place, count in Counter(places).items():
                leaving = self._leaving[machine, place]
                today[place] += _groups(machine, stays=count - leaving, leaves=leaving)
        areas = []
        for number, cell in enumerate(self.result.cells, 1):
            new = []
            for key in ((machine, number) for machine in cell.machines):
                counts = {"arrives": self.arriving[key], "bought": self.bought[key]}
                new += _groups(key[0], stays=self.staying[key], **counts)
            new.sort(key=lambda group: group.change != "stays")
            areas.append(Area(cell.place, number, today.pop(cell.place or "", []), new))
        return areas + [Area(place, None, groups, []) for place, groups in today.items()]

    def floors(self) -> Table:
        def listed(groups: list[Group]) -> str:
            return ", ".join(
                label if change == "stays" else f"{label} ({change})" for label, change in groups
            )

        rows = [
            [area.name or A_NEW_PLACE, area.cell, listed(area.today), listed(area.new)]
            for area in self.areas()
        ]
        return Table("Floor", ["Place", "Becomes cell", "Today", "New"], rows)

    def placement(self, traffic: Traffic) -> Table:
        """A row a copy. `Today` is empty where none was given."""
        plant = self.result.plant
        rows = list[list[Any]]()
        origins = defaultdict[tuple[str, int], list[str | None]](list)
        for each in self.result.relocations:
            origins[each.machine, each.to].append(each.origin)
        for station in traffic.stations:
            machine = plant.machines[station.machine]
            key = (station.machine, station.cell)
            given = places_today(machine)
            if machine.names:
                today = dict(zip(machine.names, given, strict=True))
                own = [(name, today[name]) for name in station.names]
            else:
                places = [self.result.cells[station.cell - 1].place] * self.staying[key] + origins[
                    key
                ]
                own = [(station.machine, place if place in given else None) for place in places]
            kind = station.machine if machine.names else machine.type
            new = self.result.cells[station.cell - 1].place or A_NEW_PLACE
            rows += [[name, station.cell, kind, place, None, new] for name, place in own]
            bought = station.copies - len(own)
            rows += [[station.machine, station.cell, kind, None, "yes", new]] * bought
        return Table("Placement", ["Machine", "Cell", "Type", "Today", "Bought", "Place"], rows)


def _notes(actions: Sequence[Action]) -> list[str | None]:
    """For each, the steps without which it is no use, and the first limit that its floor breaks."""
    numbers = defaultdict[int, list[int]](list)
    for number, action in enumerate(actions, 1):
        numbers[action.group].append(number)
    notes = []
    for action in actions:
        first = numbers[action.group][0]
        last = numbers[action.group][-1]
        parts = [f"{_span(first, last)} go together"] if first < last else []
        if action.breaks:
            others = ", among others" * (len(action.breaks) > 1)
            parts.append(f"breaks a limit: {action.breaks[0]}{others}")
        notes.append("; ".join(parts) or None)
    return notes


def _span(first: int, last: int) -> str:
    if first == last:
        return f"step {first}"
    return f"steps {first} {'and' if last == first + 1 else 'to'} {last}"


def _groups(machine: str, **counts: int) -> list[Group]:
    return [Group(machine_label(machine, n), change) for change, n in counts.items() if n]


def placement(result: PlantResult) -> Table:
    return Changes(result).placement(Traffic(result))
