"""The markets by kind."""

from ictourney.model.markets.base import Market
from ictourney.model.markets.menu import MenuMarket
from ictourney.model.markets.network import NetworkMarket
from ictourney.model.markets.normal import NormalMarket
from ictourney.model.markets.poisson import PoissonMarket
from ictourney.model.markets.spillover import SpilloverMarket

MENU_MARKETS: dict[str, type[MenuMarket]] = {
    "spillover": SpilloverMarket,
    "normal": NormalMarket,
    "poisson": PoissonMarket,
}
MARKETS: dict[str, type[Market]] = {"network": NetworkMarket, **MENU_MARKETS}
