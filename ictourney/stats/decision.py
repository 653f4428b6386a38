"""The decision: what each design is expected to lose, with intervals across setups, and which to use."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ictourney.stats import outcomes
from ictourney.stats.estimates import NEVER_NEGATIVE, SHARE, Estimate, Figure
from ictourney.stats.outcomes import TrialOutcome
from ictourney.stats.rows import LEFT_OUT, TypedRow
from ictourney.stats.rule import NEGLIGIBLE_SHARE, Candidate, Yardstick, choose
from ictourney.stats.setup_means import over_setups, ratio_over_setups
from ictourney.support.arrays import Floats

DRAWING_LOTS = "drawing-lots"


class Option(NamedTuple):
    """One way to run the trial: a design, or in a sweep a design at one choice of its keys."""

    name: str
    outcomes: Sequence[TrialOutcome]  # one for each setup
    tenfold: Sequence[TrialOutcome]  # the same with ten times the data


@dataclass(frozen=True)
class DecisionRow(TypedRow):
    """`docs/reference/decision.md` explains each column."""

    table = "decision"
    main_figure = "loss"

    design: str
    loss: Figure
    trial_loss: Figure
    hiring_loss: Figure
    hires_best: Figure
    gamed: Figure
    loss_tenfold: Figure
    behind: Figure
    saves: Figure
    money: Figure
    money_saved: Figure
    tricks: list[str]
    recommended: bool = False
    chosen: bool | None = LEFT_OUT  # in a sweep over a design's own keys


@dataclass(frozen=True)
class Decision:
    """Options that were all played in the same setups, so that their differences are paired."""

    options: Sequence[Option]
    contract: float  # the periods that the winner is hired for
    value: float | None = None  # the money from one purchase

    def to_json(self) -> dict[str, Any]:
        options = [
            [name, [one.to_json() for one in stated], [one.to_json() for one in tenfold]]
            for name, stated, tenfold in self.options
        ]
        return {"options": options, "contract": self.contract, "value": self.value}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Decision":
        read = TrialOutcome.from_json
        options = [
            Option(name, list(map(read, stated)), list(map(read, tenfold)))
            for name, stated, tenfold in data["options"]
        ]
        parts: dict[str, Any] = data | {"options": options}
        return cls(**parts)

    @property
    def setups(self) -> int:
        return len(self.options[0].outcomes)

    @cached_property
    def at_stake(self) -> Floats:
        """`[setup]`. It is the same for every option."""
        return np.array([outcomes.sales_at_stake(one, self.contract) for one in self.options[0].outcomes])

    @property
    def has_shares(self) -> bool:
        """Whether losses can be told as shares of the sales at stake."""
        return bool(self.at_stake.sum() > 0)

    @property
    def yardstick(self) -> Yardstick:
        """For gaps between `losses`. Where there are no shares, no gap is too small to count."""
        if self.has_shares:
            return Yardstick(partial(ratio_over_setups, wholes=self.at_stake), NEGLIGIBLE_SHARE)
        return Yardstick(over_setups, negligible=0)

    def share_lost_by_lot(self) -> float:
        """How much less an agent who is drawn by lot sells than the best one, as a share of that one's."""
        qualities = np.concatenate([outcome.qualities for outcome in self.options[0].outcomes])
        best = qualities.max(axis=1).mean()
        return float((best - qualities.mean()) / abs(best)) if best else 0.0

    def tenfold(self) -> "Decision":
        """The same decision with ten times the data."""
        return replace(self, options=[option._replace(outcomes=option.tenfold) for option in self.options])

    def losses(self) -> Floats:
        """`[setup, option]`, with drawing lots last: the sales lost in all. Every ranking follows this.

        A trial is for choosing. So an option that on average sells more during it gets no credit for that.
        """
        trial_losses = self._trial_losses()
        loses_in_trial = trial_losses.mean(axis=0) > 0
        return np.where(loses_in_trial, trial_losses, 0) + self._hiring_losses()

    def chances_of_hiring_best(self) -> Floats:
        """`[setup, option]`, with drawing lots last."""
        return self._measure(outcomes.chance_of_hiring_best)

    def rows(self, in_purchases: bool = False) -> list[DecisionRow]:
        """A row for each option, and last one for drawing lots.

        Losses are shares of the sales at stake, unless they are wanted `in_purchases`.
        """
        estimate_sales = over_setups if in_purchases else partial(ratio_over_setups, wholes=self.at_stake)

        def estimate_loss(sales: Floats) -> Estimate:
            return estimate_sales(sales).within(NEVER_NEGATIVE if in_purchases else SHARE)

        lost = self.losses()
        leader = lost[:, :-1].mean(axis=0).argmin()
        saved = lost[:, [-1]] - lost
        estimates = {
            "loss": estimate_loss(lost),
            "trial_loss": estimate_sales(self._trial_losses()),
            "hiring_loss": estimate_loss(self._hiring_losses()),
            "hires_best": over_setups(self.chances_of_hiring_best(), SHARE),
            "gamed": over_setups(self._measure(outcomes.share_gamed), SHARE),
            "loss_tenfold": estimate_loss(self.tenfold().losses()),
            "behind": estimate_sales(lost - lost[:, [leader]]),
            "saves": estimate_sales(saved),
            "money": self._estimate_money(lost).within(NEVER_NEGATIVE),
            "money_saved": self._estimate_money(saved),
        }
        rows = []
        for place, option in enumerate(self._with_drawing_lots()):
            figures: dict[str, Any] = {column: estimate.at(place) for column, estimate in estimates.items()}
            tricks = outcomes.commonest_tricks(option.outcomes)
            rows.append(DecisionRow(design=option.name, tricks=tricks, **figures))
        return rows

    def _with_drawing_lots(self) -> list[Option]:
        by_lot = [outcomes.drawing_lots(outcome) for outcome in self.options[0].outcomes]
        return [*self.options, Option(DRAWING_LOTS, by_lot, by_lot)]

    def _measure(self, formula: Callable[[TrialOutcome], float]) -> Floats:
        """`[setup, option]`, with drawing lots last."""
        by_option = [list(map(formula, option.outcomes)) for option in self._with_drawing_lots()]
        return np.array(by_option, dtype=np.float64).T

    def _trial_losses(self) -> Floats:
        return self._measure(outcomes.trial_loss)

    def _hiring_losses(self) -> Floats:
        return self._measure(partial(outcomes.hiring_loss, contract=self.contract))

    def _estimate_money(self, purchases: Floats) -> Estimate:
        if self.value is None:
            return Estimate.undefined(purchases.shape[1:])
        return over_setups(self.value * purchases)


