"""The paper's Example 2: normal profits with no interference."""

import numpy as np

from ictourney.model.markets.menu import MenuMarket
from ictourney.support.arrays import Floats


class NormalMarket(MenuMarket):
    def _induced(self, agent: int, action: dict[str, Floats]) -> Floats:
        by_block = np.column_stack([action["mean"], action["variance"]])
        return np.tile(by_block[:, None], (1, self.trial.agents, 1))

    def cell_totals(self, parameters: Floats, luck: Floats) -> Floats:
        return np.asarray(parameters[..., 0] + np.sqrt(parameters[..., 1]) * luck)

    def unit_luck(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        return rng.standard_normal(shape)

    unit_outcomes = cell_totals
