"""Each design's loss in its two parts, beside its loss with ten times the data."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import GREY, design_looks
from ictourney.report.plots.style import label
from ictourney.stats.estimates import Figure
from ictourney.stats.rows import figure_in
from ictourney.tournaments.record import Record

_BAR = 0.34
_OFFSET = 0.19  # of each bar from the middle of its design's row
# Colour tells the designs apart, so the parts of a loss differ by their fill.
_FILLS: dict[str, dict[str, Any]] = {
    "in the trial": {"hatch": "//////", "edgecolor": "white"},
    "by a wrong hire": {},
    "both, 10x the data": {"alpha": 0.35},
}
_BRIEFLY = ["in trial", "wrong hire", "10x data"]


def losses(record: Record, canvas: Canvas) -> None:
    """Two bars for each design, in its own colour."""
    rows = record.tables["decision"]
    looks = design_looks(row["design"] for row in rows)
    axes = canvas.axes(1.6 + 0.5 * len(rows))
    for place, row in enumerate(rows):
        in_trial = max(100 * row["trial_loss"], 0)  # a trial gets no credit for selling more
        bars = [
            (place - _OFFSET, 0, in_trial),
            (place - _OFFSET, in_trial, 100 * row["hiring_loss"]),
            (place + _OFFSET, 0, 100 * row["loss_tenfold"]),
        ]
        tint = looks[row["design"]]["color"]
        for (height, start, length), fill in zip(bars, _FILLS.values(), strict=True):
            axes.barh(height, length, _BAR, start, facecolor=tint, linewidth=0, **fill)
        _mark(axes, place - _OFFSET, figure_in(row, "loss"), has_number=True)
        _mark(axes, place + _OFFSET, figure_in(row, "loss_tenfold"), has_number=not canvas.is_users)
    axes.set_yticks(range(len(rows)), [label(row["design"]) for row in rows])
    axes.invert_yaxis()
    axes.set_xlim(0, axes.get_xlim()[1] + 0.22 * np.ptp(axes.get_xlim()))  # with room for the numbers
    axes.set_xlabel("Sales lost, %" if canvas.is_users else "Sales lost, % of what campaigns could add")
    canvas.title("What each design loses", ", with 95% intervals")
    keys = [Patch(facecolor=GREY, linewidth=0, **fill) for fill in _FILLS.values()]
    canvas.legend(keys, _BRIEFLY if canvas.is_users else list(_FILLS))


def _mark(axes: Axes, height: float, loss: Figure, has_number: bool) -> None:
    value, low, high = (100 * part for part in loss)
    axes.hlines(height, low, high, color="black", linewidth=1)
    if has_number:
        end = high if high > value else value  # one setup gives no interval
        axes.annotate(f"{value:z.1f}", (end, height), (4, 0), textcoords="offset points", va="center")
