"""Each design's loss in its two parts, beside its loss with ten times the data."""

import numpy as np
from matplotlib.axes import Axes

from ictourney.analysis.rows import Row
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.style import GREY, colour, label
from ictourney.results.record import Record

_BAR = 0.34


def losses(record: Record, canvas: Canvas) -> None:
    rows = record.tables["decision"]
    axes = canvas.axes(1.8 + 0.55 * len(rows))
    now, later = ([place + side * 0.19 for place in range(len(rows))] for side in (-1, 1))
    trial, hiring, tenfold = (
        [100 * row[name] for row in rows] for name in ("trial_loss", "hiring_loss", "loss_tenfold")
    )
    counted = [max(part, 0) for part in trial]  # a trial gets no credit for selling more
    handles = [
        axes.barh(now, counted, _BAR, color=colour(0)),
        axes.barh(now, hiring, _BAR, counted, color=colour(1)),
        axes.barh(later, tenfold, _BAR, color="#bbbbbb"),
    ]
    _mark(axes, now, rows, ("loss", "low", "high"))
    _mark(axes, later, rows, ("loss_tenfold", "loss_tenfold_low", "loss_tenfold_high"))
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(range(len(rows)), [label(row["design"]) for row in rows])
    axes.invert_yaxis()
    axes.set_xlim(right=axes.get_xlim()[1] + 0.12 * np.ptp(axes.get_xlim()))
    axes.set_xlabel("Sales lost, % of those at stake")
    canvas.title("What each design loses, with 95% intervals")
    canvas.legend(handles, ["in the trial", "by a wrong hire", "both, with 10x the data"])


def _mark(axes: Axes, places: list[float], rows: list[Row], columns: tuple[str, str, str]) -> None:
    for place, row in zip(places, rows, strict=True):
        value, low, high = (100 * row[column] for column in columns)
        axes.plot([low, value, high], [place] * 3, color="black", linewidth=1, marker="|", markevery=[1])
        axes.annotate(f"{value:z.1f}", (max(high, 0), place), (4, 0), textcoords="offset points", va="center")
