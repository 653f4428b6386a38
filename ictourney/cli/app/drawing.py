"""The people whom the page draws, where they stand, and what happens to them."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from ictourney.model.markets.network import NetworkMarket
from ictourney.networks.sample import MOST_NODES, sample_around
from ictourney.play.game_core import GameCore
from ictourney.report.plots.network import lay_out
from ictourney.support.arrays import Floats
from ictourney.support.errors import clipped

_NOBODY = -1


class Drawing:
    """It stays put whatever is played. A drawn person is known by her place among those who are."""

    def __init__(self, games: Sequence[GameCore]) -> None:
        setup = games[0].setup
        self._market = market = cast(NetworkMarket, setup.market)
        self._groups = market.population.grouping.of_node
        seeds = [seed for game in games for own in game.chosen_moves() for move in own for seed in move]
        # Where the pools would fill the drawing, it takes the best-connected people of each.
        friends = np.diff(market.network.starts)
        room = MOST_NODES // (2 * len(market.population.pools))
        pools = [pool[np.argsort(-friends[pool], kind="stable")[:room]] for pool in market.population.pools]
        wanted = [*seeds, *np.concatenate(pools).tolist()]
        self._nodes, self._edges = sample_around(market.network, wanted, setup.streams.generator("drawing"))
        self._place_of = {node: place for place, node in enumerate(self._nodes)}

        points = lay_out(self._groups[self._nodes].tolist(), self._edges)
        low, high = np.quantile(points, [0.01, 0.99], axis=0)
        self._points = ((points - low) / np.maximum(high - low, 1e-9)).clip(0, 1)

    def fixed(self, vendors: Sequence[str]) -> dict[str, Any]:
        """Positions run from 0 to 1. `pools` has the drawn people of each pool, best-connected first."""
        population = self._market.population
        ids = self._market.network.nodes
        friends = np.diff(self._market.network.starts)[self._nodes]
        drawn_groups = self._groups[self._nodes]
        towns = [
            {
                "middle": self._points[drawn_groups == home].mean(axis=0).tolist(),
                "words": f"Town {clipped(town, 14)}, {clipped(name, 14)}'s home",
            }
            for home, (town, name) in enumerate(zip(population.grouping.names, vendors, strict=True))
            if home in drawn_groups
        ]
        pools = [
            [self._place_of[node] for node in pool.tolist() if node in self._place_of]
            for pool in population.pools
        ]
        return {
            "people": len(ids),
            "ids": [ids[node] for node in self._nodes],
            "friends": friends.tolist(),
            "points": self._points.round(3).tolist(),
            "edges": self._edges.tolist(),
            "towns": towns,
            "pools": [sorted(pool, key=lambda place: -friends[place]) for pool in pools],
        }

    def of(self, game: GameCore, actions: Sequence[Sequence[str]], run: int) -> dict[str, Any]:
        """One trial: whom each person counts for, where the seeds are, and whom each campaign reached."""
        profile = [own.move(action) for own, action in zip(game.choices, actions, strict=True)]
        reached = game.setup.engine.one_run(profile, run)[:, self._nodes]
        index = self._market.network.index
        return {
            "owners": self._owners(game, run),
            "stars": [[self._point(index[seed]).round(3).tolist() for seed in action] for action in actions],
            "reached": [np.flatnonzero(own).tolist() for own in reached],
        }

    def _owners(self, game: GameCore, run: int) -> list[int]:
        luck = game.setup.streams.generator("shown", run)
        allocation = game.disclosed or game.setup.market.allocate(game.rules, 1, luck)
        assert allocation.assigned is not None
        owners = np.full(len(self._groups), _NOBODY)
        owners[self._market.population.units.nodes] = allocation.assigned[0]
        return list(owners[self._nodes].tolist())

    def _point(self, node: int) -> Floats:
        """A seed that was not drawn goes among its drawn friends, or else in the middle of its group."""
        network = self._market.network
        friends = network.targets[network.starts[node] : network.starts[node + 1]].tolist()
        fellows = [other for other in self._nodes if self._groups[other] == self._groups[node]]
        for nodes in ([node], friends, fellows):
            if near := [self._place_of[one] for one in nodes if one in self._place_of]:
                return np.asarray(self._points[near].mean(axis=0))
        return np.asarray(self._points.mean(axis=0))
