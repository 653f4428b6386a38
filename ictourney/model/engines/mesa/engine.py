"""Whole tournaments on the Mesa model."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

import numpy as np

from ictourney.model.designs.rules import Ruling
from ictourney.model.engines.base import Lineup, Scorer, Tally
from ictourney.model.engines.mesa.cascades import Reach
from ictourney.model.engines.mesa.model import ContestModel
from ictourney.model.engines.mesa.purchases import ConsumerPurchases, SharedReach
from ictourney.model.engines.mesa.survey import Survey, survey, survey_race
from ictourney.model.engines.purchases import Batch, Purchases
from ictourney.model.markets.choices import Move, Moves
from ictourney.stats.profiles import Profile
from ictourney.stats.samples import ROUND_FOLDS, Sample
from ictourney.support.arrays import Bools, Floats
from ictourney.support.progress import track

_RACES_KEPT = 64


class MesaEngine:
    """Plays every round on the model, one consumer at a time. It is slow, and easy to change."""

    def __init__(self, model: ContestModel) -> None:
        self._model = model
        self._surveys: dict[tuple[int, Move], Survey] = {}
        self._race_surveys = lru_cache(_RACES_KEPT)(self._survey_race)

    def performance(self, agent: int, moves: Sequence[Move]) -> Sample:
        folds = [
            self._survey(agent, move).performance for move in track(moves, "Measuring reach", len(moves))
        ]
        return Sample(np.column_stack(folds), self._model.market.fold_sizes)

    def performance_together(self, profile: Sequence[Move]) -> Floats:
        folds = [known.performance for known in self._surveys_together(profile)]
        return Sample(np.column_stack(folds), self._model.market.fold_sizes).mean

    def reach(self, agent: int, moves: Sequence[Move]) -> Floats:
        return np.array([self._survey(agent, move).chances.mean for move in moves])

    def reach_together(self, profile: Sequence[Move]) -> Floats:
        return np.array([known.chances.mean for known in self._surveys_together(profile)])

    def reach_in_folds(self, agent: int, move: Move) -> Sample:
        return self._survey(agent, move).chances

    def one_run(self, profile: Sequence[Move], world: int) -> Bools:
        model = self._model
        with model.blamed():
            reaches = model.campaigns(profile, 1, "one run", world)
        return np.array([[consumer in reach for consumer in model.consumers] for reach in reaches])

    def play(self, moves: Moves, lineups: Sequence[Lineup], rounds: int) -> list[Tally]:
        scorers = [Scorer(lineup, rounds) for lineup in lineups]
        # A profile plays all of its rounds before the next, so that its race is surveyed only once.
        places = [(place, row) for place, lineup in enumerate(lineups) for row in range(len(lineup.profiles))]
        for place, row in track(places, "Playing strategies", len(places)):
            self._score(moves, lineups[place], row, rounds, scorers[place])
        return [scorer.tally() for scorer in scorers]

    def purchases(self, moves: Moves, batch: Batch, batch_number: int) -> Purchases:
        """Where waves are counted, each round runs campaigns of its own. Otherwise all share a survey."""
        model = self._model
        waves = model.settings.waves

        @cache  # without a race, many profiles share a campaign
        def alone(agent: int, move: Move, round_number: int) -> Reach:
            model.restart_luck("batch", batch_number, agent, round_number)
            return model.campaign(move, waves)

        def in_round(played: Sequence[Move], number: int) -> list[Reach]:
            if model.is_race:
                model.restart_luck("batch race", batch_number, number)
                return model.racing_campaigns(played, waves)
            return [alone(agent, move, number) for agent, move in enumerate(played)]

        def reaches(profile: Profile) -> Iterator[SharedReach]:
            played = [moves[agent][place] for agent, place in enumerate(profile)]
            if waves == "expected":
                measured = [known.reach[0] for known in self._surveys_together(played)]
                yield SharedReach(np.arange(batch.rounds), measured)
            else:
                for number in range(batch.rounds):
                    yield SharedReach(np.array([number]), in_round(played, number))

        return ConsumerPurchases(model, batch, reaches)

    def _score(self, moves: Moves, lineup: Lineup, row: int, rounds: int, scorer: Scorer) -> None:
        """Play every round of one profile of the lineup."""
        is_reach_measured = self._model.settings.waves == "expected"
        played = [moves[agent][place] for agent, place in enumerate(lineup.profiles[row])]
        for start in range(0, rounds, ROUND_FOLDS):
            numbers = range(start, min(start + ROUND_FOLDS, rounds))
            measured = self._play(played, lineup, numbers, is_nudged=False)
            nudged = self._play(played, lineup, numbers, is_nudged=True) if is_reach_measured else None
            scorer.add(slice(row, row + 1), len(numbers), measured, nudged)

    def _play(self, played: Sequence[Move], lineup: Lineup, rounds: range, is_nudged: bool) -> Ruling:
        model = self._model
        rulings = []
        with model.blamed():
            for number in rounds:
                reaches = self._reaches(played, number, is_nudged)
                rulings.append(model.hold_trial(number, reaches, lineup.rules, lineup.disclosed))
        return Ruling.joined(rulings)

    def _reaches(self, played: Sequence[Move], round_number: int, is_nudged: bool) -> list[Reach]:
        waves = self._model.settings.waves
        if waves != "expected":
            return self._model.campaigns(played, waves, round_number)
        in_turn = [known.nudged if is_nudged else known.reach for known in self._surveys_together(played)]
        return [own[round_number % len(own)] for own in in_turn]

    def _survey(self, agent: int, move: Move) -> Survey:
        if (agent, move) not in self._surveys:
            with self._model.blamed():
                self._surveys[agent, move] = survey(self._model, agent, move)
        return self._surveys[agent, move]

    def _survey_race(self, profile: tuple[Move, ...]) -> list[Survey]:
        with self._model.blamed():
            return survey_race(self._model, profile)

    def _surveys_together(self, played: Sequence[Move]) -> list[Survey]:
        """What each of these moves brings while the others run too."""
        if self._model.is_race:
            return self._race_surveys(tuple(played))
        return [self._survey(agent, move) for agent, move in enumerate(played)]
