"""A real trial's lead, which decides it, and the plain means."""

from matplotlib.axes import Axes

from ictourney.field.score.tables import Card
from ictourney.report.job import Plot
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import GREY, colour
from ictourney.report.plots.style import label
from ictourney.stats.rows import figure_in


def lead_and_means(card: Card, canvas: Canvas) -> None:
    """Two means' bars may stand apart though the lead is not clear, so the lead comes first."""
    heights = {"lead": 1.0, "means": 0.4 + 0.35 * min(len(card.mean_rows), 40)}
    names = canvas.chosen(list(heights), main="means")
    ratios = [heights[name] for name in names]
    panels = canvas.panels(0.6 + sum(ratios) + 0.7 * len(names), len(names), height_ratios=ratios)[:, 0]
    for axes, name in zip(panels, names, strict=True):
        (_draw_lead if name == "lead" else _draw_means)(axes, card)
    if card.reasons:
        canvas.title("No winner is named while a warning stands", ", whatever these bars show")
    elif "lead" in names:
        canvas.title("The lead is clear" if card.decisive else "The lead is not clear")
    else:
        canvas.title("The plain means")


def _draw_lead(axes: Axes, card: Card) -> None:
    lead = figure_in(card.lead if card.context.follows_sales else card.margin, "value", is_main=True)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.hlines(0, lead.low, lead.high, "black")
    axes.plot([lead.value], [0], "o", color="black")
    axes.set_yticks([0], [f"{label(card.winner)}\nover {label(card.margin['over'])}"])
    unit = _measure(card) if card.context.follows_sales else "the score"
    axes.set_xlabel(label(f"Lead in {unit}, with its {100 * card.lead['level']:.4g}% interval", 34))


def _draw_means(axes: Axes, card: Card) -> None:
    rows = card.mean_rows
    for place, row in enumerate(rows):
        axes.hlines(place, row.mean.low, row.mean.high, colour(place))
        axes.plot([row.mean.value], [place], "o", color=colour(place), label=label(row.agent))
    axes.set_yticks(range(len(rows)), [label(row.agent) for row in rows])
    axes.set(
        ylim=(len(rows) - 0.5, -0.5), xlabel=label(f"Plain mean of {_measure(card)}, with 95% intervals", 34)
    )


def _measure(card: Card) -> str:
    return f"{card.scored['outcome']} for each {card.context.unit}"


PLOTS = (Plot("score", "The lead and each vendor's plain mean, with their intervals", lead_and_means),)
