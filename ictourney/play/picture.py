"""The drawing of one run of a game's campaigns. What it shows is plain data, which a result can keep."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ictourney.model.markets.choices import Move
from ictourney.networks.network import Network
from ictourney.networks.sample import MOST_NODES, sample_around
from ictourney.play.setup import Setup
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import Look, colour, series
from ictourney.report.plots.network import draw_edges, lay_out_by_links
from ictourney.report.plots.style import label
from ictourney.support.arrays import Bools, Floats
from ictourney.support.errors import clipped

_NOBODY: Look = {"color": "#c8c8c8", "marker": "o", "markersize": 2.5, "zorder": 1}
_SEVERAL: Look = {"color": "#E69F00", "marker": "X", "markersize": 4.5}
_SEED: Look = {"marker": "*", "markersize": 13, "markeredgecolor": "white", "markeredgewidth": 0.6}
_MOST_SEEDS_NAMED = 10


class Layout(NamedTuple):
    """The people who are drawn. Each is known by her place among the `ids`."""

    ids: list[str]
    edges: list[list[int]]
    positions: list[list[float]]


class Run(NamedTuple):
    """A person's *kind* is the one agent that reached her. After the agents come several, and then nobody."""

    seeds: list[list[int]]  # [agent][seed]
    kinds: list[int]  # [person drawn]
    counts: list[int]  # [kind]: of all people, drawn or not
    is_race: bool


class Picture:
    """A network that is small enough to draw whole looks the same whichever seeds are tried."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._network = cast(Network, setup.market.network)
        self._whole: Layout | None = None

    def of(self, profile: Sequence[Move], world: int = 0) -> tuple[Layout, Run]:
        """The people to draw, and whom each campaign reached in that world."""
        reached = self._setup.engine.one_run(profile, world)  # [agent, node]
        layout = self._whole or self._around(_people_to_show(profile, reached))
        nodes = [self._network.index[person] for person in layout.ids]

        agents = len(reached)
        campaigns = reached.sum(axis=0)  # [node]
        kinds = np.select([campaigns == 1, campaigns > 1], [reached.argmax(axis=0), agents], agents + 1)
        run = Run(
            seeds=[[nodes.index(seed) for seed in move] for move in profile],
            kinds=kinds[nodes].tolist(),
            counts=np.bincount(kinds, minlength=agents + 2).tolist(),
            is_race=self._setup.market.rivalry != "none",
        )
        return layout, run

    def _around(self, wanted: Sequence[int]) -> Layout:
        nodes, edges = sample_around(self._network, wanted, self._setup.streams.generator("drawing"))
        positions = lay_out_by_links(len(nodes), edges).round(4)
        layout = Layout([self._network.nodes[node] for node in nodes], edges.tolist(), positions.tolist())
        if len(nodes) == len(self._network.nodes):
            self._whole = layout
        return layout


def draw_run(canvas: Canvas, layout: Layout, run: Run, names: Sequence[str]) -> None:
    """`names` has one for each agent."""
    axes = canvas.axes(4.6)
    positions = np.array(layout.positions)
    draw_edges(axes, positions, layout.edges)
    keys = _draw_people(axes, positions, run, names)
    _draw_seeds(axes, positions, run, layout.ids)
    keys.append((Line2D([], [], linestyle="", color="black", **_SEED), "seed"))
    canvas.legend([handle for handle, _ in keys], [words for _, words in keys])
    shown = len(layout.ids)
    everybody = sum(run.counts)
    part = f". Of {everybody:,} people, all are counted and {shown:,} drawn" if shown < everybody else ""
    canvas.title(f"{'Who took whom' if run.is_race else 'Who reached whom'} in one run", part)


def _draw_people(axes: Axes, positions: Floats, run: Run, names: Sequence[str]) -> list[tuple[Line2D, str]]:
    """Gives each kind of person's mark, and its words for the legend."""
    several = len(names)
    has_shared = run.counts[several] > 0
    looks = {
        agent: (f"{clipped(name, 18)}{' only' * has_shared}", series(agent))
        for agent, name in enumerate(names)
    }
    if has_shared:
        looks[several] = ("both" if len(names) == 2 else "several", _SEVERAL)
    looks[several + 1] = ("not reached", _NOBODY)

    keys = []
    for kind, (words, look) in looks.items():
        x, y = positions[np.equal(run.kinds, kind)].T
        (handle,) = axes.plot(x, y, linestyle="", markeredgewidth=0, **look)
        keys.append((handle, f"{words}: {run.counts[kind]:,}"))
    return keys


def _draw_seeds(axes: Axes, positions: Floats, run: Run, ids: Sequence[str]) -> None:
    are_named = sum(map(len, run.seeds)) <= _MOST_SEEDS_NAMED
    for agent, seeds in enumerate(run.seeds):
        axes.plot(*positions[seeds].T, linestyle="", color=colour(agent), **_SEED)
        offset = (5, -11 if agent % 2 else 5)  # a seed that blocks stands beside a rival's
        for seed in seeds if are_named else ():
            name = label(clipped(ids[seed], 12))
            axes.annotate(
                name, positions[seed], offset, textcoords="offset points", fontsize=8, color=colour(agent)
            )


def _people_to_show(profile: Sequence[Move], reached: Bools) -> list[int]:
    """All who were reached, if they fit in a drawing. Otherwise it grows from the seeds."""
    everybody_reached = np.flatnonzero(reached.any(axis=0))
    if len(everybody_reached) <= MOST_NODES:
        return list(everybody_reached.tolist())
    return [seed for move in profile for seed in move]
