"""Each design's power or loss against the size of the trial."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator

from ictourney.report.job import Plot
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import GREY, design_looks
from ictourney.report.plots.style import key_words, label
from ictourney.support.arrays import Floats
from ictourney.tournaments.plan.tables import CurveRow, Plan

_NEARBY = 30  # sizes within this factor of an answer are worth seeing


def sizes(plan: Plan, canvas: Canvas) -> None:
    """A curve for each design, the target, and a ring where a curve first meets it."""
    answers = {row.design: row.size for row in plan.designs if row.size}
    looks = design_looks(row.design for row in plan.designs)
    shown = _worth_seeing(plan, list(answers.values()))
    axes = canvas.axes(3.4)
    lines = {}  # by their names in the legend
    for design in (row.design for row in plan.designs):
        places, value, low, high = _coordinates(plan, [row for row in shown if row.design == design])
        axes.vlines(places, low, high, looks[design]["color"], linewidth=1)
        name = f"{design}: {answers[design]:,.12g}" if design in answers else design
        (lines[name],) = axes.plot(places, value, **looks[design])
    target = 100 * (plan.loss or plan.power)
    lines[f"target, {target:g}%"] = axes.axhline(target, color=GREY, linewidth=0.8, linestyle=":")
    if enough := [row for row in shown if answers.get(row.design) == row.size]:
        places, value, _, _ = _coordinates(plan, enough)
        (lines["just enough"],) = axes.plot(
            places, value, "o", color="black", markersize=11, fillstyle="none"
        )
    axes.margins(y=0.1)  # room for a ring
    _label_sizes(axes, plan.key, [row.size for row in shown])
    axes.set_ylabel(label("Best vendor wins if none cheats, %" if plan.loss is None else "Sales lost, %", 24))
    canvas.title("How large a trial must be", ", with 95% intervals")
    canvas.legend(list(lines.values()), list(lines))


def _coordinates(plan: Plan, rows: Sequence[CurveRow]) -> tuple[list[float], Floats, Floats, Floats]:
    """The sizes, and in percent their figures with both ends of the intervals."""
    value, low, high = 100 * np.reshape([plan.figure(row) for row in rows], (-1, 3)).T
    return [row.size for row in rows], value, low, high


def _worth_seeing(plan: Plan, answers: list[float]) -> list[CurveRow]:
    """The search spans many powers of ten, and over most of them nothing happens."""
    if answers:
        return [row for row in plan.curve if min(answers) / _NEARBY <= row.size <= max(answers) * _NEARBY]
    at_largest = {row.design: plan.figure(row).value for row in plan.curve}
    changing = [
        row.size for row in plan.curve if abs(plan.figure(row).value - at_largest[row.design]) > 0.005
    ]
    return [row for row in plan.curve if not changing or row.size <= max(changing) * _NEARBY]


def _label_sizes(axes: Axes, key: str, shown: list[float]) -> None:
    axes.set(xscale="log", xlabel=key_words(key))
    is_narrow = max(shown) <= 200 * min(shown)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if is_narrow else (1,), numticks=6))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda size, _: f"{size:,.12g}"))
    axes.minorticks_off()


PLOTS = (Plot("plan", "How large a trial must be under each design", sizes),)
