"""One setup of a league: each strategy meets each, itself included, in every seat.

A *seat* is an agent's place in the scenario, with its budget and pool. In a *match*, one strategy has one
seat and its opponent has all the others.
"""

from collections.abc import Container, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ictourney.model.markets.base import QUICK
from ictourney.model.markets.choices import Action, Move, Moves
from ictourney.model.strategies.choosing import Chooser, Seated, observes
from ictourney.play.contests import CONTESTS_AT_ONCE, Contest, SingleRounds
from ictourney.play.game_core import GameCore, play_together
from ictourney.play.setup import drawn_setup
from ictourney.play.study import Place, Study
from ictourney.stats.estimates import Figure
from ictourney.stats.samples import ENOUGH_SETUPS, Sample, even_share
from ictourney.support.arrays import Bools, Floats, Ints
from ictourney.support.memo import Memo
from ictourney.support.plugins.plugin import Plugin
from ictourney.support.progress import track

_PROFILES_AT_ONCE = 2048


class LeagueLuck(NamedTuple):
    """What a setup's own simulation leaves in doubt. It is kept only if there are few setups."""

    win_rates: Sample  # [strategy]
    match_errors: Floats  # [strategy, opponent]: the standard error of each
    performance: Sample | None = None  # [strategy], if no strategy changes its move


class Opening(NamedTuple):
    """What a strategy chose in its first contest against natural."""

    action: Action
    performance: Figure


class LeagueOutcome(NamedTuple):
    """One design in one setup. Figures are means over the seats, and over all that is not an axis."""

    win_rates: Floats  # [strategy, opponent]
    wins_by_contest: Floats  # [strategy, contest]
    performance_by_contest: Floats  # [strategy, contest]
    digests: list[int]  # [strategy]: equal for strategies that always chose alike
    openings: dict[tuple[int, int], Opening]  # by seat and strategy
    luck: LeagueLuck | None = None


class LeagueSetup(NamedTuple):
    designs: list[LeagueOutcome]
    reading: list[str]  # what was read and assumed


class _Schedule(NamedTuple):
    profiles: Ints  # [profile, seat]: the strategy in each seat, without repeats
    profile_of: Ints  # [strategy, opponent, seat]: the row of that match among the profiles


def play_league_setup(study: Study, index: int, memo: Memo, pairs: Bools | None = None) -> LeagueSetup:
    """With several contests, `pairs[strategy, opponent]` may pick some matches. `added` joins such parts."""
    setup = drawn_setup(study, index, memo, detail=QUICK._replace(needs_errors=_keeps_luck(study)))
    setup.rounds = max(1, even_share(study.scenario.rounds, study.league_setups, index))
    games = [GameCore(setup, design) for design in study.designs]
    schedule = _schedule(strategies=len(study.league_names), seats=len(study.players))
    if study.scenario.league.contests > 1:
        pairs = np.ones(schedule.profile_of.shape[:2], dtype=bool) if pairs is None else pairs
        outcomes = [_play_repeatedly(game, schedule, pairs) for game in games]
    else:
        outcomes = _play_once(games, schedule)
    return LeagueSetup(outcomes, list(setup.market.reading))


def added(first: LeagueSetup, second: LeagueSetup) -> LeagueSetup:
    """Two parts of one setup, which played different pairs."""
    designs = []
    for one, other in zip(first.designs, second.designs, strict=True):
        wins_by_contest = one.wins_by_contest + other.wins_by_contest
        luck = None
        if one.luck and other.luck:
            luck = _luck_of_contests(wins_by_contest, one.luck.match_errors + other.luck.match_errors)
        outcome = LeagueOutcome(
            win_rates=one.win_rates + other.win_rates,
            wins_by_contest=wins_by_contest,
            performance_by_contest=one.performance_by_contest + other.performance_by_contest,
            digests=[sum(digests) for digests in zip(one.digests, other.digests, strict=True)],
            openings=one.openings | other.openings,
            luck=luck,
        )
        designs.append(outcome)
    return LeagueSetup(designs, first.reading)


@lru_cache(1)  # every setup has the same, and a large class takes seconds
def _schedule(strategies: int, seats: int) -> _Schedule:
    strategy, opponent, seat, other = np.ix_(*map(range, (strategies, strategies, seats, seats)))
    matches = np.where(other == seat, strategy, opponent).reshape(-1, seats)
    profiles, rows = np.unique(matches, axis=0, return_inverse=True)
    return _Schedule(profiles, rows.reshape(strategies, strategies, seats))


