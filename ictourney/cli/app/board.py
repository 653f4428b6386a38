"""What the page shows, as plain data: a drawing that stays put, and what happens with each choice."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ictourney.model.engines.mesa.cascades import Steps, cascade, race
from ictourney.model.engines.mesa.model import ContestModel
from ictourney.model.markets.choices import Move
from ictourney.model.markets.network import NetworkMarket
from ictourney.model.scenario.schema import StrategySettings
from ictourney.networks.sample import sample_around
from ictourney.play.game_core import GameCore, distinct_moves, play_together
from ictourney.play.league_setup import play_league_setup
from ictourney.play.setup import Setup
from ictourney.play.study import Study
from ictourney.report.plots.colours import OTHER_COLOURS, design_looks
from ictourney.report.plots.network import lay_out
from ictourney.stats.estimates import Estimate
from ictourney.stats.qualities import best_among
from ictourney.stats.rows import Row, figure_columns
from ictourney.support.errors import InputError
from ictourney.support.memo import Memo
from ictourney.tournaments.glossary import glossary
from ictourney.tournaments.league.api import league_study
from ictourney.tournaments.league.tables import league_tables

_ROUNDS = {"fast": 4096, "mesa": 128}
_CONTESTS = 60
_LEARNING_SETUPS = 8

_Hops = list[list[int]]  # for each step of a cascade, the drawn nodes that it convinces


class Board:
    """Its methods run users' plug-ins, so call them one at a time."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._memo = Memo()
        setup = Setup(study, 0, self._memo)
        self._market = market = cast(NetworkMarket, setup.market)
        chosen = [GameCore(setup, design).chosen_moves() for design in study.designs]
        seeds = [seed for moves in chosen for own in moves for move in own for seed in move]
        nodes, self._edges = sample_around(market.network, seeds, setup.streams.generator("drawing"))
        self._place_of = {node: place for place, node in enumerate(nodes)}
        self._groups = market.population.grouping.of_node
        points = lay_out(self._groups[nodes].tolist(), self._edges)
        low, high = np.quantile(points, [0.01, 0.99], axis=0)
        self._points = ((points - low) / np.maximum(high - low, 1e-9)).clip(0, 1)
        self._model = ContestModel(market, setup.streams, study.consumer)

    def opening(self) -> dict[str, Any]:
        """All that never changes."""
        study = self._study
        looks = design_looks(design.name for design in study.designs)
        return {
            "title": study.scenario.title or "Which vendor should you hire?",
            "gamma": self._market.gamma,
            "vendors": [
                {"name": agent.name, "strategies": [plugin.name for plugin in own]}
                for agent, own in zip(study.scenario.agents, study.players, strict=True)
            ],
            "glossary": glossary([study]),
            "designs": [design.name for design in study.designs],
            "colours": {
                "vendors": OTHER_COLOURS,
                "designs": {name: look["color"] for name, look in looks.items()},
            },
            "points": self._points.round(3).tolist(),
            "edges": self._edges.tolist(),
            "nodes": len(self._market.network.nodes),
            "learning": self._learning(),
        }

    def play(self, gamma: float, strategies: Sequence[int], cascade: int) -> dict[str, Any]:
        """`strategies` are places in each vendor's list, and `cascade` numbers the one to watch."""
        study = self._study
        if (
            not 0 <= gamma <= 1
            or len(strategies) != len(study.players)
            or not all(0 <= pick < len(own) for pick, own in zip(strategies, study.players, strict=True))
        ):
            raise InputError("The page asked for a choice that it does not offer. Load it again.")
        setup = Setup(replace(study, scenario=study.scenario.changed({"market.gamma": gamma})), 0, self._memo)
        setup.rounds = min(study.scenario.rounds, _ROUNDS[study.engine])
        games = [GameCore(setup, design) for design in study.designs]
        chosen = [
            [
                [game.choose(agent, own[0]), game.choose(agent, own[pick])]
                for agent, (own, pick) in enumerate(zip(study.players, strategies, strict=True))
            ]
            for game in games
        ]
        panels = []
        for game, moves, tally in zip(
            games, chosen, play_together(games, chosen, np.ones((1, len(strategies)), int)), strict=True
        ):
            wins = tally.wins.estimate_share(game.gain_test.counts_events)
            with self._model.blamed():
                hops = self._hops([picked for _, picked in moves], cascade)
            vendors = [self._vendor(setup, agent, own, wins, hops[agent]) for agent, own in enumerate(moves)]
            panels.append({"owners": self._owners(game), "vendors": vendors})
        best = best_among(setup.qualities(distinct_moves(*chosen)))
        return {"best": best[0], "panels": panels}

    def _vendor(self, setup: Setup, agent: int, moves: Sequence[Move], wins: Estimate, hops: _Hops) -> Row:
        performance = setup.engine.performance(agent, moves).estimate_performance()
        sales = Estimate(*map(setup.market.sales, performance))
        return {
            **figure_columns("wins", wins.at(0, agent)),
            **figure_columns("sales", sales.at(1)),
            "natural": sales.at(0).value,
            "seeds": list(map(self._point, moves[1])),
            "hops": hops,
        }

    def _owners(self, game: GameCore) -> list[int]:
        """By drawn node, in one round: its vendor, or -1."""
        allocation = game.disclosed or self._market.allocate(
            game.rules, 1, game.setup.streams.generator("shown")
        )
        assert allocation.assigned is not None
        owners = np.full(len(self._groups), -1)
        owners[self._market.population.units.nodes] = allocation.assigned[0]
        return list(map(int, owners[list(self._place_of)]))

    def _point(self, node: int) -> list[float]:
        """A seed that was not drawn goes among its drawn friends, or else in the middle of its group."""
        network = self._market.network
        friends = network.targets[network.starts[node] : network.starts[node + 1]].tolist()
        fellows = [other for other in self._place_of if self._groups[other] == self._groups[node]]
        near = next(
            found
            for nodes in ([node], friends, fellows, self._place_of)
            if (found := [self._place_of[one] for one in nodes if one in self._place_of])
        )
        return list(map(float, self._points[near].mean(axis=0).round(3)))

    def _hops(self, profile: Sequence[Move], number: int) -> list[_Hops]:
        """One cascade of each vendor in the Mesa model."""
        model = self._model
        seeds = [model.seeds(move) for move in profile]
        if model.is_race:
            model.restart_luck("shown race", number)
            return [self._drawn(steps) for steps in race(seeds)]
        hops = []
        for agent, own in enumerate(seeds):
            model.restart_luck("shown", agent, number)
            hops.append(self._drawn(cascade(own)))
        return hops

    def _drawn(self, steps: Steps) -> _Hops:
        index = self._market.network.index
        by_step = [[index[consumer.node] for consumer in step] for step in steps]
        return [[self._place_of[node] for node in nodes if node in self._place_of] for nodes in by_step]

    def _learning(self) -> list[Row]:
        """The learner's rows of a small league. It is empty if a plug-in suits only the stated setup."""
        settings = {"strategies": [StrategySettings(use="learner")], "league.contests": _CONTESTS}
        try:
            study = league_study(self._study.scenario.changed(settings), self._study.engine)
            setups = [play_league_setup(study, index, self._memo) for index in range(_LEARNING_SETUPS)]
        except InputError:
            return []
        return [row for row in league_tables(study, setups)["learning"] if row["strategy"] == "learner"]
