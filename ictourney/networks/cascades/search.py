"""Seed search for any objective: exact where the choices are few, otherwise greedy with swaps."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ictourney.networks.cascades.worlds import Seeds
from ictourney.support.arrays import Floats

_MOST_EXACT_STEPS = 3000
_ALWAYS_EXACT_STEPS = 200
_EXACT_WORK = 2e9
_MOST_SWAP_PASSES = 10


def count_sets(candidates: int, budget: int, most: int) -> int:
    """The number of sets of at most `budget` seeds, or some number above `most`."""
    total = 0
    for size in range(min(budget, candidates) + 1):
        total += math.comb(candidates, size)
        if total > most:
            break
    return total


def all_sets(candidates: Sequence[int], budget: int) -> Iterator[Seeds]:
    """The largest first, so that a tie goes to the set that spends its budget."""
    for size in range(min(budget, len(candidates)), -1, -1):
        yield from combinations(candidates, size)


@dataclass(frozen=True)
class Search:
    """`values(base)` gives the objective of the base plus each candidate, and last of the base alone."""

    candidates: Sequence[int]
    budget: int
    values: Callable[[Seeds], Floats]

    def is_small(self, step_cost: int) -> bool:
        steps = count_sets(len(self.candidates), self.budget - 1, _MOST_EXACT_STEPS)
        return steps <= _ALWAYS_EXACT_STEPS or (
            steps <= _MOST_EXACT_STEPS and steps * step_cost <= _EXACT_WORK
        )

    def exact(self) -> Seeds:
        bests = (self.ranked(base)[0] for base in all_sets(self.candidates, self.budget - 1))
        return max(bests, key=lambda found: found[0])[1]

    def greedy(self) -> Seeds:
        """Spends the whole budget: where risk counts, a bad first seed can belong to the best set."""
        seeds: Seeds = ()
        for _ in range(min(self.budget, len(self.candidates))):
            seeds = next(found for _, found in self.ranked(seeds, 2) if found != seeds)
        return seeds

    def improved(self, starts: Sequence[Seeds]) -> Seeds:
        """The best of the sets that no one swap, addition or removal improves."""
        ends = [self._climb(start) for start in dict.fromkeys(starts)]
        return max([*ends, (float(self.values(())[-1]), ())], key=lambda found: found[0])[1]

    def bases(self, seeds: Seeds) -> list[Seeds]:
        """The sets whose extensions are one change away."""
        fewer = [seeds[:place] + seeds[place + 1 :] for place in range(len(seeds))]
        return [*fewer, seeds] if len(seeds) < self.budget else fewer

    def ranked(self, base: Seeds, count: int = 1) -> list[tuple[float, Seeds]]:
        """The best extensions of the base, which is among them itself."""
        values = self.values(base)
        found: list[tuple[float, Seeds]] = []
        for index in np.argsort(-values, kind="stable"):
            added = () if index == len(self.candidates) else (self.candidates[index],)
            if not added or added[0] not in base:
                found.append((float(values[index]), tuple(sorted(base + added))))
            if len(found) == count:
                break
        return found

    def _climb(self, seeds: Seeds) -> tuple[float, Seeds]:
        value = float(self.values(seeds)[-1])
        for _ in range(_MOST_SWAP_PASSES):
            before = seeds
            for leaving in [*before, None]:
                base = tuple(seed for seed in seeds if seed != leaving)
                if len(base) < self.budget and (best := self.ranked(base)[0])[0] > value:
                    value, seeds = best
            if seeds == before:
                break
        return value, seeds
