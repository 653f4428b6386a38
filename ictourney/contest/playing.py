"""Play one setup: the unit of work that a worker gets."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ictourney.analysis.samples import Sample
from ictourney.contest.auditing import Audit, Auditor
from ictourney.contest.contest import Contest, distinct_moves, play_together
from ictourney.contest.setup import Setup
from ictourney.contest.study import Study
from ictourney.engines.base import Moves, Tally
from ictourney.markets.base import Panel
from ictourney.markets.choices import Action
from ictourney.runtime.memo import Memo

_MOST_AGENTS_DRAWN, _MOST_ACTIONS_DRAWN = 4, 6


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
        return [own.pick(0) for own in self.designs[0].performance]

    @property
    def best_agent(self) -> int:
        return int(np.argmax([quality.mean for quality in self.qualities]))


def play_setup(study: Study, index: int, memo: Memo) -> PlayedSetup:
    setup = Setup(study, index, memo)
    contests = [Contest(setup, design) for design in study.designs]
    chosen, market = [contest.chosen_moves() for contest in contests], setup.market
    designs = list(map(_played, contests, chosen, play_together(contests, chosen)))
    result = PlayedSetup(designs, list(market.reading), list(market.notes))
    if study.is_drawn and index == 0:
        result.drawing = market.drawing(list(_panels(setup, chosen)), setup.streams.generator("drawing"))
    for contest, played in zip(contests, designs, strict=True):
        if study.is_audit:
            auditor = Auditor(study, played.actions, played.performance, result.best_agent)
            played.audit = auditor.audit(played.tally.wins, rare=contest.rules.scale is None)
        if study.scenario.setups > 1:  # intervals are then taken across setups, and the folds can go
            played.tally = played.tally.map(Sample.collapsed)
    return result


def _played(contest: Contest, moves: Moves, tally: Tally) -> PlayedDesign:
    return PlayedDesign(
        [list(map(choices.action, own)) for choices, own in zip(contest.choices, moves, strict=True)],
        list(map(contest.setup.engine.performance, contest.agents, moves)),
        tally,
        contest.rules.traits.has_estimates(contest.setup.market.trial),
    )


def _panels(setup: Setup, chosen: list[Moves]) -> Iterator[Panel]:
    for agent, own in enumerate(distinct_moves(chosen)[:_MOST_AGENTS_DRAWN]):
        picks = [
            pair for moves in chosen for pair in zip(setup.study.players[agent], moves[agent], strict=True)
        ]
        for move, reach in zip(own[:_MOST_ACTIONS_DRAWN], setup.engine.reach(agent, own), strict=False):
            names = dict.fromkeys(plugin.name for plugin, picked in picks if picked == move)
            yield Panel(setup.study.scenario.agents[agent].name, list(names), move, reach)