class Ranking:
    """A decision's designs as the rule sees them: which are worth running, and which of those it names.

    `choice` is the row of that one, if any. `designs` has the least loss first.
    """

    def __init__(self, decision: Decision) -> None:
        self.decision = decision
        self.yardstick = decision.yardstick
        *rows, self.lots = decision.rows(in_purchases=not decision.has_shares)
        names = [row.design for row in (*rows, self.lots)]
        self._losses = dict(zip(names, decision.losses().T, strict=True))
        self.designs = sorted(rows, key=lambda row: (row.loss.value, row.design))

        candidates = [
            Candidate(row.design, self._losses[row.design], row.gamed.value)
            for row in rows
            if self.yardstick.matters(row.saves)
        ]
        choice = choose(candidates, self.yardstick)
        self.choice = self.row(choice.name) if choice else None
        self.close = [self.row(name) for name in choice.close] if choice else []

    @property
    def design(self) -> str | None:
        return self.choice.design if self.choice else None

    @property
    def rival(self) -> DecisionRow | None:
        """The other design that came closest to being named."""
        return next((row for row in [*self.close, *self.designs] if row is not self.choice), None)

    def row(self, design: str) -> DecisionRow:
        return next(row for row in self.designs if row.design == design)

    def is_behind(self, row: DecisionRow, other: DecisionRow) -> bool:
        """Whether it loses more than the other, by a gap that matters."""
        gap = self.yardstick.gap(self._losses[row.design], self._losses[other.design])
        return self.yardstick.matters(gap)
