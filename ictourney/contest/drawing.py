"""The part of the network that a result keeps, so that it can be drawn without the network."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ictourney.contest.setup import Chosen, Setup
from ictourney.engines.base import Engine, Moves
from ictourney.markets.network import NetworkMarket
from ictourney.networks.sample import sample_around

_MOST_AGENTS, _MOST_ACTIONS = 4, 6


def drawing_of(setup: Setup, chosen: Sequence[Chosen], moves: Moves, engine: Engine) -> dict[str, Any]:
    market, study = setup.market, setup.study
    assert isinstance(market, NetworkMarket)
    shown = [list(own)[:_MOST_ACTIONS] for own in moves[:_MOST_AGENTS]]
    seeds = [seed for own in shown for move in own for seed in move]
    nodes, edges = sample_around(market.network, seeds, setup.streams.generator("drawing"))
    panels = []
    for agent, own in enumerate(shown):
        for move, chances in zip(own, engine.reach(agent), strict=False):
            reach = np.zeros(len(market.network.nodes))
            reach[market.units] = chances
            names = [
                plugin.name
                for design in chosen
                for plugin, picked in zip(study.players[agent], design.moves[agent], strict=True)
                if picked == move
            ]
            panels.append(
                {
                    "agent": study.scenario.agents[agent].name,
                    "strategies": list(dict.fromkeys(names)),
                    "seeds": [nodes.index(seed) for seed in move],
                    "reach": reach[nodes].round(3).tolist(),
                }
            )
    return {
        "size": len(market.network.nodes),
        "groups": market.grouping.of_node[nodes].tolist(),
        "edges": edges.tolist(),
        "panels": panels,
    }
