"""A layout as plain text."""

from cfp.core.plant.result import PlantResult
from cfp.core.table import Table
from cfp.report.plant import facts
from cfp.report.plant.traffic import Station, Traffic
from cfp.report.terminal import fact_lines, joined, remarks, titled, with_warnings
from cfp.report.text_tables import printable
from cfp.report.wording import listed

_MOST_PARTS, _MOST_ROWS = 15, 10


def placement_text(result: PlantResult) -> str:
    """Every machine is shown, so that the design is not lost if no file can be saved."""
    traffic = Traffic(result)
    verdict = with_warnings(facts.verdict(result), result.plant.warnings)
    tables = map(_shortened, (facts.between_cells(traffic), facts.travellers(traffic)))
    cells = (_cell(traffic, number) for number in range(1, len(result.cells) + 1))
    top = "\n".join(filter(None, [verdict, remarks(result, facts.advice(result))]))
    return joined([top, fact_lines(facts.summary(result)), *cells, *titled(list(tables))])


def _cell(traffic: Traffic, number: int) -> str:
    stations = traffic.cells[number - 1]
    width = max((len(printable(station.label)) for station in stations), default=0)
    lines = [f"Cell {number}", *(_line(station, width) for station in stations)]
    return "\n".join(
        [*lines, f"  Parts: {printable(listed(traffic.products[number], _MOST_PARTS))}"]
    )


def _line(station: Station, width: int) -> str:
    used = "" if station.used is None else f"  {facts.usage(station.used):>4} used"
    names = printable(f"  ({', '.join(station.names)})") if station.names else ""
    return f"  {printable(station.label):{width}}{used}{names}".rstrip()


def _shortened(table: Table) -> Table:
    if len(table.rows) <= _MOST_ROWS:
        return table
    title = f"{table.title}: the heaviest {_MOST_ROWS} of {len(table.rows):,}"
    return table._replace(title=title, rows=table.rows[:_MOST_ROWS])
