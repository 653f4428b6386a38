"""Where the people of a network go in a drawing, and the links between them."""

from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes

from ictourney.support.arrays import Floats


def lay_out(groups: Sequence[int], edges: Any) -> Floats:
    """A spring layout in which each group also pulls together."""
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(range(len(groups)))
    graph.add_edges_from(map(tuple, edges))
    graph.add_weighted_edges_from((node, -1 - group, 0.3) for node, group in enumerate(groups) if group >= 0)
    graph.add_weighted_edges_from((node, -100, 0.1) for node in range(len(groups)))  # holds stray pieces near
    found = nx.spring_layout(graph, seed=0)
    positions = np.array([found[node] for node in range(len(groups))])
    positions -= positions.mean(axis=0)
    return np.asarray(
        positions @ np.linalg.svd(positions, full_matrices=False)[2].T
    )  # widest from left to right


def draw_edges(axes: Axes, positions: Floats, edges: Any) -> None:
    segments = positions[np.array(edges, dtype=int).reshape(-1, 2)]
    # One line with gaps, since an SVG of thousands of lines is slow to write and to open.
    x, y = np.pad(segments, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan).reshape(-1, 2).T
    axes.plot(x, y, color="#dddddd", linewidth=0.4, zorder=0)
    axes.set_axis_off()
