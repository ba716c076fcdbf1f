"""A bill of materials: it passes demand down, and each link is a flow up to the parent."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import chain

from cfp.core.errors import InputError, TooLargeError, counted, quoted
from cfp.core.plant.plant import Part, Plant
from cfp.core.plant.specification import MAX_OPTIONS
from cfp.io.findings import Findings
from cfp.io.plant.labels import spelt_as, with_nearest


class Bill:
    """`links` have, by parent and component, how many go into one. `routed` parts have routes."""

    def __init__(
        self, links: Mapping[tuple[str, str], float], routed: Collection[str], findings: Findings
    ) -> None:
        routed = dict.fromkeys(routed)
        spelling = spelt_as(chain.from_iterable(links), routed)
        if routed.keys().isdisjoint(spelling.values()):
            strangers = with_nearest(list(spelling), list(routed))
            raise InputError(f"no part of the bill of materials is in the routings: {strangers}")
        self._parents: dict[str, dict[str, float]] = {name: {} for name in spelling.values()}
        for (parent, component), quantity in links.items():
            self._parents[spelling[component]][spelling[parent]] = quantity
        try:
            self.parts = list(TopologicalSorter(self._parents).static_order())
        except CycleError as cycle:
            loop = " > ".join(map(repr, cycle.args[1][:12]))
            raise InputError(f"the bill of materials has a loop: {loop}") from None
        self._findings = findings
        self._totals = dict[str, float]()

    def is_component(self, part: str) -> bool:
        return bool(self._parents.get(part))

    def passed_down(self, own: Mapping[str, float], are_totals: bool) -> dict[str, float]:
        """Each part's own demand and its parents'. With `are_totals`, its own holds theirs."""
        self._totals = totals = dict(own)
        for part in self.parts:
            theirs = sum(totals[parent] * each for parent, each in self._parents[part].items())
            totals[part] = own[part] if are_totals and part in own else own.get(part, 0) + theirs
            if totals[part] > 1e12:
                raise InputError(
                    f"by the bill of materials, the volume of {part!r} is over the limit of 1e12"
                )
        return totals

    def with_links(self, plant: Plant) -> Plant:
        """Each link is a part of its own, from the component's last step to its parent's first."""
        firsts = defaultdict[str, dict[str, float]](dict)
        lasts = defaultdict[str, dict[str, float]](dict)
        loads = {}
        for part in plant.parts:
            if part.unit_loads:
                loads[part.product or part.name] = [[part.unit_loads[0][-1]] * 2]
            for route in part.routes:
                firsts[part.product or part.name] |= dict.fromkeys(route[0], 0.0)
                lasts[part.product or part.name] |= dict.fromkeys(route[-1], 0.0)
        names = {part.name for part in plant.parts}
        links = []
        for (component, parent), volume in self._flows(firsts).items():
            name = f"{component} > {parent}"
            while name in names:
                name += "+"
            names.add(name)
            route = [dict(lasts[component]), dict(firsts[parent])]
            links.append(Part(name, volume, [route], unit_loads=loads.get(component)))
        if free := [link.name for link in links if _has_choice(link, plant)]:
            self._findings.doubt(
                f"{counted(len(free), 'link')} of the bill of materials may start or end at "
                "several machines. Each is routed by itself, whichever of them works on its parts, "
                f"so the volume moved may be too low: {quoted(free, 3)}."
            )
        return replace(plant, parts=[*plant.parts, *links], links=tuple(p.name for p in links))

    def _flows(self, routed: Collection[str]) -> dict[tuple[str, str], float]:
        """By component and parent. A parent with no route hands its components on to its own."""
        # By part, how many of it go to each parent that has a route.
        goes_to = dict[str, dict[str, float]]()
        work = 0
        for part in self.parts:
            goes_to[part] = defaultdict(float)
            for parent, each in self._parents[part].items():
                onward = {parent: self._totals[parent]} if parent in routed else goes_to[parent]
                if (work := work + len(onward)) > MAX_OPTIONS // 2:
                    raise TooLargeError(
                        f"the bill of materials gives over {MAX_OPTIONS // 2:,} flows, which is "
                        "the limit"
                    )
                for name, volume in onward.items():
                    goes_to[part][name] += each * volume
        return {
            (part, parent): volume
            for part in self.parts
            for parent, volume in goes_to[part].items()
            if part in routed and volume > 0
        }


def _has_choice(link: Part, plant: Plant) -> bool:
    return any(sum(plant.machines[name].count for name in step) > 1 for step in link.routes[0])
