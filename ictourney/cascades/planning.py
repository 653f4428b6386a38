"""An agent's planning worlds: what each candidate reaches in each, from which any seed set follows."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from ictourney.cascades import sums
from ictourney.cascades.coins import as_fractions
from ictourney.cascades.lanes import WORLDS
from ictourney.cascades.reverse import ReverseSets, inbound
from ictourney.cascades.wiring import Wiring
from ictourney.cascades.worlds import Seeds, Worlds
from ictourney.networks.network import Network
from ictourney.runtime.arrays import Bools, Floats, Ints
from ictourney.runtime.memo import Memo
from ictourney.runtime.progress import track
from ictourney.runtime.randomness import Streams
from ictourney.runtime.threads import in_threads

_HITS_BUDGET = 8_000_000
_BITS_BUDGET = 1 << 28
_FEWEST_WORLDS, _MOST_WORLDS = 2 * WORLDS, 8 * WORLDS
_PILOT_WORLDS = 16
_LARGEST_UNSCREENED = 512
_SHORTLIST = 96


class Plan:
    """Holds as many worlds as fit the budget. If even the fewest do not, it holds a sample of their hits."""

    def __init__(self, wiring: Wiring, unit_of: Ints, candidates: Sequence[int], streams: Streams) -> None:
        self.candidates = tuple(candidates)
        self._wiring, self._unit_of, self._streams = wiring, unit_of, streams
        self._units = int(unit_of.max()) + 1
        pilot = Worlds(wiring).totals(streams.word("pilot"), [(node,) for node in candidates], _PILOT_WORLDS)
        per_world = max(pilot.sum() / _PILOT_WORLDS, 1)
        self.worlds = _MOST_WORLDS
        while self.worlds > _FEWEST_WORLDS and (
            per_world * self.worlds > _HITS_BUDGET or self._units * self.worlds > _BITS_BUDGET
        ):
            self.worlds //= 2
        self.share = min(1.0, float(_HITS_BUDGET / (per_world * self.worlds)))
        separate = self._simulate(self.candidates)
        # The empty stretch at the end stands for adding nobody.
        self._bounds = np.cumsum([0, *map(len, separate), 0])
        self._hits = np.concatenate(separate)
        self._hits_of = dict(zip(self.candidates, np.split(self._hits, self._bounds[1:-2]), strict=True))
        self._known = Memo(16 << 20)

    @property
    def size(self) -> int:
        return len(self._hits)

    @property
    def nbytes(self) -> int:
        return self._hits.nbytes + (4 << 20)

    def hits(self, seeds: Seeds) -> Ints:
        """The set's distinct hits, each `unit * worlds + world`."""
        return self._cover(seeds)[0]

    def extensions(self, base: Seeds, sides: Ints, sides_key: str) -> Floats:
        """Rows for the base plus each candidate, and last for the base alone.

        Columns: the mean and standard deviation of the units reached, and the mean number of own and of
        rival units reached.
        """
        return self._known.get((base, sides_key), lambda: self._moments(base, sides, self._bounds))

    def alone(self, seeds: Seeds, sides: Ints) -> Floats:
        return self._moments(seeds, sides, self._bounds[-2:])[0]  # type: ignore[no-any-return]

    def _moments(self, base: Seeds, sides: Ints, bounds: Ints) -> Floats:
        shift = self.worlds.bit_length() - 1
        totals = sums.sum_extensions(*self._cover(base), self._hits, bounds, sides, shift) / self.worlds
        mean, square, own, rival = totals.T
        variance = square - mean**2 - mean * (1 - self.share)  # the last term is what thinning adds
        return np.asarray(np.column_stack([mean, np.sqrt(np.maximum(variance, 0)), own, rival]) / self.share)

    def _cover(self, seeds: Seeds) -> tuple[Ints, Ints]:
        if outsiders := [seed for seed in seeds if seed not in self._hits_of]:
            self._hits_of.update(zip(outsiders, self._simulate(outsiders), strict=True))
        covered = np.zeros(self._units * self.worlds // 8, dtype=np.uint8)
        hits = np.concatenate([self._hits[:0], *(self._hits_of[seed] for seed in seeds)])
        return sums.distinct_hits(hits, covered), covered

    def _simulate(self, nodes: Sequence[int]) -> list[Ints]:
        runner, keep = Worlds(self._wiring), as_fractions(np.array([self.share]))[0]

        def simulate(batch: int) -> list[Ints]:
            found = runner.hits(self._streams.word(batch), [(node,) for node in nodes], self._unit_of)
            key = self._streams.word("thinning", batch)
            return [sums.renumber_hits(hits, batch, self.worlds, key, keep) for hits in found]

        batches = range(self.worlds // WORLDS)
        found = list(track(in_threads(simulate, batches), "Planning", len(batches)))
        return [np.concatenate(pieces) for pieces in zip(*found, strict=True)]


def shortlist(
    network: Network, diffusion: str, pool: Ints, budget: int, units: Ints, at_home: Bools, streams: Streams
) -> list[int]:
    """The members of a large pool that are worth a search: those picked first for any of several aims."""
    size = max(_SHORTLIST, 4 * budget)
    if len(pool) <= max(_LARGEST_UNSCREENED, size):
        return [int(node) for node in pool]
    sets = ReverseSets(inbound(network, diffusion), units, pool, streams)
    sets.grow_to(int(np.clip(len(units) // 1000, 32, 128)))
    aims = [(1, 1), (1, 0), (1, -0.5), (1, -1), (0, 1)]  # the worth of a unit at home, and away
    rankings = [sets.cover(size, np.where(at_home, home, away).astype(float))[0] for home, away in aims]
    in_turn = dict.fromkeys(chain.from_iterable(zip(*rankings, strict=True)))
    return sorted(int(node) for node in list(in_turn)[:size])
