"""Who is who on one setup's network: the agents' pools, the units, and each unit's group."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from ictourney.model.markets.base import Unknowns
from ictourney.model.markets.files import MarketFiles
from ictourney.model.scenario.markets import NetworkSettings
from ictourney.model.scenario.schema import AgentSettings, Scenario
from ictourney.networks.baselines import Baselines
from ictourney.networks.groups import NO_GROUP, Grouping
from ictourney.networks.network import Network
from ictourney.support.arrays import Floats, Ints, digest
from ictourney.support.errors import InputError, counted
from ictourney.support.memo import Memo
from ictourney.support.randomness import Streams

NOT_A_UNIT = -1
_LEAST_UNEVENNESS = 1e-12  # keeps the shape of the gamma distribution finite


@dataclass(frozen=True)
class Numbering:
    """One order of the units."""

    nodes: Ints  # [unit]: its node
    network_size: int

    @cached_property
    def unit_of(self) -> Ints:
        """`[node]`: its place among the units, or `NOT_A_UNIT`."""
        unit_of = np.full(self.network_size, NOT_A_UNIT, dtype=np.int32)
        unit_of[self.nodes] = np.arange(len(self.nodes))
        return unit_of

    def reordered(self, by_unit: Ints, source: "Numbering") -> Ints:
        """An array whose last axis has the units in the order of `source`, with them in this order."""
        return by_unit if source is self else by_unit.take(source.unit_of[self.nodes], axis=-1)


@dataclass(frozen=True)
class Population:
    """A *unit* is a node whose purchases count: one that is in a group, and in nobody's pool."""

    network: Network
    stated_network: Network  # what a design is told. Its probabilities may not be the true ones
    grouping: Grouping  # group `i` is agent `i`'s home
    pools: list[Ints]  # for each agent, the nodes that it may seed
    units: Numbering  # in order of group. This is the order of every axis called `unit`
    # The order before the homes were drawn. Cascades are stored in it, so that they hold for any homes.
    stored_units: Numbering
    group_sizes: tuple[int, ...]  # in units
    base_rates: Floats | None  # [unit]: its stated purchases in a period with no campaign, if units differ

    @cached_property
    def fingerprint(self) -> tuple[str, str]:
        """Equal only where the network and the stored units are."""
        return self.network.fingerprint, digest(self.stored_units.nodes)

    @property
    def cut(self) -> float:
        """The share of all links that lead from one group to another."""
        starts = self.grouping.of_node[self.network.sources]
        ends = self.grouping.of_node[self.network.targets]
        is_across = (starts != ends) & (starts != NO_GROUP) & (ends != NO_GROUP)
        return float(is_across.mean()) if len(is_across) else 0.0


def draw_population(
    scenario: Scenario, files: MarketFiles, streams: Streams, memo: Memo, unknowns: Unknowns | None
) -> Population:
    """Draw the network if it is generated, split it into groups, and draw the agents' pools."""
    stated = cast(NetworkSettings, scenario.market)
    values = unknowns.values if unknowns else {}
    # A design sees the network's true shape, but only the stated probability.
    shape = stated.changed({key: value for key, value in values.items() if key.startswith("network.")})
    stated_network, grouping = files.draw(shape, len(scenario.agents), scenario.source, streams, memo)
    network = stated_network
    if "probability" in values:
        network = replace(network, probabilities=np.full(len(network.targets), values["probability"]))

    pools = _draw_pools(network, scenario.agents, streams.generator("pools"), scenario.source)
    members = _units_by_group(grouping, pools, scenario.source)
    units = stored_units = Numbering(np.concatenate(members), len(network.nodes))
    if unknowns and list(unknowns.homes) != sorted(unknowns.homes):
        grouping = grouping.in_order(unknowns.homes)
        members = [members[group] for group in unknowns.homes]
        units = Numbering(np.concatenate(members), len(network.nodes))

    base_rates = None
    if files.baselines:
        base_rates = _base_rates_by_node(files.baselines, network, grouping, scenario)[units.nodes]
    elif unevenness := values.get("unevenness", stated.unevenness):
        factors = _uneven_factors(unevenness, len(network.nodes), streams.generator("base rates"))
        base_rates = stated.base_rate * factors[units.nodes]
    sizes = tuple(len(group) for group in members)
    return Population(network, stated_network, grouping, pools, units, stored_units, sizes, base_rates)


def _draw_pools(
    network: Network, agents: Sequence[AgentSettings], rng: np.random.Generator, source: str
) -> list[Ints]:
    """Listed pools and the seeds of named actions are as given. A random pool overlaps no other."""
    pools = [_given_members(network, agent, source) for agent in agents]
    order = rng.permutation(len(network.nodes))
    for index, agent in enumerate(agents):
        if not isinstance(agent.pool, float):
            continue
        taken = [node for other, pool in enumerate(pools) if other != index for node in pool]
        free = order[~np.isin(order, taken)]
        size = max(round(agent.pool * len(order)), 2 * agent.budget)
        if size > len(free):
            raise InputError(
                f"{source}: agents.{agent.name} has a budget of {agent.budget:,} and so needs a pool of "
                f"{size:,} nodes, but only {len(free):,} are free. Lower its budget or pool, "
                "or list the pool."
            )
        pools[index] |= set(free[:size].tolist())
    return [np.array(sorted(pool)) for pool in pools]


def _given_members(network: Network, agent: AgentSettings, source: str) -> set[int]:
    """The nodes that the scenario itself puts in the agent's pool: those listed, and its actions' seeds."""
    where = f"{source}: agents.{agent.name}"
    is_listed = not isinstance(agent.pool, float)
    members = set(network.locate(agent.pool, f"{where}.pool")) if is_listed else set()
    for name, action in agent.actions.items():
        members.update(network.locate(action.seeds, f"{where}.actions.{name}.seeds"))
        if len(action.seeds) > agent.budget:
            raise InputError(
                f"{where}.actions.{name} has {len(action.seeds)} seeds, above the budget of {agent.budget}. "
                "Drop some, or raise the budget."
            )
    if is_listed and agent.budget > len(members):
        raise InputError(
            f"{where}.budget is {agent.budget:,}, above its pool of "
            f"{counted(len(members), 'person', 'people')}. Lower the budget, or add people to the pool."
        )
    return members


def _units_by_group(grouping: Grouping, pools: list[Ints], source: str) -> list[Ints]:
    group_of = grouping.of_node.copy()
    group_of[np.concatenate(pools)] = NO_GROUP
    members = [np.flatnonzero(group_of == group) for group in range(len(pools))]
    for name, units in zip(grouping.names, members, strict=True):
        if not len(units):
            raise InputError(
                f'{source}: group "{name}" is empty, since people whom a vendor may recruit (its pool) are '
                "not counted as customers. Use smaller pools or budgets, or other groups."
            )
    return members


def _uneven_factors(unevenness: float, nodes: int, rng: np.random.Generator) -> Floats:
    """`[node]`: gamma draws with a mean of 1, and `unevenness` as their standard deviation."""
    shape = max(unevenness, _LEAST_UNEVENNESS) ** -2
    return rng.gamma(shape, 1 / shape, nodes)


def _base_rates_by_node(
    baselines: Baselines, network: Network, grouping: Grouping, scenario: Scenario
) -> Floats:
    """The file must cover every node that is a unit in any setup, so members of random pools too."""
    may_be_unit = grouping.of_node != NO_GROUP
    for agent in scenario.agents:
        may_be_unit[list(_given_members(network, agent, scenario.source))] = False
    return baselines.by_node(network, may_be_unit)
