"""A game is one setup under one design: what each strategy chooses there, and who wins.

Every tournament plays `GameCore`, in numbers and moves. `Game` gives users the same, in names and actions.

Strategies and designs often choose alike. Simulating each distinct move once saves most of the work, but a
profile must then be translated into places among those moves. The helpers at the end do that.
"""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from ictourney.model.engines.base import Lineup, Tally
from ictourney.model.engines.fast import FastEngine
from ictourney.model.engines.purchases import Batch, Purchases, draw_drift, draw_luck
from ictourney.model.engines.rehearsal import Rehearsal
from ictourney.model.markets.choices import Move, MoveMix, Moves
from ictourney.model.markets.exposures import Allocation
from ictourney.model.scenario.designs import DesignEntry
from ictourney.model.strategies.choosing import Chooser
from ictourney.model.strategies.strategy import Strategy
from ictourney.model.strategies.view import Against, Prospect, View
from ictourney.play.setup import Setup
from ictourney.stats.estimates import Estimate
from ictourney.stats.profiles import profiles_to_play
from ictourney.stats.samples import Sample
from ictourney.support.arrays import Ints
from ictourney.support.errors import InputError, clipped, suggestion
from ictourney.support.plugins.plugin import Plugin, find_class, installed
from ictourney.support.progress import track


class GameCore:
    """A *move* is an action that has been checked against the rules. Agents are numbered from 0."""

    def __init__(self, setup: Setup, design: DesignEntry) -> None:
        market = setup.market
        self.setup = setup
        self.design = design
        self.rules = design.fresh_rules()
        self.gain_test = setup.study.gain_test(design)
        self.agents = range(market.trial.agents)

        # If agents are told their units, one assignment holds for every round, and they choose with it.
        self.disclosed: Allocation | None = None
        self.choices = setup.choices
        if design.settings.disclose == "assignment":
            self.disclosed = market.allocate(self.rules, 1, setup.streams.generator("disclosed"))
            self.choices = [setup.planner.choices(agent, self.disclosed) for agent in self.agents]

        rehearsal_streams = setup.streams.child("rehearsal")
        self._rehearsal = Rehearsal(setup.planner, design.fresh_rules(), self.disclosed, rehearsal_streams)
        self._rehearsals = 0
        # What strategies imagine that their rivals play, by the strategy's name and the rival.
        self._imagined: dict[tuple[str, int], Move] = {}
        self._being_imagined: set[tuple[str, int]] = set()

    def chosen_moves(self) -> Moves:
        """`[agent][strategy]`: what every strategy of every agent does."""
        return [
            [self._choose_once(agent, strategy) for strategy in track(own, "Strategies choosing", len(own))]
            for agent, own in enumerate(self.setup.study.players)
        ]

    def choose(self, agent: int, strategy: Plugin, rivals: Sequence[MoveMix] | None = None) -> Move:
        return self.seat(agent, strategy, strategy_stream(agent, strategy.name), rivals).choose()

    def seat(
        self,
        agent: int,
        strategy: Plugin,
        stream: Sequence[str | int],
        rivals: Sequence[MoveMix] | None = None,
    ) -> Chooser:
        """Put a fresh object of the strategy in the agent's seat.

        `stream` names its random numbers. Its rehearsals meet `rivals`, who by default play natural.
        """
        name = self.setup.study.scenario.agents[agent].name
        luck = self.setup.streams.child(*stream, "global")
        return Chooser(strategy, self.view(agent, stream, rivals), self.choices[agent], name, luck)

    def view(self, agent: int, stream: Sequence[str | int], rivals: Sequence[MoveMix] | None = None) -> View:
        """What the agent sees. `seat` explains the other arguments."""
        market = self.setup.market
        choices = self.choices[agent]
        return View(
            pool=choices.pool,
            budget=choices.budget,
            gamma=market.gamma,
            design=self.design.kind,
            rng=self.setup.streams.generator(*stream),
            waves=market.waves,
            rivalry=market.rivalry,
            _agent=self.setup.study.scenario.agents[agent].name,
            _choices=choices,
            _rivals=[self.choices[rival] for rival in self._rivals_of(agent)],
            _effort=partial(self.setup.planner.effort, agent),
            _network=market.network,
            _rehearse=partial(self._rehearse, agent, rivals),
            _guess=partial(self._guess, agent),
        )

    def best_reply(self, agent: int, rivals: Sequence[MoveMix]) -> Move:
        """The move that wins most against this mix, as far as a search on planning worlds can tell."""
        return self.choose(agent, find_class("best-response", Strategy, "audit"), rivals)

    def play(self, moves: Moves, only: Ints | None = None) -> Tally:
        """Who wins in each profile of these moves, or `only` in those listed as `[profile, agent]`."""
        return play_together([self], [moves], only)[0]

    def win_rates(self, profile: Sequence[Move]) -> Estimate:
        """`[agent]`."""
        wins = self.play([[move] for move in profile]).wins.pick(0)
        return wins.estimate_share(self.gain_test.counts_events)

    def sources(self, profile: Sequence[Move]) -> Sample | None:
        """`[agent, source]`: what its units buy in a mean round, by each of the `SOURCES`.

        None with a custom consumer, whose demand need not be a sum of parts.
        """
        if self.setup.study.consumer:
            return None
        engine = FastEngine(self.setup.market, self.setup.streams)
        return engine.sources(profile, self.rules, self.disclosed, self.setup.rounds)

    def purchases(
        self, moves: Moves, batch_number: int, rounds: int, drift: float = 0, is_rough: bool = False
    ) -> Purchases:
        """One batch of rounds with these moves. Its luck belongs to its number, so all designs share it.

        `drift` is how far each group's usual sales stray from their base rates in a round.
        """
        market = self.setup.market
        streams = self.setup.streams
        allocation = self.disclosed or market.allocate(
            self.rules, rounds, streams.generator("assign", batch_number)
        )
        luck = draw_luck(market, rounds, streams.generator("purchases", batch_number))
        batch = Batch(market, self.rules, allocation, luck, is_rough=is_rough)
        if drift and (market.base_rate or self.setup.study.consumer):  # or else nothing is there to drift
            factors = draw_drift(market, drift, rounds, streams.generator("drift", batch_number))
            batch = batch._replace(drift=factors)
        return self.setup.engine.purchases(moves, batch, batch_number)

    def _choose_once(self, agent: int, strategy: Plugin) -> Move:
        """Like `choose`, but a choice that the design cannot have affected is made once for all designs.

        Our own strategies learn of the design only from a disclosed assignment, or by rehearsing.
        """
        if not strategy.is_ours or self.disclosed:
            return self.choose(agent, strategy)
        shared = self.setup.moves_under_any_design
        if (agent, strategy.name) in shared:
            return shared[agent, strategy.name]
        rehearsals_before = self._rehearsals
        move = self.choose(agent, strategy)
        if self._rehearsals == rehearsals_before:
            shared[agent, strategy.name] = move
        return move

    def _rehearse(
        self,
        agent: int,
        rivals: Sequence[MoveMix] | None,
        moves: Sequence[Move],
        against: Against,
        rounds: int | None,
        whole_error: bool,
    ) -> list[Prospect]:
        self._rehearsals += 1
        if against is not None:
            rivals = self._rivals_playing(against, agent)
        return self._rehearsal.prospects(agent, rivals or self._naturals, moves, rounds, whole_error)

    def _rivals_playing(self, against: str | Sequence[Move], agent: int) -> list[MoveMix]:
        """An entry for every agent: the rivals play these moves, or the installed strategy of this name."""
        moves = self._guess(agent, against) if isinstance(against, str) else against
        mixes: list[MoveMix] = [{move: 1.0} for move in moves]
        mixes.insert(agent, {})  # a rehearsal brings this agent's own moves
        return mixes

    def _rivals_of(self, agent: int) -> list[int]:
        return [seat for seat in self.agents if seat != agent]

    def _guess(self, agent: int, name: str) -> list[Move]:
        """What each of the agent's rivals would choose with the installed strategy of this name."""
        if not isinstance(name, str) or name not in installed(Strategy):
            hint = suggestion(str(name), installed(Strategy))
            raise InputError(f"{clipped(repr(name))} is no installed strategy. {hint}")
        return [self._imagine(name, rival) for rival in self._rivals_of(agent)]

    def _imagine(self, name: str, rival: int) -> Move:
        """What the rival would choose, with other random numbers than if it really played this strategy."""
        key = (name, rival)
        if key in self._being_imagined:
            raise InputError(f'"{name}" rehearses against itself without end. Name another strategy.')
        if key not in self._imagined:
            strategy = find_class(name, Strategy, "view.guess")
            self._being_imagined.add(key)
            try:
                self._imagined[key] = self.seat(rival, strategy, ("imagined", rival)).choose()
            finally:  # at a prompt, the game goes on after an error or Ctrl-C
                self._being_imagined.remove(key)
        return self._imagined[key]

    @cached_property
    def _naturals(self) -> list[MoveMix]:
        return [{own.best(lambda forecast: forecast.performance): 1.0} for own in self.setup.choices]


