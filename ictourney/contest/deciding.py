"""One setup of the decision: what each design loses when agents of unknown skill play to win."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np
from scipy.linalg import helmert
from scipy.special import ndtri

from ictourney.analysis.losses import Loss, Weighed
from ictourney.analysis.play import BATCHES, Games, is_trick
from ictourney.contest.game import Game, distinct_moves
from ictourney.contest.setup import Setup, drawn_setup
from ictourney.contest.study import Study
from ictourney.engines.base import Moves
from ictourney.engines.purchases import Purchases
from ictourney.runtime.arrays import Floats, Ints
from ictourney.runtime.memo import Memo

# The last batch scores the play that the others chose, so that their luck does not flatter it.
_ROUNDS = (*BATCHES, 256)
_ROUNDING = 1e-9


def weigh_setup(study: Study, index: int, memo: Memo, data: Sequence[float] = (1, 10)) -> Weighed:
    """`data` is the size of the trial, against the stated one, for `losses` and for `tenfold`."""
    setup = drawn_setup(study, index, memo)
    games = [Game(setup, design) for design in study.designs]
    chosen = [game.chosen_moves() for game in games]
    stakes = _Stakes(setup, distinct_moves(chosen))
    by_design = list(map(partial(stakes.losses, data), games, chosen))
    by_size = [[*losses, stakes.drawing_lots()] for losses in zip(*by_design, strict=True)]
    return Weighed(stakes.at_stake, by_size[0], by_size[-1])


def draw_skills(agents: int, doubt: float, rng: np.random.Generator) -> Floats:
    """`[draw, agent]`: exp(doubt z). The contrasts between agents, which pick the winner, are stratified."""
    draws = max(2, 48 // agents**2) if doubt else 1
    strata = rng.permuted(np.tile(np.arange(draws), (agents, 1)), axis=1)
    normals = ndtri(np.maximum((strata + rng.random(strata.shape)) / draws, 1e-300))
    return np.asarray(np.exp(doubt * normals.T @ helmert(agents, full=True)))


class _Stakes:
    """What all designs of a setup share: the skills, and so who is best and by how much."""

    def __init__(self, setup: Setup, moves: Moves) -> None:
        self._setup, self._moves, market = setup, moves, setup.market
        settings, agents = setup.study.scenario.decision, len(moves)
        self._sales = [market.sales(setup.engine.performance(*pair).mean) for pair in enumerate(moves)]
        self._skills = draw_skills(agents, settings.doubt, setup.streams.generator("skills"))
        self._order = setup.streams.generator("turns").permutation(agents).tolist()
        qualities = self._skills * [own[0] for own in self._sales]  # [draw, agent]
        best = qualities.max(axis=1, keepdims=True)
        self._regret, self._is_best = (
            settings.contract * (best - qualities),
            best - qualities <= _ROUNDING * abs(best),
        )
        self._even_split = (1 + (agents - 1) * market.gamma) * qualities.mean(axis=1)
        self.at_stake = float(market.length * self._even_split.mean() + settings.contract * best.mean())

    def drawing_lots(self) -> Loss:
        return Loss(0.0, float(self._regret.mean()), float(self._is_best.mean()), 0.0, {})

    def losses(self, data: Sequence[float], game: Game, chosen: Moves) -> list[Loss]:
        places = [
            np.array([*map(every.index, dict.fromkeys(own))])
            for every, own in zip(self._moves, chosen, strict=True)
        ]
        tricks = [self._trick_names(agent, own) for agent, own in enumerate(chosen)]
        prices = [game.tolerance * np.array([name is not None for name in own]) for own in tricks]

        @cache
        def batch(number: int) -> Purchases:
            return game.purchases(self._moves, number, _ROUNDS[number])

        def placed(profiles: Ints) -> Ints:
            return np.column_stack([own[moves] for own, moves in zip(places, profiles.T, strict=True)])

        def loss(size: float) -> Loss:
            def wins(draws: Ints, profiles: Ints, number: int) -> Floats:
                return batch(number).wins(placed(profiles), self._skills[draws], size)

            plays = Games(len(self._skills), prices, wins).play(self._order)
            entries = [(draw, *entry) for draw, play in enumerate(plays) for entry in play.items()]
            draws, profiles, chances = map(np.array, zip(*entries, strict=True))
            weights, hired = chances / len(plays), wins(draws, profiles, len(BATCHES)).mean(axis=1)
            added = (batch(len(BATCHES)).added(placed(profiles)) * self._skills[draws]).sum(axis=1)
            shortfall = self._even_split[draws] - added
            shortfall[abs(shortfall) <= _ROUNDING * abs(added)] = 0
            played: dict[str, float] = {}
            for profile, weight in zip(profiles, weights.tolist(), strict=True):
                for name in filter(None, map(list.__getitem__, tricks, profile)):
                    played[name] = played.get(name, 0) + weight / len(profile)
            return Loss(
                trial=float(self._setup.market.length * weights @ shortfall),
                hiring=float(weights @ (hired * self._regret[draws]).sum(axis=1)),
                hires_best=float(weights @ (hired * self._is_best[draws]).sum(axis=1)),
                gamed=sum(played.values()),
                tricks=played,
            )

        return list(map(loss, data))

    def _trick_names(self, agent: int, chosen: Sequence[tuple[int, ...]]) -> list[str | None]:
        """For each distinct move, its name if it sells less than natural."""
        sales, names = self._sales[agent], self._setup.study.telling_names(agent, chosen)
        own = {move: sales[self._moves[agent].index(move)] for move in names}
        return [name if is_trick(own[move], sales[0]) else None for move, name in names.items()]
