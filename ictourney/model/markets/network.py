"""The network market: campaigns are cascades, and units buy at a rate that follows their reach."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ictourney.model.designs.base import HELD_OUT, Trial
from ictourney.model.designs.rules import Rules, count_cells
from ictourney.model.markets.base import FULL, WORLD_FOLDS, Detail, Market, Panel, Unknowns
from ictourney.model.markets.campaigns import Diffusion, campaigners_of
from ictourney.model.markets.cell_sums import MeanReach, WaveCounts
from ictourney.model.markets.choices import Move
from ictourney.model.markets.exposure_model import ExposureModel
from ictourney.model.markets.exposures import Allocation
from ictourney.model.markets.files import MarketFiles
from ictourney.model.markets.population import NOT_A_UNIT, Population, draw_population
from ictourney.model.markets.races import Races
from ictourney.model.markets.racing_campaigns import CountedRaces, ExpectedRace
from ictourney.model.markets.seed_choices import PlannedSeeds
from ictourney.model.markets.separate_campaigns import CountedWaves, ExpectedReach
from ictourney.model.scenario.markets import NetworkSettings
from ictourney.model.scenario.schema import Scenario
from ictourney.networks.cascades import sums
from ictourney.networks.cascades.cover import OWN, RIVAL
from ictourney.networks.cascades.lanes import WORLDS
from ictourney.networks.network import Network
from ictourney.networks.sample import sample_around
from ictourney.stats.samples import Sample, even_shares
from ictourney.support.arrays import Bools, Floats, Ints
from ictourney.support.memo import Memo, Once
from ictourney.support.randomness import Streams
from ictourney.support.threads import thread_count

# An assignment takes a byte for each round and unit, so large networks play fewer rounds at once.
_MANY_UNITS = 250_000
_REHEARSAL_BYTES = 1 << 26
# A step is the handling of one hit, and takes a few nanoseconds.
_STEPS_IN_A_SEARCH = 1.2e9
_STEPS_IN_A_RULING = 50_000


class NetworkMarket(Market):
    """It joins three parts: a `Population`, a `Campaigner` for each agent, and an `ExposureModel`."""

    engines = ("fast", "mesa")
    agent_keys = ("budget", "pool")
    setups_differ = True

    network: Network

    def __init__(
        self,
        scenario: Scenario,
        files: MarketFiles,
        streams: Streams,
        memo: Memo,
        unknowns: Unknowns | None = None,
        detail: Detail = FULL,
    ) -> None:
        stated = cast(NetworkSettings, scenario.market)
        population = draw_population(scenario, files, streams, memo, unknowns)
        self.population = population
        self.network = population.network
        self.customers = len(population.units.nodes)
        self.reading = [*population.network.reading(), population.grouping.summary]
        self.trial = _stated_trial(stated, population)

        # The settings give rates for one period, and a market gives them for the whole trial.
        base_rates = _true_base_rates(stated, population, unknowns)
        self.settings = _true_settings(stated, base_rates, unknowns, detail)
        self.gamma = self.settings.gamma
        self.length = self.settings.length
        self.waves = self.settings.waves
        self.rivalry = self.settings.rivalry
        self._rate_over_trial = self.settings.rate * self.length
        self.base_rate = self.settings.base_rate * self.length
        if base_rates is not None:
            self.baselines = base_rates * self.length
            self.base_rate = float(self.baselines.mean())
        self.size_key = "length" if self.base_rate else "rate"  # a longer trial raises both rates
        is_large = self.trial.units > _MANY_UNITS and self.waves == "expected"
        self.batch_rounds = WORLDS // 4 if is_large else WORLDS

        self.detail = detail
        diffusion = Diffusion(population, self.settings.diffusion, self.settings.worlds, streams, memo)
        self._diffusion = diffusion
        self.campaigners = campaigners_of(diffusion, [agent.budget for agent in scenario.agents], detail)
        self._races = None if self.rivalry == "none" else Races(diffusion, detail)
        self.exposure_model = self._exposure_model(diffusion)

    def _exposure_model(self, diffusion: Diffusion) -> ExposureModel:
        if self.settings.waves == "expected":
            mean_reach = MeanReach(self.trial, self._rate_over_trial, diffusion.worlds)
            if self._races:
                return ExpectedRace(mean_reach, self.trial, self._races, self.campaigners)
            return ExpectedReach(mean_reach, diffusion, self.campaigners)
        wave_counts = WaveCounts(self.trial, self._rate_over_trial, self.settings.waves)
        if self._races:
            return CountedRaces(wave_counts, self.trial, self._races, self.campaigners)
        return CountedWaves(wave_counts, diffusion, self.campaigners)

    # Before any setup is drawn.

    @classmethod
    def read(cls, scenario: Scenario, once: Once) -> MarketFiles:
        return MarketFiles.read(cast(NetworkSettings, scenario.market), scenario.source, once)

    @classmethod
    def edges(cls, scenario: Scenario, files: MarketFiles) -> float:
        generator = cast(NetworkSettings, scenario.market).network
        return files.network.edges if files.network else float(generator.nodes * generator.degree / 2)

    @classmethod
    def bytes_needed(cls, scenario: Scenario, files: MarketFiles, strategies: int, engine: str) -> float:
        settings = cast(NetworkSettings, scenario.market)
        generator = settings.network
        nodes = len(files.network.nodes) if files.network else generator.nodes
        arcs = len(files.network.targets) if files.network else nodes * generator.degree
        threads = thread_count() + 1
        worlds = arcs * (100 + 64 * threads)
        if settings.rivalry != "none":
            worlds += 64 * threads * (arcs + nodes * (2 + len(scenario.agents)))
        reach = nodes * 4 * WORLD_FOLDS * strategies
        assignments = nodes * 600 * len(scenario.designs) * threads
        consumers = 150 * arcs + 2000 * nodes if engine == "mesa" else 0
        return float(worlds + reach + assignments + consumers)

    # The experimenter's side.

    @property
    def cut(self) -> float:
        return self.population.cut

    def allocate(self, rules: Rules, rounds: int, rng: np.random.Generator) -> Allocation:
        assigned = rules.assign(self.trial, rounds, rng)
        counts = count_cells(self.trial, assigned)[:, None]
        baselines = None if self.baselines is None else self.by_cell(self.trial.baselines, assigned)
        return Allocation(counts, assigned, baselines, rules.scores_units)

    def by_cell(self, by_unit: Floats, assigned: Ints) -> Floats:
        """`[round, block, group, owner]`: each cell's total of a figure that every unit has."""
        totals = np.zeros((len(assigned), self.trial.agents, self.trial.agents + 1))
        sums.add_baselines(np.array(by_unit), self.trial.groups, assigned, totals)
        return totals[:, None]

    def enlarged(self, data: float) -> Trial:
        trial = self.trial
        return replace(trial, base_rate=trial.base_rate * data, baselines=trial.baselines * data)

    def lasting_noise(self, rules: Rules) -> Iterator[str]:
        if self.waves != "expected":
            yield "luck in the cascades (count more waves)"
        if not rules.traits.is_fixed:
            yield "luck in who gets which customers (use more customers)"

    # What moves really bring.

    @property
    def fold_sizes(self) -> Ints:
        return even_shares(self.settings.worlds, WORLD_FOLDS)

    def worlds_of(self, agent: int) -> int:
        """The agent on whose worlds this one's reach is measured."""
        return self.campaigners[agent].worlds_of

    def performance(self, agent: int, moves: Sequence[Move]) -> Floats:
        return self._as_performance(self.campaigners[agent].units_reached(moves) / self.fold_sizes[:, None])

    def performance_together(self, profile: Sequence[Move]) -> Floats:
        if self._races is None:
            return super().performance_together(profile)
        reached = self._races.overall_reach([tuple(profile)]).sum(axis=1)
        return self._as_performance(reached / self.settings.worlds)

    def _as_performance(self, mean_reached: Floats) -> Floats:
        return np.asarray(self.trial.agents * self._rate_over_trial * mean_reached / self.trial.units)

    def sales(self, performance: Floats) -> Floats:
        return performance * self.trial.units / (self.trial.agents * self.length)

    def reach(self, agent: int, moves: Sequence[Move]) -> Floats:
        return np.asarray(self.campaigners[agent].reach(moves).overall / self.settings.worlds)

    def reach_together(self, profile: Sequence[Move]) -> Floats:
        if self._races is None:
            return super().reach_together(profile)
        return self._races.overall_reach([tuple(profile)]) / self.settings.worlds

    def reach_in_folds(self, agent: int, move: Move) -> Sample:
        counts = self.campaigners[agent].reach([move]).by_fold[:, 0]
        return Sample(counts / self.fold_sizes[:, None], self.fold_sizes)

    def one_run(self, profile: Sequence[Move], world: int) -> Bools:
        nodes = np.arange(len(self.network.nodes), dtype=np.int32)
        streams = self._diffusion.streams.child("one run", world)
        if self._races:
            hits = list(self._races.hits([tuple(profile)], nodes, streams.word(), 1))
        else:  # each campaign has luck of its own
            runner = self._diffusion.runner
            hits = [
                next(runner.hits(streams.word(agent), [move], nodes, 1)) for agent, move in enumerate(profile)
            ]
        return np.array([np.isin(nodes, own // WORLDS) for own in hits])

    # The agents' side.

    def choices(self, agent: int, disclosed: Allocation | None) -> PlannedSeeds:
        sides = self.sides(agent, disclosed)
        return PlannedSeeds(
            self.population, self.trial, self.campaigners[agent], sides, self._rate_over_trial
        )

    def sides(self, agent: int, disclosed: Allocation | None) -> Ints:
        """`[unit]`: `OWN`, `RIVAL` or 0. Unless it is told the assignment, an agent's home is its own."""
        owners = self.trial.groups if disclosed is None else disclosed.owners[0]
        return np.select([owners == agent, owners != HELD_OUT], [OWN, RIVAL]).astype(np.uint8)

    def rehearsal_rounds(self, wanted: int | None) -> int:
        usual = self.detail.rehearsal_rounds
        fit_in_memory = max(256, _REHEARSAL_BYTES // self.trial.units)
        return min(wanted or usual, 4 * usual, fit_in_memory)

    def effort(self, agent: int) -> int:
        steps_for_an_action = _STEPS_IN_A_RULING + self.exposure_model.steps_to_rehearse(agent)
        actions = int(_STEPS_IN_A_SEARCH / steps_for_an_action)
        return max(actions // self.detail.search_divisor, self.detail.least_effort)

    def drawing(self, panels: Sequence[Panel], rng: np.random.Generator) -> dict[str, Any]:
        """A sample of the nodes around the panels' seeds, and how likely each panel is to reach them."""
        nodes, edges = sample_around(self.network, [seed for panel in panels for seed in panel.move], rng)
        units = self.population.units.unit_of[nodes]
        return {
            "size": len(self.network.nodes),
            "groups": self.population.grouping.of_node[nodes].tolist(),
            "edges": edges.tolist(),
            "panels": [
                {
                    "agent": panel.agent,
                    "strategies": panel.strategies,
                    "seeds": [nodes.index(seed) for seed in panel.move],
                    "reach": np.where(units == NOT_A_UNIT, 0, panel.reach[units]).round(3).tolist(),
                }
                for panel in panels
            ],
        }


def _stated_trial(stated: NetworkSettings, population: Population) -> Trial:
    """What a design is told. It never learns how the decision's ranges fell."""
    base_rates = np.array([stated.base_rate]) if population.base_rates is None else population.base_rates
    baselines = base_rates * stated.length
    nodes = population.network.nodes
    return Trial(
        agents=len(population.pools),
        group_sizes=population.group_sizes,
        gamma=stated.gamma,
        base_rate=float(baselines.mean()),
        baselines=baselines,
        network=population.stated_network,
        unit_ids=tuple([nodes[node] for node in population.units.nodes.tolist()]),
    )


def _true_base_rates(
    stated: NetworkSettings, population: Population, unknowns: Unknowns | None
) -> Floats | None:
    """`[unit]`, if units differ. A range on the base rate moves all of them in proportion."""
    if population.base_rates is None or unknowns is None or "base_rate" not in unknowns.values:
        return population.base_rates
    return np.asarray(population.base_rates * (unknowns.values["base_rate"] / stated.base_rate))


def _true_settings(
    stated: NetworkSettings, base_rates: Floats | None, unknowns: Unknowns | None, detail: Detail
) -> NetworkSettings:
    """The settings by which this setup really runs. Their `base_rate` is always a number."""
    changes: dict[str, Any] = dict(unknowns.values) if unknowns else {}
    changes["worlds"] = min(stated.worlds, detail.most_worlds)
    if base_rates is not None:
        changes["base_rate"] = float(base_rates.mean())
    return stated.changed(changes)
