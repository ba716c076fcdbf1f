"""The picture of a plan's loads."""

from matplotlib.figure import Figure

from cfp.core.virtual.result import VirtualResult
from cfp.report.colours import BLOCK, INSIDE
from cfp.report.text_tables import printable
from cfp.report.virtual import facts


def loads(result: VirtualResult) -> Figure:
    tables = [facts.load_table(result, by) for by in ("worker", "machine")]
    figure = Figure((9, min(1.2 + 0.22 * max(len(table.rows) for table in tables), 14)))
    for axes, table in zip(figure.subplots(1, 2), tables, strict=True):
        names, _, load, available, _ = zip(*table.rows, strict=True)
        axes.barh(range(len(names)), available, color=BLOCK, label="Available")
        axes.barh(range(len(names)), load, 0.5, color=INSIDE, label="Load")
        axes.set_yticks(range(len(names)), [printable(name)[:30] for name in names])
        axes.set(title=table.title, ylim=(len(names) - 0.5, -0.5))
    keys = axes.get_legend_handles_labels()
    figure.legend(*keys, loc="outside lower center", ncols=2, frameon=False)
    return figure
