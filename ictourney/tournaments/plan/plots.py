"""Plots of a real trial: its means, and the size that it needs."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator

from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import GREY, design_looks
from ictourney.report.plots.style import key_words, label
from ictourney.stats.rows import Row, figure_in

_NEARBY = 30  # sizes within this factor of an answer are worth seeing


def sizes(
    curve: list[Row], answers: Mapping[str, float], key: str, target: float, ax: Axes | None, title: bool
) -> Figure:
    """`answers` has the smallest size that meets the target, for each design that has one."""
    name = "loss" if "loss" in curve[0] else "power"
    designs = list(dict.fromkeys(row["design"] for row in curve))
    looks = design_looks(designs)
    shown = _worth_seeing(curve, name, list(answers.values()))
    with Canvas(ax, title) as canvas:
        axes = canvas.axes(3.4)
        handles = []
        names = []
        for design in designs:
            own = [row for row in shown if row["design"] == design]
            places = [row["size"] for row in own]
            value, low, high = ([100 * figure_in(row, name)[part] for row in own] for part in range(3))
            axes.vlines(places, low, high, looks[design]["color"], linewidth=1)
            handles += axes.plot(places, value, **looks[design])
            names.append(f"{design}: {answers[design]:,.12g}" if design in answers else design)
        handles.append(axes.axhline(100 * target, color=GREY, linewidth=0.8, linestyle=":"))
        names.append(f"target, {100 * target:g}%")
        if enough := [row for row in shown if answers.get(row["design"]) == row["size"]]:
            rings = [row["size"] for row in enough], [100 * row[name] for row in enough]
            handles += axes.plot(*rings, "o", color="black", markersize=11, fillstyle="none")
            names.append("just enough")
        axes.margins(y=0.1)  # room for a ring
        _label_sizes(axes, key, [row["size"] for row in shown])
        axes.set_ylabel(
            label("Sales lost, %" if name == "loss" else "Best vendor wins if none cheats, %", 24)
        )
        canvas.title("How large a trial must be", ", with 95% intervals")
        canvas.legend(handles, names)
    return canvas.figure


def _worth_seeing(curve: list[Row], name: str, answers: list[float]) -> list[Row]:
    """The search spans many powers of ten, and over most of them nothing happens."""
    if answers:
        return [row for row in curve if min(answers) / _NEARBY <= row["size"] <= max(answers) * _NEARBY]
    at_largest = {row["design"]: row[name] for row in curve}
    changing = [row["size"] for row in curve if abs(row[name] - at_largest[row["design"]]) > 0.005]
    return [row for row in curve if not changing or row["size"] <= max(changing) * _NEARBY]


def _label_sizes(axes: Axes, key: str, shown: list[float]) -> None:
    axes.set(xscale="log", xlabel=key_words(key))
    is_narrow = max(shown) <= 200 * min(shown)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if is_narrow else (1,), numticks=6))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda size, _: f"{size:,.12g}"))
    axes.minorticks_off()
