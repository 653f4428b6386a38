"""Batches of worlds in which campaigns race. Each is drawn once, and every race runs on it."""

import threading
from collections.abc import Iterator, Sequence

import numpy as np

from ictourney.networks.cascades.arc_draws import start_batch
from ictourney.networks.cascades.lanes import WORLDS
from ictourney.networks.cascades.race_steps import Track, race, take_counts, take_hits
from ictourney.networks.cascades.wiring import Wiring
from ictourney.networks.cascades.worlds import Seeds, end_to_end
from ictourney.support.arrays import Ints

Race = tuple[Seeds, ...]  # each agent's seeds


class RaceWorlds:
    """Runs races on one network. Threads may share it, since each gets its own memory.

    A key names the same worlds as it does in `Worlds`. So a campaign that meets no other reaches just what it
    would there.
    """

    def __init__(self, wiring: Wiring, agents: int) -> None:
        self._wiring = wiring
        self._agents = agents
        self._local = threading.local()

    def add_counts(
        self, key: np.uint64, races: Sequence[Race], unit_of: Ints, width: int, counts: Ints
    ) -> None:
        """Add to `counts[race, agent, unit]` the worlds of this batch in which the unit took the campaign."""
        track = self._track(key, width)
        for one, counted in zip(races, counts, strict=True):
            touched = race(self._wiring, track, key, *end_to_end(one))
            take_counts(track, touched, unit_of, counted, True)

    def hits(
        self, key: np.uint64, races: Sequence[Race], unit_of: Ints, width: int = WORLDS
    ) -> Iterator[Ints]:
        """The hits of each agent in each race in turn. Read them all before starting another batch."""
        track = self._track(key, width)
        as_one_unit = np.minimum(unit_of, 0)
        for one in races:
            touched = race(self._wiring, track, key, *end_to_end(one))
            sizes = np.zeros((self._agents, 1), dtype=np.int32)
            take_counts(track, touched, as_one_unit, sizes, False)
            starts = np.cumsum([0, *sizes[:, 0]])
            hits = np.empty(starts[-1], dtype=np.uint32)
            take_hits(track, touched, unit_of, hits, starts[:-1].copy())
            yield from np.split(hits, starts[1:-1])

    def _track(self, key: np.uint64, width: int) -> Track:
        """This thread's memory. A search asks for the same batch again and again, so its arcs stay drawn."""
        local = self._local
        if not hasattr(local, "track"):
            local.track = Track.of(self._wiring, self._agents)
            local.batch = None
        track: Track = local.track
        if local.batch != (key, width):
            start_batch(track.slots, track.wanted, width)
            local.batch = (key, width)
        return track
