"""The nodes that each agent may seed."""

from collections.abc import Sequence

import numpy as np

from ictourney.model.scenario.schema import AgentSettings
from ictourney.networks.network import Network
from ictourney.support.arrays import Ints
from ictourney.support.errors import InputError, counted


def draw_pools(
    network: Network, agents: Sequence[AgentSettings], rng: np.random.Generator, source: str
) -> list[Ints]:
    """Listed pools and the seeds of named actions are as given. A random pool overlaps no other."""
    pools = [given_members(network, agent, source) for agent in agents]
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


def given_members(network: Network, agent: AgentSettings, source: str) -> set[int]:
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
