"""What each option is worth: a trial, one vendor hired without one, or nobody."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ictourney.field.shop.beliefs import FOLDS, Evidence, Terms, even_draws, shares_of_the_best
from ictourney.field.shop.quotes import Quotes
from ictourney.field.shop.tables import NoiseRow
from ictourney.stats.estimates import SHARE, Figure
from ictourney.stats.rule import NEGLIGIBLE_SHARE, Candidate, Yardstick, choose
from ictourney.stats.setup_means import over_setups
from ictourney.support.arrays import Bools, Floats, Ints, slices
from ictourney.support.randomness import Streams
from ictourney.support.threads import in_threads
from ictourney.tournaments.appraise.thirds import ThirdRow
from ictourney.tournaments.appraise.worth import NINE_IN_TEN, NOBODY, OptionRow, hire_name

DESIGN = "unit-split"
_FEWEST_POINTS = 4  # of the spillover. A forecast needs few, since its errors cancel over the draws
_DRAWS_AT_ONCE = 4096


class Option(NamedTuple):
    name: str
    chosen: Ints  # [draw]: the vendor that it ends with. The last place is nobody's
    length: int = 0
    arms: int = 0
    hoped: Floats | None = None  # [draw]: what the shop then expects of a week with the chosen one

    def of_the_chosen(self, figures: Floats) -> Floats:
        """From `[draw, vendor or nobody]` to `[draw]`."""
        return np.asarray(figures[np.arange(len(figures)), self.chosen])


class Worth(NamedTuple):
    """One option, over some of the draws."""

    net: Floats  # [fold]
    uncounted: float


def trial_name(length: int, has_holdout: bool) -> str:
    return f"trial:{length}{'+holdout' * has_holdout}"


class Options:
    """Every option meets the same draws of what the vendors add, of the spillover, and of luck."""

    def __init__(self, quotes: Quotes, noises: Sequence[NoiseRow], streams: Streams) -> None:
        self._quotes = quotes
        self._terms = terms = Terms.of(quotes)
        vendors = len(quotes.vendors)
        even = even_draws(2 * vendors + 2, streams)
        self._third = (3 * even[:, 0]).astype(int)  # of the range of the spillover
        self._gammas = np.interp(even[:, 0], (0, 1), terms.spillover)
        self._adds = terms.means + terms.deviations * ndtri(even[:, 1 : 1 + vendors])
        self._luck = ndtri(even[:, 1 + vendors :])  # [draw, arm]
        self._alone = terms.alone(self._adds)  # [draw, vendor or nobody]
        self._best = shares_of_the_best(self._alone)
        self._all = np.ones(len(even), dtype=bool)

        names = [*map(hire_name, quotes.names), NOBODY]
        unseen = [Option(name, np.full(len(even), place)) for place, name in enumerate(names)]
        arm_counts = [count for count in (vendors, vendors + 1) if count > 1]
        trials = in_threads(lambda kind: self._trial(*kind), list(product(arm_counts, noises)))
        self._options = [*trials, *unseen]
        self._worths = self._worths_in(self._all, sum(terms.spillover) / 2)
        # Nobody comes first, and so wins a tie.
        self._richest_unseen = max(reversed(unseen), key=lambda one: self._worths[one.name].net.mean())

        at_stake = quotes.shop.horizon * (terms.kept * terms.means).max()
        self._yardstick = Yardstick(over_setups, NEGLIGIBLE_SHARE * max(float(at_stake), 0))
        candidates = [
            Candidate(one.name, -self._worths[one.name].net, gamed=0, is_trial=bool(one.length))
            for one in self._options
        ]
        choice = choose(candidates, self._yardstick)
        assert choice is not None
        self.advised = choice.name

    def rows(self) -> Iterator[OptionRow]:
        """A fold of the draws stands in the place of a simulated market."""
        names = self._quotes.names
        richest = max(self._worths.values(), key=lambda worth: worth.net.mean())
        unseen = self._worths[self._richest_unseen.name]
        for option in self._options:
            worth = self._worths[option.name]
            low, high = np.quantile(self._earned(option), NINE_IN_TEN).tolist()
            is_hire = not option.length and option.name != NOBODY
            changes_choice = (option.chosen != self._richest_unseen.chosen) & bool(option.length)
            fees = self._by_fold(self._fees(option), self._all)
            yield OptionRow(
                option=option.name,
                design=DESIGN if option.length else None,
                length=option.length or None,
                agent=names[option.chosen[0]] if is_hire else None,
                net=over_setups(worth.net).at(),
                gain=over_setups(worth.net - unseen.net).at(),
                behind=over_setups(richest.net - worth.net).at(),
                fees=over_setups(fees).at(),
                uncounted=Figure(worth.uncounted, worth.uncounted, worth.uncounted),
                hires_best=self._chance(option.of_the_chosen(self._best)),
                gamed=Figure(0.0, 0.0, 0.0),
                tricks=[],
                recommended=option.name == self.advised,
                net_p05=low,
                net_p95=high,
                changes_choice=self._chance(changes_choice),
                holdout=1 / option.arms if option.arms > len(names) else 0.0,
            )

    def thirds(self) -> Iterator[ThirdRow]:
        """The options again, in the draws whose spillover fell in each third of its range."""
        edges = np.linspace(*self._terms.spillover, 4).tolist()
        for third in range(3) if edges[0] < edges[3] else ():
            is_there = self._third == third
            worths = self._worths_in(is_there, (edges[third] + edges[third + 1]) / 2)
            richest = max(worths, key=lambda name: worths[name].net.mean())
            gain = over_setups(worths[richest].net - worths[self.advised].net).at()
            yield ThirdRow(
                key="shop.spillover",
                third=third + 1,
                start=edges[third],
                end=edges[third + 1],
                setups=int(is_there.sum()),
                option=richest,
                net=over_setups(worths[richest].net).at(),
                gain=gain,
                changes_advice=self._yardstick.matters(gain),
                advised_net=over_setups(worths[self.advised].net).at(),
            )

    def _trial(self, arms: int, noise: NoiseRow) -> Option:
        """After it, the shop takes the option whose posterior mean is highest."""
        vendors = self._adds.shape[1]
        scale = noise.length / noise.customers
        errors = np.full(arms, noise.noise * np.sqrt(arms / noise.customers))
        means = errors * self._luck[:, :arms]
        means[:, :vendors] += scale * (1 - self._gammas[:, None]) * self._adds
        evidence = Evidence(self._terms, scale, errors, _FEWEST_POINTS)
        believed = [evidence.posterior(means[some]).means for some in slices(len(means), _DRAWS_AT_ONCE)]
        hoped = self._terms.alone(np.concatenate(believed))
        name = trial_name(noise.length, arms > vendors)
        return Option(name, hoped.argmax(axis=1), noise.length, arms, hoped.max(axis=1))

    def _worths_in(self, is_there: Bools, mean_gamma: float) -> dict[str, Worth]:
        return {option.name: self._worth(option, is_there, mean_gamma) for option in self._options}

    def _worth(self, option: Option, is_there: Bools, mean_gamma: float) -> Worth:
        """The mean takes exactly whatever needs no draws."""
        horizon = self._quotes.shop.horizon
        expected_alone = self._terms.alone(self._terms.means)
        if option.hoped is None:
            net = horizon * expected_alone[option.chosen[0]] - self._paid_once(option)
            return Worth(np.full(FOLDS, net), 0.0)

        # A trial is for choosing. So a week of it counts for no more than one with the best vendor unseen.
        during = float(self._during(option, self._terms.means, mean_gamma))
        counted = min(during, expected_alone[:-1].max())
        # Over all draws the shop's hopes are right on average, and they vary less than the truth.
        after = option.hoped if is_there.all() else option.of_the_chosen(self._alone)
        later = (horizon - option.length) * self._by_fold(after, is_there)
        net = option.length * counted + later - self._paid_once(option)
        return Worth(net, uncounted=float(option.length * (during - counted)))

    def _earned(self, option: Option) -> Floats:
        """`[draw]`: what it really gains."""
        in_the_trial = option.length * self._during(option, self._adds, self._gammas) if option.length else 0
        later = (self._quotes.shop.horizon - option.length) * option.of_the_chosen(self._alone)
        return in_the_trial + later - self._paid_once(option) - self._worths[option.name].uncounted

    def _during(self, trial: Option, adds: Floats, gammas: Floats | float) -> Floats:
        """What a week of the trial gains. Each campaign has one arm, and spills over into the others."""
        reached = 1 / trial.arms + gammas * (1 - 1 / trial.arms)
        return np.asarray(adds @ self._terms.kept * reached - self._terms.fees.sum())

    def _paid_once(self, option: Option) -> float:
        if option.length:
            return float(self._terms.start_fees.sum()) + self._quotes.shop.trial_cost
        return float(np.append(self._terms.start_fees, 0)[option.chosen[0]])

    def _fees(self, option: Option) -> Floats:
        """`[draw]`: all that is paid, but for commissions."""
        fees = self._terms.fees
        later = (self._quotes.shop.horizon - option.length) * np.append(fees, 0)[option.chosen]
        return np.asarray(option.length * fees.sum() + later + self._paid_once(option))

    def _chance(self, shares: Floats | Bools) -> Figure:
        return over_setups(self._by_fold(shares.astype(np.float64), self._all), SHARE).at()

    def _by_fold(self, figures: Floats, is_there: Bools) -> Floats:
        return np.asarray(figures.reshape(FOLDS, -1).mean(axis=1, where=is_there.reshape(FOLDS, -1)))
