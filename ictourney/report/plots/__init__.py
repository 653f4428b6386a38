"""Plots of a result, as matplotlib figures."""

from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ictourney.inputs.errors import InputError, suggestion
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.decision import losses
from ictourney.report.plots.league import head_to_head, learning, ranking
from ictourney.report.plots.money import money_by_length
from ictourney.report.plots.network import seeds_and_reach
from ictourney.report.plots.profits import profits
from ictourney.report.plots.sweeps import curves, heat_map
from ictourney.report.plots.win_rates import win_rates
from ictourney.results.record import Record

_PLOTS: dict[str, Callable[[Record, Canvas], None]] = {
    "profits": profits,
    "decision": losses,
    "win-rates": win_rates,
    "network": seeds_and_reach,
    "sweep": curves,
    "heat-map": heat_map,
    "ranking": ranking,
    "head-to-head": head_to_head,
    "learning": learning,
    "money": money_by_length,
}


def kinds_for(record: Record) -> list[str]:
    """The plots that this result has, with the main one first."""
    if record.command == "league":
        return ["ranking", "head-to-head", *["learning"] * ("learning" in record.tables)]
    if record.command == "appraise":
        return ["money"]
    if record.varied:
        return ["heat-map", "sweep"] if len(record.varied) > 1 else ["sweep"]
    has_losses = any(row["loss"] is not None for row in record.tables.get("decision", []))
    return ["profits", *["decision"] * has_losses, "win-rates", *["network"] * bool(record.drawing)]


def draw(record: Record, kind: str | None = None, ax: Axes | None = None, title: bool = True) -> Figure:
    kinds = kinds_for(record)
    if kind is not None and kind not in kinds:
        raise InputError(f'This result has no plot "{kind}". {suggestion(kind, kinds)}')
    with Canvas(ax, title) as canvas:
        _PLOTS[kind or kinds[0]](record, canvas)
    return canvas.figure
