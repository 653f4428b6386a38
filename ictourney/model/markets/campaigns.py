"""One agent's cascades in one setup: those that it plans with, and those that measure its true reach.

A *world* is one draw of which edges pass word on. Planning and measuring use separate worlds, so that an
agent cannot tune its seeds to the luck that it is scored on.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ictourney.model.markets.base import WORLD_FOLDS, Detail
from ictourney.model.markets.choices import Move
from ictourney.model.markets.population import Population
from ictourney.networks.cascades.planning import Plan, shortlist
from ictourney.networks.cascades.reach import count_reach, fits_16_bits
from ictourney.networks.cascades.sparse_worlds import SparseWorlds, fastest_worlds
from ictourney.networks.cascades.wiring import wire
from ictourney.networks.cascades.worlds import Worlds
from ictourney.support.arrays import Bools, Ints, digest
from ictourney.support.memo import Memo
from ictourney.support.randomness import Streams

_BYTES_KEPT = 8 << 20  # of each of a campaigner's own caches, since a learner may never repeat a move
_MOVES_ALIKE = 3  # an agent's moves have seeds in common, so this many cost sparse worlds as much as one


class Diffusion:
    """How word spreads in one setup. All of its agents share this."""

    def __init__(self, population: Population, model: str, worlds: int, streams: Streams, memo: Memo) -> None:
        self.population = population
        self.model = model  # independent-cascade or linear-threshold
        self.worlds = worlds  # that measure reach
        self.streams = streams
        self.wiring = wire(population.network, model)
        self.runner = Worlds(self.wiring)
        # Through the memo, the points of a sweep share whatever depends on no more than the key.
        self.memo = memo
        self.key: Hashable = (population.fingerprint, model, streams.key)


class ReachCounts(NamedTuple):
    """The number of worlds in which each move reaches each unit."""

    by_fold: Ints  # [fold, move, unit]
    overall: Ints  # [move, unit]

    @property
    def nbytes(self) -> int:
        return self.by_fold.nbytes + self.overall.nbytes


class Campaigner:
    """Runs one agent's cascades when they are first needed, and remembers what they showed.

    It has worlds of its own, unless it is given a `host` whose worlds to share.
    """

    def __init__(
        self, diffusion: Diffusion, agent: int, budget: int, detail: Detail, host: "Campaigner | None"
    ) -> None:
        self.pool = diffusion.population.pools[agent]
        self.budget = budget
        self._diffusion = diffusion
        self.worlds_of: int = host.worlds_of if host else agent  # the agent after whom its streams are named
        self._host = host
        self._agent = agent
        self._detail = detail
        self._plan: Plan | None = None
        self._runner: Worlds | SparseWorlds | None = None
        self._reach_of_lists = Memo(_BYTES_KEPT)  # every batch of rounds asks for the same list of moves
        self._totals_of_moves = Memo(_BYTES_KEPT)  # far smaller, so they outlast the lists

    def plan(self) -> Plan:
        """The planning worlds, from which the agent's forecasts come. Its units are in stored order."""
        if self._plan is None:
            self._plan = self._make_plan()
        return self._plan

    def planned_reach(self, moves: Sequence[Move]) -> Ints:
        """`[move, unit]`: the hits that the plan holds."""
        population = self._diffusion.population
        stored = np.array([self.plan().reached(move) for move in moves])
        return population.units.reordered(stored, population.stored_units)

    def planned_hits_of_a_move(self) -> float:
        """About how many hits the plan holds for a move that spends the budget."""
        plan = self.plan()
        return plan.size / len(plan.candidates) * self.budget

    def reach(self, moves: Sequence[Move]) -> ReachCounts:
        return self._reach_of_lists.get(tuple(moves), lambda: self._count_reach(moves))

    def units_reached(self, moves: Sequence[Move]) -> Ints:
        """`[fold, move]`: the units reached, summed over the fold's worlds."""
        known = [self._totals_of_moves.find(move) for move in moves]
        if all(total is not None for total in known):
            return np.column_stack(known)
        totals: Ints = self.reach(moves).by_fold.sum(axis=2, dtype=np.int64)
        for place, move in enumerate(moves):
            self._totals_of_moves.keep(move, totals[:, place])
        return totals

    def _make_plan(self) -> Plan:
        """Shortlist the pool, and plan for that list. The memo shares both among studies."""
        diffusion = self._diffusion
        streams = diffusion.streams.child("planning", self.worlds_of)
        population = diffusion.population
        is_at_home = population.grouping.of_node[population.stored_units.nodes] == self._agent
        key = (diffusion.key, self.worlds_of, self._detail.has_small_plans)
        candidates = diffusion.memo.get(
            ("shortlist", key, self.pool.tobytes(), self.budget, digest(is_at_home)),
            lambda: self._shortlist(is_at_home, streams.child("screen")),
        )
        unit_of = population.stored_units.unit_of
        return diffusion.memo.get(
            ("plan", key, tuple(candidates)),
            lambda: Plan(diffusion.wiring, unit_of, candidates, streams, self._detail.has_small_plans),
        )

    def _shortlist(self, is_at_home: Bools, streams: Streams) -> list[int]:
        population = self._diffusion.population
        return shortlist(
            population.network,
            self._diffusion.model,
            self.pool,
            self.budget,
            population.stored_units.nodes,
            is_at_home,
            streams,
            self._detail.has_small_plans,
        )

    def _count_reach(self, moves: Sequence[Move]) -> ReachCounts:
        """Run the moves that the shared memo does not hold yet, all on the same worlds."""
        diffusion = self._diffusion
        population = diffusion.population
        if self._runner is None:
            self._runner = (self._host or self)._fastest_runner()
        runner = self._runner
        key = ("reach", diffusion.key, self.worlds_of, diffusion.worlds, type(runner).__name__)
        unit_of = population.stored_units.unit_of
        streams = diffusion.streams.child("reach", self.worlds_of)
        counts = diffusion.memo.get_each(
            key, moves, lambda new: count_reach(runner, new, unit_of, diffusion.worlds, WORLD_FOLDS, streams)
        )
        stored = np.stack(counts, axis=1)
        by_fold = population.units.reordered(stored, population.stored_units)
        return ReachCounts(by_fold, by_fold.sum(axis=0, dtype=np.int32))

    def _fastest_runner(self) -> Worlds | SparseWorlds:
        """The faster kind of worlds, judged by the pool's best-connected members.

        The two kinds draw different worlds. Judged by the moves, adding a strategy could change every figure.
        """
        diffusion = self._diffusion
        if not fits_16_bits(diffusion.worlds, WORLD_FOLDS):
            return diffusion.runner
        network = diffusion.population.network
        friends = np.diff(network.starts)[self.pool]
        best_connected = self.pool[np.argsort(-friends, kind="stable")[: self.budget]]
        return fastest_worlds(network, diffusion.model, [tuple(best_connected.tolist())], _MOVES_ALIKE)


def campaigners_of(diffusion: Diffusion, budgets: Sequence[int], detail: Detail) -> list[Campaigner]:
    """One for each agent.

    Where pools overlap, two agents may take the same action. All then plan and are measured on the first
    one's worlds, so that the luck of the worlds cannot make equals look different.
    """
    members = np.concatenate(diffusion.population.pools)
    pools_overlap = len(np.unique(members)) < len(members)
    campaigners: list[Campaigner] = []
    for agent, budget in enumerate(budgets):
        host = campaigners[0] if campaigners and pools_overlap else None
        campaigners.append(Campaigner(diffusion, agent, budget, detail, host))
    return campaigners
