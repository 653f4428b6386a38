"""Deviation profits, each design's loss, the matrix of win rates, and the network with its seeds."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ictourney.model.strategies.strategy import NATURAL
from ictourney.report.job import Plot
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import GREY, colour, design_looks, series
from ictourney.report.plots.matrix import MISSING, WIN_OR_LOSE, Cell, add_scale, draw_matrix
from ictourney.report.plots.network import draw_edges, lay_out
from ictourney.report.plots.style import label
from ictourney.stats.decision import DecisionRow
from ictourney.stats.estimates import Figure
from ictourney.tournaments.compare.tables import (
    ActionRow,
    AgentRow,
    DesignRow,
    DeviationRow,
    WinRateRow,
    has_losses,
)
from ictourney.tournaments.record import Record

_MOST_ROWS = 30
_MOST_ROWS_IF_SMALL = 6

_BAR = 0.34
_OFFSET = 0.19  # of each bar from the middle of its design's row
# Colour tells the designs apart, so the parts of a loss differ by their fill.
_FILLS: dict[str, dict[str, Any]] = {
    "in the trial": {"hatch": "//////", "edgecolor": "white"},
    "by a wrong hire": {},
    "both, 10x the data": {"alpha": 0.35},
}
_BRIEFLY = ["in trial", "wrong hire", "10x data"]

_Trick = tuple[str, str]  # an agent, and the strategy that it plays


def profits(record: Record, canvas: Canvas) -> None:
    """A row for each trick, with a point for each design."""
    best = _against_the_best_rivals(record)
    most = _MOST_ROWS_IF_SMALL if canvas.is_users else _MOST_ROWS
    tricks = _largest(best, most)
    designs = [row.design for row in record.rows(DesignRow)]
    looks = design_looks(designs)
    axes = canvas.axes(2.3 + 0.17 * len(tricks) * max(len(designs), 2))

    handles = []
    names = []
    for index, name in enumerate(designs):
        offset = (index - (len(designs) - 1) / 2) * 0.6 / len(designs)
        gains = {
            place + offset: best[trick][name] for place, trick in enumerate(tricks) if name in best[trick]
        }
        value, low, high = 100 * np.reshape(list(gains.values()), (-1, 3)).T
        axes.hlines(list(gains), low, high, looks[name]["color"])
        handles += axes.plot(value, list(gains), linestyle="", **looks[name])
        names.append(name)

    handles.append(axes.axvline(0, color=GREY, linewidth=0.8))
    names.append("honest play")
    tolerance = 100 * record.scenario["tolerance"]
    lotteries = sum("scale" in design for design in record.scenario["designs"])
    if lotteries < len(designs):
        handles.append(axes.axvline(tolerance, color="black", linewidth=0.8, linestyle="--"))
        names.append(f"pays from {tolerance:g}{' (or from 0 under a lottery)' * bool(lotteries)}")

    axes.set_yticks(range(len(tricks)), [label(f"{agent}: {strategy}") for agent, strategy in tricks])
    axes.set_ylim(max(len(tricks), 1) - 0.5, -0.5)
    axes.set_xlabel("Win rate gained, points")
    which = f"the top {most} tricks gain" if len(best) > most else "each trick gains"
    canvas.title(f"What {which}", ", against the rivals that suit it best, with 95% intervals")
    canvas.legend(handles, names)


def _against_the_best_rivals(record: Record) -> dict[_Trick, dict[str, Figure]]:
    """For each trick, in the order of the table, and for each design: the most that it gains."""
    best: dict[_Trick, dict[str, Figure]] = {}
    for row in record.rows(DeviationRow):
        by_design = best.setdefault((row.agent, row.strategy), {})
        by_design[row.design] = max(row.profit, by_design.get(row.design, row.profit))
    return best


def _largest(best: dict[_Trick, dict[str, Figure]], most: int) -> list[_Trick]:
    """Those that gain most, still in their order."""
    by_gain = sorted(best, key=lambda trick: max(best[trick].values()), reverse=True)
    return [trick for trick in best if trick in by_gain[:most]]


def losses(record: Record, canvas: Canvas) -> None:
    """Two bars for each design, in its own colour."""
    rows = record.rows(DecisionRow)
    looks = design_looks(row.design for row in rows)
    axes = canvas.axes(1.6 + 0.5 * len(rows))
    for place, row in enumerate(rows):
        in_trial = max(100 * row.trial_loss.value, 0)  # a trial gets no credit for selling more
        bars = [
            (place - _OFFSET, 0, in_trial),
            (place - _OFFSET, in_trial, 100 * row.hiring_loss.value),
            (place + _OFFSET, 0, 100 * row.loss_tenfold.value),
        ]
        tint = looks[row.design]["color"]
        for (height, start, length), fill in zip(bars, _FILLS.values(), strict=True):
            axes.barh(height, length, _BAR, start, facecolor=tint, linewidth=0, **fill)
        _mark(axes, place - _OFFSET, row.loss, has_number=True)
        _mark(axes, place + _OFFSET, row.loss_tenfold, has_number=not canvas.is_users)
    axes.set_yticks(range(len(rows)), [label(row.design) for row in rows])
    axes.invert_yaxis()
    axes.set_xlim(0, axes.get_xlim()[1] + 0.22 * np.ptp(axes.get_xlim()))  # with room for the numbers
    axes.set_xlabel("Sales lost, %" if canvas.is_users else "Sales lost, % of what campaigns could add")
    canvas.title("What each design loses", ", with 95% intervals")
    keys = [Patch(facecolor=GREY, linewidth=0, **fill) for fill in _FILLS.values()]
    canvas.legend(keys, _BRIEFLY if canvas.is_users else list(_FILLS))


def _mark(axes: Axes, height: float, loss: Figure, has_number: bool) -> None:
    value, low, high = loss.times(100)
    axes.hlines(height, low, high, color="black", linewidth=1)
    if has_number:
        end = high if high > value else value  # one setup gives no interval
        axes.annotate(f"{value:z.1f}", (end, height), (4, 0), textcoords="offset points", va="center")


class _Rates:
    def __init__(self, record: Record) -> None:
        self.agents = [row.agent for row in record.rows(AgentRow)]
        self.designs = [row.design for row in record.rows(DesignRow)]
        listed = dict.fromkeys((row.agent, row.strategy) for row in record.rows(ActionRow))
        self.strategies = {agent: [own for owner, own in listed if owner == agent] for agent in self.agents}
        self._cells = {(row.design, row.agent, row.profile): row.win_rate for row in record.rows(WinRateRow)}

    def cell(self, design: str, agent: str, profile: list[str]) -> Cell:
        return self._cells.get((design, agent, ",".join(profile)), MISSING)

    def fill_a_matrix(self) -> bool:
        if len(self.agents) != 2:
            return False
        own, rivals = self.strategies.values()
        return self.cell(self.designs[0], self.agents[0], [own[-1], rivals[-1]]) is not MISSING


def win_rates(record: Record, canvas: Canvas) -> None:
    rates = _Rates(record)
    (_both_agents if rates.fill_a_matrix() else _against_natural)(rates, canvas)
    canvas.title("Who wins with each choice of strategies")


def _both_agents(rates: _Rates, canvas: Canvas) -> None:
    (first, rows), (second, columns) = rates.strategies.items()
    designs = canvas.chosen(rates.designs)
    height = 1.4 + 0.38 * min(len(rows), 30)
    panels = canvas.panels(0.9 + len(designs) * height, len(designs))[:, 0]
    for axes, design in zip(panels, designs, strict=True):
        cells = [[rates.cell(design, first, [own, rival]) for rival in columns] for own in rows]
        image = draw_matrix(axes, cells, rows, columns, WIN_OR_LOSE)
        axes.set(xlabel=label(f"{second} plays", 40), ylabel=label(f"{first} plays"))
        canvas.name(axes, design)
    add_scale(canvas, image, panels, f"Win rate of {first}, %")


def _against_natural(rates: _Rates, canvas: Canvas) -> None:
    """More agents have no matrix, so show each one's strategies against natural rivals."""
    labels = []
    cells = []
    for agent, strategies in rates.strategies.items():
        for strategy in strategies:
            profile = [strategy if other == agent else NATURAL for other in rates.agents]
            labels.append(f"{agent}: {strategy}")
            cells.append([rates.cell(design, agent, profile) for design in rates.designs])
    axes = canvas.axes(2 + 0.38 * min(len(labels), 33))
    image = draw_matrix(axes, cells, labels, rates.designs, WIN_OR_LOSE)
    add_scale(canvas, image, [axes], "Win rate against honest rivals, %")


def seeds_and_reach(record: Record, canvas: Canvas) -> None:
    """A sample of the network, with a panel for each campaign's seeds and whom they reach."""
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
    homes = [f"group of {row.agent}" for row in record.rows(AgentRow)]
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


PLOTS = (
    Plot("profits", "What each trick adds to a vendor's chance of winning", profits),
    Plot("decision", "The sales that each design is expected to lose", losses, suits=has_losses),
    Plot("win-rates", "Who wins with each choice of strategies", win_rates),
    Plot(
        "network",
        "Where each strategy starts its campaign, and whom that reaches",
        seeds_and_reach,
        suits=lambda record: bool(record.drawing),
    ),
)
