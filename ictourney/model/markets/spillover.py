"""The paper's Examples 3(c) to 3(g): Poisson purchases, with one rate at home and another away."""

import numpy as np

from ictourney.model.markets.menu import MenuMarket
from ictourney.support.arrays import Floats


class SpilloverMarket(MenuMarket):
    has_groups = True

    def _induced(self, agent: int, action: dict[str, Floats]) -> Floats:
        at_home = np.arange(self.trial.agents) == agent
        return np.where(at_home, action["home"][:, None], action["away"][:, None])[..., None]
