"""What a trial gains, against its length, with the options that need no trial as lines.

Options rise and fall together with the market, so only their gaps show which is better.
"""

from collections.abc import Callable, Sequence
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from ictourney.report.formatting import plural
from ictourney.report.job import Plot
from ictourney.report.money import about, exactly
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import GREY, Look, design_looks
from ictourney.report.plots.style import label
from ictourney.tournaments.appraise.words import hire_label, option_label
from ictourney.tournaments.appraise.worth import OptionRow
from ictourney.tournaments.record import Record

_DASHES = ("--", "-.", ":")
_MOST_TICKS = 8


def money_by_length(record: Record, canvas: Canvas) -> None:
    period = record.scenario["decision"]["period"]
    remark = ", with 95% intervals. A trial clearly pays if its whole bar is above 0"
    draw_gains(record.rows(OptionRow), canvas, period, lambda trial: str(trial.design), remark)


def draw_gains(
    rows: Sequence[OptionRow], canvas: Canvas, period: str, kind_of: Callable[[OptionRow], str], remark: str
) -> None:
    """A curve for each kind of trial, and a level line for each option without a trial."""
    trials = [row for row in rows if row.is_trial]
    others = sorted((row for row in rows if not row.is_trial), key=lambda row: -row.net.value)
    if canvas.is_users:  # which may have no room to name every line
        others = [row for row in others if row is others[0] or row.recommended]
    looks = design_looks(map(kind_of, trials))
    axes = canvas.axes(3.4 + 0.12 * (len(looks) + len(others)))

    lines = {}  # by their names in the legend
    for kind in dict.fromkeys(map(kind_of, trials)):
        own = [row for row in trials if kind_of(row) == kind]
        lines[kind] = _curve(axes, own, looks[kind])
    lines |= _levels(axes, others, trials, period, is_brief=canvas.is_users)
    for row in trials:
        if row.recommended:
            ring: Look = {"color": "black", "markersize": 12, "fillstyle": "none"}
            (lines["advised"],) = axes.plot([row.length or 0], [row.gain.value], "o", **ring)

    lengths = sorted({row.length or 0 for row in trials})
    if len(lengths) <= _MOST_TICKS:
        axes.set_xticks(lengths, [f"{length:g}" for length in lengths])
    axes.set_xlim(left=0)
    axes.set_xlabel(label(f"Length of the trial, in {plural(period)}", 44))
    axes.set_ylabel(label("Gain over the best option without a trial", 24))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: exactly(value)))
    canvas.title("What each option gains", remark)
    canvas.legend(list(lines.values()), list(lines))


def _levels(
    axes: Axes, others: Sequence[OptionRow], trials: Sequence[OptionRow], period: str, is_brief: bool
) -> dict[str, Line2D]:
    """A level line for each option that needs no trial, by its name in the legend."""
    # A line that is far below all else would flatten the differences that matter.
    shown = [row.gain.value for row in (*trials, others[0])]
    floor = min(shown) - 3 * (max(shown) - min(shown))
    lines = {}
    for row, dashes in zip(others, cycle(_DASHES), strict=False):
        name = hire_label(row) if is_brief else option_label(row, period)
        if row.gain.value >= floor:
            line = axes.axhline(row.gain.value, color=GREY, linewidth=1, linestyle=dashes)
        else:
            line = Line2D([], [], linestyle="none")
            name += f": -{about(row.gain)}, far below"
        if row.recommended:
            line.set(color="black", linewidth=1.6)
        lines[f"{name} (advised)" if row.recommended and not is_brief else name] = line
    return lines


def _curve(axes: Axes, rows: Sequence[OptionRow], style: Look) -> Line2D:
    lengths = [row.length or 0 for row in rows]
    gains, lows, highs = zip(*(row.gain for row in rows), strict=True)
    axes.vlines(lengths, lows, highs, style["color"], linewidth=1)
    (line,) = axes.plot(lengths, gains, **style)
    return line


PLOTS = (
    Plot("money", "What each option gains over the best one without a trial, by its length", money_by_length),
)
