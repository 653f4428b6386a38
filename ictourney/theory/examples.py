"""The paper in order. Only its own figures and printed formulas are written here."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ictourney.model.designs.base import Outcomes, Trial
from ictourney.model.designs.single_test_set import SingleTestSet
from ictourney.model.designs.two_group import TwoGroup
from ictourney.support import limits
from ictourney.support.arrays import Floats
from ictourney.support.randomness import Streams
from ictourney.theory.checks import NEVER_PAYS, PAYS, Bench, Check, Simulated
from ictourney.theory.game import difference_variance
from ictourney.theory.identification import identification
from ictourney.theory.theorems import check_general

_TABLE_2 = {
    5: (0.62, 0.65),
    10: (0.67, 0.72),
    25: (0.77, 0.82),
    50: (0.85, 0.91),
    100: (0.93, 0.97),
    500: (1.00, 1.00),
    1000: (1.00, 1.00),
}
# The paper rounds to two places, and simulates 10,000 rounds.
_TABLE_2_TOLERANCE = 0.015


@dataclass(frozen=True)
class _Power:
    """A transform. An example's settings name its random stream, and a function prints as its address."""

    factor: float
    exponent: float

    def __call__(self, statistic: Floats) -> Floats:
        return self.factor * statistic**self.exponent


def all_checks(rounds: int = 100_000, random_seed: int = 0) -> list[Check]:
    limits.require_whole(rounds, "rounds", 100, 2_000_000)
    limits.require_whole(random_seed, "random_seed", 0, 2**128)
    bench = Bench(rounds, Streams(random_seed))
    parts = (_example_1, _normal, _poisson, _single_test_set, _two_group, _blocks, _table_2)
    return [check for part in parts for check in part(bench)]


def _example_1(bench: Bench) -> Iterator[Check]:
    agents = np.array([0, 1, 0, 1])
    purchases = np.array([0, 1, 4, 1])
    totals, counts = (np.bincount(agents, weights, 3)[None, None] for weights in (purchases, np.ones(4)))
    means = SingleTestSet().score(
        Trial(2, (4,)), Outcomes.from_cells(totals.astype(float), counts.astype(float))
    )[0]
    for agent, printed in enumerate((2.0, 1.0)):
        yield Check("1", f"Vendor {agent + 1}'s mean", printed, float(means[agent]), None)


def _normal(bench: Bench) -> Iterator[Check]:
    underdog = bench.example("2a")
    yield Check("2(a)", "Honest play wins", 0.12, *underdog.win())
    yield Check("2(a)", "The gamble wins", 0.364, *underdog.win("wild,only"))
    yield Check("2(a)", "Gain from gambling", PAYS, *underdog.gain("wild,only"))
    promised = NEVER_PAYS if check_general(underdog.game) else PAYS
    yield Check("Thm 3.1", "Gain in 2(a), by its test", promised, *underdog.gain("wild,only"))
    yield Check("2(b)", "Gain from playing safe", PAYS, *bench.example("2b").gain("two,one"))

    large = bench.example("2d", market_units=2 * 10**8)
    yield Check("2(c)", "k Var(1/mean), large k", 1.0, *large.score_variance())
    yield Check("2(d)", "Playing safe, k = 100", NEVER_PAYS, *bench.example("2d").gain("two,one"))
    yield Check("2(d)", "Playing safe, large k", NEVER_PAYS, *large.gain("two,one"))


def _poisson(bench: Bench) -> Iterator[Check]:
    plain = bench.example("3a")
    yield Check("3(a)", "Honest play wins", plain.formula(), *plain.win())
    yield Check("3(a)", "Gain from selling less", NEVER_PAYS, *plain.gain("lower,only"))
    yield Check(
        "3(b)", "Power added by sqrt", PAYS, *bench.example("3b", "sqrt").gain(None, bench.example("3b"))
    )
    blocked = bench.example("table-2", "sqrt").gain(None, bench.example("table-2"))
    yield Check("3(b)", "The same in two blocks", PAYS, *blocked)

    # Theorem 4.2 promises a variance of 1. With sigma in place of sigma^2, a Poisson mean gets 4/3 y^(3/4).
    printed = bench.example(
        "3a",
        market_units=2 * 10**6,
        designs=[{"kind": "single-test-set", "transform": _Power(factor=4 / 3, exponent=0.75)}],
    )
    yield Check("Thm 4.2", "k Var(nu), nu as printed", 1.0, *printed.score_variance())