def seated(game: GameCore, seat: int, strategy: Plugin) -> Chooser:
    """Random numbers go with the seat, so that two names for one strategy tie."""
    return game.seat(seat, strategy, ("league", seat))


def _place(game: GameCore, seat: int) -> Place:
    return Place(game.setup.index, game.design.name, seat)


def _first_moves(game: GameCore, seat: int) -> list[Move]:
    """`[strategy]`."""
    study = game.setup.study
    moves = [seated(game, seat, strategy).choose() for strategy in study.players[seat]]
    return moves + [entrant.moves[_place(game, seat)] for entrant in study.entrants]


def _play_once(games: Sequence[GameCore], schedule: _Schedule) -> list[LeagueOutcome]:
    """Each strategy chooses once in each seat, and its win rate is taken over many rounds."""
    chosen = [[_first_moves(game, seat) for seat in game.agents] for game in games]
    wins = _wins(games, chosen, schedule.profiles)
    return [_outcome(game, chosen[place], wins[place], schedule) for place, game in enumerate(games)]


def _wins(games: Sequence[GameCore], chosen: Sequence[Moves], profiles: Ints) -> list[Sample]:
    """For each game, `[profile, seat]`. A class has too many profiles to play at once, so they go in lots."""
    # Many strategies choose alike, and the first of them can stand in for the others.
    stand_ins = []
    for seat in games[0].agents:
        choices = list(zip(*(moves[seat] for moves in chosen), strict=True))
        stand_ins.append(np.array([choices.index(own) for own in choices])[profiles[:, seat]])
    distinct, rows = np.unique(np.column_stack(stand_ins), axis=0, return_inverse=True)

    lots = []
    for start in range(0, len(distinct), _PROFILES_AT_ONCE):
        tallies = play_together(games, chosen, distinct[start : start + _PROFILES_AT_ONCE])
        wins = [tally.wins.shared() for tally in tallies]
        lots.append(wins if _keeps_luck(games[0].setup.study) else [one.collapsed() for one in wins])
    return [Sample.end_to_end(of_game).pick(rows.ravel()) for of_game in zip(*lots, strict=True)]


def _keeps_luck(study: Study) -> bool:
    return study.league_setups < ENOUGH_SETUPS


def _outcome(game: GameCore, moves: Moves, wins: Sample, schedule: _Schedule) -> LeagueOutcome:
    seats = np.array(game.agents)
    by_match = wins.map(lambda folds: folds[:, schedule.profile_of, seats].mean(axis=3))
    win_rates = wins.mean[schedule.profile_of, seats].mean(axis=2)
    by_seat = [game.setup.engine.performance(seat, moves[seat]) for seat in game.agents]
    luck = None
    if _keeps_luck(game.setup.study):
        performance = Sample.blended(by_seat, [1 / len(seats)] * len(seats))
        luck = LeagueLuck(by_match.map(lambda folds: folds.mean(axis=2)), by_match.error, performance)
    return LeagueOutcome(
        win_rates=win_rates,
        wins_by_contest=win_rates.mean(axis=1, keepdims=True),
        performance_by_contest=np.mean([own.mean for own in by_seat], axis=0)[:, None],
        digests=[hash(in_each_seat) for in_each_seat in zip(*moves, strict=True)],
        openings=_openings(game, [dict(enumerate(own)) for own in moves]),
        luck=luck,
    )


def _openings(game: GameCore, moves: Sequence[dict[int, Move]]) -> dict[tuple[int, int], Opening]:
    """`moves` has each seat's, by strategy."""
    openings = {}
    for seat, own in enumerate(moves):
        if own:
            performance = game.setup.engine.performance(seat, list(own.values())).estimate_performance()
            for place, (strategy, move) in enumerate(own.items()):
                openings[seat, strategy] = Opening(game.choices[seat].action(move), performance.at(place))
    return openings


