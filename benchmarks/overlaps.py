"""A finding: what a best reply gains under two-group as campaigns overlap more. It writes overlap.png."""

from pathlib import Path
from typing import Any, NamedTuple

from common import Report

import ictourney
from ictourney.play.options import prepare
from ictourney.play.playing import play_setup
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import GREY, series
from ictourney.report.plots.style import rendered
from ictourney.stats.estimates import Figure
from ictourney.stats.samples import Sample
from ictourney.support.memo import Memo
from ictourney.tournaments.compare.notes import OVERLAP_THAT_MATTERS

_SETUPS = 8
_RIVALRIES = ("first-come", "none")


class Point(NamedTuple):
    overlap: Figure
    gains: dict[str, Figure]  # by rivalry, for the agent who gains more on average
    verdicts: dict[str, str]  # by rivalry


def overlap(report: Report) -> None:
    """Word of mouth is made ever more likely to pass, so that campaigns grow into each other."""
    email = {"market.network": str(report.data / "networks/email-Eu-core.txt"), "market.directed": False}
    families = {
        "The small world of race": ("race", {}, (0.22, 0.27, 0.3, 0.33, 0.36, 0.4, 0.5)),
        "The default two towns": ("default", {}, (0.05, 0.065, 0.073, 0.08, 0.09, 0.1)),
        "email-Eu-core": ("default", email, (0.01, 0.015, 0.017, 0.02, 0.025, 0.03)),
    }
    points = {}
    for name, (scenario, settings, probabilities) in families.items():
        print(name)
        points[name] = [_measure(scenario, settings | {"market.probability": one}) for one in probabilities]
    Path("overlap.png").write_bytes(_drawn(points))

    every_point = [point for family in points.values() for point in family]
    first = min(point.overlap.value for point in every_point if point.verdicts["first-come"] == "gameable")
    report.check(
        first >= OVERLAP_THAT_MATTERS,
        f"with the race, two-group is gameable from an overlap of {first:.0%}; "
        f"the warning starts at {OVERLAP_THAT_MATTERS:.0%}",
    )


def _measure(scenario: str, settings: dict[str, Any]) -> Point:
    settings = settings | {
        "setups": _SETUPS,
        "rounds": 4096 * _SETUPS,
        "market.worlds": 4096,
        "designs": ["two-group"],
        "decision.setups": 0,
    }
    naturals = prepare(scenario, {"overrides": settings | {"strategies": [], "rounds": _SETUPS}})
    overlaps = Sample.across([play_setup(naturals, index, Memo()).overlap for index in range(_SETUPS)])
    point = Point(overlaps.estimate().at(), {}, {})
    line = f"     probability {settings['market.probability']}: overlap {_in_points(point.overlap)}"
    for rivalry in _RIVALRIES:
        search = {"market.rivalry": rivalry, "strategies": [{"use": "best-response", "effort": 2000}]}
        result = ictourney.compare(scenario, overrides=settings | search)
        best = result.deviations.query("rivals == 'natural'").sort_values("profit").iloc[-1]
        point.gains[rivalry] = Figure(best.profit, best.low, best.high)
        point.verdicts[rivalry] = result.designs.verdict[0]
        line += f"; {rivalry} {_in_points(point.gains[rivalry])}, {point.verdicts[rivalry]}"
    print(line, flush=True)
    return point


def _in_points(figure: Figure) -> str:
    return "{:.1f} ({:.1f} to {:.1f})".format(*(100 * part for part in figure))


def _drawn(points: dict[str, list[Point]]) -> bytes:
    with Canvas() as canvas:
        axes = canvas.axes(4.2)
        axes.axvline(100 * OVERLAP_THAT_MATTERS, color=GREY, linewidth=0.8, linestyle=":")
        axes.text(100 * OVERLAP_THAT_MATTERS + 1, 55, "compare warns\nfrom here", color=GREY, size="small")
        for index, family in enumerate(points.values()):
            overlaps = [100 * point.overlap.value for point in family]
            for rivalry, look in zip(_RIVALRIES, ({}, {"linestyle": "--", "fillstyle": "none"}), strict=True):
                gains = [point.gains[rivalry] for point in family]
                errors = [[100 * (g.value - g.low) for g in gains], [100 * (g.high - g.value) for g in gains]]
                heights = [100 * gain.value for gain in gains]
                axes.errorbar(overlaps, heights, errors, elinewidth=0.8, **series(index), **look)
        axes.set(
            xlabel="Overlap of the honest campaigns, %", ylabel="Gain under two-group, points of win rate"
        )
        canvas.title("With the race (solid lines), and without (dashed)")
        canvas.legend(axes.containers[::2], list(points))
    return rendered(canvas.figure, "png")
