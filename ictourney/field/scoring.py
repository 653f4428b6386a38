"""Decide a real experiment."""

import math
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from ictourney.analysis.rows import Row, with_interval
from ictourney.analysis.samples import LEVEL, Estimate
from ictourney.designs import scores
from ictourney.designs.base import Outcomes, Trial
from ictourney.designs.entry import find_transform
from ictourney.designs.rules import Rules, Ruling
from ictourney.designs.single_test_set import SingleTestSet
from ictourney.designs.two_group import HIGHEST_ESTIMATED_GAMMA, TwoGroup, estimated_gamma, unmixed
from ictourney.field.cells import Cells, fold_units, summarise
from ictourney.field.scorecard import Scorecard
from ictourney.field.sheets import label_warnings, labels_in, numbers_in, open_sheet
from ictourney.field.uncertainty import Pooled, transform_slopes
from ictourney.inputs.errors import InputError, suggestion
from ictourney.runtime.arrays import Floats

ColumnName = str | int


def score(
    data: Any,
    agent: ColumnName,
    outcome: ColumnName,
    group: ColumnName | None = None,
    block: ColumnName | None = None,
    gamma: float | None = None,
    *,
    unit: ColumnName | None = None,
    fold: str = "mean",
    holdout: str | None = None,
    base_rate: float | None = None,
    transform: str | scores.Transform = "identity",
    combine: str = "sum",
    decimal: str | None = None,
    **reading: Any,
) -> Scorecard:
    """Score a DataFrame or a file with a row for each unit: by the mean or, with `group`, as two-group
    does.
    """
    for option, value, choices in (
        ("fold", fold, ("mean", "sum")),
        ("combine", combine, ("sum", "majority")),
        ("decimal", decimal or ".", (".", ",")),
    ):
        if value not in choices:
            raise InputError(f'{option} cannot be "{value}". {suggestion(str(value), choices)}')
    is_split = group is not None or holdout is not None
    design = (
        TwoGroup(0.0 if holdout is None else 0.5) if is_split else SingleTestSet()
    )  # any share turns it on
    rules = Rules("score", design, find_transform(transform, "transform"), combine)
    _require_gamma(gamma, base_rate, holdout, is_split and rules.transform is not scores.identity)

    table = open_sheet(data, [agent, outcome, group, block, unit], reading)
    named = {"agent": agent, "group": group, "block": block}
    labels = {what: labels_in(table, name, what) for what, name in named.items() if name is not None}
    outcomes, notes = (
        numbers_in(table, outcome, "outcome", decimal),
        [f"{table.name}: {note}." for note in table.notes],
    )
    notes += [note for what, column in labels.items() for note in label_warnings(what, column)]
    if unit is not None:
        labels, folded = fold_units(table, labels_in(table, unit, "unit"), labels, outcomes, fold)
        notes.append(
            f"{len(outcomes):,} rows ({np.isnan(outcomes).sum():,} missing) were folded into "
            f"{len(folded):,} units by their {fold}."
        )
        outcomes = folded
    cells = summarise(table.name, labels, outcomes, None if holdout is None else str(holdout))
    notes += cells.notes + _assumptions(group, block, gamma, holdout, base_rate)
    trial = (
        Trial(len(cells.agents), (), gamma or 0.0, base_rate or 0.0)
        if is_split
        else Trial(len(cells.agents), ())
    )
    return _decide(cells, rules, trial, notes)


def _require_gamma(
    gamma: float | None, base_rate: float | None, holdout: str | None, is_needed: bool
) -> None:
    if gamma is not None and not (isinstance(gamma, Real) and 0 <= gamma <= 1):
        raise InputError(f"gamma cannot be {gamma!r}. Give a number from 0 to 1.")
    if base_rate is not None and not (isinstance(base_rate, Real) and math.isfinite(base_rate)):
        raise InputError(f"The base rate cannot be {base_rate!r}. Give a number.")
    if gamma is not None and holdout is not None:
        raise InputError("A holdout estimates gamma. Give gamma or holdout, not both.")
    if is_needed and holdout is None and gamma in (None, 1):
        raise InputError("With groups, a transform needs a known gamma below 1. Give gamma or a holdout.")


def _assumptions(
    group: object, block: object, gamma: float | None, holdout: str | None, base_rate: float | None
) -> list[str]:
    notes = ["Estimates are summed over blocks."] if block is not None else []
    if group is not None:
        notes.append(
            "An estimate adds up the groups' means: divide by the number of groups for a mean per unit."
        )
    if holdout is not None:
        notes.append(
            "Gamma rests on held-out units getting the same share of every campaign as a rival's units do, "
            "and on a base rate of exactly "
            f"{base_rate or 0:g}{' (none was given)' if base_rate is None else ''}."
        )
    elif group is None:
        if gamma is not None or base_rate is not None:
            notes.append(
                "Without a group column the estimate is the plain mean: gamma and the base rate are not used."
            )
    elif gamma is None:
        notes.append(
            "The estimates assume gamma = 0, that is, no spillover. The winner is the same for any gamma."
        )
    elif gamma == 1:
        notes.append("At gamma = 1 the estimates are undefined. Scores are the weighted sums of cell means.")
    return notes


