"""One claim of the paper beside the exact and the simulated value, and the means to get them."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from ictourney.model.designs.rules import Ruling
from ictourney.model.engines.purchases import Batch, CellPurchases, draw_luck
from ictourney.model.scenario.load import bundled_scenario, load_scenario
from ictourney.stats.rows import Row
from ictourney.support.arrays import Floats
from ictourney.support.randomness import Streams
from ictourney.theory.game import Game, Profile
from ictourney.theory.winning import exact_win, large_sample_win

PAYS = "> 0"
NEVER_PAYS = "<= 0"
_ROUNDING = 0.005
_Z95 = float(ndtri(0.975))
# With some forty checks, a 95% interval would miss about twice by chance.
_WIDENED = 4 / _Z95


class Simulated(NamedTuple):
    value: float
    margin: float

    @classmethod
    def mean_of(cls, draws: Floats) -> "Simulated":
        usual = _Z95 * draws.std() / np.sqrt(len(draws))
        unseen = 3 / len(draws)  # so that an event that was never seen does not look impossible
        return cls(float(draws.mean()), float(np.hypot(usual, unseen)))

    @classmethod
    def variance_of(cls, draws: Floats) -> "Simulated":
        return cls.mean_of((draws - draws.mean()) ** 2)


@dataclass(frozen=True)
class Check:
    example: str
    claim: str
    paper: float | str  # its figure, what its formula gives, or the sign that it claims
    exact: float
    simulated: Simulated | None
    tolerance: float = _ROUNDING

    @property
    def agrees(self) -> bool:
        if isinstance(self.paper, str):
            return bool(self.exact > 1e-6) == (self.paper == PAYS)
        return bool(abs(self.paper - self.exact) <= self.tolerance)

    def row(self) -> Row:
        row = {key: value for key, value in asdict(self).items() if key not in ("simulated", "tolerance")}
        if self.simulated is None:
            blanks = dict.fromkeys(("simulated", "low", "high", "simulation_agrees"))
            return row | blanks | {"agrees": self.agrees}
        value, margin = self.simulated
        return row | {
            "simulated": value,
            "low": value - margin,
            "high": value + margin,
            "simulation_agrees": bool(abs(value - self.exact) <= _WIDENED * margin),
            "agrees": self.agrees,
        }


@dataclass(frozen=True)
class Bench:
    rounds: int
    streams: Streams

    def example(self, name: str, design: str | None = None, **overrides: Any) -> "Example":
        """A bundled scenario. An underscore in a keyword stands for a dot."""
        settings = {key.replace("_", "."): value for key, value in overrides.items()}
        game = Game.load(load_scenario(bundled_scenario(f"paper-{name}"), settings), design)
        return Example(
            game, draw_luck(game.market, self.rounds, self.streams.generator(name, repr(settings)))
        )


@dataclass(frozen=True)
class Example:
    """Figures for the first agent, simulated by the fast engine on shared random numbers."""

    game: Game
    luck: Floats

    def _purchases(self, profile: Profile) -> CellPurchases:
        market = self.game.market
        rules = self.game.rules
        allocation = market.allocate(rules, 1, np.random.default_rng(0))  # cell sizes need no draw
        moves = [[(entry,)] for entry in self.game.entries(profile)]
        exposures = market.exposure_model.measured(moves, allocation, batch_number=0, rounds=1)
        return CellPurchases(Batch(market, rules, allocation, self.luck), exposures)

    def play(self, profile: Profile = None) -> Ruling:
        return self._purchases(profile).decide(np.zeros((1, 2), dtype=int))

    def cell_mean(self, group: int, agent: int) -> tuple[float, Simulated]:
        totals = self._purchases(None).totals(np.zeros((1, 2), dtype=int))[:, 0, group, agent]
        exact = self.game.unit_moments(self.game.natural)[0][0, group, agent]
        return float(exact), Simulated.mean_of(totals / self.game.counts[group, agent])

    def score_variance(self) -> tuple[float, Simulated]:
        """Times k, so that it has a limit."""
        k = self.game.counts[0, 0]
        limit = k * self.game.score(self.game.natural)[1][0, 0, 0]
        return float(limit), Simulated.variance_of(np.sqrt(k) * self.play().scores[:, 0, 0])

    def exact(self, profile: Profile = None) -> float:
        return _known(exact_win(self.game, self.game.entries(profile)))

    def formula(self, profile: Profile = None) -> float:
        return _known(large_sample_win(self.game, self.game.entries(profile)))

    def win(self, profile: Profile = None) -> tuple[float, Simulated]:
        return self.exact(profile), Simulated.mean_of(self.play(profile).wins[:, 0])

    def gain(self, profile: Profile, baseline: "Example | None" = None) -> tuple[float, Simulated]:
        """Over natural play, here or in another example."""
        baseline = baseline or self
        paired = self.play(profile).wins[:, 0] - baseline.play().wins[:, 0]
        return self.exact(profile) - baseline.exact(), Simulated.mean_of(paired)


def _known(value: float | None) -> float:
    assert value is not None, "every example of the paper has a closed form"
    return value
