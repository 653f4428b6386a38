"""Deviation profits by design."""

from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import GREY, design_looks
from ictourney.report.plots.style import label
from ictourney.stats.rows import Row
from ictourney.tournaments.record import Record

_MOST_ROWS = 30
_MOST_ROWS_IF_SMALL = 6

_Trick = tuple[str, str]  # an agent, and the strategy that it plays


def profits(record: Record, canvas: Canvas) -> None:
    """A row for each trick, with a point for each design."""
    best = _against_the_best_rivals(record)
    most = _MOST_ROWS_IF_SMALL if canvas.is_users else _MOST_ROWS
    tricks = _largest(record, best, most)
    designs = record.tables["designs"]
    looks = design_looks(row["design"] for row in designs)
    axes = canvas.axes(2.3 + 0.17 * len(tricks) * max(len(designs), 2))

    handles = []
    names = []
    for index, design in enumerate(designs):
        name = design["design"]
        offset = (index - (len(designs) - 1) / 2) * 0.6 / len(designs)
        rows = {
            place + offset: best[trick][name] for place, trick in enumerate(tricks) if name in best[trick]
        }
        gain, low, high = (
            [100 * row[column] for row in rows.values()] for column in ("profit", "low", "high")
        )
        axes.hlines(list(rows), low, high, looks[name]["color"])
        handles += axes.plot(gain, list(rows), linestyle="", **looks[name])
        names.append(name)

    handles.append(axes.axvline(0, color=GREY, linewidth=0.8))
    names.append("honest play")
    tolerance = 100 * record.scenario["tolerance"]
    lotteries = sum("scale" in design for design in record.scenario["designs"])
    if lotteries < len(designs):
        handles.append(axes.axvline(tolerance, color="black", linewidth=0.8, linestyle="--"))
        names.append(f"pays from {tolerance:g}{' (or from 0 under a lottery)' * bool(lotteries)}")

    axes.set_yticks(range(len(tricks)), [label(f"{agent}: {strategy}") for agent, strategy in tricks])
    axes.set_ylim(max(len(tricks), 1) - 0.5, -0.5)
    axes.set_xlabel("Win rate gained, points")
    which = f"the top {most} tricks gain" if len(best) > most else "each trick gains"
    canvas.title(f"What {which}", ", against the rivals that suit it best, with 95% intervals")
    canvas.legend(handles, names)


def _against_the_best_rivals(record: Record) -> dict[_Trick, dict[str, Row]]:
    """For each trick and design, the row in which it gains most."""
    best: dict[_Trick, dict[str, Row]] = {}
    for row in sorted(record.tables["deviations"], key=lambda row: row["profit"]):
        best.setdefault((row["agent"], row["strategy"]), {})[row["design"]] = row
    return best


def _largest(record: Record, best: dict[_Trick, dict[str, Row]], most: int) -> list[_Trick]:
    """Those that gain most, in the order of the table."""
    by_gain = sorted(best, key=lambda trick: -max(row["profit"] for row in best[trick].values()))
    shown = set(by_gain[:most])
    in_order = dict.fromkeys((row["agent"], row["strategy"]) for row in record.tables["deviations"])
    return [trick for trick in in_order if trick in shown]
