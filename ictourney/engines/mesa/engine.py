"""Whole tournaments on the Mesa model."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cache

import numpy as np

from ictourney.analysis.samples import ROUND_FOLDS, Sample
from ictourney.designs.rules import Ruling
from ictourney.engines.base import Lineup, Scorer, Tally
from ictourney.engines.mesa.contestants import Reach
from ictourney.engines.mesa.model import ContestModel
from ictourney.engines.mesa.purchases import ConsumerPurchases
from ictourney.engines.mesa.survey import Survey, survey
from ictourney.engines.purchases import Batch, Purchases
from ictourney.markets.choices import Move, Moves
from ictourney.markets.network import NetworkMarket
from ictourney.plugins.faults import blamed_on
from ictourney.plugins.plugin import Plugin
from ictourney.runtime.arrays import Floats
from ictourney.runtime.progress import track
from ictourney.runtime.randomness import Streams


class MesaEngine:
    """Plays every round on the model, one consumer at a time. It is slow, and easy to change."""

    def __init__(self, market: NetworkMarket, streams: Streams, consumer: Plugin | None) -> None:
        self._consumer = consumer
        self._surveys: dict[tuple[int, Move], Survey] = {}
        with self._blame():
            self._model = ContestModel(market, streams, consumer)

    def performance(self, agent: int, moves: Sequence[Move]) -> Sample:
        folds = [
            self._survey(agent, move).performance for move in track(moves, "Measuring reach", len(moves))
        ]
        return Sample(np.column_stack(folds), self._model.market.fold_sizes)

    def performance_together(self, profile: Sequence[Move]) -> Floats:
        return np.array([self.performance(agent, [move]).mean[0] for agent, move in enumerate(profile)])

    def reach(self, agent: int, moves: Sequence[Move]) -> Floats:
        return np.array([self._survey(agent, move).chances for move in moves])

    def play(self, moves: Moves, lineups: Sequence[Lineup], rounds: int) -> list[Tally]:
        scorers = [Scorer(lineup, rounds) for lineup in lineups]
        starts = range(0, rounds, ROUND_FOLDS)
        for start in track(starts, "Playing rounds", len(starts)):
            numbers = range(start, min(start + ROUND_FOLDS, rounds))
            for lineup, scorer in zip(lineups, scorers, strict=True):
                self._score(moves, lineup, numbers, scorer)
        return [scorer.tally() for scorer in scorers]

    def purchases(self, moves: Moves, batch: Batch, batch_number: int) -> Purchases:
        model = self._model
        waves = model.settings.waves

        @cache
        def reach(agent: int, place: int, round_number: int) -> Reach:
            move = moves[agent][place]
            if waves == "expected":
                return self._survey(agent, move).reach[0]
            model.vendors[agent].adopt(move)
            model.restart_luck("batch", batch_number, agent, round_number)
            return model.vendors[agent].run_campaign(waves)

        return ConsumerPurchases(model, batch, reach, self._blame)

    def _score(self, moves: Moves, lineup: Lineup, rounds: range, scorer: Scorer) -> None:
        """Play every profile of the lineup in these rounds."""
        self._model.experimenter.rules = lineup.rules
        self._model.experimenter.disclosed = lineup.disclosed
        is_reach_measured = self._model.settings.waves == "expected"
        for row, profile in enumerate(lineup.profiles):
            played = [moves[agent][place] for agent, place in enumerate(profile)]
            measured = self._play(played, rounds, is_nudged=False)
            nudged = self._play(played, rounds, is_nudged=True) if is_reach_measured else None
            scorer.add(slice(row, row + 1), len(rounds), measured, nudged)

    def _survey(self, agent: int, move: Move) -> Survey:
        if (agent, move) not in self._surveys:
            with self._blame():
                self._surveys[agent, move] = survey(self._model, agent, move)
        return self._surveys[agent, move]

    def _play(self, played: Sequence[Move], rounds: range, is_nudged: bool) -> Ruling:
        model = self._model
        for agent, move in enumerate(played):
            known = self._survey(agent, move)
            model.vendors[agent].adopt(move, known.nudged if is_nudged else known.reach)
        model.round = rounds.start
        with self._blame():
            for _ in rounds:
                model.play_round()
        recorded = model.datacollector.model_vars
        wins, statistics, scores, clipped = (np.array(recorded[name]) for name in Ruling._fields)
        for column in recorded.values():
            column.clear()  # memory must not grow with the rounds
        return Ruling(wins, statistics[:, None], scores[:, None], clipped)  # a network is one block

    def _blame(self) -> AbstractContextManager[None]:
        consumer = self._consumer
        return blamed_on(f'Consumer "{consumer.name}"', consumer.file) if consumer else nullcontext()
