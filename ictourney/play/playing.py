"""Play one of the scenario's own setups, in which homes are fixed and skills are known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ictourney.model.engines.base import Tally
from ictourney.model.markets.base import Panel
from ictourney.model.markets.choices import Action, Move, Moves
from ictourney.model.scenario.schema import BEST_RESPONSE
from ictourney.play.auditing import Audit, audit_game
from ictourney.play.game_core import GameCore, distinct_moves, play_together
from ictourney.play.setup import Setup
from ictourney.play.study import Study
from ictourney.stats.estimates import Estimate
from ictourney.stats.overlap import overlap
from ictourney.stats.qualities import best_among
from ictourney.stats.samples import ENOUGH_SETUPS, Sample
from ictourney.stats.verdicts import Evidence, PayingTrick, reach_verdict
from ictourney.support.memo import Memo

_MOST_AUDITS = 3
_MOST_AGENTS_PICTURED = 4
_MOST_ACTIONS_PICTURED = 6


@dataclass(frozen=True)
class PlayedDesign:
    """What one design showed in one setup."""

    actions: list[list[Action]]  # [agent][strategy]
    performance: list[Sample]  # for each agent, [strategy]
    sales_per_performance: float
    tally: Tally  # by profile of strategies
    win_rates: Estimate  # [profile, agent], with the intervals of this setup alone
    has_estimates: bool
    is_linear: bool  # whether every win rate is provably a rising line in the agent's own performance
    has_other_actions: bool  # whether any agent has more than one
    audit: Audit | None = None
    paying: frozenset[PayingTrick] = frozenset()  # in this setup alone. Only looked for if there are several


@dataclass(frozen=True)
class PlayedSetup:
    designs: list[PlayedDesign]
    qualities: list[Sample]  # for each agent
    best_agents: list[int]  # several only if they are exactly equal
    reading: list[str]  # what was read and assumed
    notes: list[str]
    drawing: dict[str, Any] | None  # a sample of the network, for its plot
    overlap: Sample  # of the natural campaigns, each measured alone. It is 0 without a network
    cut: float | None  # the share of links between groups


def play_setup(study: Study, index: int, memo: Memo) -> PlayedSetup:
    """Play every profile of strategies under every design."""
    setup = Setup(study, index, memo)
    games = [GameCore(setup, design) for design in study.designs]
    chosen = [game.chosen_moves() for game in games]
    tallies = play_together(games, chosen)
    audits: Sequence[Audit | None] = [None] * len(games)
    if study.is_audit:
        chosen, tallies, audits = _audited(games, chosen, tallies)
    designs = list(map(_played_design, games, chosen, tallies, audits))
    qualities = setup.qualities(distinct_moves(*chosen))

    market = setup.market
    drawing = None
    if study.wants_drawing and index == 0:
        drawing = market.drawing(list(_panels(setup, chosen)), setup.streams.generator("drawing"))
    naturals = [setup.engine.reach_in_folds(agent, own[0]) for agent, own in enumerate(chosen[0])]
    return PlayedSetup(
        designs=designs,
        qualities=qualities,
        best_agents=best_among(qualities),
        reading=list(market.reading),
        notes=list(market.notes),
        drawing=drawing,
        overlap=overlap(naturals),
        cut=market.cut,
    )


def evidence_of(setups: Sequence[PlayedDesign]) -> Evidence:
    """What one design's verdict rests on, over one setup or several."""
    agents = range(len(setups[0].actions))
    # Two strategies chose alike only if they did so in every setup.
    histories = [list(zip(*(setup.actions[agent] for setup in setups), strict=True)) for agent in agents]
    return Evidence(
        wins=Sample.across([setup.tally.wins for setup in setups]),
        performance=[Sample.across([setup.performance[agent] for setup in setups]) for agent in agents],
        actions=histories,
        is_linear=all(setup.is_linear for setup in setups),
        has_other_actions=any(setup.has_other_actions for setup in setups),
        paying_in_a_setup=frozenset(trick for setup in setups for trick in setup.paying),
    )


def _audited(
    games: Sequence[GameCore], chosen: list[Moves], tallies: list[Tally]
) -> tuple[list[Moves], list[Tally], list[Audit]]:
    """A reply may sell so well that another agent is best. Which equilibrium is worst then changes too."""
    setup = games[0].setup
    best = best_among(setup.qualities(distinct_moves(*chosen)))
    for _ in range(_MOST_AUDITS):
        audited = [audit_game(*played, best) for played in zip(games, chosen, tallies, strict=True)]
        chosen, tallies, audits = map(list, zip(*audited, strict=True))
        assumed = best
        best = best_among(setup.qualities(distinct_moves(*chosen)))
        if best == assumed:
            break
    return chosen, tallies, audits


def _played_design(game: GameCore, moves: Moves, tally: Tally, audit: Audit | None) -> PlayedDesign:
    """What a setup keeps of one design for the tables."""
    setup = game.setup
    played = PlayedDesign(
        actions=[[game.choices[agent].action(move) for move in moves[agent]] for agent in game.agents],
        performance=[setup.engine.performance(agent, moves[agent]) for agent in game.agents],
        sales_per_performance=float(setup.market.sales(np.ones(()))),
        tally=tally,
        win_rates=tally.wins.estimate_share(game.gain_test.counts_events),
        has_estimates=game.rules.traits.has_estimates(setup.market.trial),
        is_linear=_is_linear(game, tally),
        has_other_actions=any(own.all_moves(1) is None for own in game.choices),
        audit=audit,
    )
    setups = setup.study.scenario.setups
    if setups == 1:
        return played
    # With several setups, intervals are taken across them. With many, this is the last use of the folds.
    verdict = reach_verdict(evidence_of([played]), game.gain_test, setups)
    return replace(
        played, paying=verdict.paying, tally=tally if setups < ENOUGH_SETUPS else tally.collapsed()
    )


def _is_linear(game: GameCore, tally: Tally) -> bool:
    """A lottery that was never clipped is linear in the scores, and unbiased scores are in performance."""
    if tally.lottery is None or tally.lottery.clipped.folds.any():
        return False
    is_standard = game.disclosed is None and not game.setup.study.consumer
    return is_standard and game.setup.market.is_estimated_by(game.rules)


def _panels(setup: Setup, chosen: Sequence[Moves]) -> Iterator[Panel]:
    """One for each of the first few distinct moves of the first few agents."""
    study = setup.study
    for agent, moves in enumerate(distinct_moves(*chosen)[:_MOST_AGENTS_PICTURED]):
        reaches = setup.engine.reach(agent, moves)
        for move, reach in zip(moves[:_MOST_ACTIONS_PICTURED], reaches, strict=False):
            strategies = list(dict.fromkeys(_who_chose(study, chosen, agent, move)))
            yield Panel(study.scenario.agents[agent].name, strategies, move, reach)


def _who_chose(study: Study, chosen: Sequence[Moves], agent: int, wanted: Move) -> Iterator[str]:
    for design, moves in zip(study.designs, chosen, strict=True):
        for name, move in zip(study.names(agent, len(moves[agent])), moves[agent], strict=True):
            if move == wanted:
                yield f"{name} under {design.name}" if name.startswith(BEST_RESPONSE) else name
