"""The plain means of a real trial."""

from ictourney.field.score.tables import Card
from ictourney.report.job import Plot
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import colour
from ictourney.report.plots.style import label


def means(card: Card, canvas: Canvas) -> None:
    rows = card.mean_rows
    axes = canvas.axes(1.3 + 0.35 * min(len(rows), 40))
    for place, row in enumerate(rows):
        axes.hlines(place, row.mean.low, row.mean.high, colour(place))
        axes.plot([row.mean.value], [place], "o", color=colour(place), label=label(row.agent))
    axes.set_yticks(range(len(rows)), [label(row.agent) for row in rows])
    measure = f"{card.scored['outcome']} for each {card.context.unit}"
    axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel=label(measure, 44))
    canvas.title("The plain means", ", with 95% intervals")


PLOTS = (Plot("score", "Each vendor's plain mean, with its interval", means),)
