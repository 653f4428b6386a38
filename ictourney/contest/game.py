"""One setup under one design: what each strategy chooses, who wins, and the best reply."""

from collections.abc import Sequence
from functools import cached_property, lru_cache, partial
from operator import methodcaller

import numpy as np

from ictourney.agents.choosing import Chooser
from ictourney.agents.strategy import Strategy
from ictourney.agents.view import Prospect, View
from ictourney.analysis.profiles import profiles_to_play
from ictourney.contest.moves import distinct_moves
from ictourney.contest.setup import Setup
from ictourney.designs.entry import DesignEntry
from ictourney.designs.rules import Rules
from ictourney.engines.base import Lineup, Moves, Tally
from ictourney.engines.purchases import Purchases, draw_luck
from ictourney.engines.rehearsal import MoveMix, Rehearsal
from ictourney.inputs.errors import InputError, suggestion
from ictourney.markets.base import Allocation
from ictourney.markets.choices import Move
from ictourney.plugins.plugin import Plugin, find_class, installed
from ictourney.runtime.arrays import Floats, Ints
from ictourney.runtime.progress import track


class Game:
    def __init__(self, setup: Setup, design: DesignEntry) -> None:
        self.setup, self.design, self.rules, self.disclosed = setup, design, design.fresh_rules(), None
        market, streams = setup.market, setup.streams
        if design.settings.disclose == "assignment":
            self.disclosed = market.allocate(self.rules, 1, streams.generator("disclosed"))
        # What a gain in win rate must pass to count. A lottery shrinks every gain, so there it is nothing.
        self.tolerance = setup.study.scenario.tolerance if self.rules.scale is None else 0.0
        self.agents = range(market.trial.agents)
        self.choices = (
            [market.choices(agent, self.disclosed) for agent in self.agents]
            if self.disclosed
            else setup.choices
        )
        self._imagined: dict[tuple[str, int], Move | None] = {}  # None while it is choosing
        self._stage = lru_cache(1)(partial(_stage, setup, self.rules, self.disclosed))
        self._rehearsal = Rehearsal(market, design.fresh_rules(), self.disclosed, streams.child("rehearsal"))

    def chosen_moves(self) -> Moves:
        """What every strategy of every agent does."""
        return [
            [self.choose(agent, strategy) for strategy in track(own, "Strategies choosing", len(own))]
            for agent, own in enumerate(self.setup.study.players)
        ]

    def choose(self, agent: int, strategy: Plugin, rivals: Sequence[MoveMix] | None = None) -> Move:
        return self.seat(agent, strategy, ("strategy", agent, strategy.name), rivals).choose()

    def seat(
        self, agent: int, strategy: Plugin, luck: Sequence[str | int], rivals: Sequence[MoveMix] | None = None
    ) -> Chooser:
        """`luck` names its random stream. Its rehearsals meet `rivals`, who by default play natural."""
        own, market = self.choices[agent], self.setup.market

        def rehearse(moves: Sequence[Move], against: str | None, rounds: int | None) -> list[Prospect]:
            met = (rivals or self._naturals) if against is None else self._playing(against, agent)
            return self._rehearsal.prospects(agent, met, moves, rounds)

        view = View(
            pool=own.pool,
            budget=own.budget,
            gamma=market.gamma,
            design=self.design.kind,
            rng=self.setup.streams.generator(*luck),
            waves=market.waves,
            _choices=own,
            _effort=partial(market.effort, agent),
            _network=market.network,
            _rehearse=rehearse,
        )
        return Chooser(strategy, view, own, self.setup.study.scenario.agents[agent].name)

    def best_reply(self, agent: int, rivals: Sequence[MoveMix]) -> Move:
        """The move that wins most against this mix, as far as a search on planning worlds can tell."""
        return self.choose(agent, find_class("best-response", Strategy, "audit"), rivals)

    def searches_all(self, agent: int) -> bool:
        """Whether `best_reply` tries every action."""
        return self.choices[agent].all_moves(self.setup.market.effort(agent)) is not None

    def play(self, moves: Moves, only: Ints | None = None) -> Tally:
        """Who wins in each profile of these moves, or `only` in those listed as `[profile, agent]`."""
        return play_together([self], [moves], only)[0]

    def purchases(self, moves: Moves, batch: int, rounds: int) -> Purchases:
        """One batch of rounds with these moves, whose luck all designs share."""
        allocation, luck = self._stage(batch, rounds)
        return self.setup.engine.purchases(moves, self.rules, allocation, batch, luck)

    def _playing(self, name: str, agent: int) -> list[MoveMix]:
        """The agent's rivals as this strategy, with other luck than the rivals who really play it."""
        if not isinstance(name, str) or name not in installed(Strategy):
            raise InputError(
                f"against={name!r} is no installed strategy. {suggestion(str(name), installed(Strategy))}"
            )
        for rival in set(self.agents) - {agent}:
            if (name, rival) not in self._imagined:
                self._imagined[name, rival] = None
                strategy = find_class(name, Strategy, "view.rehearse")
                self._imagined[name, rival] = self.seat(rival, strategy, ("imagined", rival)).choose()
        moves = [self._imagined[name, rival] for rival in self.agents if rival != agent]
        mixes: list[MoveMix] = [{move: 1.0} for move in moves if move is not None]
        if len(mixes) < len(moves):
            raise InputError(f'"{name}" rehearses against itself without end. Name another strategy.')
        return [*mixes[:agent], self._naturals[agent], *mixes[agent:]]

    @cached_property
    def _naturals(self) -> list[MoveMix]:
        return [{own.best(lambda forecast: forecast.performance): 1.0} for own in self.setup.choices]


def _stage(
    setup: Setup, rules: Rules, disclosed: Allocation | None, batch: int, rounds: int
) -> tuple[Allocation, Floats]:
    market, streams = setup.market, setup.streams
    allocation = disclosed or market.allocate(rules, rounds, streams.generator("assign", batch))
    return allocation, draw_luck(market, rounds, streams.generator("purchases", batch))


def play_together(games: Sequence[Game], offered: Sequence[Moves], only: Ints | None = None) -> list[Tally]:
    """`Game.play` for several games of one setup, so that each distinct move's cascades run once.

    `only` is `[profile, agent]`, if not all profiles are wanted.
    """
    known, setup = distinct_moves(*offered), games[0].setup
    lineups, rows = [], []
    for game, moves in zip(games, offered, strict=True):
        places = [np.array([*map(every.index, own)]) for every, own in zip(known, moves, strict=True)]
        profiles = profiles_to_play([len(own) for own in moves]) if only is None else only
        played = np.column_stack([own[picks] for own, picks in zip(places, profiles.T, strict=True)])
        distinct, row = np.unique(played, axis=0, return_inverse=True)
        lineups.append(Lineup(game.rules, distinct, game.disclosed))
        rows.append(row.ravel())
    tallies = setup.engine.play(known, lineups, setup.rounds)
    return [tally.map(methodcaller("pick", row)) for tally, row in zip(tallies, rows, strict=True)]
