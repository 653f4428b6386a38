"""Play one setup: the unit of work that a worker gets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import methodcaller
from typing import Any

import numpy as np

from ictourney.analysis.profiles import deviations_in, profiles_to_play
from ictourney.analysis.samples import Sample
from ictourney.analysis.verdicts import weigh
from ictourney.contest.auditing import Audit, audit_game
from ictourney.contest.game import Game, play_together
from ictourney.contest.moves import distinct_moves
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
    is_linear: bool  # whether every win rate is provably a rising line in the agent's own performance
    audit: Audit | None = None
    # With several setups: each agent and profile in which that agent's trick clearly pays in this one.
    paying: frozenset[tuple[int, tuple[int, ...]]] = frozenset()

    def padded(self, sizes: Sequence[int]) -> "PlayedDesign":
        """With as many replies as another setup's audit added. The missing ones are the natural action."""
        own = list(map(len, self.actions))
        if own == list(sizes):
            return self
        places = [
            np.where(np.arange(size) < had, np.arange(size), 0) for size, had in zip(sizes, own, strict=True)
        ]
        rows = np.ravel_multi_index(list(map(np.take, places, profiles_to_play(sizes).T)), own)

        def spread(lists: Sequence[Sequence[Any]]) -> list[list[Any]]:
            return [[listed[place] for place in picks] for listed, picks in zip(lists, places, strict=True)]

        return replace(
            self,
            actions=spread(self.actions),
            performance=list(map(Sample.pick, self.performance, places)),
            tally=self.tally.map(methodcaller("pick", rows)),
            audit=self.audit and replace(self.audit, dominant=spread(self.audit.dominant)),
        )


@dataclass
class PlayedSetup:
    designs: list[PlayedDesign]
    best_agents: list[int]  # several only if they are exactly equal
    reading: list[str]  # what was read and assumed
    notes: list[str]
    drawing: dict[str, Any] | None = None

    @property
    def qualities(self) -> list[Sample]:
        """Each agent's natural performance, which no design changes."""
        return [own.pick(0) for own in self.designs[0].performance]


def play_setup(study: Study, index: int, memo: Memo) -> PlayedSetup:
    setup = Setup(study, index, memo)
    games = [Game(setup, design) for design in study.designs]
    chosen, market = [game.chosen_moves() for game in games], setup.market
    tallies = play_together(games, chosen)
    result = PlayedSetup(
        [], _best_agents(setup, distinct_moves(*chosen)), list(market.reading), list(market.notes)
    )
    for place, (game, tally) in enumerate(zip(games, tallies, strict=True)):
        audit = None
        if study.is_audit:
            chosen[place], tally, audit = audit_game(game, chosen[place], tally, result.best_agents)
        result.designs.append(_played(game, chosen[place], tally, audit))
    if study.is_drawn and index == 0:
        result.drawing = market.drawing(list(_panels(setup, chosen)), setup.streams.generator("drawing"))
    return result


def _best_agents(setup: Setup, moves: Moves) -> list[int]:
    qualities = [float(setup.engine.performance(*own).mean[0]) for own in enumerate(moves)]
    best = int(np.argmax(qualities))
    # On a network, agents with the same seeds are equal, though each was measured on worlds of its own.
    twins = [setup.market.network is not None and own[0] == moves[best][0] for own in moves]
    return [
        agent
        for agent, own in enumerate(qualities)
        if twins[agent] or np.isclose(own, qualities[best], 1e-12, 0)
    ]


def _played(game: Game, moves: Moves, tally: Tally, audit: Audit | None) -> PlayedDesign:
    rules, study, market = game.rules, game.setup.study, game.setup.market
    is_unclipped = rules.scale is not None and not tally.lottery.folds[..., -1].any()
    played = PlayedDesign(
        [list(map(choices.action, own)) for choices, own in zip(game.choices, moves, strict=True)],
        list(map(game.setup.engine.performance, game.agents, moves)),
        tally,
        rules.traits.has_estimates(market.trial),
        is_unclipped and game.disclosed is None and not study.consumer and market.is_estimated_by(rules),
        audit,
    )
    if study.scenario.setups > 1:  # intervals are then taken across setups, and the folds can go
        changes = [own.map(lambda folds: folds - folds[:, :1]) for own in played.performance]
        twins = [list(map(list(own).index, own)) for own in moves]
        verdict = weigh(
            tally.wins,
            changes,
            twins,
            game.tolerance,
            rules.scale is None,
            played.is_linear,
            study.scenario.setups,
        )
        profiles = profiles_to_play(list(map(len, moves)))
        found = deviations_in(profiles)
        paying = zip(
            found.agent[verdict.pays].tolist(), profiles[found.profile[verdict.pays]].tolist(), strict=True
        )
        played.paying = frozenset((agent, tuple(profile)) for agent, profile in paying)
        played.tally = tally.map(Sample.collapsed)
    return played


def _panels(setup: Setup, chosen: list[Moves]) -> Iterator[Panel]:
    study = setup.study
    for agent, own in enumerate(distinct_moves(*chosen)[:_MOST_AGENTS_DRAWN]):
        names: dict[tuple[int, ...], dict[str, None]] = {move: {} for move in own}
        for design, moves in zip(study.designs, chosen, strict=True):
            for name, move in zip(study.names(agent, len(moves[agent])), moves[agent], strict=True):
                names[move][f"{name} under {design.name}" if name.startswith("best-response") else name] = (
                    None
                )
        for move, reach in zip(own[:_MOST_ACTIONS_DRAWN], setup.engine.reach(agent, own), strict=False):
            yield Panel(study.scenario.agents[agent].name, list(names[move]), move, reach)
