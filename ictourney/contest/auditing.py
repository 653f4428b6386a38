"""The equilibria of one design in one setup, grown until a fresh search finds no reply that pays.

This is the double oracle of McMahan, Gordon and Blum (2003).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ictourney.analysis import equilibria
from ictourney.analysis.equilibria import Mix
from ictourney.analysis.estimates import LEVEL, Estimate
from ictourney.analysis.profiles import deviations_in, plays_all, profiles_to_play
from ictourney.analysis.rows import Row, estimate_performance, with_interval
from ictourney.analysis.samples import Sample
from ictourney.analysis.verdicts import estimate_profits
from ictourney.contest.game import Game
from ictourney.contest.replies import ReplySearch
from ictourney.engines.base import Moves, Tally
from ictourney.engines.rehearsal import MoveMix
from ictourney.markets.choices import Move
from ictourney.runtime.progress import track

MOST_PASSES = 6


class Equilibrium(NamedTuple):
    kind: str
    mix: Mix  # over distinct moves
    power: Sample
    regret: float


class Solved(NamedTuple):
    equilibria: list[Equilibrium]  # the worst first
    dominant: list[set[Move]] | None  # None if too few profiles were played to tell
    is_complete: bool


@dataclass
class Audit:
    rows: list[Row]
    dominant: list[list[bool | None]]  # [agent][strategy]
    worst: tuple[Sample, Sample] | None  # power and the share of performance lost, in the worst equilibrium
    is_closed: bool
    is_complete: bool
    is_exhaustive: bool


def audit_game(game: Game, chosen: Moves, tally: Tally, best: Sequence[int]) -> tuple[Moves, Tally, Audit]:
    """The moves with the replies that paid, their tally, and what was found. `best` lists the best agents."""
    moves, search = [list(own) for own in chosen], ReplySearch(game)
    for passes in track(range(1, MOST_PASSES + 1), "Searching for replies", MOST_PASSES):
        solved = solve(game, moves, tally.wins.shared(), best)
        mixes = [_by_move(moves, found.mix) for found in solved.equilibria]
        gains, paying = search.test(moves, mixes)
        grown = [own + new for own, new in zip(moves, paying, strict=True)]
        if grown == moves or passes == MOST_PASSES or not plays_all(list(map(len, grown))):
            break
        moves, tally = grown, game.play(grown)
    described = [_describe(game, moves, *pair) for pair in zip(solved.equilibria, gains, strict=True)]
    described.sort(key=lambda one: (round(one[0]["power"], 12), -(one[0]["performance_lost"] or 0)))
    audit = Audit(
        rows=[row for row, _, _ in described],
        dominant=[
            [None if solved.dominant is None else move in solved.dominant[agent] for move in own]
            for agent, own in enumerate(moves)
        ],
        worst=described[0][1:] if described else None,
        is_closed=bool(mixes) and not any(paying),
        is_complete=solved.is_complete,
        is_exhaustive=all(map(game.searches_all, game.agents)),
    )
    return moves, tally, audit


def solve(game: Game, moves: Moves, wins: Sample, best: Sequence[int]) -> Solved:
    """Strategies that chose the same move are merged first."""
    sizes, distinct = list(map(len, moves)), [list(dict.fromkeys(own)) for own in moves]
    counts_events, shape = game.rules.scale is None, tuple(map(len, distinct))
    if not plays_all(sizes):
        found = deviations_in(profiles_to_play(sizes))
        same = np.array([moves[agent][own] == moves[agent][0] for agent, own, *_ in zip(*found, strict=True)])
        profit = estimate_profits(wins.map(found.profits), same, counts_events, 1 - (1 - LEVEL) / len(same))
        mix = equilibria.pure_mix((0,) * len(sizes), shape)
        natural = Equilibrium("pure", mix, wins.pick(0).total(best), max(0.0, float(profit.value.max())))
        return Solved([] if (profit.low > 1e-12).any() else [natural], None, False)
    kept = [list(map(own.index, firsts)) for own, firsts in zip(moves, distinct, strict=True)]
    merged = wins.pick(np.ravel_multi_index(np.ix_(*kept), sizes))
    payoffs, replies = merged.mean, equilibria.best_replies(merged, counts_events)
    dominant = equilibria.dominant_strategies(merged, replies, game.tolerance, counts_events)
    listed = [
        ("dominant" if all(map(np.take, dominant, profile)) else "pure", equilibria.pure_mix(profile, shape))
        for profile in np.argwhere(replies.all(axis=-1))
    ]
    mixed, is_complete = equilibria.mixed_equilibria(payoffs, needed=not listed)
    power = merged.total(best)
    solutions = [
        Equilibrium(
            kind, mix, power.map(partial(equilibria.expected, mix=mix)), equilibria.regret(payoffs, mix)
        )
        for kind, mix in [*listed, *(("mixed", mix) for mix in mixed)]
    ]
    flagged = [
        {own[place] for place in np.flatnonzero(flags)} for own, flags in zip(distinct, dominant, strict=True)
    ]
    return Solved(sorted(solutions, key=lambda found: float(found.power.mean)), flagged, is_complete)


def _by_move(moves: Moves, mix: Mix) -> list[MoveMix]:
    return [
        {move: float(share) for move, share in zip(dict.fromkeys(own), shares, strict=True) if share}
        for own, shares in zip(moves, mix, strict=True)
    ]


def _describe(game: Game, moves: Moves, found: Equilibrium, gain: Estimate) -> tuple[Row, Sample, Sample]:
    performance = [
        game.setup.engine.performance(agent, list(dict.fromkeys(own))) for agent, own in enumerate(moves)
    ]
    natural = abs(sum(float(own.mean[0]) for own in performance))
    given_up = sum(
        (own.folds[:, :1] - own.folds) @ shares for own, shares in zip(performance, found.mix, strict=True)
    )
    lost = Sample(np.asarray(given_up) / (natural or np.nan), performance[0].sizes)
    played = []
    for agent, (own, shares) in enumerate(zip(moves, _by_move(moves, found.mix), strict=True)):
        names = game.setup.study.telling_names(agent, own)
        played.append({names[move]: share for move, share in shares.items()})
    row = {
        "kind": found.kind,
        "profile": ",".join(
            " + ".join(name if len(own) == 1 else f"{share:.0%} {name}" for name, share in own.items())
            for own in played
        ),
        **with_interval("power", found.power.estimate(bounds=(0, 1), counts_events=game.rules.scale is None)),
        **with_interval("performance_lost", estimate_performance(lost)),
        "regret": found.regret,
        **with_interval("exploitability", gain),
        "mix": played,
    }
    return row, found.power, lost