def _decide(cells: Cells, rules: Rules, trial: Trial, notes: list[str]) -> Scorecard:
    # Groups are weighted by the units assigned, so that missing outcomes do not shift the weights.
    totals = cells.means * cells.assigned
    ruling = rules.decide(trial, totals[None], cells.assigned[None])
    pooled = Pooled.of(cells, Outcomes.from_cells(totals, cells.assigned), trial.base_rate)
    has_holdout, has_estimates = bool(cells.assigned[..., -1].any()), rules.traits.has_estimates(trial)
    slopes = pooled.slopes(partial(_statistics, gamma=None if has_holdout else trial.gamma * has_estimates))
    estimates = pooled.interval(ruling.statistics[0].sum(axis=0), slopes) if has_estimates else None
    standings = scores.standings(ruling.scores, rules.combine)[0]
    winner, runner_up = np.lexsort((-standings, -ruling.wins[0]))[:2].tolist()
    leads = _leads(pooled, slopes, ruling, rules, winner)
    is_tied = ruling.wins[0, winner] < 1
    if is_tied:
        notes.append("The top score is tied. The first of the tied agents is named.")
    if rules.transform is scores.negative_reciprocal and ruling.statistics.min() < 0:
        notes.append("Warning: a statistic is negative, and -1/T ranks it above every positive one.")
    rows = [
        {
            "agent": name,
            "units": int(cells.observed[..., index].sum()),
            "missing": int((cells.assigned - cells.observed)[..., index].sum()),
            **with_interval("estimate", estimates, index, prefix=""),
            "score": float(standings[index]) if np.isfinite(standings[index]) else None,
        }
        for index, name in enumerate(cells.agents)
    ]
    return Scorecard(
        winner=cells.agents[winner],
        decisive=bool((np.delete(leads.low, winner) > 0).all() and not is_tied),
        margin={"over": cells.agents[runner_up], **with_interval("value", leads, runner_up, prefix="")},
        gamma=_gamma(pooled, notes) if has_holdout else None,
        notes=notes,
        _rows=rows,
    )


def _raw_gamma(pooled: Floats) -> Floats:
    """Not clipped, so that it keeps its slope at the ends."""
    held = pooled[:, -1:]
    return np.asarray(held / (pooled[:, :-1].sum(axis=1, keepdims=True) - (pooled.shape[1] - 2) * held))


def _statistics(pooled: Floats, gamma: float | None) -> Floats:
    return unmixed(pooled[:, :-1], _raw_gamma(pooled) if gamma is None else gamma, 0.0)


def _leads(pooled: Pooled, slopes: Floats, ruling: Ruling, rules: Rules, winner: int) -> Estimate:
    """The winner's lead in score over each agent."""
    statistics, standings = ruling.statistics[0], scores.standings(ruling.scores, rules.combine)[0]
    with np.errstate(invalid="ignore"):  # two scores of minus infinity have no difference
        lead = standings[winner] - standings
    if rules.combine == "sum":
        of_scores = slopes * transform_slopes(rules.transform, statistics, pooled.errors(slopes))[..., None]
        return pooled.interval(lead, of_scores[:, [winner]] - of_scores)
    if not np.isfinite(pooled.errors(slopes)).all():
        return Estimate(lead, lead * np.nan, lead * np.nan)
    won = pooled.blocks_won(statistics, slopes, rules.transform)
    return Estimate(lead, *np.quantile(won[:, [winner]] - won, [(1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=0))


def _gamma(by_block: Pooled, notes: list[str]) -> Row:
    pooled = Pooled(
        *(part.sum(axis=0, keepdims=True) for part in (by_block.values, by_block.variances, by_block.doubts))
    )
    value = estimated_gamma(pooled.values[:, :-1], pooled.values[:, -1])
    if (estimated_gamma(by_block.values[:, :-1], by_block.values[:, -1]) >= HIGHEST_ESTIMATED_GAMMA).any():
        notes.append("Warning: held-out units bought as much as the others, so the estimates mean little.")
    if len(by_block.values) > 1:
        notes.append("Each block's estimates use its own gamma. The one shown is pooled.")
    estimate = pooled.interval(value, pooled.slopes(_raw_gamma))
    return with_interval("value", Estimate(*(part.clip(0, 1) for part in estimate)), 0, prefix="")
