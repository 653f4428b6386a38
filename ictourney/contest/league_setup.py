"""One setup of a league: each strategy meets each, itself included, in every seat."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ictourney.agents.choosing import Chooser, observes
from ictourney.analysis.samples import even_share
from ictourney.contest.game import Game, play_together
from ictourney.contest.setup import drawn_setup
from ictourney.contest.study import Study
from ictourney.engines.base import Moves
from ictourney.markets.choices import Move
from ictourney.runtime.arrays import Floats, Ints
from ictourney.runtime.memo import Memo
from ictourney.runtime.progress import track


class Met(NamedTuple):
    """One design. Figures are means over seats, and the last two over opponents too."""

    matches: Floats  # [strategy, opponent]: the win rate
    wins: Floats  # [strategy, contest]
    sales: Floats  # [strategy, contest]: the performance
    choices: list[int]  # for each strategy, a digest of all that it chose


def meet_in_setup(study: Study, index: int, memo: Memo) -> tuple[list[Met], list[str]]:
    """What happened under each design, and what was read."""
    setup, strategies = drawn_setup(study, index, memo), len(study.players[0])
    setup.rounds = max(1, even_share(study.scenario.rounds, study.league_setups, index))
    games = [Game(setup, design) for design in study.designs]
    profiles, places = _line_up(strategies, len(study.players))
    if study.scenario.league.contests > 1:
        return [_repeated(game, profiles, places) for game in games], list(setup.market.reading)
    chosen = [
        [[_seated(game, seat, strategy).choose() for strategy in range(strategies)] for seat in game.agents]
        for game in games
    ]
    tallies = play_together(games, chosen, profiles)
    met = [
        _plain(game, moves, tally.wins.shared().mean, places)
        for game, moves, tally in zip(games, chosen, tallies, strict=True)
    ]
    return met, list(setup.market.reading)


def _line_up(strategies: int, seats: int) -> tuple[Ints, Ints]:
    """The distinct profiles, and for each `[strategy, opponent, seat]` the place of its own."""
    wanted = [
        [own if other == seat else opponent for other in range(seats)]
        for own, opponent, seat in product(range(strategies), range(strategies), range(seats))
    ]
    profiles, places = np.unique(wanted, axis=0, return_inverse=True)
    return profiles, places.reshape(strategies, strategies, seats)


def _seated(game: Game, seat: int, strategy: int) -> Chooser:
    """Luck goes with the seat, so that two names for one strategy tie."""
    return game.seat(seat, game.setup.study.players[seat][strategy], ("league", seat))


def _plain(game: Game, moves: Moves, wins: Floats, places: Ints) -> Met:
    matches = wins[places, np.array(game.agents)].mean(axis=2)
    sales = np.mean([game.setup.engine.performance(*own).mean for own in enumerate(moves)], axis=0)
    return Met(
        matches,
        matches.mean(axis=1, keepdims=True),
        sales[:, None],
        list(map(hash, zip(*moves, strict=True))),
    )


def _repeated(game: Game, profiles: Ints, places: Ints) -> Met:
    from ictourney.contest.match import Match
    from ictourney.contest.single_rounds import BLOCK, BlockArena  # Mesa is slow to import

    study, (strategies, _, seats) = game.setup.study, places.shape
    settings, steady = (
        study.scenario.league,
        [one for one in range(strategies) if not observes(study.players[0][one])],
    )
    fixed: list[dict[int, Move]] = [
        {one: _seated(game, seat, one).choose(1) for one in steady} for seat in game.agents
    ]
    arena = BlockArena(game, [own[0] for own in fixed])

    def seated(profile: Sequence[int]) -> list[Chooser | Move]:
        return [
            fixed[seat][one] if one in steady else _seated(game, seat, one)
            for seat, one in enumerate(profile)
        ]

    matches = [Match(arena, seated(profile), settings.reveal) for profile in profiles.tolist()]
    by_contest = np.zeros((strategies, settings.contests))
    met = Met(np.zeros((strategies, strategies)), by_contest, by_contest.copy(), [0] * strategies)
    starts = range(0, settings.contests, BLOCK)
    for start in track(starts, "Contests", len(starts)):
        block = slice(start, min(start + BLOCK, settings.contests))
        steps = [match.play(block.stop - start) for match in matches]
        for strategy, opponent, seat in np.ndindex(places.shape):
            played = steps[places[strategy, opponent, seat]]
            wins, moves = zip(*((outcome.wins[seat], moves[seat]) for moves, outcome in played), strict=True)
            met.matches[strategy, opponent] += sum(wins) / (seats * settings.contests)
            met.wins[strategy, block] += np.divide(wins, seats * strategies)
            met.sales[strategy, block] += np.divide(
                [arena.performance(seat, move) for move in moves], seats * strategies
            )
            met.choices[strategy] = hash((met.choices[strategy], moves))
    return met