def strategy_stream(agent: int, name: str) -> tuple[str, int, str]:
    """The name of the random numbers that a strategy gets in this seat, outside a league."""
    return "strategy", agent, name


def play_together(
    games: Sequence[GameCore], offered: Sequence[Moves], only: Ints | None = None
) -> list[Tally]:
    """`GameCore.play` for several games of one setup, so that each distinct move's cascades run once.

    `offered` has each game's moves. `only` is `[profile, agent]`, if not all profiles are wanted.
    """
    setup = games[0].setup
    all_moves = distinct_moves(*offered)
    lineups = []
    rows_of_profiles = []  # for each game, [profile]: its row in the lineup, which has no repeats
    for game, moves in zip(games, offered, strict=True):
        among_own_moves = profiles_to_play([len(own) for own in moves]) if only is None else only
        among_all_moves = Translation(moves, all_moves)(among_own_moves)
        distinct, rows = np.unique(among_all_moves, axis=0, return_inverse=True)
        lineups.append(Lineup(game.rules, distinct, game.disclosed))
        rows_of_profiles.append(rows.ravel())
    tallies = setup.engine.play(all_moves, lineups, setup.rounds)
    return [tally.of_profiles(rows) for tally, rows in zip(tallies, rows_of_profiles, strict=True)]


def distinct_moves(*lists: Moves) -> list[list[Move]]:
    """For each agent, the moves of all these lists without repeats, in the order of first appearance."""
    by_agent = zip(*lists, strict=True)
    return [list(dict.fromkeys(move for moves in own for move in moves)) for own in by_agent]


def places_in(wanted: Sequence[Move], known: Sequence[Move]) -> Ints:
    """The place of each wanted move among the known ones."""
    return np.array([known.index(move) for move in wanted])


class Translation:
    """Turns profiles of places in `source` into profiles of the same moves' places in `target`."""

    def __init__(self, source: Moves, target: Moves) -> None:
        self._places = [places_in(wanted, known) for wanted, known in zip(source, target, strict=True)]

    def __call__(self, profiles: Ints) -> Ints:
        """`[profile, agent]`, before and after."""
        return np.column_stack([places[profiles[:, agent]] for agent, places in enumerate(self._places)])
