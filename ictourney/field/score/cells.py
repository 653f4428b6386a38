"""The rows of a real trial, summed up by block, group and agent."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ictourney.field.orders.reading import Rows
from ictourney.networks.groups import label_order
from ictourney.support import limits
from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import counted, listing, suggestion
from ictourney.support.tables.table import Column

_MOST_ARMS = 1000
_MANY_CELLS = 100_000  # with fewer, it costs little to look for the one that is empty


class Fit(NamedTuple):
    """The units whose outcomes are known, under a mean for each cell and a slope for each arm (Lin, 2013)."""

    cell: Ints  # [unit]: its place in the flattened cells
    outcomes: Floats
    residuals: Floats
    clusters: Ints | None
    # The next two need values from before the trial. Both are scaled so that an arm's squares of `within`
    # sum to 1.
    within: Floats | None = None  # [unit]: its value's distance from its cell's mean
    between: Floats | None = None  # [cell]: that mean's distance from the mean of its group and block


@dataclass(frozen=True)
class Cells:
    """Arrays are `[block, group, arm]`. The arms are the agents, and last the holdout."""

    agents: list[str]
    assigned: Floats  # units
    observed: Floats  # units whose outcome is known
    means: Floats
    fit: Fit

    @property
    def leverages(self) -> Floats:
        """`[unit]`: how much its own outcome decides the value that is fitted to it, from 0 to 1."""
        by_mean = (1 / np.maximum(self.observed.ravel(), 1))[self.fit.cell]
        return by_mean if self.fit.within is None else by_mean + self.fit.within**2


def summarise(rows: Rows, holdout: str | None) -> Cells:
    """From a row for each unit."""
    agents = _agents(rows, holdout)
    cell, shape = _place_in_cells(rows, agents, holdout)
    assigned = np.bincount(cell, minlength=math.prod(shape)).astype(np.float64)

    is_missing = np.isnan(rows.outcomes)
    known = ~is_missing if is_missing.any() else slice(None)  # a slice copies nothing
    cell = cell[known]
    outcomes = rows.outcomes[known]
    observed = np.bincount(cell, minlength=len(assigned)).astype(np.float64)
    _require_outcomes(rows, observed.reshape(shape), agents if holdout is None else [*agents, holdout])

    means = np.bincount(cell, outcomes, len(observed)) / np.maximum(observed, 1)
    clusters = rows.labels["cluster"].codes[known] if "cluster" in rows.labels else None
    fit = Fit(cell, outcomes, outcomes - means[cell], clusters)
    if rows.before is not None:
        means, fit = _adjusted(means, fit, rows.before[known], observed, arms=shape[2])
    return Cells(agents, assigned.reshape(shape), observed.reshape(shape), means.reshape(shape), fit)


def _place_in_cells(rows: Rows, agents: list[str], holdout: str | None) -> tuple[Ints, tuple[int, int, int]]:
    """Each unit's cell, and the shape of the cells."""
    all_alike = Column(np.zeros(1, dtype=int), [""])
    blocks = rows.labels.get("block", all_alike)
    groups = rows.labels.get("group", all_alike)
    shape = (len(blocks.values), len(groups.values), len(agents) + 1)
    if shape[0] * shape[1] * len(agents) > max(len(rows.outcomes), _MANY_CELLS):
        raise rows.refusal(
            "there are more cells than customers, so some are empty. Check the group and block columns."
        )
    arms = rows.labels["agent"]
    arm_of_label = np.array(
        [len(agents) if label == holdout else agents.index(label) for label in arms.values]
    )
    stratum = blocks.codes * shape[1] + groups.codes
    return stratum * shape[2] + arm_of_label[arms.codes], shape


def _require_outcomes(rows: Rows, observed: Floats, arms: list[str]) -> None:
    """Refuse a trial in which some arm has no outcome in some block or group."""
    for block, group, arm in np.argwhere(observed[..., : len(arms)] == 0):
        places = [("block", block), ("group", group)]
        within = [
            f' in {what} "{rows.labels[what].values[code]}"' for what, code in places if what in rows.labels
        ]
        cure = "Add its rows."
        if "block" in rows.labels and not observed[block, :, arm].any():
            cure = (
                "Add its rows, give that block's rows the label of another, or leave them out with --where."
            )
        elif "group" in rows.labels:
            cure = "Add its rows. If each vendor had a group to itself, leave the group option out."
        raise rows.refusal(f'"{arms[arm]}" has no outcome{"".join(within)}, so that cell is empty. {cure}')


def _agents(rows: Rows, holdout: str | None) -> list[str]:
    name = rows.table.name
    arms = rows.labels["agent"].values
    if holdout is not None and holdout not in arms:
        raise rows.refusal(f'no row has the holdout label "{holdout}". {suggestion(holdout, arms)}')
    agents = sorted(set(arms) - {holdout}, key=label_order)
    if len(agents) < 2:
        raise rows.refusal(
            f"there is only {counted(len(agents), 'vendor')} ({listing(agents)}), and a trial needs two. "
            "Check the column that --agent names."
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

    # An arm whose values from before do not vary gets no slope.
    lengths = np.sqrt(np.bincount(arm, within**2, arms))
    varies = lengths > 1e-9 * np.nanmax(abs(before), initial=0)
    scales = np.divide(1, lengths, out=np.zeros(arms), where=varies)
    within = within * scales[arm]
    between = (between.reshape(-1, arms) * scales).ravel()

    slopes = np.bincount(arm, within * fit.residuals, arms)
    adjusted = fit._replace(residuals=fit.residuals - slopes[arm] * within, within=within, between=between)
    return means - np.tile(slopes, len(means) // arms) * between, adjusted
