"""The paper's markets by kind."""

from collections.abc import Callable

from ictourney.markets.menu import MenuMarket
from ictourney.markets.normal import NormalMarket
from ictourney.markets.poisson import PoissonMarket
from ictourney.markets.spillover import SpilloverMarket
from ictourney.scenario.schema import Scenario

MENU_MARKETS: dict[str, Callable[[Scenario], MenuMarket]] = {
    "spillover": SpilloverMarket,
    "normal": NormalMarket,
    "poisson": PoissonMarket,
}
