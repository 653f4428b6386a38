"""The verdict on a design: whether an agent can win more often without selling more."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ictourney.stats.estimates import LEVEL, Estimate, bonferroni_level
from ictourney.stats.profiles import Deviation, Profile, deviation_profits, deviations_in, profiles_to_play
from ictourney.stats.qualities import outsells_natural
from ictourney.stats.samples import Sample
from ictourney.support.arrays import Bools

GAMEABLE = "gameable"
NO_GAIN_FOUND = "no-gain-found"
INCONCLUSIVE = "inconclusive"

_ROUNDING = 1e-12
_MOST_SHRINKING = 30  # of an interval: the most that we ever suggest


class GainTest(NamedTuple):
    """How a gain in win rate is judged under one design."""

    tolerance: float  # a gain must pass this to count
    counts_events: bool  # whether a round is won or lost, and not shared out as chances

    @classmethod
    def of(cls, tolerance: float, is_lottery: bool) -> "GainTest":
        """A lottery shrinks every gain, so under one even the smallest counts."""
        return cls(0.0, counts_events=False) if is_lottery else cls(tolerance, counts_events=True)

    def estimate(self, profits: Sample, is_zero: Bools, level: float = LEVEL) -> Estimate:
        """`is_zero` marks the profits that are known to be nothing, as when the move does not change."""
        estimate = profits.estimate_gain(self.counts_events, level)
        return Estimate(*(np.where(is_zero, 0.0, part) for part in estimate))


class PayingTrick(NamedTuple):
    agent: int
    profile: Profile  # in which it plays the trick


@dataclass(frozen=True)
class Evidence:
    """All that a verdict rests on, from one setup or from several together."""

    wins: Sample  # [profile, agent]
    performance: Sequence[Sample]  # for each agent, [strategy]
    actions: Sequence[Sequence[object]]  # [agent][strategy]: what it chose. Only equality matters
    is_linear: bool  # whether every win rate is provably a rising line in the agent's own performance
    has_other_actions: bool = False  # whether any agent could have done anything but what natural did
    # Agents choose within a setup, so a trick that clearly pays in one counts, whatever the mean over all.
    paying_in_a_setup: frozenset[PayingTrick] = frozenset()

    def performance_change(self, agent: int) -> Sample:
        """`[strategy]`: its performance less natural's."""
        return self.performance[agent].map(lambda folds: folds - folds[:, :1])

    def twins(self, agent: int) -> list[int]:
        """For each of the agent's strategies, the first one that chose just as it did."""
        actions = self.actions[agent]
        return [actions.index(action) for action in actions]


class MoreData(NamedTuple):
    """How many times the present data would settle a verdict."""

    rounds: float = 1.0
    worlds: float = 1.0


class Verdict(NamedTuple):
    """Arrays are `[deviation]`, in the order of `deviations_in`."""

    word: str
    profit: Estimate  # with its plain interval
    sells_more: Bools  # whether it clearly outsells natural over all setups, and so is no trick
    # Whether it clearly gains more than the tolerance without selling more, over all setups or within one.
    pays: Bools
    paying: frozenset[PayingTrick]  # those that pay
    to_settle: MoreData


def reach_verdict(evidence: Evidence, test: GainTest, setups_judged: int = 1) -> Verdict:
    """Look at every deviation, with intervals that are widened for how many are looked at.

    They are widened again if several `setups_judged` each get a verdict of their own.
    """
    profiles = profiles_to_play([len(actions) for actions in evidence.actions])
    deviations = deviations_in(profiles)
    tricks = [PayingTrick(one.agent, tuple(profiles[one.row].tolist())) for one in deviations]
    profits = evidence.wins.map(partial(deviation_profits, deviations))

    twins = [evidence.twins(agent) for agent in range(len(evidence.actions))]
    is_natural = np.array([twins[one.agent][one.strategy] == 0 for one in deviations], dtype=bool)
    sells_more = _sells_more(evidence, deviations)
    # If win rates are linear in performance, every gain comes from selling more.
    is_innocent = is_natural | sells_more | evidence.is_linear
    suspects = [trick for trick, innocent in zip(tricks, is_innocent, strict=True) if not innocent]
    level = bonferroni_level(_count_distinct(suspects, twins) * setups_judged)
    widened = test.estimate(profits, is_innocent, level)

    pays = widened.low > test.tolerance + _ROUNDING
    pays |= np.array([trick in evidence.paying_in_a_setup for trick in tricks], dtype=bool)
    may_pay = widened.high > test.tolerance + _ROUNDING
    word = NO_GAIN_FOUND
    if pays.any():
        word = GAMEABLE
    elif may_pay.any() or (not deviations and evidence.has_other_actions):  # then no trick was tried
        word = INCONCLUSIVE
    to_settle = MoreData()
    if may_pay.any() and not pays.any():
        to_settle = _to_settle(profits, widened, may_pay, test)
    return Verdict(
        word=word,
        profit=test.estimate(profits, is_natural),
        sells_more=sells_more,
        pays=pays,
        paying=frozenset(tricks[place] for place in np.flatnonzero(pays)),
        to_settle=to_settle,
    )


def _sells_more(evidence: Evidence, deviations: Sequence[Deviation]) -> Bools:
    by_agent = [outsells_natural(own) for own in evidence.performance]
    return np.array([by_agent[one.agent][one.strategy] for one in deviations], dtype=bool)


def _count_distinct(tricks: Sequence[PayingTrick], twins: Sequence[Sequence[int]]) -> int:
    """Strategies that chose alike make one comparison, and not several."""
    distinct = set()
    for agent, profile in tricks:
        merged = tuple(own[strategy] for own, strategy in zip(twins, profile, strict=True))
        distinct.add((agent, merged))
    return len(distinct)


def _to_settle(profits: Sample, widened: Estimate, may_pay: Bools, test: GainTest) -> MoreData:
    """The data that would shrink the intervals until they lie on one side of the tolerance."""
    looks_paying = widened.value > test.tolerance
    margins = np.where(looks_paying, widened.value - widened.low, widened.high - widened.value)
    room = np.maximum(np.abs(widened.value - test.tolerance), margins / _MOST_SHRINKING + _ROUNDING)
    data_needed = (margins / room) ** 2
    # One clear gain settles it. Short of that, every deviation that may pay has to be ruled out.
    promising = np.flatnonzero(may_pay & looks_paying)
    if len(promising):
        deciding = promising[data_needed[promising].argmin()]
    else:
        deciding = np.where(may_pay, data_needed, 0).argmax()
    from_rounds, from_worlds = (float(part[deciding]) for part in profits.variances())
    share_of_worlds = from_worlds / (from_rounds + from_worlds) if from_worlds else 0.0
    # Each source of error gets half of the variance that is allowed.
    return MoreData(
        rounds=max(2 * data_needed[deciding] * (1 - share_of_worlds), 1),
        worlds=max(2 * data_needed[deciding] * share_of_worlds, 1),
    )
