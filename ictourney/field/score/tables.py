"""What `score` measures: the rows of its two tables, and the card that holds them with the verdict."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ictourney.field.orders.dates import Period
from ictourney.field.orders.doubts import Doubt
from ictourney.field.orders.reading import Rows
from ictourney.field.score.cells import Cells, summarise
from ictourney.field.score.estimates import Estimates
from ictourney.field.score.uncertainty import Uncertainty
from ictourney.stats.estimates import UNDEFINED, Figure
from ictourney.stats.rows import Row, TypedRow


@dataclass(frozen=True)
class MeanRow(TypedRow):
    table = "means"
    main_figure = "mean"

    agent: str  # or the holdout's label
    units: int
    buyers: int
    mean: Figure
    lift: Figure


@dataclass(frozen=True)
class ScoreRow(TypedRow):
    table = "scores"
    main_figure = "estimate"

    agent: str
    units: int
    missing: int  # units whose outcome is not known
    estimate: Figure
    score: float | None


@dataclass(frozen=True)
class DoubtRow(TypedRow):
    table = "doubts"

    column: str
    rows: int
    amount: float
    leave_out: list[str]  # flags, in POSIX's quoting
    keep: list[str]

    @classmethod
    def of(cls, doubt: Doubt) -> "DoubtRow":
        leave_out = [flag.posix for flag in doubt.leave_out]
        return cls(doubt.column, len(doubt.amounts), doubt.amount, leave_out, [doubt.keep.posix])


TABLES = (MeanRow, ScoreRow, DoubtRow)


class Corrections(NamedTuple):
    """How the estimates differ from the plain means."""

    for_before: bool
    base_rate: float
    gamma: float
    strata: list[str]  # any of "group" and "block"
    by_size: bool


@dataclass(frozen=True, kw_only=True)
class Context:
    """What the words need, besides the members that users see."""

    unit: str  # the word for one
    ids: str | None  # the heading of the units' ids
    holdout: str | None
    period: Period | None
    corrections: Corrections
    knows_gamma: bool
    knows_base_rate: bool
    follows_sales: bool  # whether the score ranks the agents as their sales do
    unclear: list[str]  # the agents over which the lead is not clear
    notes: list[str]  # of the steps and checks, without their reasons and warnings
    tells_of_spillover: bool
    is_misread: bool  # or may be, so that the figures mean nothing yet
    can_be_mended: bool  # whether anything can still be done about a reason
    invites_another_look: bool  # whether the reader may be tempted to score again until a lead is clear


@dataclass(frozen=True, kw_only=True, repr=False)
class Card:
    """The data of a `Scorecard`. docs/reference/field.md describes the members that users see."""

    winner: str
    decisive: bool
    lead: Row
    margin: Row
    gamma: Row | None
    chance_ahead: float | None
    lottery: Row | None
    reasons: list[str]
    flags: list[str]
    warnings: list[str]
    passed: list[str]
    units: dict[str, list[str]] | None
    rows: Row
    scored: Row

    score_rows: list[ScoreRow]
    mean_rows: list[MeanRow]
    doubt_rows: list[DoubtRow]
    context: Context


def plain_means(units: Rows, cells: Cells, found: Estimates, holdout: str | None) -> list[MeanRow]:
    """Groups, blocks and values from before play no part in the means. Clusters still widen the intervals.

    With values from before, the lift is adjusted as the lead is.
    """
    uncertainty = found.uncertainty
    if cells.means[..., 0].size > 1 or units.before is not None:
        cells = summarise(replace(units.without_labels("group", "block"), before=None), holdout)
        uncertainty = Uncertainty(cells)
    means = cells.means.ravel()
    arms = np.eye(len(means))[:, None, None]
    own = uncertainty.interval(means, arms)
    lifts = uncertainty.interval(means - means[-1], arms - arms[-1]) if holdout is not None else None
    if lifts and units.before is not None:
        over_holdout = (np.eye(len(means)) - np.eye(len(means))[-1]) / found.total_weight
        lifts = found.uncertainty.interval(over_holdout @ found.pooled, found.weights(over_holdout))
    buyers = np.bincount(cells.fit.cell, cells.fit.outcomes > 0, len(means))

    rows = []
    for arm, name in enumerate(cells.agents if holdout is None else [*cells.agents, holdout]):
        lift = lifts.at(arm) if lifts and name != holdout else UNDEFINED
        rows.append(MeanRow(name, int(cells.observed.ravel()[arm]), int(buyers[arm]), own.at(arm), lift))
    return rows


def score_rows(cells: Cells, found: Estimates) -> list[ScoreRow]:
    rows = []
    for agent, name in enumerate(cells.agents):
        units = int(cells.observed[..., agent].sum())
        missing = int(cells.assigned[..., agent].sum()) - units
        score = finite_or_none(found.standings[agent])
        rows.append(ScoreRow(name, units, missing, found.estimates.at(agent), score))
    return rows


def finite_or_none(figure: float) -> float | None:
    return float(figure) if math.isfinite(figure) else None