def _rates(bench: Bench, name: str) -> tuple[float, float, float, float, float]:
    """Gamma, and then home and away for each agent's natural action."""
    game = bench.example(name).game
    (home_1, away_1), (away_2, home_2) = (
        menu[entry, 0, :, 0] for menu, entry in zip(game.market.menus, game.natural, strict=True)
    )
    return game.trial.gamma, float(home_1), float(away_1), float(home_2), float(away_2)


def _single_test_set(bench: Bench) -> Iterator[Check]:
    single = bench.example("3e")
    gamma, home_1, away_1, home_2, away_2 = _rates(bench, "3e")
    yield Check("3(c)", "Rate in test set 2", home_2 + gamma * away_1, *single.cell_mean(1, 1))
    replica = bench.example("3e", market_gamma=1, agents_b_actions={"copy": {"home": home_1, "away": away_1}})
    yield Check("3(d)", "Performance, by replicas", home_1 + away_1, *replica.cell_mean(0, 0))

    lookalikes = identification(single.game, single.game.natural).lookalikes or ()
    means = []
    for actions in lookalikes:
        agents = [{"actions": {"only": action}} for action in actions.values()]
        means.append(bench.example("3e", agents=agents).cell_mean(1, 1))
    (first, one), (second, other) = means
    gap = Simulated(one.value - other.value, math.hypot(one.margin, other.margin))
    yield Check("3(d)", "Lookalikes' outcome gap", 0.0, first - second, gap)

    yield Check("3(e)", "Honest play wins", single.formula(), *single.win())
    yield Check("3(e)", "Gain from free-riding", PAYS, *single.gain("narrow,broad"))
    lead = math.sqrt(home_1 + gamma * away_2) - math.sqrt(home_2 + gamma * away_1)
    printed = float(ndtr(math.sqrt(single.game.counts[0, 0] / 2) * lead))
    yield Check("3(e)", "Honest play wins under sqrt", printed, *bench.example("3e", "sqrt").win())


def _two_group(bench: Bench) -> Iterator[Check]:
    split = bench.example("3g")
    gamma, home_1, away_1, home_2, away_2 = _rates(bench, "3g")
    yield Check("3(f)", "Rate in G12", away_2 + gamma * home_1, *split.cell_mean(0, 1))
    mean, covariance = split.game.statistic(split.game.natural)
    statistics = split.play().statistics[:, 0]
    cell = split.game.counts[0, 0]
    yield Check("3(g)", "Mean of T1", home_1 + away_1, float(mean[0, 0]), Simulated.mean_of(statistics[:, 0]))
    yield Check(
        "3(g)",
        "m/4 Var(T1 - T2)",
        (1 + gamma) ** 3 * (home_1 + away_1 + home_2 + away_2),
        float(cell * difference_variance(covariance[0], 0, 1)),
        Simulated.variance_of(np.sqrt(cell) * (statistics[:, 0] - statistics[:, 1])),
    )
    yield Check("3(g)", "Gain from free-riding", NEVER_PAYS, *split.gain("narrow,broad"))


def _blocks(bench: Bench) -> Iterator[Check]:
    trial = Trial(2, (2, 2))
    drawn = TwoGroup().assign_rounds(trial, bench.rounds, bench.streams.generator("blocks"))
    ways = math.prod(math.comb(size, size // 2) for size in trial.group_sizes)
    yield Check(
        "A1",
        "Chance of Z = 1, 2, 1, 2",
        0.25,
        1 / ways,
        Simulated.mean_of((drawn == [0, 1, 0, 1]).all(axis=1)),
    )
    yield Check("A", "Selling less, by majority", NEVER_PAYS, *bench.example("blocks").gain("lower,only"))


def _table_2(bench: Bench) -> Iterator[Check]:
    for k, printed in _TABLE_2.items():
        for design, figure in zip(("identity", "sqrt"), printed, strict=True):
            win = bench.example("table-2", design, market_units=4 * k).win()
            yield Check("Table 2", f"k = {k}, {design}", figure, *win, tolerance=_TABLE_2_TOLERANCE)
