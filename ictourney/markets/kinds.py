"""The markets by kind."""

from ictourney.markets.base import Market
from ictourney.markets.menu import MenuMarket
from ictourney.markets.network import NetworkMarket
from ictourney.markets.normal import NormalMarket
from ictourney.markets.poisson import PoissonMarket
from ictourney.markets.spillover import SpilloverMarket

MENU_MARKETS: dict[str, type[MenuMarket]] = {
    "spillover": SpilloverMarket,
    "normal": NormalMarket,
    "poisson": PoissonMarket,
}
MARKETS: dict[str, type[Market]] = {"network": NetworkMarket, **MENU_MARKETS}
