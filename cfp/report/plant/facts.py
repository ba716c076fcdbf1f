"""A layout as a manager reads it: what it saves, its cells, and what still travels."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

from cfp.core.errors import counted, quoted
from cfp.core.plant.plant import Plant, fixed_copies, has_areas, places_today
from cfp.core.plant.result import PlantResult, finished_in_one_cell
from cfp.core.plant.run import TOLERANCE
from cfp.core.table import ROUNDED, Table, amount, cash
from cfp.report import wording
from cfp.report.plant import money
from cfp.report.plant.census import census
from cfp.report.plant.inputs import example_routes, has_doubts, size_of
from cfp.report.plant.traffic import Traffic, machine_label
from cfp.report.wording import listed, run_facts


def share(part: float) -> str:
    """Never rounded to all or nothing."""
    return (
        f"{part:.0%}"
        if part in (0, 1) or 0.005 < part < 0.995
        else "under 1%"
        if part < 0.5
        else "over 99%"
    )


def usage(used: float) -> str:
    return "<1%" if 0 < used <= 0.005 else f"{used:.0%}"


def measure(result: PlantResult) -> str:
    """A column's title for the moves."""
    return "Trips" if result.count == "trips" else "Moved"


def traffic_title(result: PlantResult) -> str:
    """For the value. Beside relocations, "moved" could be taken for the machines."""
    if result.objective != "moves":
        return "Distance (m)" if result.objective == "distance" else money.titled(result, "Cost")
    return "Trips" if result.count == "trips" else "Traffic"


def value_text(result: PlantResult, value: float) -> str:
    """With its unit, unless it is a number of moves."""
    if result.objective == "cost":
        return money.money(result, value)
    return money.metres(value) if result.objective == "distance" else amount(value)


def _plain_figure(result: PlantResult) -> Callable[[float], str]:
    return cash if result.objective == "cost" else amount


def baseline_name(result: PlantResult) -> str:
    is_today = result.baseline is not None and result.baseline.is_today
    return "today's layout" if is_today else "a department for each machine type"


def headline(result: PlantResult) -> str:
    """Empty if there is no layout."""
    if result.value is None:
        return ""
    texts = {"moves": _moves, "distance": _distance, "cost": _cost}
    text = texts[result.objective](result, result.value) + _against_baseline(result, result.value)
    return " ".join(filter(None, [money.opening(result), text]))


def _distance(result: PlantResult, value: float) -> str:
    carried = "trips come to" if result.count == "trips" else "units travel"
    return f"In this layout, all the {carried} {money.metres(value)} a period"


def _cost(result: PlantResult, value: float) -> str:
    what = "handling and the investment come" if result.investment else "handling comes"
    return f"Over {money.horizon(result)}, {what} to {money.money(result, value)}"


def _moves(result: PlantResult, value: float) -> str:
    verb = "takes" if result.count == "trips" else "moves"
    text = f"layout {verb} {amount(value)} {result.count} between its {census(result)}"
    if result.relocate is not None and result.relocations:
        text = f"With {counted(len(result.relocations), 'machine')} relocated, this {text}"
    else:
        text = f"This {text}"
    if result.pin:
        text += f", with {counted(len(result.pin), 'machine')} pinned"
    if result.bought:
        bought = counted(sum(result.bought.values()), "machine")
        text += f"{' and' if result.pin else ', with'} {bought} bought"
    return text


def _against_baseline(result: PlantResult, value: float) -> str:
    """The end of the sentence. What cannot be built, or leaves work undone, saves nothing."""
    if result.baseline is None:
        return "."
    before = result.baseline.value
    other = baseline_name(result)
    theirs = value_text(result, before)
    if result.violations:
        return f". With {other}, the figure is {theirs}."
    if theirs == value_text(result, value):
        is_same = math.isclose(before, value, rel_tol=TOLERANCE)
        return f", {'' if is_same else 'about '}the same as {other}."
    if value > before:
        why = "" if result.method == "evaluate" else ", which is not within these limits"
        return f", more than {other} ({theirs}){why}."
    return f", {share(1 - value / before)} less than {other} ({theirs})."


def verdict(result: PlantResult) -> str:
    better = "takes fewer" if result.count == "trips" else "moves less"
    better = {"distance": "is shorter", "cost": "costs less"}.get(result.objective, better)
    shown = _plain_figure(result)
    status = wording.verdict(result, "layout", better, shown, has_doubts(result.plant))
    if result.pin and (result.bound or result.status in ("optimal", "infeasible")):
        status += " That is among the layouts that keep the pins."
    lead = headline(result)
    if lead and result.objective == "moves":
        status = status.replace("This layout", "It")
    return f"{lead} {status}".lstrip()


def saving(result: PlantResult) -> tuple[float, float] | None:
    """The least and the most by which the purchases can lower the best value."""
    without = result.without_buying
    floor = result.without_buying_bound
    if without is None or floor is None or result.value is None:
        return None
    return max(0.0, floor - result.value), without - (result.bound or 0.0)


