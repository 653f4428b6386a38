"""Batches of worlds in which cascades are small, and only what they touch is drawn."""

import threading
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ictourney.networks.cascades.lanes import WORLDS
from ictourney.networks.cascades.sparse_cascades import (
    NO_ROOM,
    SETS_AT_ONCE,
    Scratch,
    add_by_world,
    list_arrivals,
)
from ictourney.networks.cascades.strikes import Strikes, strikes_of
from ictourney.networks.cascades.wiring import INDEPENDENT_CASCADE, wire
from ictourney.networks.cascades.worlds import Seeds, Worlds
from ictourney.networks.network import Network
from ictourney.support.arrays import Ints

_FIRST_ROOM = 1 << 17  # arrivals
_strikes: WeakKeyDictionary[Network, Strikes] = WeakKeyDictionary()


class SparseWorlds:
    """Runs independent cascades on one network. Threads may share it."""

    def __init__(self, network: Network) -> None:
        if network not in _strikes:
            _strikes[network] = strikes_of(wire(network, INDEPENDENT_CASCADE))
        self._strikes = _strikes[network]
        self._local = threading.local()

    def totals(self, key: np.uint64, seed_sets: Sequence[Seeds], width: int = WORLDS) -> Ints:
        """`[seed set, world]`: the nodes reached in the batch with this key."""
        totals = np.zeros((len(seed_sets), WORLDS), dtype=np.int64)
        for start in range(0, len(seed_sets), SETS_AT_ONCE):
            some = slice(start, start + SETS_AT_ONCE)
            add_by_world(self.arrivals(key, seed_sets[some], width), totals[some])
        return totals[:, :width]

    def arrivals(self, key: np.uint64, seed_sets: Sequence[Seeds], width: int) -> Ints:
        """For up to eight sets, which share the work for their common seeds. Good until the next call."""
        sets_of_seed: dict[int, int] = {}  # a bit for each set that holds the seed
        for index, seeds in enumerate(seed_sets):
            for seed in seeds:
                sets_of_seed[seed] = sets_of_seed.get(seed, 0) | 1 << index
        all_seeds = np.array(list(sets_of_seed), dtype=np.int64)
        sets = np.array(list(sets_of_seed.values()), dtype=np.int64)
        nodes = len(self._strikes.means)
        if not hasattr(self._local, "scratch"):
            self._local.scratch = Scratch.with_room(nodes, _FIRST_ROOM)
        while True:
            scratch: Scratch = self._local.scratch
            count = list_arrivals(self._strikes, scratch, key, all_seeds, sets, width)
            if count != NO_ROOM:
                return scratch.arrivals[:count]
            self._local.scratch = Scratch.with_room(nodes, 4 * len(scratch.arrivals))


def fastest_worlds(
    network: Network, diffusion: str, typical: Sequence[Seeds], sharing: float = 1
) -> Worlds | SparseWorlds:
    """For seed sets like these, of which `sharing` cost sparse worlds as much as one, having seeds in common.

    The two kinds draw different worlds, so keep one for all that is compared.
    """
    runner = Worlds(wire(network, diffusion))
    cost = runner.cost(typical)
    dense_cost = min(cost.at_once, cost.world_by_world)
    if diffusion == INDEPENDENT_CASCADE and cost.sparse < sharing * dense_cost:
        return SparseWorlds(network)
    return runner
