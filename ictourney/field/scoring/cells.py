"""The rows of a real trial, summed up by block, group and agent."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ictourney.field.scoring.rows import Rows
from ictourney.inputs import limits
from ictourney.inputs.errors import InputError, counted, listing, suggestion
from ictourney.inputs.table import Column
from ictourney.networks.groups import label_order
from ictourney.runtime.arrays import Floats, Ints

_MOST_ARMS = 1000


class Fit(NamedTuple):
    """The units whose outcomes are known, under a mean for each cell and a slope for each arm (Lin, 2013)."""

    cell: Ints  # flat
    outcomes: Floats
    residuals: Floats
    clusters: Ints | None
    # With values from before the trial: each unit's distance from its cell's mean of them, and by cell that
    # mean's distance from its group's and block's. Both are scaled so that each arm's first sum to 1 in
    # squares.
    within: Floats | None = None
    between: Floats | None = None


@dataclass(frozen=True)
class Cells:
    """Arrays are `[block, group, agent + 1]`, with the held-out cell last."""

    agents: list[str]
    assigned: Floats
    observed: Floats
    means: Floats
    fit: Fit


def summarise(rows: Rows, holdout: str | None) -> Cells:
    name = rows.table.name
    labels = rows.labels
    outcomes = rows.outcomes
    arms = labels["agent"]
    agents = _agents(rows, holdout)
    strata = [labels.get(what, Column(np.zeros(1, dtype=int), [""])) for what in ("block", "group")]
    shape = (len(strata[0].values), len(strata[1].values), len(agents) + 1)
    if math.prod(shape[:2]) * len(agents) > max(len(outcomes), 10**5):
        raise InputError(
            f"{name}: there are more cells than units, so some are empty. Check the group and block columns."
        )
    place = np.array([-1 if arm == holdout else agents.index(arm) for arm in arms.values]) % shape[2]
    cell = (strata[0].codes * shape[1] + strata[1].codes) * shape[2] + place[arms.codes]
    assigned = np.bincount(cell, minlength=math.prod(shape)).astype(np.float64)
    known = ~np.isnan(outcomes) if np.isnan(outcomes).any() else slice(None)
    cell = cell[known]
    outcomes = outcomes[known]
    observed = np.bincount(cell, minlength=len(assigned)).astype(np.float64)
    for block, group, agent in np.argwhere(
        observed.reshape(shape)[..., : len(agents) + (holdout is not None)] == 0
    ):
        within = "".join(
            f' in {what} "{column.values[index]}"'
            for what, column, index in zip(("block", "group"), strata, (block, group), strict=True)
            if what in labels
        )
        raise rows.refusal(
            f'"{[*agents, holdout][agent]}" has no outcome{within}, so that cell is empty. '
            "Add its rows. If each agent had a group to itself, leave the group option out."
        )
    means = np.bincount(cell, outcomes, len(observed)) / np.maximum(observed, 1)
    fit = Fit(
        cell,
        outcomes,
        outcomes - means[cell],
        labels["cluster"].codes[known] if "cluster" in labels else None,
    )
    if rows.before is not None:
        means, fit = _adjusted(means, fit, rows.before[known], observed, shape[2])
    return Cells(agents, assigned.reshape(shape), observed.reshape(shape), means.reshape(shape), fit)


def _agents(rows: Rows, holdout: str | None) -> list[str]:
    name = rows.table.name
    arms = rows.labels["agent"].values
    if holdout is not None and holdout not in arms:
        raise rows.refusal(f'no row has the holdout label "{holdout}". {suggestion(holdout, arms)}')
    agents = sorted(set(arms) - {holdout}, key=label_order)
    if len(agents) < 2:
        raise rows.refusal(
            f"there is only {counted(len(agents), 'agent')} ({listing(agents)}), and a trial needs two. "
            "Check the agent column."
        )
    limits.require_at_most(len(agents), _MOST_ARMS, "agents", name)
    return agents


def _adjusted(means: Floats, fit: Fit, before: Floats, observed: Floats, arms: int) -> tuple[Floats, Fit]:
    """A missing value from before counts as the mean of its group and block."""
    stratum, arm = np.divmod(fit.cell, arms)
    totals = np.bincount(stratum, np.nan_to_num(before))
    counts = np.bincount(stratum, ~np.isnan(before))
    centred = np.nan_to_num(before - (totals / np.maximum(counts, 1))[stratum])
    between = np.bincount(fit.cell, centred, len(means)) / np.maximum(observed, 1)
    within = centred - between[fit.cell]
    lengths = np.sqrt(np.bincount(arm, within**2, arms))
    scales = np.divide(
        1, lengths, out=np.zeros(arms), where=lengths > 1e-9 * np.nanmax(abs(before), initial=0)
    )
    within = within * scales[arm]
    between = (between.reshape(-1, arms) * scales).ravel()
    slopes = np.bincount(arm, within * fit.residuals, arms)
    adjusted = fit._replace(residuals=fit.residuals - slopes[arm] * within, within=within, between=between)
    return means - np.tile(slopes, len(means) // arms) * between, adjusted
