"""A layout as plain text."""

from cfp.core.plant.result import PlantResult
from cfp.core.plant.sweep import PlantSweep
from cfp.core.table import Table
from cfp.report.plant import facts, sweeps
from cfp.report.plant.changes import Changes, cell_name
from cfp.report.plant.traffic import Station, Traffic
from cfp.report.terminal import fact_lines, joined, remarks, titled, with_warnings
from cfp.report.text_tables import aligned, printable
from cfp.report.wording import listed

_MAX_PARTS = 15
_MAX_ROWS = 10
_MAX_STEPS = 30


def placement_text(result: PlantResult) -> str:
    """Every machine is shown, so that the design is not lost if no file can be saved."""
    traffic = Traffic(result)
    changes = Changes(result)
    verdict = with_warnings(facts.verdict(result), result.plant.warnings)
    tables = map(_shortened, (facts.between_cells(traffic), facts.travellers(traffic)))
    cells = (_cell(traffic, changes, number) for number in range(1, len(result.cells) + 1))
    top = "\n".join(filter(None, [verdict, remarks(result, facts.advice(result))]))
    summary = fact_lines(facts.summary(result))
    guess = fact_lines(facts.guess(result))
    return joined([top, guess, _what_to_do(changes), summary, *cells, *titled(list(tables))])


def sweep_text(sweep: PlantSweep) -> str:
    layout = placement_text(sweep.results[sweep.advised])
    lead = f"{sweeps.lead_to_the_layout(sweep)}:"
    return joined([sweeps.verdict(sweep), aligned(sweeps.table(sweep)), lead, layout])


def _what_to_do(changes: Changes) -> str:
    if not changes.result.cells:
        return ""
    steps = changes.steps()
    lines = [f"What to do. {changes.lead()}"]
    if steps.rows:
        lines.append(aligned(steps._replace(rows=steps.rows[:_MAX_STEPS])))
    if len(steps.rows) > _MAX_STEPS:
        lines.append(f"and {len(steps.rows) - _MAX_STEPS:,} more; --out saves them all")
    return "\n".join(lines)


def _cell(traffic: Traffic, changes: Changes, number: int) -> str:
    stations = traffic.cells[number - 1]
    width = max((len(printable(station.label)) for station in stations), default=0)
    lines = [printable(cell_name(traffic.result, number))]
    lines += (_line(station, changes, width) for station in stations)
    if products := traffic.products[number]:
        lines.append(f"  Parts: {printable(listed(products, _MAX_PARTS))}")
    return "\n".join(lines)


def _line(station: Station, changes: Changes, width: int) -> str:
    used = "" if station.used is None else f"  {facts.usage(station.used):>4} used"
    names = printable(f"  ({', '.join(station.names)})") if station.names else ""
    return f"  {printable(station.label):{width}}{used}{names}  {changes.news(station)}".rstrip()


def _shortened(table: Table) -> Table:
    if len(table.rows) <= _MAX_ROWS:
        return table
    title = f"{table.title}: the heaviest {_MAX_ROWS} of {len(table.rows):,}"
    return table._replace(title=title, rows=table.rows[:_MAX_ROWS])
