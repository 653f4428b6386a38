"""Expected reach and performance, measured with the model's own consumers."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ictourney.engines.mesa.consumer import Consumer, mean_purchases
from ictourney.engines.mesa.contestants import Reach
from ictourney.engines.mesa.model import ContestModel
from ictourney.markets.base import WORLD_FOLDS
from ictourney.markets.choices import Move
from ictourney.markets.exposures import nudged
from ictourney.runtime.arrays import Floats


class Survey(NamedTuple):
    performance: Floats  # by fold
    chances: Floats  # by unit, of being reached by one cascade
    reach: list[Reach]  # one entry, or none if waves are counted
    nudged: list[Reach]  # one for each fold


def survey(model: ContestModel, agent: int, move: Move) -> Survey:
    vendor, sizes, waves = model.vendors[agent], model.market.fold_sizes, model.settings.waves
    vendor.adopt(move)
    units = set(model.units)
    untold = {unit: mean_purchases(unit, 0.0, 0.0) for unit in model.units}

    def campaign(count: int, *labels: int) -> Reach:
        model.restart_luck("survey", agent, *labels)
        for _ in vendor.campaign(count):
            pass
        return vendor.reach

    def sales(reach: Reach) -> float:
        """What the campaign adds if every unit is this vendor's own."""
        added = sum(
            mean_purchases(unit, share, 0.0) - untold[unit] for unit, share in reach.items() if unit in units
        )
        return len(model.vendors) * added / len(units)

    if waves != "expected":
        by_fold, times, runs = np.zeros(WORLD_FOLDS), Counter[Consumer](), -(-sizes // waves)
        for fold in range(WORLD_FOLDS):
            for run in range(runs[fold]):
                by_fold[fold] += sales(campaign(waves, fold, run))
                times.update(vendor.reach)
        return Survey(by_fold / runs, np.array([times[unit] for unit in model.units]) / runs.sum(), [], [])

    reaches = [campaign(int(size), fold) for fold, size in enumerate(sizes)]
    shares = np.array([[reach.get(unit, 0.0) for unit in model.units] for reach in reaches])
    worlds, overall = sizes.sum(), sizes @ shares / sizes.sum()
    # Jackknife values, since a custom demand need not be linear in reach.
    others = [
        sales(model.as_reach(np.delete(sizes, fold) @ np.delete(shares, fold, 0) / (worlds - sizes[fold])))
        for fold in range(WORLD_FOLDS)
    ]
    performance = (worlds * sales(model.as_reach(overall)) - (worlds - sizes) * np.array(others)) / sizes
    return Survey(
        performance,
        overall,
        [model.as_reach(overall)],
        list(map(model.as_reach, nudged(overall, shares, sizes[:, None], worlds))),
    )
