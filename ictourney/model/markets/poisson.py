"""The paper's Examples 3(a) and 3(b): Poisson purchases with no interference."""

import numpy as np

from ictourney.model.markets.menu import MenuMarket
from ictourney.support.arrays import Floats


class PoissonMarket(MenuMarket):
    def _induced(self, agent: int, action: dict[str, Floats]) -> Floats:
        return np.tile(action["rate"][:, None, None], (1, self.trial.agents, 1))