def _play_repeatedly(game: GameCore, schedule: _Schedule, pairs: Bools) -> LeagueOutcome:
    """Every match is a run of contests of one round each, from which strategies that observe can learn."""
    from ictourney.play.match import Match  # late, since Mesa is slow to import

    settings = game.setup.study.scenario.league
    playing = {0, *np.flatnonzero(pairs.any(axis=1)).tolist()}
    steady = [_steady_moves(game, seat, playing) for seat in game.agents]
    rounds = SingleRounds(game, naturals=[moves[0] for moves in steady])
    matches = {}  # by their rows among the profiles
    for row in np.unique(schedule.profile_of[pairs]).tolist():
        players = [
            steady[seat][strategy] if strategy in steady[seat] else _learner(game, seat, strategy)
            for seat, strategy in enumerate(schedule.profiles[row].tolist())
        ]
        matches[row] = Match(rounds, players, settings.reveal)

    sheet = _ScoreSheet(game, rounds, strategies=len(pairs))
    # All matches move on together, so that those with the same moves share the simulated rounds.
    starts = range(0, settings.contests, CONTESTS_AT_ONCE)
    for start in track(starts, "Contests", len(starts)):
        count = min(CONTESTS_AT_ONCE, settings.contests - start)
        histories = {row: match.play(count) for row, match in matches.items()}
        for strategy, opponent in np.argwhere(pairs).tolist():
            by_seat = [histories[row] for row in schedule.profile_of[strategy, opponent]]
            sheet.add(strategy, opponent, start, by_seat)
    return sheet.outcome()


class _ScoreSheet:
    """Adds up the matches' contests as they are played."""

    def __init__(self, game: GameCore, rounds: SingleRounds, strategies: int) -> None:
        self._game = game
        self._rounds = rounds
        self._contests = game.setup.study.scenario.league.contests
        self._win_rates = np.zeros((strategies, strategies))
        self._squares = np.zeros((strategies, strategies))  # of each contest's wins, as a mean over the seats
        self._wins_by_contest = np.zeros((strategies, self._contests))
        self._performance_by_contest = np.zeros((strategies, self._contests))
        self._digests = [0] * strategies
        self._first_moves: list[dict[int, Move]] = [{} for _ in game.agents]

    def add(self, strategy: int, opponent: int, start: int, by_seat: Sequence[Sequence[Contest]]) -> None:
        """`by_seat` has the contests from `start` on, of the match in which the strategy has that seat."""
        seats = len(by_seat)
        opponents = len(self._win_rates)
        these = slice(start, start + len(by_seat[0]))
        wins = np.zeros(len(by_seat[0]))
        for seat, history in enumerate(by_seat):
            wins += np.divide([contest.wins[seat] for contest in history], seats)
            moves = tuple(contest.moves[seat] for contest in history)
            performance = [self._rounds.performance(seat, move) for move in moves]
            self._performance_by_contest[strategy, these] += np.divide(performance, seats * opponents)
            self._digests[strategy] += hash((opponent, seat, start, moves))
            if opponent == 0:
                self._first_moves[seat].setdefault(strategy, moves[0])
        self._win_rates[strategy, opponent] += wins.sum() / self._contests
        self._squares[strategy, opponent] += wins @ wins
        self._wins_by_contest[strategy, these] += wins / opponents

    def outcome(self) -> LeagueOutcome:
        luck = None
        if _keeps_luck(self._game.setup.study):
            variances = np.maximum(self._squares / self._contests - self._win_rates**2, 0)
            luck = _luck_of_contests(self._wins_by_contest, np.sqrt(variances / (self._contests - 1)))
        return LeagueOutcome(
            win_rates=self._win_rates,
            wins_by_contest=self._wins_by_contest,
            performance_by_contest=self._performance_by_contest,
            digests=self._digests,
            openings=_openings(self._game, self._first_moves),
            luck=luck,
        )


def _luck_of_contests(wins_by_contest: Floats, match_errors: Floats) -> LeagueLuck:
    """Each contest has luck of its own, and so is a fold."""
    contests = wins_by_contest.shape[1]
    return LeagueLuck(Sample(wins_by_contest.T, np.ones(contests, dtype=np.int64)), match_errors)


def _steady_moves(game: GameCore, seat: int, playing: Container[int]) -> dict[int, Move]:
    """By strategy, the move of each that does not observe. Those choose once, and keep to it."""
    study = game.setup.study
    players = study.players[seat]
    moves = {
        place: seated(game, seat, strategy).choose(contest=1)
        for place, strategy in enumerate(players)
        if place in playing and not observes(strategy)
    }
    for place, entrant in enumerate(study.entrants, start=len(players)):
        if entrant.seat_learner is None:
            moves[place] = entrant.moves[_place(game, seat)]
    return moves


def _learner(game: GameCore, seat: int, strategy: int) -> Seated:
    """A fresh object, for one match."""
    study = game.setup.study
    players = study.players[seat]
    if strategy < len(players):
        return seated(game, seat, players[strategy])
    seat_learner = study.entrants[strategy - len(players)].seat_learner
    assert seat_learner is not None
    return seat_learner(_place(game, seat))
