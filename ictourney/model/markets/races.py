"""The races of one setup. What a campaign reaches depends on every agent's seeds, so all of them key it."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial

import numpy as np

from ictourney.model.markets.base import WORLD_FOLDS, Detail
from ictourney.model.markets.campaigns import Diffusion, ReachCounts
from ictourney.model.markets.cell_sums import Cascades
from ictourney.networks.cascades.lanes import WORLDS
from ictourney.networks.cascades.races import Race, RaceWorlds
from ictourney.networks.cascades.reach import count_hits
from ictourney.networks.cascades.worlds import batch_widths
from ictourney.support.arrays import Ints

_FEW_ARCS = 2000  # with no more than these, worlds cost so little that agents plan on many


class Races:
    """Runs races when they are first needed, and remembers what they showed.

    Its arrays have a *row* for each agent of each race in turn. Planning and measuring use separate worlds.
    """

    def __init__(self, diffusion: Diffusion, detail: Detail) -> None:
        self._diffusion = diffusion
        self._population = diffusion.population
        self.agents = len(self._population.pools)
        self._runner = RaceWorlds(diffusion.wiring, self.agents)
        self.arcs = len(diffusion.wiring.targets)
        self.worlds = diffusion.worlds  # that measure reach
        self.needs_errors = detail.needs_errors
        self.planning_worlds = WORLDS
        if not detail.has_small_plans:
            self.planning_worlds *= 8 if self.arcs <= _FEW_ARCS else 2

    def reach(self, races: Sequence[Race]) -> ReachCounts:
        """On the measuring worlds, in folds."""
        stored = np.concatenate(self._remembered("race by fold", races, self._count_by_fold), axis=1)
        by_fold = self._population.units.reordered(stored, self._population.stored_units)
        return ReachCounts(by_fold, by_fold.sum(axis=0, dtype=np.int32))

    def overall_reach(self, races: Sequence[Race]) -> Ints:
        """`[row, unit]`: the same as `reach(races).overall`, and quicker."""
        return self._counts("race", self.worlds, races)

    def planned_reach(self, races: Sequence[Race]) -> Ints:
        """`[row, unit]`: the planning worlds in which the unit takes the campaign."""
        return self._counts("race planning", self.planning_worlds, races)

    def cascades(self, races: Sequence[Race], name: str) -> Cascades:
        """For worlds that are drawn afresh in each round, from the stream of this name."""
        hits = partial(self.hits, races, self._population.units.unit_of)
        return Cascades(len(races) * self.agents, hits, self._diffusion.streams, (name,))

    def hits(self, races: Sequence[Race], unit_of: Ints, key: np.uint64, width: int) -> Iterator[Ints]:
        """Those of each row, in the batch of worlds of this key and width."""
        return self._runner.hits(key, races, unit_of, width)

    def _count_by_fold(self, races: Sequence[Race]) -> list[Ints]:
        """For each race, `[fold, agent, unit]` with the units in stored order."""
        units = self._population.stored_units
        hits = partial(self.hits, races, units.unit_of)
        streams = self._diffusion.streams.child("race")
        rows = count_hits(hits, len(races) * self.agents, len(units.nodes), self.worlds, WORLD_FOLDS, streams)
        return [
            np.stack(rows[first : first + self.agents], axis=1) for first in range(0, len(rows), self.agents)
        ]

    def _counts(self, stream: str, worlds: int, races: Sequence[Race]) -> Ints:
        units = self._population.stored_units
        streams = self._diffusion.streams.child(stream)

        def count(new: Sequence[Race]) -> list[Ints]:
            counts = np.zeros((len(new), self.agents, len(units.nodes)), dtype=np.int32)
            for batch, width in enumerate(batch_widths(worlds)):
                self._runner.add_counts(streams.word(batch), new, units.unit_of, width, counts)
            return [of_race.copy() for of_race in counts]  # so that the memo can free each by itself

        stored = np.concatenate(self._remembered((stream, worlds), races, count))
        return self._population.units.reordered(stored, units)

    def _remembered(
        self, kind: Hashable, races: Sequence[Race], count: Callable[[Sequence[Race]], list[Ints]]
    ) -> list[Ints]:
        key = (kind, self._diffusion.key, self.worlds)
        return self._diffusion.memo.get_each(key, races, count)
