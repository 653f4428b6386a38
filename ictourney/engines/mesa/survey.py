"""Expected reach and performance, measured with the model's own consumers."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from ictourney.engines.mesa.consumer import Consumer, mean_purchases
from ictourney.engines.mesa.contestants import Reach
from ictourney.engines.mesa.model import ContestModel
from ictourney.markets.base import WORLD_FOLDS
from ictourney.markets.cell_sums import nudged
from ictourney.markets.choices import Move
from ictourney.runtime.arrays import Floats


class Survey(NamedTuple):
    """What one move of one agent brings, when its campaign runs alone."""

    performance: Floats  # [fold]
    chances: Floats  # [unit]: of being reached by one cascade
    reach: list[Reach]  # the same as one entry for the vendor to adopt, or no entry if waves are counted
    nudged: list[Reach]  # likewise, with an entry for each fold


def survey(model: ContestModel, agent: int, move: Move) -> Survey:
    surveyor = _Surveyor(model, agent, move)
    waves = model.settings.waves
    return surveyor.expected() if waves == "expected" else surveyor.counted(waves)


class _Surveyor:
    def __init__(self, model: ContestModel, agent: int, move: Move) -> None:
        self._model = model
        self._worlds_of = model.market.worlds_of(agent)
        self._vendor = model.vendors[agent]
        self._vendor.adopt(move)
        self._fold_sizes = model.market.fold_sizes
        self._base = {unit: mean_purchases(unit, 0.0, 0.0) for unit in model.units}

    def counted(self, waves: int) -> Survey:
        """Run whole campaigns of this many waves, until each fold has had its worlds."""
        runs = np.array([math.ceil(size / waves) for size in self._fold_sizes])
        performance = np.zeros(WORLD_FOLDS)
        reach = Counter[Consumer]()
        for fold in range(WORLD_FOLDS):
            for run in range(runs[fold]):
                campaign = self._campaign(waves, fold, run)
                performance[fold] += self._performance(campaign)
                reach.update(campaign)
        chances = np.array([reach[unit] for unit in self._model.units]) / runs.sum()
        return Survey(performance / runs, chances, reach=[], nudged=[])

    def expected(self) -> Survey:
        """Run each fold's worlds as one long campaign."""
        model = self._model
        sizes = self._fold_sizes
        worlds = sizes.sum()
        campaigns = [self._campaign(int(size), fold) for fold, size in enumerate(sizes)]
        by_fold = np.array([[reach.get(unit, 0.0) for unit in model.units] for reach in campaigns])
        chances = sizes @ by_fold / worlds

        # A custom demand need not be linear in reach, so each fold's performance is a jackknife value.
        with_all = self._performance(model.as_reach(chances))
        without_fold = np.zeros(WORLD_FOLDS)
        for fold in range(WORLD_FOLDS):
            others = np.delete(sizes, fold) @ np.delete(by_fold, fold, axis=0) / (worlds - sizes[fold])
            without_fold[fold] = self._performance(model.as_reach(others))
        return Survey(
            performance=(worlds * with_all - (worlds - sizes) * without_fold) / sizes,
            chances=chances,
            reach=[model.as_reach(chances)],
            nudged=[model.as_reach(moved) for moved in nudged(chances, by_fold, sizes[:, None], worlds)],
        )

    def _campaign(self, waves: int, *stream: int) -> Reach:
        self._model.restart_luck("survey", self._worlds_of, *stream)
        return self._vendor.run_campaign(waves)

    def _performance(self, reach: Reach) -> float:
        """What the campaign adds if every unit is this vendor's own, for each unit of its fair share."""
        added = sum(
            mean_purchases(unit, share, 0.0) - self._base[unit]
            for unit, share in reach.items()
            if unit in self._base
        )
        return len(self._model.vendors) * added / len(self._base)
