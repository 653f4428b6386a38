"""Even random splits."""

import numpy as np

from ictourney.model.designs.base import HELD_OUT
from ictourney.support.arrays import Ints


def split_evenly(size: int, held: int, agents: int, rounds: int, rng: np.random.Generator) -> Ints:
    from ictourney.networks.cascades.random_splits import deal, deal_in_bulk

    ends = held + np.arange(0 if held else 1, agents + 1) * (size - held) // agents
    # Which agents get the odd units is random too.
    owners = rng.permuted(np.tile(np.arange(agents, dtype=np.int8), (rounds, 1)), axis=1)
    assigned = np.empty((rounds, size), dtype=np.int8)
    # One round may be a real assignment, which its random seed must give again in any release.
    (deal if rounds == 1 else deal_in_bulk)(
        ends,
        np.insert(owners, 0, HELD_OUT, axis=1) if held else owners,
        rng.integers(2**64, dtype=np.uint64),
        assigned,
    )
    return assigned
