"""Seed search for any way of spreading, where all that can be done with a set is to simulate it.

Nothing is assumed, not even that a seed does anything alone. So a set is built from *pieces*: single seeds,
pairs, and clumps that share a friend. Simulation is slow and noisy, so sets meet in heats: all on a few
worlds, and then only the leaders on more. That is successive halving (Karnin, Koren and Somekh, 2013).
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import chain, combinations, zip_longest
from typing import NamedTuple

from ictourney.networks.cascades.search import all_sets, count_sets
from ictourney.networks.cascades.worlds import Seeds
from ictourney.networks.network import Network
from ictourney.support.progress import track

HEATS = (8, 32, 128, 512, 2048)  # the worlds in each
WORK = 400_000  # the steps that a heat usually takes. Half as many again find seeds only 1% better
_FEWEST_ENTRANTS = 16  # of a first heat, whatever they cost
_ALWAYS_EXACT = 200  # sets
_MOST_IN_A_CLUMP = 8  # of one person's friends in the pool: the strongest
_MOST_SWAPS = 4
_FINAL_WORK = 4  # times that of a heat


class Measured(NamedTuple):
    value: float  # of the objective
    steps: float  # the work that it took, in links tried


Measure = Callable[[Seeds, int], Measured]  # takes the worlds. The same arguments must give the same answer


class Pieces:
    """Small sets of one pool that may do something, the most promising first, as the network alone shows."""

    def __init__(self, network: Network, pool: Sequence[int], budget: int) -> None:
        self.pool = list(pool)
        self.budget = budget
        self._strength: dict[int, float] = {}  # the friends that a member tells, on average
        self._tellers: dict[int, list[tuple[float, int]]] = defaultdict(list)  # by person: chance and member
        for member in pool:
            arcs = slice(network.starts[member], network.starts[member + 1])
            chances = network.probabilities[arcs].tolist()
            self._strength[member] = sum(chances)
            for friend, chance in zip(network.targets[arcs].tolist(), chances, strict=True):
                self._tellers[friend].append((chance, member))

    @cached_property
    def in_order(self) -> list[Seeds]:
        singles = [(member,) for member in sorted(self.pool, key=lambda member: -self._strength[member])]
        pairs = [clump for clump in self._clumps if len(clump) == 2]
        larger = [clump for clump in self._clumps if len(clump) > 2]
        return _in_turn(singles, pairs, larger)

    def partners(self, seeds: Seeds) -> list[Seeds]:
        """What would complete a clump with some of these seeds."""
        touching = (clump for clump in self._clumps if not set(clump).isdisjoint(seeds))
        return [tuple(member for member in clump if member not in seeds) for clump in touching]

    @cached_property
    def _clumps(self) -> list[Seeds]:
        """Members with a friend in common, by the number of friends whom all of them tell, on average."""
        told_by_all: dict[Seeds, float] = defaultdict(float)
        for tellers in self._tellers.values():
            strongest = sorted(tellers, reverse=True)[:_MOST_IN_A_CLUMP]
            larger = (strongest[:size] for size in range(3, len(strongest) + 1))
            for clump in chain(combinations(strongest, 2), larger):
                if len(clump) <= self.budget:
                    chances, members = zip(*clump, strict=True)
                    told_by_all[tuple(sorted(members))] += math.prod(chances)
        return sorted(told_by_all, key=lambda clump: -told_by_all[clump])


class GeneralSearch:
    """`work` is the steps that one heat may take."""

    def __init__(self, pieces: Pieces, measure: Measure, work: float) -> None:
        self._pieces = pieces
        self._budget = min(pieces.budget, len(pieces.pool))
        self._measure = measure
        self._work = work

    def best(self, guess: Seeds) -> Seeds:
        """`guess` is the answer of a simpler model. It stands unless the search finds a better one."""
        pool = self._pieces.pool
        if count_sets(len(pool), self._budget, _ALWAYS_EXACT) <= _ALWAYS_EXACT:
            every = list(all_sets(pool, self._budget))
            found = self._ranked(every, self._measure, fewest=len(every))[0]
        else:
            found = self._improved(self._final([guess, self._built()]))
        return self._final([guess, found, ()])

    def nearby(self, seeds: Seeds) -> list[Seeds]:
        """The sets that are one swap, addition or removal away, the best first."""
        fewer = [seeds[:place] + seeds[place + 1 :] for place in range(len(seeds))]
        bases = [seeds, *fewer] if len(seeds) < self._budget else fewer
        changed = _in_turn(*(self._grown(base, room=1) for base in bases), fewer)
        return self._ranked([one for one in changed if one != seeds], self._measure)

    def _built(self) -> Seeds:
        """Add the piece that gains most for each of its seeds, until the budget is spent."""
        seeds: Seeds = ()
        for size in track(range(self._budget), "Searching for seeds", self._budget):
            if len(seeds) == size:
                grown = self._grown(seeds, room=self._budget - size)
                seeds = self._ranked(grown, self._gain_over(seeds))[0]
        return seeds

    def _improved(self, seeds: Seeds) -> Seeds:
        for _ in range(_MOST_SWAPS):
            better = self._final([seeds, *self.nearby(seeds)[:1]])
            if better == seeds:
                break
            seeds = better
        return seeds

    def _grown(self, seeds: Seeds, room: int) -> list[Seeds]:
        """The seeds with one more piece, in the order in which they are worth trying."""
        pieces = _in_turn(self._best_alone, self._pieces.partners(seeds))
        grown = (tuple(sorted({*seeds, *piece})) for piece in pieces)
        return list(dict.fromkeys(one for one in grown if 0 < len(one) - len(seeds) <= room))

    @cached_property
    def _best_alone(self) -> list[Seeds]:
        return self._ranked(self._pieces.in_order, self._gain_over(()))

    def _gain_over(self, base: Seeds) -> Measure:
        def gain_for_each_seed(seeds: Seeds, worlds: int) -> Measured:
            value, steps = self._measure(seeds, worlds)
            before = self._measure(base, worlds).value
            gain = value - before if math.isfinite(before) else value
            return Measured(gain / (len(seeds) - len(base)), steps)

        return gain_for_each_seed

    def _final(self, finalists: Sequence[Seeds]) -> Seeds:
        """The best, with all of them on as many worlds as the work allows. A tie goes to the largest."""
        distinct = sorted(dict.fromkeys(finalists), key=len, reverse=True)
        steps = sum(self._measure(seeds, HEATS[0]).steps for seeds in distinct)
        worlds = worlds_afforded(steps / HEATS[0], self._work)
        return max(distinct, key=lambda seeds: self._measure(seeds, worlds).value)

    def _ranked(self, sets: Sequence[Seeds], measure: Measure, fewest: int = _FEWEST_ENTRANTS) -> list[Seeds]:
        """The best first. Each heat takes the sets in their order so far, for as long as its work lasts."""
        ranking = list(sets)
        entrants = len(ranking)
        for worlds in HEATS:
            values: dict[Seeds, float] = {}
            spent = 0.0
            for seeds in ranking[:entrants]:
                if spent > self._work and len(values) >= fewest:
                    break
                values[seeds], steps = measure(seeds, worlds)
                spent += steps
            ranking[: len(values)] = sorted(values, key=lambda seeds: -values[seeds])
            if len(values) < 4:
                break
            entrants = len(values) // 2
            fewest = 2
        return ranking


def worlds_afforded(steps_for_a_world: float, work: float) -> int:
    """For a figure that should be precise, if one heat may take this `work`."""
    return max(
        worlds for worlds in HEATS if worlds <= max(_FINAL_WORK * work / max(steps_for_a_world, 1), HEATS[1])
    )


def _in_turn(*lists: Iterable[Seeds]) -> list[Seeds]:
    """The first of each list, then the second of each, and so on, without repeats."""
    mixed = chain.from_iterable(zip_longest(*lists))
    return list(dict.fromkeys(seeds for seeds in mixed if seeds is not None))
