"""Audit a game: solve it, search for replies that beat its equilibria, add them, and solve it again.

This is the double oracle of McMahan, Gordon and Blum (2003).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ictourney.model.engines.base import Tally
from ictourney.model.markets.choices import Moves
from ictourney.model.scenario.schema import BEST_RESPONSE
from ictourney.play.game_core import GameCore, distinct_moves
from ictourney.play.replies import MOST_SEARCHED, ReplySearch
from ictourney.play.solving import Equilibrium, solve
from ictourney.stats.estimates import Figure
from ictourney.stats.profiles import plays_all
from ictourney.stats.samples import Sample
from ictourney.support.progress import track

MOST_PASSES = 6


class AuditedEquilibrium(NamedTuple):
    kind: str
    mix: list[dict[str, float]]  # for each agent, its strategies' names and chances
    power: Sample
    performance_lost: Sample
    regret: float
    exploitability: Figure


@dataclass(frozen=True)
class Audit:
    equilibria: list[AuditedEquilibrium]  # the worst first
    dominant: list[list[bool | None]]  # [agent][strategy]. None if too few profiles were played to tell
    is_closed: bool  # whether the last search found no reply that pays
    is_complete: bool  # whether all equilibria among these moves were found
    is_exhaustive: bool  # whether every action was tried against every equilibrium


def audit_game(
    game: GameCore, chosen: Moves, tally: Tally, best_agents: Sequence[int]
) -> tuple[Moves, Tally, Audit]:
    """Gives the chosen moves followed by the replies that paid, the tally of those, and what was found."""
    moves = [list(own) for own in chosen]
    search = ReplySearch(game)
    for passes in track(range(1, MOST_PASSES + 1), "Searching for replies", MOST_PASSES):
        solution = solve(moves, tally.wins, game.gain_test, best_agents)
        replies = search.challenge(moves, [one.by_move(moves) for one in solution.equilibria])
        grown = [own + new for own, new in zip(moves, replies.worth_adding, strict=True)]
        if grown == moves or passes == MOST_PASSES or not plays_all([len(own) for own in grown]):
            break
        moves = grown
        tally = game.play(moves)

    audited = [
        _audited(game, moves, equilibrium, exploitability)
        for equilibrium, exploitability in zip(solution.equilibria, replies.exploitability, strict=True)
    ]
    audit = Audit(
        equilibria=sorted(audited, key=_worst_first),
        dominant=[solution.are_dominant(agent, moves[agent]) for agent in game.agents],
        is_closed=bool(audited) and not any(replies.worth_adding),
        is_complete=solution.is_complete,
        is_exhaustive=all(_tried_all(game, agent, moves, len(audited)) for agent in game.agents),
    )
    return moves, tally, audit


def _tried_all(game: GameCore, agent: int, moves: Moves, equilibria: int) -> bool:
    """Every action was played, or else each equilibrium got a search that tried them all."""
    if game.choices[agent].all_moves(len(set(moves[agent]))) is not None:
        return True
    effort = game.setup.planner.effort(agent)
    # Against honest rivals the search is the scenario's own, which may have been given less effort.
    for strategy in game.setup.study.players[agent]:
        if strategy.name == BEST_RESPONSE and (own := getattr(strategy.fresh(), "effort", None)):
            effort = min(effort, own)
    return equilibria <= MOST_SEARCHED and game.choices[agent].all_moves(effort) is not None


def _worst_first(equilibrium: AuditedEquilibrium) -> tuple[float, float]:
    """The least power, and among equals the most performance lost."""
    lost = float(equilibrium.performance_lost.mean)
    return round(float(equilibrium.power.mean), 12), -lost if np.isfinite(lost) else 0


def _audited(
    game: GameCore, moves: Moves, equilibrium: Equilibrium, exploitability: Figure
) -> AuditedEquilibrium:
    lost = _performance_lost(game, moves, equilibrium)
    mix = []
    for agent, chances in enumerate(equilibrium.by_move(moves)):
        names = game.setup.study.telling_names(agent, moves[agent])
        mix.append({names[move]: chance for move, chance in chances.items()})
    return AuditedEquilibrium(
        equilibrium.kind, mix, equilibrium.power, lost, equilibrium.regret, exploitability
    )


def _performance_lost(game: GameCore, moves: Moves, equilibrium: Equilibrium) -> Sample:
    """What all agents give up against natural play, as a share of what that would sell."""
    performance = [
        game.setup.engine.performance(agent, own) for agent, own in enumerate(distinct_moves(moves))
    ]
    natural = abs(sum(float(own.mean[0]) for own in performance))
    given_up = np.zeros(len(performance[0].folds))
    for own, chances in zip(performance, equilibrium.mix, strict=True):
        shortfall = own.folds[:, :1] - own.folds  # [fold, move]
        given_up += shortfall @ chances
    return Sample(given_up / (natural or np.nan), performance[0].sizes)
