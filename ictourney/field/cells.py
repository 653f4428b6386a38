"""The rows of a real experiment, summed up by block, group and agent."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ictourney.inputs import limits
from ictourney.inputs.errors import InputError, counted, listing, suggestion
from ictourney.inputs.table import Column, Table
from ictourney.networks.groups import label_order
from ictourney.runtime.arrays import Floats, Ints

_MOST_ARMS = 1000
# A random split is even to within one unit, so this ratio means something else happened.
_UNEQUAL = 1.25


@dataclass(frozen=True)
class Cells:
    """Arrays are `[block, group, agent + 1]`, with the held-out cell last."""

    agents: list[str]
    assigned: Floats
    observed: Floats
    means: Floats
    variances: Floats  # of each mean; NaN for a cell of one unit
    notes: list[str]


def fold_units(
    table: Table, units: Column, labels: dict[str, Column], outcomes: Floats, fold: str
) -> tuple[dict[str, Column], Floats]:
    """One row for each unit. A mean skips the missing rows, and a sum with a missing row is missing."""
    firsts = np.unique(units.codes, return_index=True)[1]
    for what, column in labels.items():
        for row in np.flatnonzero(column.codes != column.codes[firsts][units.codes]):
            first = firsts[units.codes[row]]
            raise InputError(
                f'{table.place(int(row))}: unit "{units.values[units.codes[row]]}" is under two {what}s, '
                f'"{column.values[column.codes[first]]}" ({table.row_word} {table.lines[first]}) and '
                f'"{column.values[column.codes[row]]}". Give each unit one {what}.'
            )
    if fold == "sum":
        folded = np.bincount(units.codes, outcomes)
    else:
        totals, rows = (
            np.bincount(units.codes, np.nan_to_num(outcomes)),
            np.bincount(units.codes, ~np.isnan(outcomes)),
        )
        folded = np.divide(totals, rows, out=np.full(len(rows), np.nan), where=rows > 0)
    return {
        what: Column(column.codes[firsts], column.values) for what, column in labels.items()
    }, folded.astype(np.float64)


def summarise(name: str, labels: dict[str, Column], outcomes: Floats, holdout: str | None) -> Cells:
    arms = labels["agent"]
    if holdout is not None and holdout not in arms.values:
        raise InputError(
            f'{name}: no row has the holdout label "{holdout}". {suggestion(holdout, arms.values)}'
        )
    agents = sorted(set(arms.values) - {holdout}, key=label_order)
    if len(agents) < 2:
        raise InputError(
            f"{name}: there is only {counted(len(agents), 'agent')} ({listing(agents)}), "
            "and a contest needs two. Check the agent column."
        )
    limits.require_at_most(len(agents), _MOST_ARMS, "agents", name)
    strata = [labels.get(what, Column(np.zeros(1, dtype=int), [""])) for what in ("block", "group")]
    shape = (len(strata[0].values), len(strata[1].values), len(agents) + 1)
    if math.prod(shape[:2]) * len(agents) > max(len(outcomes), 10**5):
        raise InputError(
            f"{name}: there are more cells than units, so some are empty. Check the group and block columns."
        )
    place = np.array([-1 if arm == holdout else agents.index(arm) for arm in arms.values]) % shape[2]
    cell = (strata[0].codes * shape[1] + strata[1].codes) * shape[2] + place[arms.codes]

    def total(cells: Ints, values: Floats | None = None) -> Floats:
        return np.bincount(cells, values, math.prod(shape)).astype(np.float64)

    assigned, is_known = total(cell), ~np.isnan(outcomes)
    if not is_known.all():
        cell, outcomes = cell[is_known], outcomes[is_known]
    observed = total(cell)
    means = total(cell, outcomes) / np.maximum(observed, 1)
    squares = total(cell, (outcomes - means[cell]) ** 2)
    variances = np.where(observed == 1, np.nan, squares / np.maximum(observed * (observed - 1), 1))

    def within(block: int, group: int) -> str:
        parts = [
            f' in {what} "{column.values[index]}"'
            for what, column, index in zip(("block", "group"), strata, (block, group), strict=True)
            if what in labels
        ]
        return "".join(parts)

    assigned, observed = assigned.reshape(shape), observed.reshape(shape)
    for block, group, agent in np.argwhere(observed[..., : len(agents) + (holdout is not None)] == 0):
        raise InputError(
            f'{name}: "{[*agents, holdout][agent]}" has no outcome{within(block, group)}, '
            "so that cell is empty. "
            "Add its rows. If each agent had a group to itself, leave the group option out."
        )
    notes = list(_notes(agents, assigned, observed))
    sizes = observed[..., :-1]
    for block, group in np.argwhere(sizes.max(axis=2) > _UNEQUAL * sizes.min(axis=2) + 1)[:1]:
        counts = listing(
            f"{agent} {size:,.0f}" for agent, size in zip(agents, sizes[block, group], strict=True)
        )
        notes.append(
            f"Warning: cells are far from equal in size{within(block, group)} ({counts}). "
            "Check that no rows were lost."
        )
    return Cells(agents, assigned, observed, means.reshape(shape), variances.reshape(shape), notes)


def _notes(agents: list[str], assigned: Floats, observed: Floats) -> Iterator[str]:
    missing = (assigned - observed).sum(axis=(0, 1))
    if missing.any():
        counts = listing(
            f"{agent} {count:,.0f}"
            for agent, count in zip([*agents, "held out"], missing, strict=True)
            if count
        )
        yield f"Missing outcomes were left out: {counts}. If missing means no purchase, write 0."
    if (observed == 1).any():
        yield "A cell has a single unit, so the intervals that rest on it are undefined."
