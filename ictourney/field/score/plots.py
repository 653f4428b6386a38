"""The plain means of a real trial."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import colour
from ictourney.report.plots.style import label
from ictourney.stats.rows import Row, figure_in


def means(rows: list[Row], measure: str, ax: Axes | None, title: bool) -> Figure:
    with Canvas(ax, title) as canvas:
        axes = canvas.axes(1.3 + 0.35 * min(len(rows), 40))
        for place, row in enumerate(rows):
            _, low, high = figure_in(row, "mean")
            axes.hlines(place, low, high, colour(place))
            axes.plot([row["mean"]], [place], "o", color=colour(place), label=label(row["agent"]))
        axes.set_yticks(range(len(rows)), [label(row["agent"]) for row in rows])
        axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel=label(measure, 44))
        canvas.title("The plain means", ", with 95% intervals")
    return canvas.figure
