"""The network with its groups, each strategy's seeds and their reach."""

import textwrap
from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import colour, series
from ictourney.report.plots.style import label
from ictourney.support.arrays import Floats
from ictourney.tournaments.record import Record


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


def seeds_and_reach(record: Record, canvas: Canvas) -> None:
    drawing = record.drawing
    assert drawing is not None
    groups = np.array(drawing["groups"])
    panels = drawing["panels"]
    positions = lay_out(drawing["groups"], drawing["edges"])
    across = min(len(panels), 2)
    down = -(-len(panels) // across)
    grid = canvas.panels(1 + 3.9 / across * down, down, across).ravel()
    for axes in grid:
        axes.set_axis_off()
    top = max(max(panel["reach"]) for panel in panels) or 1
    for axes, panel in zip(grid, panels, strict=False):
        draw_edges(axes, positions, drawing["edges"])
        areas = 1.5 + 45 * np.array(panel["reach"]) / top
        for group in np.unique(groups):
            x, y = positions[groups == group].T
            tint = "#aaaaaa" if group < 0 else colour(group)
            axes.scatter(
                x,
                y,
                areas[groups == group],
                tint,
                marker=series(group)["marker"] if group >= 0 else ".",
                linewidths=0,
                alpha=0.8,
            )
        x, y = positions[panel["seeds"]].T
        axes.scatter(x, y, 80, "black", marker="*", edgecolors="white", linewidths=0.5)
        names = textwrap.wrap(
            f"{panel['agent']}: {', '.join(panel['strategies'])}", 27, max_lines=5, break_on_hyphens=False
        )
        axes.set_title("\n".join(label(line, 99) for line in names), size=9)
    homes = [f"group of {row['agent']}" for row in record.tables["agents"]]
    handles = [Line2D([], [], linestyle="", **series(group)) for group in range(len(homes))]
    canvas.legend(
        [*handles, Line2D([], [], linestyle="", color="black", marker="*", markersize=9)],
        [*homes, "starts a campaign"],
        3,
    )
    shown = (
        f"{len(groups):,} of {drawing['size']:,} people, near where campaigns start"
        if len(groups) < drawing["size"]
        else "Everybody"
    )
    alone = " with no rival in the way" if record.scenario["market"].get("rivalry", "none") != "none" else ""
    canvas.title(shown, f". Area shows the chance of being reached{alone}, up to {top:.0%}.")