def purchases(result: PlantResult) -> str:
    """Empty if nothing could be bought or was."""
    if not result.bought:
        if not (result.buy and result.cells) or result.method == "evaluate":
            return ""
        is_proven = result.status == "optimal"
        return "nothing, as no copy " + (
            "helps" if is_proven else "was found to help, though one may"
        )
    bought = listed([f"{count} × {name}" for name, count in result.bought.items()], 20)
    if result.without_buying_status == "infeasible":
        return f"{bought}; with no purchase, no layout can work"
    if result.without_buying_status == "unknown":
        return f"{bought}; with no purchase no layout was found, though there may be one"
    if (saved := saving(result)) is None or result.without_buying is None:
        return bought
    before = value_text(result, result.without_buying)
    if result.status == result.without_buying_status == "optimal":
        gain = value_text(result, saved[0])
        return f"{bought}, which saves {gain} of the {before} that is the least without"
    verb = "moves" if result.objective == "moves" else "comes to"
    least, most = (wording.figures(sum(saved) / 2, each, amount)[1] for each in saved)
    return (
        f"{bought}; buying saves between {least} and {most}, and no more is proven. The best "
        f"layout found with no purchase {verb} {before}"
    )


def outside_cells(result: PlantResult) -> str:
    plant = result.plant
    names = listed(plant.shared, 12)
    if plant.shared_on_floor and result.distance is not None:
        are_all_placed = len(plant.shared_on_floor) >= len(plant.shared)
        which = "there" if are_all_placed else f"to {listed(list(plant.shared_on_floor), 12)}"
        return f"{names}: outside the cells. Trips {which} count for distance, but not as moves"
    return f"{names}: outside the cells, so trips there are not counted"


def advice(result: PlantResult) -> list[str]:
    return [
        *filter(None, [result.caution]),
        *_kept_sizes(result),
        *_idle_copies(result),
        *_hubs(result),
    ]


def _kept_sizes(result: PlantResult) -> list[str]:
    most = result.limits.max_machines
    sizes = {cell.place: sum(cell.machines.values()) for cell in result.cells}
    large = [str(place) for place, size in sizes.items() if most and size > most]
    if not large or result.violations:
        return []
    return [
        f"There are over {counted(most or 0, 'machine')} in {listed(large, 8)}. Where relocations "
        "are limited, a place may stay as large as it is today."
    ]


def _idle_copies(result: PlantResult) -> list[str]:
    used = {step for flow in result.flows for step in flow.steps}
    idle = [
        f"{machine_label(machine, count)} in cell {number}"
        for number, cell in enumerate(result.cells, 1)
        for machine, count in cell.machines.items()
        if (machine, number) not in used
    ]
    return [f"No work goes to {listed(idle, 8)}."] if idle and used else []


def _hubs(result: PlantResult) -> list[str]:
    """Where most volume still travels, the cause is often a machine that everything needs."""
    has_its_reason = result.method == "evaluate" or result.relocate is not None
    has_its_reason |= result.objective != "moves" or result.budget is not None
    if has_its_reason or finished_in_one_cell(result.flows) >= 0.5:
        return []
    volumes = defaultdict[str, float](float)
    total = sum(flow.volume for flow in result.flows)
    copies = sum((Counter(cell.machines) for cell in result.cells), Counter[str]())
    for flow in result.flows:
        for machine in dict.fromkeys(step.machine for step in flow.steps):
            volumes[machine] += flow.volume * (copies[machine] == 1)
    hubs = [
        name for name in sorted(volumes, key=lambda m: -volumes[m]) if volumes[name] > total / 2
    ]
    if not 0 < len(hubs) < len(result.plant.machines) / 2:
        return []
    return [
        f"Most of the volume visits {quoted(hubs, 5)}, with one copy each, which may be why so "
        f"much travels. Try more copies (--buy {result.buy + 1}), or keep such a machine outside "
        "the cells (--exclude)."
    ]


def guess(result: PlantResult) -> list[tuple[str, str]]:
    """Enough of a guessed reading to see that it is wrong. A report opens with it."""
    plant = result.plant
    if not plant.is_guessed:
        return []
    routes = example_routes(plant).items()
    return [*_inputs(plant), *(("Route", f"{name}: {' > '.join(steps)}") for name, steps in routes)]


def _inputs(plant: Plant) -> list[tuple[str, str]]:
    found = [("Plant", f"{plant.name or 'plant'}: {size_of(plant)}")]
    return found + [("Read as", plant.read_as)] * bool(plant.read_as)


def summary(result: PlantResult) -> list[tuple[str, str]]:
    """Without what `guess` has."""
    plant = result.plant
    found = [] if plant.is_guessed else _inputs(plant)
    found += [("Shared", outside_cells(result))] if plant.shared else []
    found.append(("Limits", _limits(result)))
    if result.value is not None:
        found += money.facts(result)
        moves = result.moves if result.objective != "moves" else result.value
        unit = "part, counted as one unit" if _has_no_volumes(result) else "unit"
        unit = "unit load" if result.count == "trips" else unit
        meaning = f"{amount(moves or 0)}: each {unit}, each time that it changes cell"
        found.append((measure(result), meaning))
        finished = (
            f"{share(finished_in_one_cell(result.flows))} of the volume{shared_aside(result)}"
        )
        if result.baseline and not result.violations:
            finished += (
                f"; with {baseline_name(result)}, {share(result.baseline.finished_in_one_cell)}"
            )
        found.append(("In one cell", finished))
    if guessed := _placed_by_type(result):
        found.append(("Today", f"{listed(guessed, 12)}: no place given, so set with their type"))
    found += [("Bought", text)] if (text := purchases(result)) else []
    found += [("Growth", text)] if (text := money.growth(result)) else []
    return found + run_facts(result, _plain_figure(result))


