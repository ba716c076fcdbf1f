"""From a reader's draft to an instance."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, groupby, pairwise

import numpy as np

from cfp.core.arrays import BoolArray
from cfp.core.doubts import by_harm
from cfp.core.errors import counted, quoted
from cfp.core.matrix.instance import Coordinates, Instance, Route, Source, set_source
from cfp.io.draft import Draft, machines_kept
from cfp.io.findings import Findings
from cfp.io.mapping import Revisits
from cfp.io.passes import shares_done, streams_of


def instance_of(
    draft: Draft,
    findings: Findings,
    name: str,
    exclude: Sequence[str],
    drop_empty: bool,
    path: str = "",
) -> Instance:
    rows = np.asarray(draft.rows, np.int64)
    columns = np.asarray(draft.columns, np.int64)
    keep_machine = machines_kept(draft, exclude)
    keep_part = np.ones(len(draft.parts), bool)
    rows, columns = rows[keep_machine[rows]], columns[keep_machine[rows]]
    for noun, labels, keep, used in (
        ("machine", draft.machines, keep_machine, rows),
        ("part", draft.parts, keep_part, columns),
    ):
        idle = np.flatnonzero(keep & (np.bincount(used, minlength=len(labels)) == 0))
        if idle.size:
            fate = "set aside" if drop_empty else "kept (--drop-empty sets them aside)"
            names = quoted(labels[number] for number in idle.tolist())
            say = findings.skip if drop_empty else findings.doubt
            say(f"{counted(idle.size, noun)} with no operation, {fate}: {names}.")
            keep[idle] = not drop_empty
    machines = list(compress(draft.machines, keep_machine))
    parts = list(compress(draft.parts, keep_part))
    ones = np.cumsum(keep_machine)[rows] - 1, np.cumsum(keep_part)[columns] - 1
    instance = Instance(
        Coordinates(*ones, (len(machines), len(parts))),
        machines,
        parts,
        volumes=None if draft.volumes is None else np.asarray(draft.volumes)[keep_part],
        routes=_routes(draft, keep_machine, keep_part, findings),
        name=name,
    )
    description = draft.description + (f"; without {quoted(exclude)}" if exclude else "")
    source = Source(
        description,
        by_harm(findings.warnings),
        draft.objective,
        draft.limits,
        path if draft.routings else "",
        draft.is_guessed,
    )
    set_source(instance, source)
    return instance


def _routes(
    draft: Draft, keep_machine: BoolArray, keep_part: BoolArray, findings: Findings
) -> Iterable[Route] | None:
    """An order's alternative routes share its volume.

    A choice of machines leaves no route at all.
    """
    routings = draft.routings
    if routings is None:
        return None
    chooses = "Here a part visits them all; `cfp plant` makes the choice."
    if choices := routings.choices:
        findings.doubt(
            f"{counted(choices, 'operation')} can be done on several machines. {chooses}"
        )
        return None
    counts = np.bincount(routings.route_order)
    if several := int(np.count_nonzero(counts > 1)):
        findings.doubt(f"{counted(several, 'part')} can take several routes. {chooses}")
    kept = keep_machine[routings.machine]
    steps = np.array(draft.machines, object)[routings.machine[kept]].tolist()
    ends = np.searchsorted(routings.route[kept], np.arange(len(routings.route_order) + 1)).tolist()
    parts = routings.order_part[routings.route_order].tolist()
    volumes = [None] * len(ends)
    if routings.order_volumes is not None:
        volumes = (routings.order_volumes / counts)[routings.route_order].tolist()
    routes = (
        (Route(draft.parts[part], steps[first:end], volume), slice(first, end))
        for part, (first, end), volume in zip(parts, pairwise(ends), volumes, strict=False)
        if keep_part[part]
    )
    log = routings.log
    if log is None or log.revisits == "count" or (not log.revisits and np.isnan(log.done).all()):
        return (route for route, _ in routes)
    done = log.done[kept].tolist()
    return (each for route, rows in routes for each in _passes(route, done[rows], log.revisits))


def _passes(route: Route, reported: list[float], revisits: Revisits | None) -> Iterator[Route]:
    """The routes of the pieces of one order in a log."""
    part, machines, volume = route
    has_no_return = len(list(groupby(machines))) == len(set(machines))
    if has_no_return:
        yield route
        return
    for stream in streams_of(machines, shares_done(machines, reported, revisits)):
        visits = [str(each.kind) for each in stream.passes]
        yield Route(part, visits, None if volume is None else stream.part_of(volume))
