"""An agent's planning worlds: what each candidate reaches in each, from which any seed set follows."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from ictourney.networks.cascades import sums
from ictourney.networks.cascades.coins import as_fractions
from ictourney.networks.cascades.cover import OWN, RIVAL, Cover
from ictourney.networks.cascades.lanes import WORLDS
from ictourney.networks.cascades.overlaps import Batch, Patches, find_patches
from ictourney.networks.cascades.reverse import ReverseSets, inbound
from ictourney.networks.cascades.wiring import Wiring
from ictourney.networks.cascades.worlds import Seeds, Worlds
from ictourney.networks.network import Network
from ictourney.support.arrays import Bools, Floats, Ints
from ictourney.support.memo import Memo
from ictourney.support.progress import track
from ictourney.support.randomness import Streams
from ictourney.support.threads import in_threads

MOST_WORLDS = 8 * WORLDS
_FEWEST_WORLDS = 2 * WORLDS
_HITS_BUDGET = 8_000_000
_LIGHT_HITS_BUDGET = 1 << 21
_BITS_BUDGET = 1 << 28
_PILOT_WORLDS = 16
_LIGHT_PILOT_WORLDS = 4
_LARGEST_UNSCREENED = 512
_SHORTLIST = 96
_MOST_ARCS_IN_THREADS = 4_000_000  # each thread holds 64 bytes for every arc


class Plan:
    """Holds as many worlds as fit the budget. If even the fewest do not, it holds a sample of their hits.

    `share` is the share of the hits that it holds, and `size` is their number for all candidates,
    one by one. A light plan has a single batch of worlds, and a quarter of the budget. If that
    would hold every unit in every world, it needs no pilot to tell how far campaigns reach.
    """

    def __init__(
        self,
        wiring: Wiring,
        unit_of: Ints,
        candidates: Sequence[int],
        streams: Streams,
        is_light: bool = False,
    ) -> None:
        self.candidates = tuple(candidates)
        self._wiring = wiring
        self._unit_of = unit_of
        self._streams = streams
        self._units = int(unit_of.max()) + 1

        self.worlds = WORLDS
        self.share = 1.0
        room = self._units * WORLDS  # for the distinct hits of one batch
        if not is_light or room > _LIGHT_HITS_BUDGET:
            hits_per_world = max(self._reach_per_world(_LIGHT_PILOT_WORLDS if is_light else _PILOT_WORLDS), 1)
            self.worlds = WORLDS if is_light else _worlds_that_fit(hits_per_world, self._units)
            budget = _LIGHT_HITS_BUDGET if is_light else _HITS_BUDGET
            self.share = min(1.0, budget / (hits_per_world * self.worlds))
            room = int(hits_per_world * WORLDS * self.share)
        self._room = room + 1024

        self._keep = as_fractions(np.array([self.share]))[0]
        self._cover = self._covering(self.candidates)
        self.size = self._cover.size
        self._known = Memo(64 << 20)

    @property
    def nbytes(self) -> int:
        return self._cover.nbytes + (1 << 20)

    def hits(self, seeds: Seeds) -> Ints:
        """The set's distinct hits, each `unit * worlds + world`."""
        if all(seed in self._cover.place_of for seed in seeds):
            return self._cover.hits(seeds)
        runner = Worlds(self._wiring)
        found = []
        for batch in range(self.worlds // WORLDS):
            (hits,) = runner.hits(self._streams.word(batch), [seeds], self._unit_of)
            key = self._streams.word("thinning", batch)
            kept = sums.renumber_hits(hits, batch, self.worlds, key, self._keep)
            found.append(hits[:kept].copy())
        return np.concatenate(found)

    def reached(self, seeds: Seeds) -> Ints:
        """`[unit]`: the set's hits."""
        counts = np.zeros(self._units, dtype=np.int32)
        sums.add_by_unit(self.hits(seeds), self.worlds.bit_length() - 1, counts)
        return counts

    def extensions(self, base: Seeds, sides: Ints, sides_key: str) -> Floats:
        """Rows for the base plus each candidate, and last for the base alone.

        Columns: the mean number of units reached, of own and of rival ones, and the first's standard
        deviation. `sides[unit]` is `OWN`, `RIVAL` or 0, and `sides_key` names that array.
        """

        def find() -> Floats:
            outsiders = tuple(seed for seed in base if seed not in self._cover.place_of)
            if not outsiders:
                return self._moments(self._cover.sums(base, sides, sides_key))
            cover = self._known.get(outsiders, lambda: self._covering(self.candidates + outsiders))
            wanted_rows = np.r_[: len(self.candidates), -1]
            return self._moments(cover.sums(base, sides, sides_key)[wanted_rows])

        return self._known.get((base, sides_key), find)

    def alone(self, seeds: Seeds, sides: Ints) -> Floats:
        """The columns of `extensions` for just this set."""
        units, worlds = np.divmod(self.hits(seeds), self.worlds)
        by_world = np.bincount(worlds)
        by_side = np.bincount(sides[units], minlength=3)
        totals = np.array([[len(units), by_world @ by_world, by_side[OWN], by_side[RIVAL]]])
        return np.asarray(self._moments(totals)[0])

    def _moments(self, totals: Ints) -> Floats:
        """Turn the columns of `Cover.sums` into those of `extensions`."""
        mean, square, own, rival = totals.T / self.worlds
        variance = square - mean**2 - mean * (1 - self.share)  # the last term is what thinning adds
        return np.asarray(np.array([mean, own, rival, np.sqrt(np.maximum(variance, 0))]).T / self.share)

    def _reach_per_world(self, worlds: int) -> float:
        """The nodes that each candidate reaches alone, summed over candidates, in an average pilot world.

        `Worlds.totals` gives the same number, but a first run would have to compile it just for this.
        """
        each_alone = [(node,) for node in self.candidates]
        every_node_counts = np.zeros_like(self._unit_of)
        key = self._streams.word("pilot")
        hits = Worlds(self._wiring).hits(key, each_alone, every_node_counts, worlds)
        return sum(map(len, hits)) / worlds

    def _covering(self, candidates: Seeds) -> Cover:
        """Find these candidates' patches in all of the plan's worlds."""
        runner = Worlds(self._wiring)
        nodes = np.array(candidates)

        def patches_in(number: int) -> Patches:
            live = runner.by_world(self._streams.word(number))
            thinning_key = self._streams.word("thinning", number)
            batch = Batch(number * WORLDS, self.worlds, thinning_key, self._keep)
            return find_patches(self._wiring, live, nodes, self._unit_of, batch, self._room)

        batches = range(self.worlds // WORLDS)
        threads = 1 if len(self._wiring.targets) > _MOST_ARCS_IN_THREADS else None
        found = list(track(in_threads(patches_in, batches, threads), "Planning", len(batches)))
        return Cover(candidates, self.worlds, Patches.joined(found))


def _worlds_that_fit(hits_per_world: float, units: int) -> int:
    """The most worlds, as a power of two, that keep to the budgets; or else the fewest allowed."""
    worlds = MOST_WORLDS
    while worlds > _FEWEST_WORLDS and (
        hits_per_world * worlds > _HITS_BUDGET or units * worlds > _BITS_BUDGET
    ):
        worlds //= 2
    return worlds


def shortlist(
    network: Network,
    diffusion: str,
    pool: Ints,
    budget: int,
    units: Ints,
    at_home: Bools,
    streams: Streams,
    is_light: bool,
) -> list[int]:
    """The members of a large pool that are worth a search: those picked first for any of several aims."""
    size = max(_SHORTLIST, 4 * budget)
    if len(pool) <= max(_LARGEST_UNSCREENED, size):
        return [int(node) for node in pool]
    sets = ReverseSets(inbound(network, diffusion), units, pool, streams)
    chunks = int(np.clip(len(units) // 2000, 32, 128))
    sets.grow_to(chunks // 8 if is_light else chunks)
    aims = [(1, 1), (1, 0), (1, -0.5), (1, -1), (0, 1)]  # the worth of a unit at home, and away
    rankings = [sets.cover(size, np.where(at_home, home, away).astype(float))[0] for home, away in aims]
    in_turn = dict.fromkeys(chain.from_iterable(zip(*rankings, strict=True)))
    return sorted(int(node) for node in list(in_turn)[:size])