def shared_aside(result: PlantResult) -> str:
    return ", but for trips to shared machines" if result.plant.shared else ""


def _has_no_volumes(result: PlantResult) -> bool:
    return all(part.volume == 1 for part in result.plant.parts)


def _placed_by_type(result: PlantResult) -> list[str]:
    """The machines whose place in "today's layout" is our assumption."""
    is_today = result.baseline is not None and result.baseline.is_today
    machines = result.plant.machines
    return [name for name in machines if is_today and None in places_today(machines[name])]


def _limits(result: PlantResult) -> str:
    limits = "; ".join(
        each for each in str(result.limits).split("; ") if not each.startswith("parts per")
    )
    found = [limits]
    machines = result.plant.machines
    if result.relocate is not None:
        found.append(f"up to {counted(result.relocate, 'machine')} relocated")
        found.append("a place may keep today's size")
    if fixed := [name for name, machine in machines.items() if any(fixed_copies(machine))]:
        found.append(f"fixed: {listed(fixed, 12)}")
    if result.pin:
        found.append(f"pinned: {listed([f'{pin.machine} in {pin.to}' for pin in result.pin], 12)}")
    if result.buy:
        found.append(f"up to {counted(result.buy, 'machine')} bought")
    if result.budget is not None:
        found.append(f"a budget of {money.money(result, result.budget)}")
    if result.plant.places:
        found.append(
            f"the floor's {counted(len(result.plant.places), 'place')}"
            + ", with their areas" * has_areas(result.plant)
        )
    if result.max_load:
        found.append(f"loads up to {100 * result.max_load:.4g}%")
    return "; ".join(found)


def has_hours(result: PlantResult) -> bool:
    return any(machine.hours is not None for machine in result.plant.machines.values())


def loads(traffic: Traffic) -> Table:
    """Each cell's machines, in the order of flow."""
    width = 6 if has_hours(traffic.result) else 4
    rows = [
        [s.cell, s.machine, s.copies, s.volume, s.hours, s.used][:width] for s in traffic.stations
    ]
    header = ["In cell", "Machine", "Copies", "Volume handled", "Hours busy", "Used"]
    return Table("Loads", header[:width], rows, ["", "", "", ROUNDED, ROUNDED, ".0%"][:width])


def parts(traffic: Traffic) -> Table:
    rows = [
        [product, cell, sum(traffic.journeys[product].values())]
        for cell in sorted(traffic.products)
        for product in traffic.products[cell]
    ]
    return Table("Parts", ["Part", "Home cell", "Volume"], rows, ["", "", ROUNDED])


def _carried(traffic: Traffic) -> str:
    return "Trips" if traffic.result.count == "trips" else "Volume"


def between_cells(traffic: Traffic, most: int | None = None) -> Table:
    rows = [[*pair, volume] for pair, volume in traffic.between_cells().items()]
    header = ["From cell", "To cell", _carried(traffic)]
    return Table("Flow between cells", header, rows[:most], ["", "", ROUNDED])


def from_to(traffic: Traffic) -> Table:
    pairs = sorted(traffic.between.items(), key=lambda pair: -pair[1])
    rows = [[*first, *second, volume] for (first, second), volume in pairs if first != second]
    header = ["From", "From cell", "To", "To cell", _carried(traffic)]
    return Table("From-to", header, rows, ["", "", "", "", ROUNDED])


def travellers(traffic: Traffic) -> Table:
    """The heaviest first, each with the way that makes most of its moves."""
    rows: list[list[Any]] = []
    for product, journeys in traffic.journeys.items():
        if moved := {cells: traffic.moved[product, cells] for cells in journeys if len(cells) > 1}:
            way = " → ".join(map(str, max(moved, key=moved.__getitem__)))
            volume = sum(journeys.values())
            travelling = sum(journeys[cells] for cells in moved) / volume
            rows.append([product, sum(moved.values()), volume, travelling, way])
    rows.sort(key=lambda row: -row[1])
    header = ["Part", measure(traffic.result), "Its volume", "Share that travels"]
    formats = ["", ROUNDED, ROUNDED, ".0%"]
    return Table("Parts that still travel", [*header, "Mainly through cells"], rows, formats)


def flows(result: PlantResult) -> Table:
    rows = [
        [
            flow.part,
            flow.volume,
            flow.route,
            flow.moves,
            " → ".join(f"{machine} ({cell})" for machine, cell in flow.steps),
        ]
        for flow in result.flows
    ]
    return Table(
        "Flows", ["Part", "Volume", "Route", "Moves", "Machines (cell)"], rows, ["", ROUNDED]
    )
