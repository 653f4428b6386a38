"""Batches of worlds in which cascades are small, and only what they touch is drawn."""

import threading
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ictourney.cascades import sparse_cascades
from ictourney.cascades.lanes import WORLDS
from ictourney.cascades.sparse_cascades import NO_ROOM, SETS_AT_ONCE, WORLDS_AT_ONCE, Strikes
from ictourney.cascades.wiring import INDEPENDENT_CASCADE, wire
from ictourney.cascades.worlds import Seeds, Worlds
from ictourney.networks.network import Network
from ictourney.runtime.arrays import Ints

_strikes: WeakKeyDictionary[Network, Strikes] = WeakKeyDictionary()


class SparseWorlds:
    """Runs independent cascades on one network. Threads may share it."""

    def __init__(self, network: Network) -> None:
        if network not in _strikes:
            _strikes[network] = sparse_cascades.strikes_of(wire(network, INDEPENDENT_CASCADE))
        self._strikes, self._local = _strikes[network], threading.local()

    def totals(self, key: np.uint64, seed_sets: Sequence[Seeds], width: int = WORLDS) -> Ints:
        """Nodes reached, by seed set and world, in the batch with this key."""
        totals = np.zeros((len(seed_sets), WORLDS), dtype=np.int64)
        for start in range(0, len(seed_sets), SETS_AT_ONCE):
            some = slice(start, start + SETS_AT_ONCE)
            sparse_cascades.add_by_world(self.arrivals(key, seed_sets[some], width), totals[some])
        return totals[:, :width]

    def arrivals(self, key: np.uint64, seed_sets: Sequence[Seeds], width: int) -> Ints:
        """For up to eight sets, which share the work for their common seeds. Good until the next call."""
        bits: dict[int, int] = {}
        for index, seeds in enumerate(seed_sets):
            for seed in seeds:
                bits[seed] = bits.get(seed, 0) | 1 << index
        listed, sets = np.array(list(bits), dtype=np.int64), np.array(list(bits.values()), dtype=np.int64)
        room = 1 << 17
        while True:
            if scratch := getattr(self._local, "scratch", None):
                count = sparse_cascades.arrive(self._strikes, key, listed, sets, width, *scratch)
                if count != NO_ROOM:
                    return np.asarray(scratch[-1][:count])
                room = 4 * len(scratch[-1])
            marks = np.zeros((len(self._strikes.spans), WORLDS_AT_ONCE), dtype=np.uint8)
            self._local.scratch = marks, np.empty((2, room), dtype=np.int64), np.empty(room, dtype=np.int64)


def fastest_worlds(
    network: Network, diffusion: str, typical: Sequence[Seeds], sharing: float = 1
) -> Worlds | SparseWorlds:
    """For seed sets like these, of which `sharing` cost sparse worlds as much as one, having seeds in common.

    The two kinds draw different worlds, so keep one for all that is compared.
    """
    runner = Worlds(wire(network, diffusion))
    cost = runner.cost(typical)
    is_sparse = diffusion == INDEPENDENT_CASCADE and cost.skipping < sharing * min(cost.abreast, cost.singly)
    return SparseWorlds(network) if is_sparse else runner
