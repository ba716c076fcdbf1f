"""What to do: the machines to relocate or buy, and today's floor beside the new one."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from cfp.core.errors import counted
from cfp.core.plant.places import A_NEW_PLACE
from cfp.core.plant.plant import homes, places_today
from cfp.core.plant.result import Action, PlantResult
from cfp.core.plant.run import TOLERANCE
from cfp.core.table import CASH, ROUNDED, Table
from cfp.report.plant import facts, money
from cfp.report.plant.traffic import Station, Traffic, machine_label

# The share of the whole saving that is not worth further steps.
_NEXT_TO_NOTHING = 0.05


class Group(NamedTuple):
    """Copies of a machine in one place that all stay, leave, arrive, or are installed or bought."""

    label: str
    change: str
    copies: int


class Area(NamedTuple):
    """A place, with the number of the cell that stands there. A new one has no name."""

    name: str | None
    cell: int | None
    today: list[Group]
    new: list[Group]

    @property
    def is_changed(self) -> bool:
        return any(group.change != "stays" for group in (*self.today, *self.new))


class _Column(NamedTuple):
    title: str
    values: Sequence[Any]
    format: str = ""


def cell_name(result: PlantResult, number: int) -> str:
    place = result.cells[number - 1].place
    if result.plant.places:
        return f"{place} (cell {number})"
    return f"Cell {number} (a new place)" if place is None else f"Cell {number} ({place})"


class Changes:
    """The counters are by machine and then by place or cell."""

    def __init__(self, result: PlantResult) -> None:
        self.result = result
        self._homes = homes(result.plant)
        self._leaving = Counter((each.machine, each.origin) for each in result.relocations)
        self.arriving = Counter((each.machine, each.to) for each in result.relocations)
        self.installed = Counter(
            (each.machine, each.to) for each in result.actions if each.is_owned
        )
        self.staying = Counter[tuple[str, int]]()
        self.bought = Counter[tuple[str, int]]()
        for number, cell in enumerate(result.cells, 1):
            for machine, count in cell.machines.items():
                key = machine, number
                place = cell.place or ""
                today = self._homes[machine].count(place)
                self.staying[key] = min(count, today - self._leaving[machine, place])
                self.bought[key] = (
                    count - self.staying[key] - self.arriving[key] - self.installed[key]
                )

    def lead(self) -> str:
        relocated = len(self.result.relocations)
        bought = self.bought.total()
        installed = self.installed.total()
        if not (relocated or bought or installed):
            return "Nothing: every machine stays where it is."
        buying = f"Install {counted(installed, 'machine')}. " * bool(installed)
        buying += f"Buy {counted(bought, 'machine')}. " * bool(bought)
        if not relocated:
            others = "Every other machine stays where it is." * bool(self.staying.total())
            return f"{buying}{others}".rstrip()
        order = ", in this order" * (relocated > 1)
        verb = "Then relocate" if buying else "Relocate"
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
                gain = _gain(result, rest, whole, is_a_loss=rest < -TOLERANCE * least)
                need = " Until then the floor breaks a limit." * bool(action.breaks)
                return f"{later} {verb} {gain}.{need}"
        return ""

    def steps(self, is_for_people: bool = True) -> Table:
        """Where each step's saving is known in money, people are spared the other figures."""
        result = self.result
        ends = [self._ends(action, is_for_people) for action in result.actions]
        columns = [
            _Column("Step", list(range(1, len(ends) + 1))),
            _Column("Machine", [name for name, _ in ends]),
            _Column("From", [origin for _, origin in ends]),
            _Column("To", [cell_name(result, action.to) for action in result.actions]),
        ]
        in_money = _money_columns(result)
        notes = _Column("Note", _notes(result.actions))
        if not is_for_people:
            columns += [*_value_columns(result), notes, *in_money]
        else:
            columns += in_money if len(in_money) > 1 else [*in_money, *_value_columns(result)]
            columns += [notes] * any(notes.values)
        titles, values, formats = zip(*columns, strict=True)
        return Table(
            "What to do", list(titles), list(map(list, zip(*values, strict=True))), formats
        )

    def _ends(self, action: Action, is_for_people: bool) -> tuple[str, str]:
        """What to call its machine, and where that comes from."""
        origin = action.origin
        if origin is None:
            name = action.name or machine_label(action.machine)
            return name, "to be installed" if action.is_owned else "to be bought"
        if not is_for_people:
            return action.name or action.machine, origin
        is_alone = origin == action.machine and not self.result.plant.places
        return self._copy_name(action, origin), "its own department" if is_alone else origin

    def _copy_name(self, action: Action, origin: str) -> str:
        there = self._homes[action.machine].count(origin)
        which = action.name or f"one of {there}" * (there > 1)
        return machine_label(action.machine) + f" ({which})" * bool(which)

    def news(self, station: Station) -> str:
        """How its copies came there; empty if they all stay."""
        key = station.machine, station.cell
        counts = {"relocated": self.arriving[key], **self._new(key)}
        return ", ".join(
            how if n == station.copies else f"{n} {how}" for how, n in counts.items() if n
        )

    def _new(self, key: tuple[str, int]) -> dict[str, int]:
        return {"installed": self.installed[key], "bought": self.bought[key]}

    def areas(self) -> list[Area]:
        """The cells in their order, and then the places that are left empty."""
        today = defaultdict[str, list[Group]](list)
        for machine, places in self._homes.items():
            for place, count in Counter(filter(None, places)).items():
                leaving = self._leaving[machine, place]
                today[place] += _groups(machine, stays=count - leaving, leaves=leaving)
        areas = []
        for number, cell in enumerate(self.result.cells, 1):
            new = []
            for key in ((machine, number) for machine in cell.machines):
                counts = {"arrives": self.arriving[key], **self._new(key)}
                new += _groups(key[0], stays=self.staying[key], **counts)
            new.sort(key=lambda group: group.change != "stays")
            areas.append(Area(cell.place, number, today.pop(cell.place or "", []), new))
        return areas + [Area(place, None, groups, []) for place, groups in today.items()]

    def floors(self) -> Table:
        def listed(groups: list[Group]) -> str:
            return ", ".join(
                label if change == "stays" else f"{label} ({change})" for label, change, _ in groups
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
        for key, count in self.installed.items():
            origins[key] += [None] * count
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


def _gain(result: PlantResult, rest: float, whole: float, is_a_loss: bool) -> str:
    if is_a_loss:
        noun = "cost" if result.objective == "cost" else "traffic"
        return f"nothing, and the {noun} rises by {facts.value_text(result, -rest)}"
    own, saved = (facts.value_text(result, each) for each in (max(rest, 0), whole))
    return f"next to nothing: {own} of the {saved} saved"


def _value_columns(result: PlantResult) -> list[_Column]:
    before = None if result.baseline is None or result.violations else result.baseline.value
    actions = result.actions
    left = [
        each.value_after if each.at_least is None else f"at least {math.floor(each.at_least):,}"
        for each in actions
    ]
    saved = [
        None if each.value_after is None or not before else 1 - each.value_after / before
        for each in actions
    ]
    title = facts.traffic_title(result)
    return [
        _Column(f"{title} {'after' if result.objective == 'cost' else 'left'}", left, ROUNDED),
        _Column("Saved so far", saved, ".0%"),
        _Column("Step saves", [each.saving for each in actions], ROUNDED),
    ]


def _money_columns(result: PlantResult) -> list[_Column]:
    """Each step's cost; and if they are known, its saving and the payback of all so far."""
    costs = [action.cost for action in result.actions]
    if all(cost is None for cost in costs):
        return []
    columns = [_Column(money.titled(result, "Cost"), costs, CASH)]
    savings = [money.saving_of(result, action) for action in result.actions]
    if None in savings or None in costs or result.violations:
        return columns
    totals = zip(
        *(accumulate(each or 0 for each in some) for some in (costs, savings)), strict=True
    )
    paybacks = [money.periods(spent / saved) if saved > 0 else "never" for spent, saved in totals]
    columns.append(_Column(money.titled(result, "Saves per period"), savings, CASH))
    return [*columns, _Column("Payback so far", paybacks)]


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
    return [Group(machine_label(machine, n), change, n) for change, n in counts.items() if n]


def placement(result: PlantResult) -> Table:
    return Changes(result).placement(Traffic(result))
