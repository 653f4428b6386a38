"""The decision: what each design is expected to lose, with intervals across setups, and which to use."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ictourney.stats import outcomes
from ictourney.stats.estimates import NEVER_NEGATIVE, SHARE, Bounds, Estimate, Figure
from ictourney.stats.outcomes import TrialOutcome
from ictourney.stats.rows import LEFT_OUT, TypedRow
from ictourney.stats.rule import NEGLIGIBLE_SHARE, Candidate, Yardstick, choose
from ictourney.stats.setup_means import luck_of, over_setups, ratio_over_setups
from ictourney.support.arrays import Floats

DRAWING_LOTS = "drawing-lots"
_RARE_CHANGE = 0.05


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
        trial_losses = self._trial_losses
        loses_in_trial = trial_losses.mean(axis=0) > 0
        return np.where(loses_in_trial, trial_losses, 0) + self._hiring_losses

    def estimate_hiring_best(self) -> Estimate:
        """`[option]`, with drawing lots last."""
        chances = partial(Decision._measure, formula=outcomes.chance_of_hiring_best)
        return over_setups(chances(self), SHARE, luck_of(self.in_folds(chances)))

    def in_folds(self, figures: Callable[["Decision"], Floats]) -> Floats:
        """`[fold, option]`: the mean of some figures over the setups, in each share of their rounds."""
        return np.array([figures(decision).mean(axis=0) for decision in self._folds])

    @cached_property
    def _folds(self) -> list["Decision"]:
        decisions = []
        for fold in outcomes.folds_in(self.options[0].outcomes):
            options = [
                Option(name, outcomes.in_fold(stated, fold), outcomes.in_fold(tenfold, fold))
                for name, stated, tenfold in self.options
            ]
            decisions.append(replace(self, options=options))
        return decisions

    def rows(self, in_purchases: bool = False) -> list[DecisionRow]:
        """A row for each option, and last one for drawing lots.

        Losses are shares of the sales at stake, unless they are wanted `in_purchases`.
        """
        of_sales = over_setups if in_purchases else partial(ratio_over_setups, wholes=self.at_stake)
        leader = self.losses()[:, :-1].mean(axis=0).argmin()
        # One setup gives a loss no interval at all, and not just the bounds.
        bounds = NEVER_NEGATIVE if in_purchases or self.setups == 1 else SHARE
        of_losses = partial(of_sales, bounds=bounds)

        def estimate(how: Callable[..., Estimate], figures: Callable[[Decision], Floats]) -> Estimate:
            return how(figures(self), luck=luck_of(self.in_folds(figures)))

        estimates = {
            "loss": estimate(of_losses, Decision.losses),
            "trial_loss": of_sales(self._trial_losses, luck=self._unseen_in_trial()),
            "hiring_loss": estimate(of_losses, lambda one: one._hiring_losses),
            "hires_best": self.estimate_hiring_best(),
            "gamed": over_setups(self._measure(outcomes.share_gamed), SHARE),
            "loss_tenfold": estimate(of_losses, lambda one: one.tenfold().losses()),
            "behind": estimate(of_sales, lambda one: one.losses() - one.losses()[:, [leader]]),
            "saves": estimate(of_sales, Decision._savings),
            "money": estimate(partial(self._in_money, bounds=NEVER_NEGATIVE), Decision.losses),
            "money_saved": estimate(self._in_money, Decision._savings),
        }
        rows = []
        for place, option in enumerate(self._with_drawing_lots):
            figures: dict[str, Any] = {column: estimate.at(place) for column, estimate in estimates.items()}
            tricks = outcomes.commonest_tricks(option.outcomes)
            rows.append(DecisionRow(design=option.name, tricks=tricks, **figures))
        return rows

    @cached_property
    def _with_drawing_lots(self) -> list[Option]:
        by_lot = [outcomes.drawing_lots(outcome) for outcome in self.options[0].outcomes]
        return [*self.options, Option(DRAWING_LOTS, by_lot, by_lot)]

    def _measure(self, formula: Callable[[TrialOutcome], float]) -> Floats:
        """`[setup, option]`, with drawing lots last."""
        by_option = [list(map(formula, option.outcomes)) for option in self._with_drawing_lots]
        return np.array(by_option, dtype=np.float64).T

    @cached_property
    def _trial_losses(self) -> Floats:
        return self._measure(outcomes.trial_loss)

    def _unseen_in_trial(self) -> Floats:
        """`[option]`: a least error for the trial's loss, which is often near 0 but for a rare market.

        It allows for one market in which the trial's sales differ by about 5%, unless the loss is exact.
        """
        natural_sales = self._measure(lambda outcome: outcome.length * float(outcome.natural_sales.mean()))
        varies = np.ptp(self._trial_losses, axis=0) > 0
        return np.asarray(varies * _RARE_CHANGE / 2 * abs(natural_sales.mean(axis=0)) / self.setups)

    @cached_property
    def _hiring_losses(self) -> Floats:
        return self._measure(partial(outcomes.hiring_loss, contract=self.contract))

    def _savings(self) -> Floats:
        lost = self.losses()
        return np.asarray(lost[:, [-1]] - lost)

    def _in_money(self, purchases: Floats, luck: Floats, bounds: Bounds | None = None) -> Estimate:
        if self.value is None:
            return Estimate.undefined(purchases.shape[1:])
        return over_setups(self.value * purchases, bounds, self.value * luck)


class Ranking:
    """A decision's designs as the rule sees them: which are worth running, and which of those it names.

    `choice` is the row of that one, if any. `designs` has the least loss first.
    """

    def __init__(self, decision: Decision) -> None:
        self.decision = decision
        self.yardstick = decision.yardstick
        *rows, self.lots = decision.rows(in_purchases=not decision.has_shares)
        self.designs = sorted(rows, key=lambda row: (row.loss.value, row.design))
        losses = decision.losses()
        folds = decision.in_folds(Decision.losses)
        self._options = {
            row.design: Candidate(row.design, losses[:, place], row.gamed.value, folds=folds[:, place])
            for place, row in enumerate(rows)
        }

        candidates = [self._options[row.design] for row in rows if self.yardstick.matters(row.saves)]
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

    def gap(self, row: DecisionRow, other: DecisionRow) -> Figure:
        """How much more it loses than the other. Against the leader, that is its `behind`."""
        return self.yardstick.gap(self._options[row.design], self._options[other.design])
