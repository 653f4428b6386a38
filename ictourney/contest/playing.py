"""Play one setup: the unit of work that a worker gets."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ictourney.analysis.profiles import profiles_to_play
from ictourney.analysis.samples import Sample
from ictourney.contest.auditing import Audit, Auditor
from ictourney.contest.setup import Chosen, Setup
from ictourney.contest.study import Study
from ictourney.engines.base import Engine, Lineup, Moves, Tally
from ictourney.engines.fast import FastEngine
from ictourney.markets.base import Panel
from ictourney.markets.choices import Action, Move
from ictourney.markets.network import NetworkMarket
from ictourney.runtime.arrays import Ints
from ictourney.runtime.memo import Memo


@dataclass
class PlayedDesign:
    actions: list[list[Action]]  # [agent][strategy]
    performance: list[Sample]  # for each agent, [fold, strategy]
    tally: Tally  # by profile of strategies
    has_estimates: bool
    audit: Audit | None = None


@dataclass
class PlayedSetup:
    designs: list[PlayedDesign]
    reading: list[str]  # what was read and assumed
    notes: list[str]
    drawing: dict[str, Any] | None = None

    @property
    def qualities(self) -> list[Sample]:
        """Each agent's natural performance, which no design changes."""
        return [own.map(lambda folds: folds[:, 0]) for own in self.designs[0].performance]

    @property
    def best_agent(self) -> int:
        return int(np.argmax([quality.mean for quality in self.qualities]))


def play_setup(study: Study, index: int, memo: Memo) -> PlayedSetup:
    setup = Setup(study, index, memo)
    chosen = [setup.choose(design) for design in study.designs]
    # Strategies and designs often agree, and each distinct move is measured and played once.
    moves: list[dict[Move, str]] = [{} for _ in study.players]
    for design in chosen:
        for known, own, strategies in zip(moves, design.moves, study.players, strict=True):
            for move, strategy in zip(own, strategies, strict=True):
                known.setdefault(move, strategy.name)
    places = [
        [
            np.array([list(known).index(move) for move in own])
            for known, own in zip(moves, design.moves, strict=True)
        ]
        for design in chosen
    ]
    profiles = profiles_to_play([len(own) for own in study.players])
    lineups, rows = [], []
    for design, place in zip(chosen, places, strict=True):
        played = np.column_stack([own[strategies] for own, strategies in zip(place, profiles.T, strict=True)])
        distinct, row = np.unique(played, axis=0, return_inverse=True)
        lineups.append(Lineup(design.rules, distinct, design.disclosed))
        rows.append(row.ravel())
    engine = _engine(setup, moves)
    tallies = engine.play(lineups, setup.rounds)
    designs = [
        _by_strategy(setup, engine, *parts) for parts in zip(chosen, places, tallies, rows, strict=True)
    ]
    market = setup.market
    result = PlayedSetup(designs, list(market.reading), list(market.notes))
    if study.is_drawn and index == 0:
        result.drawing = market.drawing(
            list(_panels(study, chosen, moves, engine)), setup.streams.generator("drawing")
        )
    for entry, played_design in zip(study.designs, designs, strict=True):
        if study.is_audit:
            auditor = Auditor(study, played_design.actions, played_design.performance, result.best_agent)
            played_design.audit = auditor.audit(played_design.tally.wins, rare=entry.settings.scale is None)
        if study.scenario.setups > 1:  # intervals are then taken across setups, and the folds can go
            played_design.tally = played_design.tally.map(Sample.collapsed)
    return result


def _engine(setup: Setup, moves: Moves) -> Engine:
    if setup.study.engine == "fast":
        return FastEngine(setup.market, moves, setup.streams)
    from ictourney.engines.mesa.engine import MesaEngine

    assert isinstance(setup.market, NetworkMarket)
    return MesaEngine(setup.market, moves, setup.streams, setup.study.consumer)


def _by_strategy(
    setup: Setup, engine: Engine, chosen: Chosen, places: list[Ints], tally: Tally, rows: Ints
) -> PlayedDesign:
    def picked(sample: Sample, columns: Ints) -> Sample:
        return sample.map(lambda folds: folds[:, columns])

    return PlayedDesign(
        actions=[
            [own.action(move) for move in moves]
            for own, moves in zip(chosen.choices, chosen.moves, strict=True)
        ],
        performance=[picked(engine.performance(agent), place) for agent, place in enumerate(places)],
        tally=tally.map(lambda sample: picked(sample, rows)),
        has_estimates=chosen.rules.traits.has_estimates(setup.market.trial),
    )


def _panels(study: Study, chosen: list[Chosen], moves: Moves, engine: Engine) -> Iterator[Panel]:
    for agent, own in enumerate(moves[:4]):
        for move, reach in zip(list(own)[:6], engine.reach(agent), strict=False):
            picks = [
                pair
                for design in chosen
                for pair in zip(study.players[agent], design.moves[agent], strict=True)
            ]
            names = dict.fromkeys(plugin.name for plugin, picked in picks if picked == move)
            yield Panel(study.scenario.agents[agent].name, list(names), move, reach)
