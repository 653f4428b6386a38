"""The sales that each design is expected to lose, with intervals across setups."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ictourney.analysis.estimates import Estimate
from ictourney.analysis.rows import Row, with_interval
from ictourney.analysis.samples import over_setups, ratio_over_setups
from ictourney.runtime.arrays import Floats

DRAWING_LOTS = "drawing-lots"


class Loss(NamedTuple):
    """One design in one setup, averaged over the draws of skill. Sales are purchases that campaigns add."""

    trial: float  # length (S0 - S)
    hiring: float  # contract sum w (max Q - Q)
    hires_best: float
    gamed: float
    tricks: dict[str, float]  # the share of play, by the strategy that chose the trick


class Weighed(NamedTuple):
    """One setup of the decision. Each list has an entry for each design, and last one for drawing lots."""

    at_stake: float  # length S0 + contract max Q
    losses: list[Loss]
    tenfold: list[Loss]


@dataclass(frozen=True)
class Decision:
    names: Sequence[str]  # of the designs
    setups: Sequence[Weighed]
    value: float | None = None  # the money from one purchase

    @property
    def has_shares(self) -> bool:
        return sum(setup.at_stake for setup in self.setups) > 0

    def tenfold(self) -> "Decision":
        return Decision(
            self.names, [setup._replace(losses=setup.tenfold) for setup in self.setups], self.value
        )

    def rows(self, in_purchases: bool = False) -> list[Row]:
        """Losses are shares of the sales at stake, or with `in_purchases` the numerators of those."""
        trial, hiring, hires_best, gamed = np.moveaxis(
            np.array([[loss[:4] for loss in setup.losses] for setup in self.setups]), -1, 0
        )
        lost = trial + hiring
        tenfold = np.array([[loss.trial + loss.hiring for loss in setup.tenfold] for setup in self.setups])
        least, saved = lost[:, :-1].mean(axis=0).argmin(), lost[:, -1:] - lost
        at_stake = np.array([setup.at_stake for setup in self.setups])

        def share(sales: Floats) -> Estimate:
            return over_setups(sales) if in_purchases else ratio_over_setups(sales, at_stake)

        figures = {
            "loss": share(lost),
            "trial_loss": share(trial),
            "hiring_loss": share(hiring),
            "hires_best": over_setups(hires_best, (0, 1)),
            "gamed": over_setups(gamed, (0, 1)),
            "loss_tenfold": share(tenfold),
            "behind": share(lost - lost[:, least, None]),
            "saves": share(saved),
            "money": None if self.value is None else over_setups(self.value * lost),
            "money_saved": None if self.value is None else over_setups(self.value * saved),
        }
        rows: list[Row] = [{"design": name} for name in (*self.names, DRAWING_LOTS)]
        for index, row in enumerate(rows):
            for name, estimate in figures.items():
                row |= with_interval(name, estimate, index, "" if name == "loss" else None)
            row["tricks"] = self._tricks(index)
        return rows

    def _tricks(self, index: int) -> list[str]:
        """The strategies whose tricks were played, the commonest first."""
        shares = Counter[str]()
        for setup in self.setups:
            shares.update(setup.losses[index].tricks)
        return [name for name, _ in shares.most_common()]
