"""What each option is worth in money: a trial of some length, one agent hired unseen, or nobody.

These are the formulas of `docs/reference/appraisal.md`. Each gives a figure for every setup, so that gaps
are paired.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ictourney.stats import outcomes
from ictourney.stats.estimates import NEVER_NEGATIVE, SHARE, UNDEFINED, Figure
from ictourney.stats.outcomes import TrialOutcome
from ictourney.stats.rows import LEFT_OUT, TypedRow
from ictourney.stats.rule import NEGLIGIBLE_SHARE, Candidate, Yardstick, choose
from ictourney.stats.setup_means import luck_of, over_setups
from ictourney.support.arrays import Floats, Ints

NOBODY = "nobody"
NINE_IN_TEN = (0.05, 0.95)  # the ends of a range that holds the real outcome that often


class Terms(NamedTuple):
    """The periods, and the money that changes hands."""

    agents: list[str]
    value: float  # of one purchase
    fees: Floats  # [agent]: for each period that it works
    start_fees: Floats  # [agent]
    trial_cost: float
    length: float  # of the trial that the scenario states
    contract: float  # after that trial

    @property
    def horizon(self) -> float:
        """The periods that every option covers."""
        return self.length + self.contract


class PlayedTrial(NamedTuple):
    design: str
    length: float
    outcomes: Sequence[TrialOutcome]  # one for each setup


class Worth(NamedTuple):
    """One option. Each array is `[setup]`."""

    name: str
    net: Floats
    paid: Floats
    uncounted: Floats
    gamed: Floats
    hires_best: Floats | None = None  # None if nobody is hired
    trial: PlayedTrial | None = None
    agent: str | None = None  # the one who is hired unseen


@dataclass(frozen=True)
class OptionRow(TypedRow):
    """`docs/reference/appraisal.md` explains each column."""

    table = "options"
    main_figure = "net"
    is_required = True

    option: str
    design: str | None
    length: float | None
    agent: str | None
    net: Figure
    gain: Figure
    behind: Figure
    fees: Figure
    uncounted: Figure
    hires_best: Figure
    gamed: Figure
    tricks: list[str]
    recommended: bool
    net_p05: float | None = None  # these two hold what is really earned nine times in ten
    net_p95: float | None = None
    changes_choice: Figure = LEFT_OUT  # this and the next are only in a shop's appraisal
    holdout: float | None = LEFT_OUT

    @property
    def is_trial(self) -> bool:
        return self.design is not None


def trial_name(design: str, length: float) -> str:
    return f"{design}:{length:.12g}"


def hire_name(agent: str) -> str:
    return f"hire:{agent}"


@dataclass(frozen=True)
class Appraisal:
    """Trials that were all played in the same setups, with the same agents at the same skills."""

    terms: Terms
    trials: Sequence[PlayedTrial]
    # Agents of one kind differ only by the luck of a setup, so they sell the same on average. Pooling their
    # figures keeps that luck from picking the dearer one, and sharpens every gap. None if all differ.
    kinds: Sequence[int] | None = None  # [agent]

    @property
    def setups(self) -> int:
        return len(self._any_outcomes)

    def within(self, setups: Ints) -> "Appraisal":
        """The same appraisal on some of its setups."""
        trials = [one._replace(outcomes=[one.outcomes[setup] for setup in setups]) for one in self.trials]
        return replace(self, trials=trials)

    @cached_property
    def qualities(self) -> Floats:
        """`[setup, draw, agent]`: the purchases that an agent adds in a period, once it is hired."""
        return np.array([outcome.qualities for outcome in self._any_outcomes])

    @cached_property
    def earnings(self) -> Floats:
        """`[setup, draw, agent]`: the money from those purchases, less the agent's fee."""
        return self.terms.value * self.qualities - self.terms.fees

    @cached_property
    def alone(self) -> Floats:
        """`[setup, agent]`: what a period earns with that agent hired unseen."""
        return self.terms.value * self.pooled(self.qualities.mean(axis=1)) - self.terms.fees

    def pooled(self, figures: Floats) -> Floats:
        """`[setup, agent]`, with each agent's figure replaced by the mean of its kind."""
        if self.kinds is None:
            return figures
        is_alike = np.equal.outer(self.kinds, self.kinds)
        return np.column_stack([figures[:, alike].mean(axis=1) for alike in is_alike])

    @cached_property
    def options(self) -> dict[str, Worth]:
        nothing = np.zeros(self.setups)
        worths = [self._worth_of_trial(trial) for trial in self.trials]
        worths += [self._worth_of_hire(agent) for agent in range(len(self.terms.agents))]
        worths.append(Worth(NOBODY, net=nothing, paid=nothing, uncounted=nothing, gamed=nothing))
        return {worth.name: worth for worth in worths}

    @cached_property
    def at_stake(self) -> float:
        """The money value of the sales at stake, at the stated length."""
        sales = [outcomes.sales_at_stake(outcome, self.terms.contract) for outcome in self._any_outcomes]
        return self.terms.value * float(np.mean(sales))

    @property
    def yardstick(self) -> Yardstick:
        return Yardstick(over_setups, NEGLIGIBLE_SHARE * self.at_stake)

    @cached_property
    def choice(self) -> str | None:
        """What the rule picks. One setup gives no intervals, and so no choice."""
        candidates = [
            Candidate(
                one.name,
                -one.net,
                float(one.gamed.mean()),
                one.trial is not None,
                -self._net_in_folds(one.name),
            )
            for one in self.options.values()
        ]
        choice = choose(candidates, self.yardstick)
        return choice.name if choice and self.setups > 1 else None

    @property
    def richest(self) -> str:
        """The option with the most money."""
        return _richest(list(self.options.values()))

    @property
    def richest_trial(self) -> str:
        return _richest([one for one in self.options.values() if one.trial])

    @property
    def richest_without_trial(self) -> str:
        return _richest([one for one in self.options.values() if not one.trial])

    def lead(self, option: str, over: str) -> Figure:
        """How much more the one option is worth than the other."""
        luck = luck_of(self._net_in_folds(option) - self._net_in_folds(over))
        return over_setups(self.options[option].net - self.options[over].net, luck=luck).at()

    @cached_property
    def rows(self) -> dict[str, OptionRow]:
        return {name: self._row(worth) for name, worth in self.options.items()}

    @property
    def _any_outcomes(self) -> Sequence[TrialOutcome]:
        """For what no design or length changes."""
        return self.trials[0].outcomes

    @cached_property
    def _folds(self) -> list[dict[str, Worth]]:
        """The options as each share of the rounds saw them."""
        folds = []
        for fold in outcomes.folds_in(self._any_outcomes):
            trials = [one._replace(outcomes=outcomes.in_fold(one.outcomes, fold)) for one in self.trials]
            folds.append(replace(self, trials=trials).options)
        return folds

    def _net_in_folds(self, option: str) -> Floats:
        return np.array([options[option].net.mean() for options in self._folds])

    def _chance_of_best(self, worth: Worth) -> Figure:
        if worth.hires_best is None:
            return UNDEFINED
        in_folds = np.array([options[worth.name].hires_best for options in self._folds]).mean(axis=1)
        return over_setups(worth.hires_best, SHARE, luck_of(in_folds)).at()

    def _worth_of_hire(self, agent: int) -> Worth:
        terms = self.terms
        start_fee = terms.start_fees[agent]
        chances_of_being_best = np.array([outcomes.is_best(one).mean(axis=0) for one in self._any_outcomes])
        return Worth(
            name=hire_name(terms.agents[agent]),
            net=terms.horizon * self.alone[:, agent] - start_fee,
            paid=np.full(self.setups, terms.horizon * terms.fees[agent] + start_fee),
            uncounted=np.zeros(self.setups),
            gamed=np.zeros(self.setups),
            hires_best=self.pooled(chances_of_being_best)[:, agent],
            agent=terms.agents[agent],
        )

    def _worth_of_trial(self, trial: PlayedTrial) -> Worth:
        terms = self.terms
        sales = np.array([outcome.trial_sales.mean() for outcome in trial.outcomes])
        during = terms.value * sales - terms.fees.sum()
        # A trial is for choosing. So a period of it counts for no more than one with the best agent unseen.
        best_alone = self.alone[:, self.alone.mean(axis=0).argmax()]
        counted = during if during.mean() <= best_alone.mean() else best_alone

        hire_chances = np.array([outcome.hire_chances for outcome in trial.outcomes])  # [setup, draw, agent]
        after = (hire_chances * self.earnings).sum(axis=2).mean(axis=1)
        winners_fee = (hire_chances @ terms.fees).mean(axis=1)

        contract = terms.horizon - trial.length
        paid_once = terms.start_fees.sum() + terms.trial_cost
        return Worth(
            name=trial_name(trial.design, trial.length),
            net=trial.length * counted + contract * after - paid_once,
            paid=trial.length * terms.fees.sum() + contract * winners_fee + paid_once,
            uncounted=trial.length * (during - counted),
            gamed=np.array([outcomes.share_gamed(outcome) for outcome in trial.outcomes], dtype=np.float64),
            hires_best=np.array([outcomes.chance_of_hiring_best(outcome) for outcome in trial.outcomes]),
            trial=trial,
        )

    def _row(self, worth: Worth) -> OptionRow:
        trial = worth.trial
        low, high = self._real_range(worth)
        return OptionRow(
            option=worth.name,
            design=trial.design if trial else None,
            length=trial.length if trial else None,
            agent=worth.agent,
            net=over_setups(worth.net, luck=luck_of(self._net_in_folds(worth.name))).at(),
            gain=self.lead(worth.name, over=self.richest_without_trial),
            behind=self.lead(self.richest, over=worth.name),
            fees=over_setups(worth.paid).within(NEVER_NEGATIVE).at(),
            uncounted=over_setups(worth.uncounted).within(NEVER_NEGATIVE).at(),
            hires_best=self._chance_of_best(worth),
            gamed=over_setups(worth.gamed, SHARE).at(),
            tricks=outcomes.commonest_tricks(trial.outcomes) if trial else [],
            recommended=worth.name == self.choice,
            net_p05=low,
            net_p95=high,
        )

    def _real_range(self, worth: Worth) -> list[float]:
        """Across markets, skills, and who wins. Fixed costs and what `min` leaves out only shift it."""
        terms = self.terms
        if trial := worth.trial:
            trial_sales = np.array([outcome.trial_sales for outcome in trial.outcomes])  # [setup, draw]
            during = trial.length * terms.value * trial_sales
            earned = during[..., None] + (terms.horizon - trial.length) * self.earnings
            chances = np.array([outcome.hire_chances for outcome in trial.outcomes])
        elif worth.agent is not None:
            kinds = np.array(self.kinds or range(len(terms.agents)))
            is_alike = kinds == kinds[terms.agents.index(worth.agent)]
            earned = terms.horizon * terms.value * self.qualities[..., is_alike]
            chances = np.ones_like(earned)
        else:
            return [0.0, 0.0]
        shift = worth.net.mean() - np.average(earned, weights=chances)
        ends = np.quantile(earned.ravel(), NINE_IN_TEN, weights=chances.ravel(), method="inverted_cdf")
        return [float(end + shift) for end in ends]


def _richest(worths: Sequence[Worth]) -> str:
    """Names break exact ties, as they do in the rule."""
    return min(worths, key=lambda one: (-one.net.mean(), one.name)).name


def gap_that_is_told(rows: Iterable[OptionRow]) -> Figure:
    """The gain of the advised trial, or else of the best one. Sums of worth are rounded to show it."""
    return max((row for row in rows if row.is_trial), key=lambda row: (row.recommended, row.net.value)).gain
