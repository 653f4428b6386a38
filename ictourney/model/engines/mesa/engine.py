"""Whole tournaments on the Mesa model."""

from collections.abc import Sequence
from functools import cache, lru_cache, partial

import numpy as np

from ictourney.model.designs.rules import Ruling
from ictourney.model.engines.base import Lineup, Scorer, Tally
from ictourney.model.engines.mesa.contestants import Reach
from ictourney.model.engines.mesa.model import ContestModel, consumer_called
from ictourney.model.engines.mesa.purchases import ConsumerPurchases
from ictourney.model.engines.mesa.race import run_racing_campaigns
from ictourney.model.engines.mesa.survey import Survey, survey, survey_race
from ictourney.model.engines.purchases import Batch, Purchases
from ictourney.model.markets.choices import Move, Moves
from ictourney.model.markets.network import NetworkMarket
from ictourney.stats.samples import ROUND_FOLDS, Sample
from ictourney.support.arrays import Bools, Floats
from ictourney.support.plugins.plugin import Plugin
from ictourney.support.progress import track
from ictourney.support.randomness import Streams

_RACES_KEPT = 64


class MesaEngine:
    """Plays every round on the model, one consumer at a time. It is slow, and easy to change."""

    def __init__(self, market: NetworkMarket, streams: Streams, consumer: Plugin | None) -> None:
        self._blame = partial(consumer_called, consumer)
        self._surveys: dict[tuple[int, Move], Survey] = {}
        self._race_surveys = lru_cache(_RACES_KEPT)(self._survey_race)
        with self._blame():
            self._model = ContestModel(market, streams, consumer)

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

    def reach_in_folds(self, agent: int, move: Move) -> Sample:
        return self._survey(agent, move).chances

    def one_run(self, profile: Sequence[Move], world: int) -> Bools:
        model = self._model
        model.adopt(profile)
        model.restart_luck("one run", world)
        with self._blame():
            if model.is_race:
                reaches = run_racing_campaigns(model.vendors, 1)
            else:
                reaches = [vendor.run_campaign(1) for vendor in model.vendors]
        return np.array([[consumer in reach for consumer in model.consumers] for reach in reaches])

    def play(self, moves: Moves, lineups: Sequence[Lineup], rounds: int) -> list[Tally]:
        scorers = [Scorer(lineup, rounds) for lineup in lineups]
        # A profile plays all of its rounds before the next, so that its race is surveyed only once.
        places = [(place, row) for place, lineup in enumerate(lineups) for row in range(len(lineup.profiles))]
        for place, row in track(places, "Playing strategies", len(places)):
            self._score(moves, lineups[place], row, rounds, scorers[place])
        return [scorer.tally() for scorer in scorers]

    def purchases(self, moves: Moves, batch: Batch, batch_number: int) -> Purchases:
        model = self._model
        waves = model.settings.waves

        @cache
        def reach_alone(agent: int, move: Move, round_number: int) -> Reach:
            model.vendors[agent].adopt(move)
            model.restart_luck("batch", batch_number, agent, round_number)
            return model.vendors[agent].run_campaign(waves)

        def reaches(profile: tuple[int, ...], round_number: int) -> list[Reach]:
            played = [moves[agent][place] for agent, place in enumerate(profile)]
            if waves == "expected":
                return [known.reach[0] for known in self._surveys_together(played)]
            if model.is_race:
                model.adopt(played)
                model.restart_luck("batch race", batch_number, round_number)
                return run_racing_campaigns(model.vendors, waves)
            return [reach_alone(agent, move, round_number) for agent, move in enumerate(played)]

        return ConsumerPurchases(model, batch, reaches, self._blame)

    def _score(self, moves: Moves, lineup: Lineup, row: int, rounds: int, scorer: Scorer) -> None:
        """Play every round of one profile of the lineup."""
        self._model.experimenter.rules = lineup.rules
        self._model.experimenter.disclosed = lineup.disclosed
        is_reach_measured = self._model.settings.waves == "expected"
        played = [moves[agent][place] for agent, place in enumerate(lineup.profiles[row])]
        for start in range(0, rounds, ROUND_FOLDS):
            numbers = range(start, min(start + ROUND_FOLDS, rounds))
            measured = self._play(played, numbers, is_nudged=False)
            nudged = self._play(played, numbers, is_nudged=True) if is_reach_measured else None
            scorer.add(slice(row, row + 1), len(numbers), measured, nudged)

    def _survey(self, agent: int, move: Move) -> Survey:
        if (agent, move) not in self._surveys:
            with self._blame():
                self._surveys[agent, move] = survey(self._model, agent, move)
        return self._surveys[agent, move]

    def _survey_race(self, profile: tuple[Move, ...]) -> list[Survey]:
        with self._blame():
            return survey_race(self._model, profile)

    def _surveys_together(self, played: Sequence[Move]) -> list[Survey]:
        """What each of these moves brings while the others run too."""
        if self._model.is_race:
            return self._race_surveys(tuple(played))
        return [self._survey(agent, move) for agent, move in enumerate(played)]

    def _play(self, played: Sequence[Move], rounds: range, is_nudged: bool) -> Ruling:
        model = self._model
        if model.settings.waves == "expected":
            for vendor, move, known in zip(
                model.vendors, played, self._surveys_together(played), strict=True
            ):
                vendor.adopt(move, known.nudged if is_nudged else known.reach)
        else:
            model.adopt(played)
        model.round = rounds.start
        with self._blame():
            for _ in rounds:
                model.play_round()
        recorded = model.datacollector.model_vars
        wins, statistics, scores, clipped = (np.array(recorded[name]) for name in Ruling._fields)
        for column in recorded.values():
            column.clear()  # memory must not grow with the rounds
        return Ruling(wins, statistics[:, None], scores[:, None], clipped)  # a network is one block
