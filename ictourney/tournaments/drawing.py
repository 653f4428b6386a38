"""Plots of a result, as matplotlib figures."""

from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ictourney.report.plots.canvas import Canvas
from ictourney.support.errors import InputError, suggestion
from ictourney.tournaments.appraise.plots import money_by_length
from ictourney.tournaments.compare.plots import losses, profits, seeds_and_reach, win_rates
from ictourney.tournaments.league.plots import head_to_head, leaderboard, learning, ranking
from ictourney.tournaments.record import Record
from ictourney.tournaments.sweep.plots import curves, has_losses, heat_map

_PLOTS: dict[str, Callable[[Record, Canvas], None]] = {
    "profits": profits,
    "decision": losses,
    "win-rates": win_rates,
    "network": seeds_and_reach,
    "sweep": curves,
    "heat-map": heat_map,
    "ranking": ranking,
    "leaderboard": leaderboard,
    "head-to-head": head_to_head,
    "learning": learning,
    "money": money_by_length,
}


def kinds_for(record: Record) -> list[str]:
    """The plots that this result has, with the main one first."""
    if record.command == "league":
        return [
            "ranking",
            "head-to-head",
            *(one for one in ("learning", "leaderboard") if one in record.tables),
        ]
    if record.command == "appraise":
        return ["money"]
    if record.varied:
        return ["heat-map", "sweep"] if len(record.varied) > 1 else ["sweep"]
    return ["profits", *["decision"] * has_losses(record), "win-rates", *["network"] * bool(record.drawing)]


def draw(
    record: Record,
    kind: str | None = None,
    ax: Axes | None = None,
    title: bool = True,
    panel: str | None = None,
) -> Figure:
    """One plot of the record. `Result.plot` explains the arguments."""
    kinds = kinds_for(record)
    if kind is None:
        is_one_panel = ax is not None or panel is not None
        kind = "sweep" if record.varied and is_one_panel else kinds[0]
    if kind not in kinds:
        raise InputError(f'This result has no plot "{kind}". {suggestion(kind, kinds)}')
    with Canvas(ax, title, panel) as canvas:
        _PLOTS[kind](record, canvas)
    return canvas.figure
