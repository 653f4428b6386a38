"""Plots of a real trial: its means, and the size that it needs."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ictourney.analysis.rows import Row
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.style import GREY, colour, key_words, label, series


def means(rows: list[Row], measure: str, ax: Axes | None, title: bool) -> Figure:
    with Canvas(ax, title) as canvas:
        axes = canvas.axes(1.3 + 0.35 * min(len(rows), 40))
        for place, row in enumerate(rows):
            axes.plot([row["low"], row["high"]], [place] * 2, color=colour(1))
            axes.plot([row["mean"]], [place], "o", color=colour(1))
        axes.set_yticks(range(len(rows)), [label(row["agent"]) for row in rows])
        axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel=label(measure, 44))
        canvas.title("The plain means, with 95% intervals")
    return canvas.figure


def sizes(curve: list[Row], key: str, target: float, ax: Axes | None, title: bool) -> Figure:
    columns, meaning = (
        (("loss", "low", "high"), "Sales lost when vendors play to win, %")
        if "loss" in curve[0]
        else (("power", "power_low", "power_high"), "Picks the best vendor if none cheats, %")
    )
    with Canvas(ax, title) as canvas:
        axes = canvas.axes(3.6)
        designs = list(dict.fromkeys(row["design"] for row in curve))
        handles = []
        for index, design in enumerate(designs):
            own = [row for row in curve if row["design"] == design]
            value, low, high = ([100 * (row[column] or 0) for row in own] for column in columns)
            axes.vlines([row["size"] for row in own], low, high, colour(index))
            handles += axes.plot([row["size"] for row in own], value, **series(index))
        axes.axhline(100 * target, color=GREY, linewidth=0.8, linestyle=":")
        axes.set(xscale="log", xlabel=key_words(key), ylabel=label(meaning, 24))
        canvas.title("The size of the trial, against the dotted target")
        canvas.legend(handles, designs)
    return canvas.figure
