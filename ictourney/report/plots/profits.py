"""Deviation profits by design."""

from ictourney.analysis.rows import Row
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.style import GREY, label, series
from ictourney.results.record import Record

_MOST_ROWS = 30


def profits(record: Record, canvas: Canvas) -> None:
    best: dict[tuple[str, str], dict[str, Row]] = {}
    for row in sorted(record.tables["deviations"], key=lambda row: row["profit"]):
        best.setdefault((row["agent"], row["strategy"]), {})[row["design"]] = row
    shown = set(sorted(best, key=lambda key: -max(row["profit"] for row in best[key].values()))[:_MOST_ROWS])
    in_order = dict.fromkeys((row["agent"], row["strategy"]) for row in record.tables["deviations"])
    tricks = [key for key in in_order if key in shown]
    designs = record.tables["designs"]
    axes = canvas.axes(2.3 + 0.17 * len(tricks) * max(len(designs), 2))
    handles = []
    for index, design in enumerate(designs):
        rows = {
            place: best[key][design["design"]]
            for place, key in enumerate(tricks)
            if design["design"] in best[key]
        }
        offset = (index - (len(designs) - 1) / 2) * 0.6 / len(designs)
        places = [place + offset for place in rows]
        axes.hlines(
            places,
            [100 * row["low"] for row in rows.values()],
            [100 * row["high"] for row in rows.values()],
            series(index)["color"],
        )
        handles += axes.plot(
            [100 * row["profit"] for row in rows.values()], places, linestyle="", **series(index)
        )
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(range(len(tricks)), [label(f"{agent}: {strategy}") for agent, strategy in tricks])
    axes.set_ylim(max(len(tricks), 1) - 0.5, -0.5)
    axes.set_xlabel("Win rate gained, in points")
    names = [f"{design['design']}: {design['verdict']}" for design in designs]
    tolerance = 100 * record.scenario["tolerance"]
    lotteries = sum("scale" in design for design in record.scenario["designs"])
    if lotteries < len(designs):
        handles.append(axes.axvline(tolerance, color="black", linewidth=0.8, linestyle="--"))
        names.append(f"tolerance, {tolerance:g} points{' (0 under a lottery)' * bool(lotteries)}")
    more = f" (the top {_MOST_ROWS})" if len(best) > _MOST_ROWS else ""
    canvas.title(
        f"What each trick gains over natural, against the rivals that suit it best, with 95% intervals{more}"
    )
    canvas.legend(handles, names)
