"""What a shop's trial should gain, and how it has gone week by week."""

import numpy as np

from ictourney.field.shop.tables import Decided
from ictourney.report.job import Plot
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import series
from ictourney.report.plots.style import label
from ictourney.tournaments.appraise.plots import draw_gains
from ictourney.tournaments.appraise.worth import OptionRow
from ictourney.tournaments.record import Record

_MOST_TICKS = 8


def money(record: Record, canvas: Canvas) -> None:
    def kind_of(trial: OptionRow) -> str:
        return "trial with a holdout" if trial.holdout else "trial"

    remark = ", on average and by your guesses. What you really gain varies far more"
    draw_gains(record.rows(OptionRow), canvas, "week", kind_of, remark)


def weeks(card: Decided, canvas: Canvas) -> None:
    """All arms rise together, so each is drawn against their mean."""
    arms = list(dict.fromkeys(row.agent for row in card.week_rows))
    figures = np.array([row.mean for row in card.week_rows]).reshape(-1, len(arms), 3)  # [week, arm, part]
    figures -= figures[..., 0].mean(axis=1)[:, None, None]
    numbers = np.arange(1, len(figures) + 1)
    axes = canvas.axes(3.4)
    lines = []
    for place, (mean, low, high) in enumerate(figures.transpose(1, 2, 0)):
        look = series(place)
        axes.fill_between(numbers, low, high, color=look["color"], alpha=0.12, linewidth=0)
        lines += axes.plot(numbers, mean, **look)
    axes.set_xticks(numbers[:: -(-len(numbers) // _MOST_TICKS)])
    axes.set(xlabel="Week", ylabel=label("Sales so far for each customer, above the average", 26))
    canvas.title("The trial, week by week", ", with 95% intervals")
    canvas.legend(lines, arms)


OF_AN_APPRAISAL = (Plot("money", "What each option gains over the best one without a trial", money),)
OF_A_RESULT = (Plot("weeks", "Each vendor's sales so far, week by week", weeks),)
