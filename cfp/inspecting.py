"""`cfp inspect`: read a file as far as it goes, and keep what was seen on the way."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from cfp.core.errors import InputError
from cfp.core.inspection import ColumnUse, Inspection
from cfp.core.matrix.instance import Instance
from cfp.core.plant.plant import Plant
from cfp.io.draft import Draft, Options
from cfp.io.findings import Findings
from cfp.io.layouts import read_draft
from cfp.io.matrix.instances import instance_of
from cfp.io.text import decode, naming
from cfp.io.workbook import Content, Workbook
from cfp.plant_reading import PlantOptions, is_plant_json, plant_from
from cfp.reading import content_named, is_shop
from cfp.report.plant.inputs import plant_lines

_SAMPLES, _ROUTES, _FIRST_LINES = 12, 3, 5
# Reading a longer file a second time, as a plant, waits for an option of a plant's.
_MOST_ROUTES_UNASKED = 20_000


def inspect(
    source: str,
    options: Options,
    exclude: Sequence[str],
    drop_empty: bool,
    asked: PlantOptions | None = None,
) -> Inspection:
    seen, findings, content = Inspection(source), Findings(), None
    try:
        with naming(source):
            content = content_named(source)
            if is_plant := is_plant_json(content):
                seen.read_as = "a plant for `cfp plant`"
            elif is_shop(content):
                _describe_shop(seen, content)
            else:
                draft = read_draft(content, options, findings)
                _describe_draft(seen, draft, instance_of(draft, findings, "", exclude, drop_empty))
        is_asked = is_plant or asked not in (None, PlantOptions())
        if is_asked or 0 < seen.counts.get("routes", 0) <= _MOST_ROUTES_UNASKED:
            said = Findings()
            try:
                plant = plant_from(content, source, asked or PlantOptions(), options, exclude, said)
                _describe_plant(seen, plant, findings, said, is_asked)
            except InputError as error:
                if is_asked:
                    raise
                seen.plant = [f"It would be refused: {error}"]
    except InputError as error:
        seen.error = str(error)
        if content is not None and not findings.columns:
            seen.first_lines = _first_lines(content, options)
    roles = findings.roles
    seen.columns = [
        ColumnUse(n, title, roles.get(n - 1), holds, some)
        for n, title, holds, some in findings.columns
    ]
    seen.set_aside, seen.rivals, seen.warnings = (
        findings.set_aside,
        findings.rivals,
        findings.warnings,
    )
    return seen


def _describe_shop(seen: Inspection, content: Content) -> None:
    from cfp.io.virtual.shops import shop_from_file

    shop = shop_from_file(content, "")
    seen.read_as, seen.machines = "a shop for `cfp virtual`", list(shop.machines)[:_SAMPLES]
    seen.counts = {
        "machines": len(shop.machines),
        "jobs": len(shop.jobs),
        "workers": len(shop.workers),
    }


def _describe_draft(seen: Inspection, draft: Draft, instance: Instance) -> None:
    seen.read_as = instance.read_as
    seen.machines, seen.parts = list(instance.machines[:_SAMPLES]), list(instance.parts[:_SAMPLES])
    seen.counts = {"machines": instance.shape[0], "parts": instance.shape[1], "ones": instance.ones}
    if (routings := draft.routings) is None:
        return
    seen.counts |= {"routes": len(routings.route_order), "choices of machine": routings.choices}
    for route, order in enumerate(routings.route_order[:_ROUTES].tolist()):
        entries = np.flatnonzero(routings.route == route)
        steps = groupby(entries, routings.step.__getitem__)
        seen.routes.append(
            {
                "part": draft.parts[routings.order_part[order]],
                "steps": [[draft.machines[routings.machine[n]] for n in step] for _, step in steps],
            }
        )


def _describe_plant(
    seen: Inspection, plant: Plant, findings: Findings, said: Findings, is_asked: bool
) -> None:
    """What is said of the plant alone is a warning only if the user asked about a plant."""
    findings.roles |= said.roles
    if not seen.counts:
        seen.counts = {"machines": len(plant.machines), "parts": len(plant.parts)}
        seen.machines = list(plant.machines)[:_SAMPLES]
        seen.parts = [part.name for part in plant.parts[:_SAMPLES]]
    seen.plant = plant_lines(plant)
    new = [text for text in said.warnings if text not in findings.warnings]
    (findings.warnings if is_asked else seen.plant).extend(new)


def _first_lines(content: Content, options: Options) -> list[str]:
    """Of a workbook, the first row of each sheet."""
    try:
        if isinstance(content, Workbook):
            firsts = ((name, grid.rows[0].cells) for name, grid in content.sheets().items())
            return [f"{name}: {', '.join(filter(None, cells))}"[:200] for name, cells in firsts]
        lines = decode(content, options.encoding).content.split("\n", 200)[:200]
    except InputError:
        return []
    return [line[:200] for line in lines if line.strip()][:_FIRST_LINES]
