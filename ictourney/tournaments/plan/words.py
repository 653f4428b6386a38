"""The story of a plan."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from ictourney.model.scenario.schema import label_of
from ictourney.report import claims
from ictourney.report.blocks import Block, Grid, Paragraph, Section, Story, titled
from ictourney.report.formatting import OF_POSSIBLE_SALES, VISIBLE, percent, periods, share
from ictourney.stats.rows import LEFT_OUT
from ictourney.support.errors import listing
from ictourney.support.notes import kind_of
from ictourney.tournaments import words
from ictourney.tournaments.compare.notes import NO_TRICKS
from ictourney.tournaments.compare.words import given_blocks
from ictourney.tournaments.plan.tables import CurveRow, Plan, SizeRow


class _SizeWords(NamedTuple):
    verb: str
    size: str  # with a place for the number


_SIZES = {
    "market.units": _SizeWords("has", "{} customers"),
    "market.length": _SizeWords("lasts", "{}"),
    "market.rate": _SizeWords(
        "lasts until", "a campaign adds {} purchases for each customer whom it reaches,"
    ),
}


def story(plan: Plan) -> Story:
    """Every design's size in brief, then each in full, and last how they were worked out."""
    figures: list[Block] = []
    curves = []
    if plan.needs_trial:
        answer = _summary(plan)
        figures += [Paragraph(f"{row.design}: {' '.join(_on_design(plan, row))}") for row in plan.designs]
        curves = [_sizes_tried(plan, row.design) for row in plan.designs]
    else:  # every design then has the same reason
        answer = str(plan.designs[0].reason)
    urgent = [note for note in plan.notes if kind_of(note) == NO_TRICKS]
    figures += [*given_blocks(plan.given), *words.warnings(note for note in plan.notes if note not in urgent)]
    figures += [Paragraph(line, "note") for line in plan.setting]
    remarks = [Paragraph(note, "note") for note in words.remarks(plan.notes)]
    return Story(
        title=titled(plan.title, "How large must the trial be?"),
        question=(
            "We will try out the vendors, and hire the one whose customers buy most. In a small trial, luck "
            f"often picks the winner. How large must a trial be so that it {_target(plan)}?"
        ),
        answer=[Paragraph(_within_its_markets(answer, plan.setups), "advice"), *words.warnings(urgent)],
        plot="plan",
        figures=figures,
        sections=[
            Section("The sizes that were tried", curves),
            Section("How this was worked out", remarks, is_printed=True),
        ],
        has_title_on_terminal=False,  # the scenario is named below the answer
    )


def _within_its_markets(answer: str, setups: int | None) -> str:
    if setups is None or not claims.are_few(setups):
        return answer
    limit = claims.only_of_themselves(setups, "decision.setups")
    return f"{answer} That holds {claims.in_these(setups)}. {limit}"


def gaming(row: CurveRow) -> Iterator[str]:
    """A sentence on the tricks at one point of a curve of losses, if there are any."""
    if row.gamed.value >= VISIBLE:
        yield (
            f"Vendors then play a trick {share(row.gamed)} of the time ({listing(row.tricks, 2)}), "
            "which sells less in order to win."
        )


def _target(plan: Plan) -> str:
    if plan.loss is None:
        return f"picks the best vendor {100 * plan.power:g}% of the time"
    return f"loses at most {100 * plan.loss:g}% {OF_POSSIBLE_SALES}"


def _summary(plan: Plan) -> str:
    """Every design's answer in two sentences, since a reader may stop there."""
    sized = [f"{_size(plan, row.size)} under {row.design}" for row in plan.designs if row.size]
    failing = [row.design for row in plan.designs if not row.size]
    target = _target(plan) + (" if none cheats" if plan.loss is None else "")
    if not sized:
        return f"No trial {target}, under any of these designs."
    summary = f"The smallest trial that {target} {_SIZES[plan.key].verb} {', or '.join(sized)}."
    return f"{summary} No size is enough under {listing(failing)}." if failing else summary


def _size(plan: Plan, size: float) -> str:
    number = periods(size, plan.period) if plan.key == "market.length" else f"{size:,.12g}"
    return _SIZES[plan.key].size.format(number)


def _on_design(plan: Plan, row: SizeRow) -> Iterator[str]:
    if row.size is None:
        yield f"No size {_target(plan)}. {row.reason}"
    elif plan.loss is not None:
        yield f"{plan.key} = {row.size:.12g} loses {percent(row.loss)}."
        yield from gaming(row)
    else:
        power = percent(row.power)
        yield f"{plan.key} = {row.size:.12g} picks the best vendor {power} of the time, if none cheats."
        yield from _how_sure(row)


def _how_sure(row: SizeRow) -> Iterator[str]:
    if row.size_low is None or row.size_low is LEFT_OUT:
        return
    if row.size_high is None:
        yield (
            "The simulation cannot rule out that no size is enough. Raise decision.setups, the number of "
            "markets to simulate."
        )
    elif row.size_low < row.size_high:
        yield f"The size needed lies between {row.size_low:,.12g} and {row.size_high:,.12g}."


def _sizes_tried(plan: Plan, design: str) -> Grid:
    points = [point for point in plan.curve if point.design == design]
    # Where the curve is flat, its first point stands for the rest.
    stretches = groupby(points, key=lambda point: round(plan.figure(point).value, 3))
    shown = [next(stretch) for _, stretch in stretches]
    cells = [[f"{point.size:,.12g}", percent(plan.figure(point))] for point in shown]
    header = [label_of(plan.key).heading, "Best wins if none cheats" if plan.loss is None else "Sales lost"]
    return Grid(f"Under {design}", header, cells)
