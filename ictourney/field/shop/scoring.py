"""Scoring a sealed trial, and turning its result into money."""

import datetime
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ictourney.field.assign.assignment import HOLDOUT_LABEL, Private
from ictourney.field.findings import flag
from ictourney.field.orders.columns import plain_ids
from ictourney.field.orders.dates import days_in, days_of
from ictourney.field.orders.filtering import Condition
from ictourney.field.orders.guessing import open_export
from ictourney.field.orders.reading import Export
from ictourney.field.score.api import Judged, Scored, Sealed, scored
from ictourney.field.score.cells import summarise
from ictourney.field.score.request import Request
from ictourney.field.score.scorecard import Scorecard
from ictourney.field.score.uncertainty import Uncertainty
from ictourney.field.shop.card import RESULT, ShopCard
from ictourney.field.shop.further_flags import Further, further_flags, how_it_is_written, scored_with
from ictourney.field.shop.hiring import Hiring
from ictourney.field.shop.history import WEEK
from ictourney.field.shop.seal import DAMAGED, Seal, open_seal
from ictourney.field.shop.tables import Progress, WeekRow
from ictourney.report.job import produce
from ictourney.support.arrays import Ints
from ictourney.support.errors import InputError, listing
from ictourney.support.tables.table import Column
from ictourney.tournaments.appraise.worth import NOBODY

# Scoring compares vendors. So the holdout of a lone vendor is scored as its rival, under this name.
_AS_A_RIVAL = "the holdout"
_ORDERS_MISSED = 10  # a stretch with no order, in which this many were to be expected, is suspect


def score(given: Request) -> ShopCard:
    return produce(RESULT, partial(_card, given), given.out, given.force)


def _card(given: Request) -> ShopCard:
    """Score the weeks so far by the sealed rules, and add the advice once the trial is over."""
    seal, name = open_seal(given.assignment)
    private = _with_past_spending(given.private, seal, name)
    options: dict[str, Any] = seal.quotes.shop.reading.model_dump() | {"missing": "zero"}
    flags = further_flags(given, options)
    options |= how_it_is_written(given)
    export = open_export(given.data, options)

    # How far the trial has got.
    days = days_in(export)
    weeks = _weeks_covered(days, seal, export.table.name)
    is_over = given.final or weeks == seal.quotes.shop.length
    progress = Progress(seal.start, seal.last_day_of(weeks), weeks, is_over, [one.flag for one in flags])
    on_gaps = list(_on_empty_weeks(days, seal, weeks))
    if on_gaps:
        flags = _with_gaps_accepted(flags, export, on_gaps[0])

    # Its days are scored as any other trial is.
    in_the_trial = [f"{options['day']}>={progress.start}", f"{options['day']}<={progress.last_day}"]
    options["where"] = [*in_the_trial, *options["where"]]
    options |= {"refund": list(_refunds_in(export)), "assignment": private}
    hiring = partial(_hiring, seal, weeks)
    sealed = Sealed(seal.counting.counted, seal.has_settled, lambda judged: hiring(judged).advised, is_over)
    found = scored_with(flags, Request(export.table, **options), partial(scored, sealed=sealed))

    card = replace(found.card, warnings=[*found.card.warnings, *on_gaps])
    # While the file may be misread, so may the money.
    is_ready = is_over and not card.context.can_be_mended
    return ShopCard.of(
        _with_the_holdout_named(card),
        seal.quotes,
        progress,
        hiring(found.judged) if is_ready else None,
        list(_week_rows(found, private, seal, weeks)),
    )


def _with_past_spending(private: Private | None, seal: Seal, name: str) -> Private:
    assert private is not None
    sealed_ids = plain_ids(Column.of(list(seal.past_spending))).cells()
    spending = dict(zip(sealed_ids, seal.past_spending.values(), strict=True))
    arms = private.labels["agent"]
    if set(arms.values) != set(seal.quotes.arms) or set(private.ids) != set(spending):
        raise InputError(f"{name}: {DAMAGED}")
    if len(seal.quotes.vendors) == 1:
        arms = Column(arms.codes, [_AS_A_RIVAL if arm == HOLDOUT_LABEL else arm for arm in arms.values])
    before = np.array([spending[unit] for unit in private.ids])
    return replace(private, labels=private.labels | {"agent": arms}, before=before)


def _arm(name: str) -> str:
    return HOLDOUT_LABEL if name == _AS_A_RIVAL else name


