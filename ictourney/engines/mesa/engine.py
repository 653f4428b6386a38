"""Whole tournaments on the Mesa model."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from ictourney.analysis.samples import ROUND_FOLDS, Sample
from ictourney.designs.rules import Ruling
from ictourney.engines.base import Lineup, Moves, Scorer, Tally
from ictourney.engines.mesa.model import ContestModel
from ictourney.engines.mesa.survey import survey
from ictourney.markets.network import NetworkMarket
from ictourney.plugins.faults import blamed_on
from ictourney.plugins.plugin import Plugin
from ictourney.runtime.arrays import Floats, Ints
from ictourney.runtime.progress import track
from ictourney.runtime.randomness import Streams


class MesaEngine:
    def __init__(
        self, market: NetworkMarket, moves: Moves, streams: Streams, consumer: Plugin | None
    ) -> None:
        self._consumer, self._moves = consumer, [list(own.items()) for own in moves]
        with self._blame():
            self._model = ContestModel(market, streams, consumer)
            self._surveys = [
                [survey(self._model, agent, move) for move in track(own, "Measuring reach", len(own))]
                for agent, own in enumerate(moves)
            ]

    def performance(self, agent: int) -> Sample:
        return Sample(
            np.column_stack([one.performance for one in self._surveys[agent]]), self._model.market.fold_sizes
        )

    def reach(self, agent: int) -> Floats:
        return np.array([one.chances for one in self._surveys[agent]])

    def play(self, lineups: Sequence[Lineup], rounds: int) -> list[Tally]:
        scorers = [Scorer(lineup, rounds) for lineup in lineups]
        experimenter, starts = self._model.experimenter, range(0, rounds, ROUND_FOLDS)
        is_expected = self._model.settings.waves == "expected"
        for start in track(starts, "Playing rounds", len(starts)):
            batch = range(start, min(start + ROUND_FOLDS, rounds))
            for lineup, scorer in zip(lineups, scorers, strict=True):
                experimenter.rules, experimenter.disclosed = lineup.rules, lineup.disclosed
                for row, profile in enumerate(lineup.profiles):
                    measured = self._play(profile, batch, is_nudged=False)
                    nudged = self._play(profile, batch, is_nudged=True) if is_expected else None
                    scorer.add(slice(row, row + 1), len(batch), measured, nudged)
        return [scorer.tally() for scorer in scorers]

    def _play(self, profile: Ints, batch: range, is_nudged: bool) -> Ruling:
        model = self._model
        for vendor, place, moves, surveys in zip(
            model.vendors, profile, self._moves, self._surveys, strict=True
        ):
            (move, strategy), known = moves[place], surveys[place]
            vendor.adopt(
                strategy, [model.consumers[node] for node in move], known.nudged if is_nudged else known.reach
            )
        model.round = batch.start
        with self._blame():
            for _ in batch:
                model.play_round()
        recorded = model.datacollector.model_vars
        wins, statistics, scores, clipped = (np.array(recorded[name]) for name in Ruling._fields)
        for column in recorded.values():
            column.clear()  # memory must not grow with the rounds
        return Ruling(wins, statistics[:, None], scores[:, None], clipped)

    def _blame(self) -> AbstractContextManager[None]:
        consumer = self._consumer
        return blamed_on(f'Consumer "{consumer.name}"', consumer.file) if consumer else nullcontext()
