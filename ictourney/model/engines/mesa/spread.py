"""How far seeds spread among a user's own consumers, on a network with no market around it."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ictourney.model.engines.mesa.cascades import Steps, work_of
from ictourney.model.engines.mesa.consumer import Consumer
from ictourney.model.engines.mesa.model import Crowd
from ictourney.model.scenario.markets import NetworkSettings
from ictourney.networks.cascades.general_search import WORK, GeneralSearch, Measured, Pieces
from ictourney.networks.cascades.wiring import require_diffusion
from ictourney.networks.cascades.worlds import Seeds
from ictourney.networks.network import Network
from ictourney.support.arrays import Ints
from ictourney.support.plugins.plugin import find_class
from ictourney.support.randomness import Streams


class ConsumerWorlds:
    """`consumer` is a class or a file, as the user gave it. It sees a market's default settings."""

    def __init__(self, network: Network, diffusion: str, consumer: object, streams: Streams) -> None:
        require_diffusion(network, diffusion)
        settings = NetworkSettings.model_validate({"kind": "network", "diffusion": diffusion})
        self._crowd = Crowd(network, settings, streams, find_class(consumer, Consumer, "consumer"))

    def totals(self, key: np.uint64, sets: Sequence[Seeds], width: int) -> Ints:
        """`[set, world]`: the nodes reached, as `Worlds.totals` gives them."""
        crowd = self._crowd
        with crowd.blamed():
            sizes = [list(map(_size, crowd.paired_cascades(seeds, width, int(key)))) for seeds in sets]
        return np.array(sizes, dtype=np.int64).reshape(len(sets), width)

    def best(self, guess: Seeds) -> Seeds:
        """As many seeds as the `guess`, which are the best for the standard consumers."""
        crowd = self._crowd

        @cache
        def measure(seeds: Seeds, worlds: int) -> Measured:
            cascades = list(crowd.paired_cascades(seeds, worlds, "search"))
            return Measured(sum(map(_size, cascades)) / worlds, work_of(cascades))

        pieces = Pieces(crowd.network, range(len(crowd.consumers)), len(guess))
        with crowd.blamed():
            found = GeneralSearch(pieces, measure, WORK).best(tuple(sorted(guess)))
        return tuple(dict.fromkeys(found + guess))[: len(guess)]  # luck may have favoured a smaller set


def _size(cascade: Steps) -> int:
    return sum(map(len, cascade))
