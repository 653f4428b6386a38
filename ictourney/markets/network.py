"""The network market: campaigns are cascades, and units buy at a rate that follows their reach."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from ictourney.analysis.samples import even_shares
from ictourney.cascades import sums
from ictourney.cascades.cover import OWN, RIVAL
from ictourney.cascades.lanes import WORLDS
from ictourney.cascades.planning import MOST_WORLDS, Plan, shortlist
from ictourney.cascades.reach import count_reach, fits_16_bits
from ictourney.cascades.sparse_worlds import SparseWorlds, fastest_worlds
from ictourney.cascades.wiring import wire
from ictourney.cascades.worlds import Worlds, batch_widths
from ictourney.designs.base import HELD_OUT, Trial
from ictourney.designs.rules import Rules, count_cells
from ictourney.inputs.errors import InputError
from ictourney.markets.base import WORLD_FOLDS, Allocation, Draw, Exposure, Market, Panel
from ictourney.markets.choices import Move
from ictourney.markets.files import MarketFiles
from ictourney.markets.pools import draw_pools, given_members
from ictourney.markets.seed_choices import SeedChoices
from ictourney.networks.groups import NO_GROUP
from ictourney.networks.network import Network
from ictourney.networks.sample import sample_around
from ictourney.runtime.arrays import Floats, Ints
from ictourney.runtime.memo import Memo, Once
from ictourney.runtime.randomness import Streams
from ictourney.runtime.threads import thread_count
from ictourney.scenario.markets import NetworkSettings
from ictourney.scenario.schema import Scenario

_REHEARSAL_BYTES = 1 << 26
_MOST_KEPT, _MANY_UNITS = 64, 250_000
_MOST_WAVES_REHEARSED = 64  # more change little
_STEPS_IN_A_SEARCH, _STEPS_IN_A_RULING = 1.2e9, 50_000  # a step is a hit, and a few nanoseconds


class NetworkMarket(Market):
    batch_rounds = WORLDS
    engines, agent_keys, setups_differ, size_key = ("fast", "mesa"), ("budget", "pool"), True, "rate"

    network: Network

    def __init__(
        self, scenario: Scenario, files: MarketFiles, streams: Streams, memo: Memo, draw: Draw | None = None
    ) -> None:
        stated, self._is_light = cast(NetworkSettings, scenario.market), draw is not None
        self.settings = (
            stated.changed({**draw.values, "worlds": min(stated.worlds, WORLDS)}) if draw else stated
        )
        if files.baselines:  # their mean takes the table's place below
            stated, self.settings = (own.changed({"base_rate": 0.0}) for own in (stated, self.settings))
        self.gamma, self.length, self.waves = self.settings.gamma, self.settings.length, stated.waves
        self._rate, self.base_rate = self.settings.rate * self.length, self.settings.base_rate * self.length
        shape = stated.changed({"network": self.settings.network})
        told, grouping = files.draw(shape, len(scenario.agents), scenario.source, streams, memo)
        network, grouping = told, grouping.in_order(draw.homes) if draw else grouping
        if draw and "probability" in draw.values:
            network = replace(told, probabilities=np.full(len(told.targets), draw.values["probability"]))
        self.network, self.grouping, self.reading = network, grouping, [*network.reading(), grouping.summary]
        self._budgets = [agent.budget for agent in scenario.agents]
        self._streams, self._memo = streams, memo
        self.pools = draw_pools(network, scenario.agents, streams.generator("pools"), scenario.source)
        group_of = grouping.of_node.copy()
        group_of[np.concatenate(self.pools)] = NO_GROUP
        members = [np.flatnonzero(group_of == group) for group in range(len(self.pools))]
        for name, units in zip(grouping.names, members, strict=True):
            if not len(units):
                raise InputError(
                    f'{scenario.source}: group "{name}" is empty, since pool members are never units. '
                    "Use smaller pools or budgets, or other groups."
                )
        self.units = np.concatenate(members)
        self.customers = len(self.units)
        self._unit_of = np.full(len(network.nodes), -1, dtype=np.int32)
        self._unit_of[self.units] = np.arange(len(self.units))
        told_base = np.array([stated.base_rate * stated.length])
        if files.baselines:
            may_be_unit = grouping.of_node != NO_GROUP
            may_be_unit[
                [node for agent in scenario.agents for node in given_members(network, agent, scenario.source)]
            ] = False
            rates = files.baselines.by_node(network, may_be_unit)[self.units]
            self.baselines, told_base = rates * self.length, rates * stated.length
            self.settings = self.settings.changed({"base_rate": float(rates.mean())})
            self.base_rate = float(self.baselines.mean())
        if self.base_rate:  # a longer trial raises both rates
            self.size_key = "length"
        self.trial = Trial(
            agents=len(self.pools),
            group_sizes=tuple(map(len, members)),
            gamma=stated.gamma,
            base_rate=float(told_base.mean()),
            baselines=told_base,
            network=told,
            unit_ids=tuple(map(network.nodes.__getitem__, self.units.tolist())),
        )
        self._wiring = wire(network, self.settings.diffusion)
        self._runner = Worlds(self._wiring)
        units_digest = hashlib.sha256(group_of.tobytes()).hexdigest()
        self._key = (network.fingerprint, self.settings.diffusion, units_digest, streams.key)
        if self.trial.units > _MANY_UNITS and self.waves == "expected":
            self.batch_rounds = WORLDS // 4  # an assignment takes a byte for each round and unit
        self._by_fold: dict[tuple[int, Move], Ints] = {}  # the units reached in each fold of worlds
        self._plans: dict[int, Plan] = {}
        self._reach: dict[tuple[int, tuple[Move, ...]], tuple[Ints, Ints]] = {}

    @classmethod
    def read(cls, scenario: Scenario, once: Once) -> MarketFiles:
        return MarketFiles.read(cast(NetworkSettings, scenario.market), scenario.source, once)

    @classmethod
    def edges(cls, scenario: Scenario, files: MarketFiles) -> float:
        wanted = cast(NetworkSettings, scenario.market).network
        return files.network.edges if files.network else float(wanted.nodes * wanted.degree / 2)

    @classmethod
    def bytes_needed(cls, scenario: Scenario, files: MarketFiles, strategies: int, engine: str) -> float:
        wanted, threads = cast(NetworkSettings, scenario.market).network, thread_count() + 1
        nodes = len(files.network.nodes) if files.network else wanted.nodes
        arcs = len(files.network.targets) if files.network else nodes * wanted.degree
        by_node = 4 * WORLD_FOLDS * strategies + 600 * len(scenario.designs) * threads
        return (
            arcs * (100 + 64 * threads) + nodes * by_node + (150 * arcs + 2000 * nodes) * (engine == "mesa")
        )

    def drawing(self, panels: Sequence[Panel], rng: np.random.Generator) -> dict[str, Any]:
        nodes, edges = sample_around(self.network, [seed for panel in panels for seed in panel.move], rng)
        units = self._unit_of[nodes]
        return {
            "size": len(self.network.nodes),
            "groups": self.grouping.of_node[nodes].tolist(),
            "edges": edges.tolist(),
            "panels": [
                {
                    "agent": agent,
                    "strategies": strategies,
                    "seeds": [nodes.index(seed) for seed in move],
                    "reach": np.where(units < 0, 0, reach[units]).round(3).tolist(),
                }
                for agent, strategies, move, reach in panels
            ],
        }

    def lasting_noise(self, rules: Rules) -> Iterator[str]:
        if self.settings.waves != "expected":
            yield "luck in the cascades (count more waves)"
        if not rules.traits.is_fixed:
            yield "luck in who gets which units (use more units)"

    def allocate(self, rules: Rules, rounds: int, rng: np.random.Generator) -> Allocation:
        assigned = rules.assign(self.trial, rounds, rng)
        baselines = None if self.baselines is None else self.by_cell(self.trial.baselines, assigned)
        return Allocation(count_cells(self.trial, assigned)[:, None], assigned, baselines, rules.scores_units)

    def by_cell(self, by_unit: Floats, assigned: Ints) -> Floats:
        """`[round, block, group, agent + 1]`: the cells' totals."""
        totals = np.zeros((len(assigned), self.trial.agents, self.trial.agents + 1))
        sums.add_baselines(np.array(by_unit), self.trial.groups, assigned, totals)
        return totals[:, None]

    def choices(self, agent: int, disclosed: Allocation | None) -> SeedChoices:
        owners = (
            self.trial.groups if disclosed is None or disclosed.assigned is None else disclosed.assigned[0]
        )
        sides = np.select([owners == agent, owners != HELD_OUT], [OWN, RIVAL]).astype(np.uint8)
        pool, budget = self.pools[agent], self._budgets[agent]
        return SeedChoices(
            self.network, self.trial, self._rate, pool, budget, sides, partial(self._plan, agent)
        )

    def performance(self, agent: int, moves: Sequence[Move]) -> Floats:
        if not all((agent, move) in self._by_fold for move in moves):
            totals = self._counts(agent, moves)[0].sum(axis=2, dtype=np.int64).T
            self._by_fold |= {(agent, move): own for move, own in zip(moves, totals, strict=True)}
        reached = np.column_stack([self._by_fold[agent, move] for move in moves]) / self.fold_sizes[:, None]
        return np.asarray(self.trial.agents * self._rate * reached / self.trial.units)

    @property
    def fold_sizes(self) -> Ints:
        return even_shares(self.settings.worlds, WORLD_FOLDS)

    def reach(self, agent: int, moves: Sequence[Move]) -> Floats:
        return np.asarray(self._counts(agent, moves)[1][0] / self.settings.worlds)

    def exposures(
        self, agent: int, moves: Sequence[Move], allocations: Sequence[Allocation], batch: int, rounds: int
    ) -> list[Exposure]:
        if self.settings.waves == "expected":
            return [self._expected(agent, moves, allocation, rounds) for allocation in allocations]
        assigned = [None if one.by_unit else _assigned(one) for one in allocations]
        counted = self._by_waves(moves, assigned, rounds, self.settings.waves, "waves", agent, batch)
        return list(map(Exposure, counted))

    def _by_waves(
        self,
        moves: Sequence[Move],
        assigned: Sequence[Ints | None],
        rounds: int,
        waves: int,
        *labels: str | int,
    ) -> list[Floats]:
        """For each assignment, the exposure in one batch of rounds, on the worlds that the labels name.

        None stands for the exposure of single units.
        """
        counted = [
            np.zeros((len(moves), rounds, self.trial.units, 1), np.uint16)
            if own is None
            else self._no_hits(len(moves), rounds)
            for own in assigned
        ]
        for wave in range(waves):
            for index, hits in enumerate(
                self._runner.hits(self._streams.word(*labels, wave), moves, self._unit_of, rounds)
            ):
                for cells, own in zip(counted, assigned, strict=True):
                    if own is None:
                        cells[index, hits % WORLDS, hits // WORLDS, 0] += 1
                    else:
                        sums.add_by_cell(hits, self.trial.groups, own, cells[index])
        return [self._as_rates(cells / waves) for cells in counted]

    def exposure(
        self, agent: int, moves: Sequence[Move], allocation: Allocation, batch: int, rounds: int
    ) -> Floats:
        if self.settings.waves != "expected":
            return super().exposure(agent, moves, allocation, batch, rounds)
        overall = self._counts(agent, moves)[1]
        return self._as_rates(self._sum(overall, allocation, len(allocation.counts)) / self.settings.worlds)

    def sales(self, performance: Floats) -> Floats:
        return performance * self.trial.units / (self.trial.agents * self.length)

    def enlarged(self, data: float) -> Trial:
        return replace(
            self.trial, base_rate=self.trial.base_rate * data, baselines=self.trial.baselines * data
        )

    def planned_exposure(
        self, agent: int, moves: Sequence[Move], allocation: Allocation, rounds: int
    ) -> Floats:
        if self.settings.waves == "expected":
            plan = self._plan(agent)
            reached = np.array([[plan.reached(move) for move in moves]])
            return self._as_rates(
                self._sum(reached, allocation, len(allocation.counts)) / (plan.worlds * plan.share)
            )
        assigned, waves, batches = _assigned(allocation), min(self.settings.waves, _MOST_WAVES_REHEARSED), []
        for batch, width in enumerate(batch_widths(rounds)):
            own = assigned if len(assigned) == 1 else assigned[batch * WORLDS :][:width]
            batches += self._by_waves(
                moves, [None if allocation.by_unit else own], width, waves, "rehearsal", agent, batch
            )
        return np.concatenate(batches, axis=1)

    def rehearsal_rounds(self, wanted: int | None) -> int:
        usual = WORLDS if self._is_light else MOST_WORLDS
        return min(wanted or usual, 4 * usual, max(256, _REHEARSAL_BYTES // self.trial.units))

    def effort(self, agent: int) -> int:
        plan, waves = self._plan(agent), self.settings.waves
        hits = plan.size / len(plan.candidates) * self._budgets[agent]
        if waves != "expected":
            hits *= min(waves, _MOST_WAVES_REHEARSED) * WORLDS / (plan.worlds * plan.share)
        actions = int(_STEPS_IN_A_SEARCH / (_STEPS_IN_A_RULING + hits))
        return max(actions // 40, 60) if self._is_light else max(actions, 2000)

    def _plan(self, agent: int) -> Plan:
        pool, streams = self.pools[agent], self._streams.child("planning", agent)

        def screen() -> list[int]:
            at_home, budget = self.trial.groups == agent, self._budgets[agent]
            return shortlist(
                self.network,
                self.settings.diffusion,
                pool,
                budget,
                self.units,
                at_home,
                streams.child("screen"),
                self._is_light,
            )

        if agent not in self._plans:
            candidates = self._memo.get(
                ("shortlist", self._key, agent, pool.tobytes(), self._budgets[agent]), screen
            )
            self._plans[agent] = self._memo.get(
                ("plan", self._key, agent, tuple(candidates)),
                lambda: Plan(self._wiring, self._unit_of, candidates, streams, self._is_light),
            )
        return self._plans[agent]

    def _counts(self, agent: int, moves: Sequence[Move]) -> tuple[Ints, Ints]:
        """The worlds that reach each unit, as `[fold, move, unit]` and with all folds as one."""
        if (agent, tuple(moves)) not in self._reach:
            if self._is_light and len(self._reach) > _MOST_KEPT:  # a learner may never repeat a move
                self._reach.clear()
                self._by_fold.clear()
            worlds, runner = self.settings.worlds, self._measuring(agent)
            key = "reach", self._key, agent, worlds, type(runner).__name__
            with self._memo.making(key):
                known = {move: self._memo.find((*key, move)) for move in moves}
                new = [move for move in moves if known[move] is None]
                streams = self._streams.child("reach", agent)
                counted = count_reach(runner, new, self._unit_of, worlds, WORLD_FOLDS, streams)
                for move, counts in zip(new, counted, strict=True):
                    known[move] = counts
                    self._memo.keep((*key, move), counts)
            by_fold = np.stack([known[move] for move in moves], axis=1)
            self._reach[agent, tuple(moves)] = by_fold, by_fold.sum(axis=0, keepdims=True, dtype=np.int32)
        return self._reach[agent, tuple(moves)]

    def _measuring(self, agent: int) -> Worlds | SparseWorlds:
        """Chosen by the pool and not by the moves, so that adding a strategy leaves the worlds alone."""
        if not fits_16_bits(self.settings.worlds, WORLD_FOLDS):
            return self._runner
        pool = self.pools[agent]
        loudest = pool[np.argsort(-np.diff(self.network.starts)[pool], kind="stable")[: self._budgets[agent]]]
        return fastest_worlds(self.network, self.settings.diffusion, [tuple(loudest.tolist())], sharing=3)

    def _expected(self, agent: int, moves: Sequence[Move], allocation: Allocation, rounds: int) -> Exposure:
        by_fold, overall = self._counts(agent, moves)
        worlds, distinct = self.settings.worlds, len(allocation.counts)
        measured = self._sum(overall, allocation, distinct) / worlds
        folds = np.arange(rounds) % WORLD_FOLDS
        in_fold = self._sum(by_fold, allocation, max(distinct, min(rounds, WORLD_FOLDS)))
        if allocation.by_unit:
            folds = np.arange(WORLD_FOLDS)
        elif distinct == 1:
            in_fold = in_fold[:, folds]
        sizes = self.fold_sizes[folds, None, None]
        return Exposure(
            self._as_rates(measured), self._as_rates(nudged(measured, in_fold / sizes, sizes, worlds))
        )

    def _sum(self, weights: Ints, allocation: Allocation, rounds: int) -> Ints:
        if allocation.by_unit:
            return weights.swapaxes(0, 1)[..., None]
        cells = self._no_hits(weights.shape[1], rounds)
        owners = np.arange(
            HELD_OUT if allocation.counts[..., -1].any() else 0, self.trial.agents, dtype=np.int8
        )
        bounds, most = np.cumsum([0, *self.trial.group_sizes]), max(self.settings.worlds, MOST_WORLDS)
        sums.sum_by_cell(weights, most, bounds, _assigned(allocation), owners, cells)
        return cells

    def _no_hits(self, moves: int, rounds: int) -> Ints:
        return np.zeros((moves, rounds, self.trial.agents, self.trial.agents + 1), dtype=np.int64)

    def _as_rates(self, reached: Floats) -> Floats:
        return self._rate * reached[:, :, None, :, :, None]


def nudged(overall: Floats, in_fold: Floats, fold_size: Ints | int, worlds: int) -> Floats:
    """A mean moved towards one fold's, so that the step has the variance of the mean's own error."""
    return np.asarray(overall + (in_fold - overall) * np.sqrt(fold_size / (worlds - fold_size)))


def _assigned(allocation: Allocation) -> Ints:
    assert allocation.assigned is not None
    return allocation.assigned
