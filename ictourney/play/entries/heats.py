"""The matches of entries that learn, a few entries at a time.

A learner needs a running process while it plays, and a whole class of those would fill the memory. So the
learners are dealt into teams. A *heat* starts the processes of two teams, plays their matches, and ends them.
"""

import math
import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import combinations, count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ictourney.model.markets.choices import Move
from ictourney.model.strategies.strategy import Feedback
from ictourney.play.entries.forfeits import LOADING, Forfeit, ForfeitError
from ictourney.play.entries.host import Terms
from ictourney.play.entries.process import EntryProcess
from ictourney.play.league_setup import LeagueSetup, play_league_setup
from ictourney.play.study import Place, Study
from ictourney.support.arrays import Bools, slices
from ictourney.support.memo import Memo
from ictourney.support.plugins.files import SourceFile

TEAM = 5  # learners. Larger teams would take more memory, and smaller ones more time to start


class Grounds(NamedTuple):
    """What all heats share. A strategy is known by its place among the league's."""

    study: Study
    terms: Terms
    sources: Mapping[int, SourceFile]  # of the learners, by strategy
    scratch: Path


class Heat(NamedTuple):
    pairs: Bools  # [strategy, opponent]: whether the two meet here
    setups: Sequence[int]


class PlayedHeat(NamedTuple):
    setups: list[LeagueSetup]  # too few, if a learner forfeited
    printed: dict[int, list[str]]  # by strategy
    forfeits: dict[int, Forfeit]  # the same. The first ends the heat


def heats_on(grounds: Grounds, workers: int) -> list[Heat]:
    """Every pair of strategies meets in one heat. If heats are few, the workers share their setups."""
    learners = list(grounds.sources)
    size = len(learners) if len(learners) <= 2 * TEAM else TEAM
    team_of = np.full(len(grounds.study.league_names), -1)  # that is, no team
    team_of[learners] = np.arange(len(learners)) // size
    higher = np.maximum.outer(team_of, team_of)
    lower = np.minimum.outer(team_of, team_of)
    teams = range(team_of.max() + 1)

    # Each team plays among itself, and against those who have no team. They meet each other beside team 0.
    at_home = (lower == higher) | (lower < 0)
    all_pairs = [at_home & (np.maximum(higher, 0) == team) for team in teams]
    all_pairs += [(lower == first) & (higher == second) for first, second in combinations(teams, 2)]

    setups = range(grounds.study.league_setups)
    setups_in_a_heat = math.ceil(len(setups) / math.ceil(workers / len(all_pairs)))
    return [
        Heat(pairs, setups[some]) for pairs in all_pairs for some in slices(len(setups), setups_in_a_heat)
    ]


def play_heat(grounds: Grounds, heat: Heat, memo: Memo) -> PlayedHeat:
    """Start the heat's learners, and play its setups. It ends at the first forfeit."""
    played = PlayedHeat([], {}, {})
    with ExitStack() as running:
        learners = []
        for strategy in grounds.sources:
            if heat.pairs[strategy].any():
                learners.append(running.enter_context(closing(_Learner(grounds, strategy))))
                played.printed[strategy] = learners[-1].process.printed
        try:
            study = _with_learners(grounds, learners)
            for index in heat.setups:
                played.setups.append(play_league_setup(study, index, memo, heat.pairs))
        except _LearnerFailedError as failure:
            played.forfeits[failure.strategy] = failure.forfeit
    return played


def _with_learners(grounds: Grounds, learners: Sequence["_Learner"]) -> Study:
    """All their processes have been started before we wait for any."""
    entrants = list(grounds.study.entrants)
    first_entrant = len(grounds.study.players[0])
    for learner in learners:
        learner.process.open()
        learner.ask("load", LOADING)
        place = learner.strategy - first_entrant
        entrants[place] = replace(entrants[place], seat_learner=learner.seat)
    return replace(grounds.study, entrants=entrants)


class _LearnerFailedError(ForfeitError):
    strategy: int


class _Learner:
    """An entry's process, for the length of one heat."""

    def __init__(self, grounds: Grounds, strategy: int) -> None:
        last_words = grounds.scratch / f"{os.getpid()}-{strategy}"
        self.process = EntryProcess(grounds.sources[strategy], grounds.terms, last_words)
        self.strategy = strategy
        self._tickets = count()  # each names one object of the entry's in its process

    def seat(self, place: Place) -> "_Seated":
        ticket = next(self._tickets)
        self.ask("seat", LOADING, ticket, place)
        return _Seated(self, ticket)

    def ask(self, method: str, doing: str, *arguments: object) -> list[int]:
        try:
            answer: list[int] = self.process.ask(method, doing, *arguments)
        except ForfeitError as error:
            failure = _LearnerFailedError(error.forfeit)
            failure.strategy = self.strategy
            raise failure from None
        return answer

    def close(self) -> None:
        self.process.close()


@dataclass(frozen=True)
class _Seated:
    """A learner in one seat of one match."""

    learner: _Learner
    ticket: int

    def choose(self, contest: int | None = None) -> Move:
        return tuple(self.learner.ask("choose", f"in choose, before contest {contest}", self.ticket, contest))

    def tell(self, feedback: Feedback) -> None:
        self.learner.ask("tell", f"in observe, after contest {feedback.contest}", self.ticket, feedback)
