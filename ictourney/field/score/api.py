"""Decide a real trial."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ictourney.field.assign.assignment import Assignment
from ictourney.field.score.private import Private
from ictourney.field.score.request import Cap, Request
from ictourney.field.score.scorecard import Scorecard
from ictourney.field.score.steps import scorecard_of
from ictourney.field.tables import ColumnName
from ictourney.model.designs.entry import find_transform
from ictourney.model.designs.rules import Rules
from ictourney.model.designs.single_test_set import SingleTestSet
from ictourney.stats import scores
from ictourney.support.errors import several


def score(
    data: Any,
    agent: ColumnName | None = None,
    outcome: ColumnName | None = None,
    group: ColumnName | None = None,
    block: ColumnName | None = None,
    gamma: float | None = None,
    *,
    assignment: Assignment | str | os.PathLike[str] | None = None,
    unit: ColumnName | None = None,
    fold: str | None = None,
    missing: str | None = None,
    before: ColumnName | None = None,
    cluster: ColumnName | None = None,
    shares: Mapping[str, float] | None = None,
    weights: str | None = None,
    holdout: str | None = None,
    base_rate: float | None = None,
    transform: str | scores.Transform = "identity",
    combine: str = "sum",
    lottery: float | None = None,
    random_seed: int | None = None,
    keep_na: bool = False,
    decimal: str | None = None,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    order: ColumnName | None = None,
    where: str | Iterable[str] | None = None,
    dates: str | None = None,
    cap: float | str | None = None,
    looks: int | None = None,
    **reading: Any,
) -> Scorecard:
    """Decide a real trial from a DataFrame or a file of outcomes, and give a `Scorecard`.

    `outcome` names the column of sales. Give the `assignment` (an `Assignment` or its folder), or else
    name the columns `agent`, `group` and `block`, and the label of the `holdout`.

    For a shop's export, `order` names the column of order ids, so that each order counts once. `where` keeps
    only some rows, as in ["Status=paid", "Date>=2024-03-01"], and `dates` is "dmy" or "mdy". `unit` names
    the customers' ids, whose rows `fold` by "mean" or "sum". `missing="zero"` counts absent ones as 0. `cap`
    is the most that one may count for, as an amount or as "99%". `looks` is how many times you will score
    this trial as it runs.

    `before` names a column to adjust for, and `cluster` one to take intervals across. `gamma` and
    `base_rate` correct the estimates for spillover. `shares` states an uneven split, and `weights` is "equal"
    or "size". `transform`, `combine` and `lottery` (a scale, drawn with `random_seed`) are as in a design.
    `out` is a folder for the page. Other keywords say how to read the file.

    >>> import numpy as np, pandas as pd
    >>> sales = np.random.default_rng(0).poisson([5, 3] * 200)
    >>> card = ictourney.score(pd.DataFrame({"vendor": ["A", "B"] * 200, "sales": sales}), "vendor", "sales")
    >>> card.winner, card.decisive
    ('A', True)
    """
    private = None if assignment is None else Private.of(assignment)
    if private:
        holdout = private.holdout
    columns = {"agent": agent, "group": group, "block": block, "cluster": cluster, "unit": unit}
    columns |= {"outcome": outcome, "before": before, "order": order}
    request = Request(
        columns={part: name for part, name in columns.items() if name is not None},
        reading=reading,
        decimal=decimal,
        where=several(where),
        dates=dates,
        private=private,
        holdout=None if holdout is None else str(holdout),
        keep_na=keep_na,
        missing=missing,
        fold=fold,
        cap=None if cap is None else Cap.of(cap),
        shares=shares,
        weights=weights,
        gamma=gamma,
        base_rate=base_rate,
        rules=Rules("score", SingleTestSet(), find_transform(transform, "transform"), combine),
        looks=looks,
        lottery=lottery,
        random_seed=random_seed,
    )
    card = scorecard_of(data, request)
    if out is not None:
        card.save(out, force=force)
    return card
