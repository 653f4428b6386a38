"""Money against the length of the trial, with the options that need no trial as lines."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from ictourney.analysis.appraisal import OptionRow
from ictourney.analysis.formatting import periods
from ictourney.analysis.money_words import about
from ictourney.report.appraisal_story import option_label
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.style import GREY, label, series
from ictourney.results.record import Record

_DASHES = ("--", "-.", ":")
_MOST_TICKS = 8


def money_by_length(record: Record, canvas: Canvas) -> None:
    rows = OptionRow.read(record.tables["options"])
    period = record.scenario["decision"]["period"]
    trials = [row for row in rows if row.is_trial]
    others = sorted((row for row in rows if not row.is_trial), key=lambda row: -row.net.value)
    designs = list(dict.fromkeys(str(row.design) for row in trials))
    axes = canvas.axes(3.4 + 0.12 * (len(designs) + len(others)))

    handles = []
    for place, design in enumerate(designs):
        handles.append(
            _curve(axes, [row for row in trials if row.design == design], place, others[0].net.value)
        )
    names = [f"{design} trial" for design in designs]

    # A line that is far below all else would flatten the differences that matter.
    shown = [row.net.value for row in (*trials, others[0])]
    floor = min(shown) - 3 * (max(shown) - min(shown))
    for place, row in enumerate(others):
        line = Line2D([], [], linestyle="none")
        name = f"{option_label(row, period)}: {'-' * (row.net.value < 0)}{about(row.net)}, far below"
        if row.net.value >= floor:
            line = axes.axhline(
                row.net.value, color=GREY, linewidth=1, linestyle=_DASHES[place % len(_DASHES)]
            )
            name = option_label(row, period)
        if row.recommended:
            line.set(color="black", linewidth=1.6)
        handles.append(line)
        names.append(name + " (advised)" * row.recommended)

    for row in trials:
        if row.recommended:
            handles += axes.plot(
                [row.length or 0], [row.net.value], "o", color="black", markersize=12, fillstyle="none"
            )
            names.append("advised")

    lengths = sorted({row.length or 0 for row in trials})
    if len(lengths) <= _MOST_TICKS:
        axes.set_xticks(lengths, [f"{length:g}" for length in lengths])
    axes.set_xlim(left=0)
    axes.set_xlabel(label(f"Length of the trial, in {periods(2, period).removeprefix('2 ')}", 44))
    axes.set_ylabel("Worth, after all costs")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,.10g}"))
    canvas.title(
        "What each option is worth. A bar is the 95% interval of a trial's gain over the top dashed line"
    )
    canvas.legend(handles, names)


def _curve(axes: Axes, rows: Sequence[OptionRow], place: int, top_line: float) -> Line2D:
    """Options rise and fall together with the market, so the bars show the error of the gap alone."""
    lengths = [row.length or 0 for row in rows]
    style = series(place)
    lows = [top_line + row.gain.low for row in rows]
    highs = [top_line + row.gain.high for row in rows]
    axes.vlines(lengths, lows, highs, style["color"], linewidth=1)
    (line,) = axes.plot(lengths, [row.net.value for row in rows], **style)
    return line
