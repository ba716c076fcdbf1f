"""The picture of the flow between cells."""

import networkx as nx
from matplotlib.figure import Figure

from cfp.core.table import Table
from cfp.report.colours import BLOCK, EXCEPTION, INSIDE


def flow_between_cells(flows: Table) -> Figure:
    graph = nx.DiGraph()
    graph.add_nodes_from(sorted({cell for row in flows.rows for cell in row[:2]}))
    graph.add_weighted_edges_from(flows.rows)
    figure = Figure((5, 4.2 if len(graph) > 2 else 2))
    axes = figure.subplots()
    places = nx.circular_layout(graph)
    weights = nx.get_edge_attributes(graph, "weight")
    widths = [0.8 + 4 * weight / max(weights.values()) for weight in weights.values()]
    common = {"ax": axes, "node_size": 1100}
    curve = {"connectionstyle": "arc3,rad=0.13", **common}
    nx.draw_networkx_nodes(graph, places, node_color=BLOCK, edgecolors=INSIDE, **common)
    nx.draw_networkx_labels(graph, places, {c: f"Cell {c}" for c in graph}, font_size=8, ax=axes)
    nx.draw_networkx_edges(graph, places, width=widths, edge_color=EXCEPTION, arrowsize=14, **curve)
    axes.set(xlim=(-1.25, 1.25), ylim=(-1.25, 1.25))
    axes.set_axis_off()
    return figure
