"""The plain means, which anyone can check against the file, and the lift over the holdout."""

from dataclasses import dataclass, field, replace

import numpy as np

from ictourney.field.orders.reading import Rows
from ictourney.field.score.cells import Cells, summarise
from ictourney.field.score.uncertainty import Uncertainty
from ictourney.stats.estimates import UNDEFINED, Figure
from ictourney.stats.rows import TypedRow


@dataclass(frozen=True)
class MeanRow(TypedRow):
    main_figure = "mean"

    agent: str  # or the holdout's label
    units: int
    buyers: int
    mean: Figure
    lift: Figure


def plain_means(units: Rows, cells: Cells, uncertainty: Uncertainty, holdout: str | None) -> list[MeanRow]:
    """Groups, blocks and values from before play no part. Clusters still widen the intervals."""
    if cells.means[..., 0].size > 1 or units.before is not None:
        cells = summarise(replace(units.without_labels("group", "block"), before=None), holdout)
        uncertainty = Uncertainty(cells)
    means = cells.means.ravel()
    arms = np.eye(len(means))[:, None, None]
    own = uncertainty.interval(means, arms)
    lifts = uncertainty.interval(means - means[-1], arms - arms[-1]) if holdout is not None else None
    buyers = np.bincount(cells.fit.cell, cells.fit.outcomes > 0, len(means))

    rows = []
    for arm, name in enumerate(cells.agents if holdout is None else [*cells.agents, holdout]):
        lift = lifts.at(arm) if lifts and name != holdout else UNDEFINED
        rows.append(MeanRow(name, int(cells.observed.ravel()[arm]), int(buyers[arm]), own.at(arm), lift))
    return rows


@dataclass(frozen=True)
class Context:
    """What the words need, besides the scorecard's own figures."""

    unit: str = "customer"  # the word for one
    holdout: str | None = None
    period: str | None = None  # a sentence on the days that were counted
    ids: str | None = None  # the heading of the units' ids
    corrections: list[str] = field(default_factory=list)  # by which the estimates differ from the means
    knows_gamma: bool = True
    knows_base_rate: bool = True
    follows_sales: bool = True  # whether the score ranks the agents as their sales do
    unclear: list[str] = field(default_factory=list)  # the agents over which the lead is not clear
