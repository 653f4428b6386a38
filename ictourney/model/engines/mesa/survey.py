"""Expected reach and performance, measured with the model's own consumers."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ictourney.model.engines.mesa.cascades import Reach, reach_of
from ictourney.model.engines.mesa.consumer import Consumer, mean_purchases
from ictourney.model.engines.mesa.model import ContestModel
from ictourney.model.markets.base import WORLD_FOLDS
from ictourney.model.markets.cell_sums import nudged
from ictourney.model.markets.choices import Move
from ictourney.stats.samples import Sample
from ictourney.support.arrays import Floats


class Survey(NamedTuple):
    """What one move of one agent brings, alone or in a race."""

    performance: Floats  # [fold]
    chances: Sample  # [unit]: of being reached by one cascade
    reach: list[Reach]  # the same as one entry for every round, or no entry if waves are counted
    nudged: list[Reach]  # likewise, with an entry for each fold


# Takes a number of waves, and then the numbers that name their luck.
_Campaign = Callable[..., Reach]


def survey(model: ContestModel, agent: int, move: Move) -> Survey:
    """The move's campaign, run alone."""

    def campaign(waves: int, *stream: int) -> Reach:
        cascades = model.paired_cascades(move, waves, "survey", model.market.worlds_of(agent), *stream)
        return reach_of(cascades, waves)

    return _Surveyor(model, campaign).survey()


def survey_race(model: ContestModel, profile: Sequence[Move]) -> list[Survey]:
    """Each agent's campaign, when all of these moves race."""

    @cache  # all agents are surveyed in the same races
    def campaigns(waves: int, *stream: int) -> list[Reach]:
        model.restart_luck("survey race", *stream)
        return model.racing_campaigns(profile, waves)

    def campaign_of(agent: int, waves: int, *stream: int) -> Reach:
        return campaigns(waves, *stream)[agent]

    return [_Surveyor(model, partial(campaign_of, agent)).survey() for agent in range(len(profile))]


class _Surveyor:
    def __init__(self, model: ContestModel, campaign: _Campaign) -> None:
        self._model = model
        self._campaign = campaign
        self._fold_sizes = model.market.fold_sizes
        self._base = {unit: mean_purchases(unit, 0.0, 0.0) for unit in model.units}

    def survey(self) -> Survey:
        waves = self._model.settings.waves
        return self._expected() if waves == "expected" else self._counted(waves)

    def _counted(self, waves: int) -> Survey:
        """Run whole campaigns of this many waves, until each fold has had its worlds."""
        runs = np.array([math.ceil(size / waves) for size in self._fold_sizes])
        performance = np.zeros(WORLD_FOLDS)
        by_fold = np.zeros((WORLD_FOLDS, len(self._model.units)))
        for fold in range(WORLD_FOLDS):
            reach = Counter[Consumer]()
            for run in range(runs[fold]):
                campaign = self._campaign(waves, fold, run)
                performance[fold] += self._performance(campaign)
                reach.update(campaign)
            by_fold[fold] = [reach[unit] / runs[fold] for unit in self._model.units]
        return Survey(performance / runs, Sample(by_fold, runs), reach=[], nudged=[])

    def _expected(self) -> Survey:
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
            chances=Sample(by_fold, sizes),
            reach=[model.as_reach(chances)],
            nudged=[model.as_reach(moved) for moved in nudged(chances, by_fold, sizes[:, None], worlds)],
        )

    def _performance(self, reach: Reach) -> float:
        """What the campaign adds if every unit is this vendor's own, for each unit of its fair share."""
        added = sum(
            mean_purchases(unit, share, 0.0) - self._base[unit]
            for unit, share in reach.items()
            if unit in self._base
        )
        return self._model.market.trial.agents * added / len(self._base)
