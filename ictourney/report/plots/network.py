"""Where the people of a network go in a drawing, and the links between them."""

from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes

from ictourney.support.arrays import Floats

_CENTRE = -100  # a node that is not drawn, and holds stray pieces near


def lay_out(groups: Sequence[int], edges: Any) -> Floats:
    """A spring layout in which each group also pulls together."""
    graph = _graph(len(groups), edges)
    graph.add_weighted_edges_from((node, -1 - group, 0.3) for node, group in enumerate(groups) if group >= 0)
    graph.add_weighted_edges_from((node, _CENTRE, 0.1) for node in range(len(groups)))
    return _widest_across(nx.spring_layout(graph, seed=0), len(groups))


def lay_out_by_links(size: int, edges: Any) -> Floats:
    """A spring layout without groups, from a start that keeps long chains of friends from tangling."""
    graph = _graph(size, edges)
    graph.add_weighted_edges_from((node, _CENTRE, 0.01) for node in range(size))
    return _widest_across(nx.spring_layout(graph, pos=nx.spectral_layout(graph), seed=0), size)


def _graph(size: int, edges: Any) -> "nx.Graph[int]":
    graph: nx.Graph[int] = nx.empty_graph(size)
    graph.add_edges_from(map(tuple, edges))
    return graph


def _widest_across(found: Mapping[int, Any], size: int) -> Floats:
    """`[node, axis]`, turned so that the drawing is widest from left to right."""
    positions = np.array([found[node] for node in range(size)])
    positions -= positions.mean(axis=0)
    axes = np.linalg.svd(positions, full_matrices=False)[2]
    return np.asarray(positions @ axes.T)


def draw_edges(axes: Axes, positions: Floats, edges: Any) -> None:
    segments = positions[np.array(edges, dtype=int).reshape(-1, 2)]
    # One line with gaps, since an SVG of thousands of lines is slow to write and to open.
    x, y = np.pad(segments, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan).reshape(-1, 2).T
    axes.plot(x, y, color="#dddddd", linewidth=0.4, zorder=0)
    axes.set_axis_off()