def _with_the_holdout_named(card: Scorecard) -> Scorecard:
    over = {"over": _arm(card.lead["over"])}
    return replace(
        card,
        winner=NOBODY if card.winner == _AS_A_RIVAL else card.winner,
        lead=card.lead | over,
        margin=card.margin | over,
        mean_rows=[replace(row, agent=_arm(row.agent)) for row in card.mean_rows],
        score_rows=[replace(row, agent=_arm(row.agent)) for row in card.score_rows],
    )


def _refunds_in(export: Export) -> Iterator[str]:
    """A sealed condition on refunds is no slip of the pen if these weeks happen to have none."""
    every_row = np.arange(len(export.table))
    for refund in export.refund:
        is_a_column = "=" not in refund or refund in (export.table.header or [])
        if is_a_column or Condition.parse(refund, export, "refund").keeps(every_row).any():
            yield refund


def _daily_orders(days: Ints) -> float:
    return float(len(days) / (np.ptp(days) + 1))


def _weeks_covered(days: Ints, seal: Seal, name: str) -> int:
    """The whole weeks of the trial that an export with orders on these days reaches."""
    start = seal.start.toordinal()
    first, last = int(days.min()), int(days.max())
    weeks = min((last - start + 1) // WEEK, seal.quotes.shop.length)
    days_missed = first - start - 1  # the shop may have been closed on the very first day
    starts_late = days_missed * _daily_orders(days) > _ORDERS_MISSED
    if starts_late or not ((days >= start) & (days < start + weeks * WEEK)).any():
        raise InputError(
            f"{name}: its orders run from {datetime.date.fromordinal(first)} to "
            f"{datetime.date.fromordinal(last)}, and the trial from {seal.start} to {seal.end}. Export all "
            "orders from before the trial's first day on, once a whole week of it has passed."
        )
    return weeks


def _on_empty_weeks(days: Ints, seal: Seal, weeks: int) -> Iterator[str]:
    with_orders = np.unique((days - seal.start.toordinal()) // WEEK)
    empty = np.setdiff1d(np.arange(weeks), with_orders)
    if len(empty) and WEEK * _daily_orders(days) > _ORDERS_MISSED:
        yield (
            f"There is no order in week {listing((empty + 1).tolist())} of the trial, so every vendor seems "
            "to add less in a week than it does."
        )


def _with_gaps_accepted(flags: list[Further], export: Export, on_gaps: str) -> list[Further]:
    """The flags that are left, once one of them has said that the column of days is right as it stands."""
    as_is = Further("as_is", export.heading("day"))
    if as_is not in flags:
        cure = f"Export the orders again. If the shop was closed, add {flag('--as-is', as_is.value)}."
        raise InputError(f"{export.table.name}: {on_gaps} {cure}")
    return [one for one in flags if one != as_is]


def _hiring(seal: Seal, weeks: int, judged: Judged) -> Hiring:
    arms = [*map(_arm, judged.cells.agents), HOLDOUT_LABEL]
    places = [arms.index(arm) for arm in seal.quotes.arms]
    means = judged.cells.means.ravel()[places]
    errors = np.sqrt(judged.found.uncertainty.by_cell().ravel()[places])
    return Hiring(seal.quotes, len(seal.past_spending), weeks, means, errors)


def _week_rows(found: Scored, private: Private, seal: Seal, weeks: int) -> Iterator[WeekRow]:
    """Each arm's mean so far, capped and adjusted as the lead is."""
    orders = found.trial.unfolded
    units = found.trial.units  # in the order of the private file
    ids = orders.labels["unit"]
    customers = private.places_of(ids.values)[ids.codes]
    week_of = (days_of(orders, found.trial.export) - seal.start.toordinal()) // WEEK
    amounts = np.nan_to_num(seal.counting.counted(orders.outcomes))
    so_far = 0 * units.outcomes  # which keeps out those whose outcome is not known
    for week in range(weeks):
        so_far = so_far + np.bincount(customers[week_of == week], amounts[week_of == week], len(units))
        cells = summarise(replace(units, outcomes=so_far), private.holdout)
        means = cells.means.ravel()
        intervals = Uncertainty(cells).interval(means, np.eye(len(means))[:, None, None])
        for place, row in enumerate(found.card.mean_rows):
            yield WeekRow(week + 1, _arm(row.agent), intervals.at(place))
