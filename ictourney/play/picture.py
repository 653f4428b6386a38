"""The drawing of one run of a game's campaigns."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ictourney.model.markets.choices import Move
from ictourney.networks.network import Network
from ictourney.networks.sample import MOST_NODES, sample_around
from ictourney.play.setup import Setup
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import Look, colour, series
from ictourney.report.plots.network import draw_edges, lay_out_by_links
from ictourney.report.plots.style import label
from ictourney.support.arrays import Bools, Floats, Ints
from ictourney.support.errors import clipped

_NOBODY: Look = {"color": "#c8c8c8", "marker": "o", "markersize": 2.5, "zorder": 1}
_SEVERAL: Look = {"color": "#E69F00", "marker": "X", "markersize": 4.5}
_SEED: Look = {"marker": "*", "markersize": 13, "markeredgecolor": "white", "markeredgewidth": 0.6}
_MOST_SEEDS_NAMED = 10


class _Layout(NamedTuple):
    nodes: list[int]  # those that are drawn
    edges: Ints  # as pairs of places among them
    positions: Floats


class Picture:
    """Keeps its last layout, so that a small network looks the same whichever seeds are tried."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._network = cast(Network, setup.market.network)
        self._names = [agent.name for agent in setup.study.scenario.agents]
        self._layout: _Layout | None = None

    def draw(self, profile: Sequence[Move], world: int, ax: Axes | None) -> Figure:
        reached = self._setup.engine.one_run(profile, world)  # [agent, node]
        layout = self._around(_people_to_show(profile, reached))
        with Canvas(ax) as canvas:
            axes = canvas.axes(4.6)
            draw_edges(axes, layout.positions, layout.edges)
            keys = self._draw_people(axes, layout, reached)
            self._draw_seeds(axes, layout, profile)
            keys.append((Line2D([], [], linestyle="", color="black", **_SEED), "seed"))
            canvas.legend([handle for handle, _ in keys], [words for _, words in keys])
            is_race = self._setup.market.rivalry != "none"
            shown = len(layout.nodes)
            everybody = len(self._network.nodes)
            part = (
                f". Of {everybody:,} people, all are counted and {shown:,} drawn" if shown < everybody else ""
            )
            canvas.title(f"{'Who took whom' if is_race else 'Who reached whom'} in one run", part)
        return canvas.figure

    def _around(self, wanted: Sequence[int]) -> _Layout:
        if self._layout is None or not set(wanted) <= set(self._layout.nodes):
            nodes, edges = sample_around(self._network, wanted, self._setup.streams.generator("drawing"))
            self._layout = _Layout(nodes, edges, lay_out_by_links(len(nodes), edges))
        return self._layout

    def _draw_people(self, axes: Axes, layout: _Layout, reached: Bools) -> list[tuple[Line2D, str]]:
        """Gives each kind of person's mark, and its words for the legend."""
        campaigns = reached.sum(axis=0)  # [node]
        has_shared = bool((campaigns > 1).any())
        kinds = [
            (f"{clipped(name, 14)}{' only' * has_shared}", own & (campaigns == 1), series(agent))
            for agent, (name, own) in enumerate(zip(self._names, reached, strict=True))
        ]
        if has_shared:
            kinds.append(("both" if len(reached) == 2 else "several", campaigns > 1, _SEVERAL))
        kinds.append(("not reached", campaigns == 0, _NOBODY))

        keys = []
        for words, people, look in kinds:
            x, y = layout.positions[people[layout.nodes]].T
            (handle,) = axes.plot(x, y, linestyle="", markeredgewidth=0, **look)
            keys.append((handle, f"{words}: {people.sum():,}"))
        return keys

    def _draw_seeds(self, axes: Axes, layout: _Layout, profile: Sequence[Move]) -> None:
        are_named = sum(map(len, profile)) <= _MOST_SEEDS_NAMED
        for agent, seeds in enumerate(profile):
            points = layout.positions[[layout.nodes.index(seed) for seed in seeds]]
            axes.plot(*points.T, linestyle="", color=colour(agent), **_SEED)
            for seed, point in zip(seeds, points, strict=True) if are_named else ():
                name = label(clipped(self._network.nodes[seed], 12))
                offset = (5, -11 if agent % 2 else 5)  # a seed that blocks stands beside a rival's
                axes.annotate(name, point, offset, textcoords="offset points", fontsize=8)


def _people_to_show(profile: Sequence[Move], reached: Bools) -> list[int]:
    """All who were reached, if they fit in a drawing. Otherwise it grows from the seeds."""
    everybody_reached = np.flatnonzero(reached.any(axis=0))
    if len(everybody_reached) <= MOST_NODES:
        return list(everybody_reached.tolist())
    return [seed for move in profile for seed in move]
