"""An agent's planning worlds: what each candidate reaches in each, from which any seed set follows."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from ictourney.cascades import sums
from ictourney.cascades.coins import as_fractions
from ictourney.cascades.cover import OWN, RIVAL, Cover
from ictourney.cascades.lanes import WORLDS
from ictourney.cascades.overlaps import NO_ROOM, Patches, Walk, find_patches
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
_FEWEST_WORLDS, MOST_WORLDS = 2 * WORLDS, 8 * WORLDS
_PILOT_WORLDS = 16
_LARGEST_UNSCREENED = 512
_SHORTLIST = 96
_MOST_ARCS_IN_THREADS = 4_000_000  # each thread holds 64 bytes for every arc


class Plan:
    """Holds as many worlds as fit the budget. If even the fewest do not, it holds a sample of their hits."""

    def __init__(
        self,
        wiring: Wiring,
        unit_of: Ints,
        candidates: Sequence[int],
        streams: Streams,
        is_light: bool = False,
    ) -> None:
        self.candidates = tuple(candidates)
        self._wiring, self._unit_of, self._streams = wiring, unit_of, streams
        self._units = int(unit_of.max()) + 1
        pilot = Worlds(wiring).totals(streams.word("pilot"), [(node,) for node in candidates], _PILOT_WORLDS)
        per_world = max(pilot.sum() / _PILOT_WORLDS, 1)
        self.worlds = WORLDS if is_light else MOST_WORLDS
        while self.worlds > _FEWEST_WORLDS and (
            per_world * self.worlds > _HITS_BUDGET or self._units * self.worlds > _BITS_BUDGET
        ):
            self.worlds //= 2
        self.share = min(1.0, float(_HITS_BUDGET / (4 if is_light else 1) / (per_world * self.worlds)))
        self.size = int(per_world * self.worlds * self.share)  # about the hits of all candidates, one by one
        self._keep = as_fractions(np.array([self.share]))[0]
        self._cover, self._known = self._covering(self.candidates), Memo(64 << 20)

    @property
    def nbytes(self) -> int:
        return self._cover.nbytes + (1 << 20)

    def hits(self, seeds: Seeds) -> Ints:
        """The set's distinct hits, each `unit * worlds + world`."""
        if all(seed in self._cover.place_of for seed in seeds):
            return self._cover.hits(seeds)
        runner, found = Worlds(self._wiring), []
        for batch in range(self.worlds // WORLDS):
            (hits,) = runner.hits(self._streams.word(batch), [seeds], self._unit_of)
            key = self._streams.word("thinning", batch)
            found.append(sums.renumber_hits(hits, batch, self.worlds, key, self._keep))
        return np.concatenate(found)

    def reached(self, seeds: Seeds) -> Ints:
        """By unit, the set's hits."""
        counts = np.zeros(self._units, dtype=np.int32)
        sums.add_by_unit(self.hits(seeds), self.worlds.bit_length() - 1, counts)
        return counts

    def extensions(self, base: Seeds, sides: Ints, sides_key: str) -> Floats:
        """Rows for the base plus each candidate, and last for the base alone.

        Columns: the mean number of units reached, of own and of rival ones, and the first's standard
        deviation.
        """

        def find() -> Floats:
            cover = self._cover
            if outsiders := tuple(seed for seed in base if seed not in cover.place_of):
                cover = self._known.get(outsiders, lambda: self._covering(self.candidates + outsiders))
            totals = cover.sums(base, sides, sides_key)
            return self._moments(totals[np.r_[: len(self.candidates), -1]] if outsiders else totals)

        return self._known.get((base, sides_key), find)

    def alone(self, seeds: Seeds, sides: Ints) -> Floats:
        units, worlds = np.divmod(self.hits(seeds), self.worlds)
        by_world, by_side = np.bincount(worlds), np.bincount(sides[units], minlength=3)
        return np.asarray(
            self._moments(np.array([[len(units), by_world @ by_world, *by_side[[OWN, RIVAL]]]]))[0]
        )

    def _moments(self, totals: Ints) -> Floats:
        mean, square, own, rival = totals.T / self.worlds
        variance = square - mean**2 - mean * (1 - self.share)  # the last term is what thinning adds
        return np.asarray(np.array([mean, own, rival, np.sqrt(np.maximum(variance, 0))]).T / self.share)

    def _covering(self, candidates: Seeds) -> Cover:
        runner, nodes = Worlds(self._wiring), np.array(candidates)

        def patches_in(batch: int) -> Patches:
            live, walk = runner.by_world(self._streams.word(batch)), Walk.of(self._wiring, len(nodes))
            numbers = batch * WORLDS, self.worlds, self._streams.word("thinning", batch), self._keep
            room = self.size * WORLDS // self.worlds + 1024
            while True:
                found = Patches.with_room(len(nodes), room)
                count = find_patches(self._wiring, live, walk, nodes, self._unit_of, numbers, found)
                if count != NO_ROOM:
                    holders, worlds, sizes = (part[..., :count] for part in found[:3])
                    return Patches(holders, worlds, sizes, found.hits[: sizes.sum()])
                room *= 2

        batches = range(self.worlds // WORLDS)
        threads = 1 if len(self._wiring.targets) > _MOST_ARCS_IN_THREADS else None
        found = list(track(in_threads(patches_in, batches, threads), "Planning", len(batches)))
        joined = (np.concatenate(parts, axis=-1) for parts in zip(*found, strict=True))
        return Cover(candidates, self.worlds, Patches(*joined))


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
    sets.grow_to(int(np.clip(len(units) // 2000, 32, 128)) // (8 if is_light else 1))
    aims = [(1, 1), (1, 0), (1, -0.5), (1, -1), (0, 1)]  # the worth of a unit at home, and away
    rankings = [sets.cover(size, np.where(at_home, home, away).astype(float))[0] for home, away in aims]
    in_turn = dict.fromkeys(chain.from_iterable(zip(*rankings, strict=True)))
    return sorted(int(node) for node in list(in_turn)[:size])
