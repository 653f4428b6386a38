"""The conditions of the paper's theorems, checked over the agents' menus."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from ictourney.model.scenario.load import ScenarioSource
from ictourney.stats.profiles import MOST_PROFILES
from ictourney.support.arrays import Floats
from ictourney.support.errors import InputError
from ictourney.theory.game import Entries, Game, difference_variance
from ictourney.theory.identification import identification

# Slopes are taken numerically, so smaller relative differences mean nothing.
_SLACK = 1e-6


@dataclass(frozen=True)
class Conditions:
    """What a theorem gives: true if its conditions hold.

    Otherwise `reason` says what breaks them, and `agent` and `action` where.

    >>> conditions = ictourney.theory.general_theorem("paper-2b")
    >>> conditions.holds, conditions.action
    (False, 'two')
    """

    holds: bool
    reason: str = "all conditions hold"
    agent: str | None = None
    action: str | None = None

    def __bool__(self) -> bool:
        return self.holds


def general_theorem(scenario: ScenarioSource, design: str | None = None) -> Conditions:
    """Give the `Conditions` of Theorem 3.1 as stated, for a scenario and one of its designs.

    They ask that the natural action maximise f(performance) / sqrt(v). That leaves out the rival's score,
    so it is not enough: see `large_sample_incentives`.

    >>> ictourney.theory.general_theorem("paper-2a").holds
    True
    """
    return check_general(Game.load(scenario, design))


def large_sample_incentives(scenario: ScenarioSource, design: str | None = None) -> Conditions:
    """Give the `Conditions` that the proof of Theorem 3.1 needs, for a scenario and one of its designs.

    They ask that the natural action maximise (its score - a rival's) / sqrt(v).

    >>> ictourney.theory.large_sample_incentives("paper-2a").action
    'wild'
    """
    return check_margins(Game.load(scenario, design))


def no_interference_theorem(scenario: ScenarioSource, design: str | None = None) -> Conditions:
    """Give the `Conditions` of Theorem 4.1, for a scenario and one of its designs.

    They are no interference, a score of constant variance, and a transform that keeps the best first.

    >>> ictourney.theory.no_interference_theorem("paper-2d").holds
    True
    """
    return check_no_interference(Game.load(scenario, design))


def check_general(game: Game) -> Conditions:
    if (failure := _unidentified(game)) is not None:
        return failure
    return _maximised(game, "f(performance) / sqrt(v)", lambda own, rival: own)


def check_margins(game: Game) -> Conditions:
    return _maximised(game, "its lead in score / sqrt(v)", lambda own, rival: own - rival)


def check_no_interference(game: Game) -> Conditions:
    if game.trial.gamma > 0:
        return Conditions(False, "there is interference, since gamma is above 0")
    if (failure := _unidentified(game)) is not None:
        return failure
    for agent, natural in enumerate(game.natural):
        means, covariances = _over_menu(game, agent, game.natural)
        variances = covariances[..., agent, agent]
        for entry in range(len(means)):
            if not np.allclose(variances[entry], variances[natural], rtol=_SLACK, atol=0):
                return _breach(game, agent, entry, "changes the variance of its score")
            if _exceeds(means[entry, :, agent], means[natural, :, agent]):
                return _breach(game, agent, entry, "has a higher f(performance) than its honest action")
    return Conditions(True)


def has_few_profiles(game: Game) -> bool:
    return math.prod([len(menu) for menu in game.market.names]) <= MOST_PROFILES


def _unidentified(game: Game) -> Conditions | None:
    found = identification(game, game.natural)
    return (
        None
        if found.exists
        else Conditions(False, f"there is no identifying statistic, since {found.reason}")
    )


def _maximised(game: Game, what: str, top: Callable[[Floats, Floats], Floats]) -> Conditions:
    """Whether honest play maximises `top` of two agents' means over the deviation of their gap."""
    if not has_few_profiles(game):
        raise InputError(
            f"{game.scenario.source}: there are over {MOST_PROFILES:,} profiles. Shorten the menus."
        )
    for agent, rivals in _rival_profiles(game):
        means, covariances = _over_menu(game, agent, rivals)
        performances = game.performances(agent)
        naturals = np.flatnonzero(np.isclose(performances, performances.max(), rtol=1e-12, atol=0))
        for rival in set(range(len(rivals))) - {agent}:
            variances = difference_variance(covariances, agent, rival)
            for entry in np.flatnonzero(np.isnan(variances).any(axis=1)).tolist():
                return _breach(game, agent, entry, "meets a point where the transform has no slope")
            tops = top(means[..., agent], means[..., rival])
            with np.errstate(divide="ignore", invalid="ignore"):
                ratios = np.where(tops == 0, 0, tops / np.sqrt(np.maximum(variances, 0)))
            for entry, ratio in enumerate(ratios):
                if _exceeds(ratio, ratios[naturals].max(axis=0)):
                    against = f"{game.agents[rival]} playing {game.market.names[rival][rivals[rival]]}"
                    return _breach(
                        game, agent, entry, f"beats its honest action on {what}, against {against}"
                    )
    return Conditions(True)


def _rival_profiles(game: Game) -> Iterator[tuple[int, Entries]]:
    for agent in range(len(game.agents)):
        menus = [range(1 if other == agent else len(menu)) for other, menu in enumerate(game.market.names)]
        for rivals in product(*menus) if len(game.market.names[agent]) > 1 else ():
            yield agent, rivals


def _over_menu(game: Game, agent: int, rivals: Entries) -> tuple[Floats, Floats]:
    """The scores' means and covariances by `[action, contest]`. Under majority each block is a contest."""
    profiles = [
        (*rivals[:agent], entry, *rivals[agent + 1 :]) for entry in range(len(game.market.names[agent]))
    ]
    means, covariances = (np.array(part) for part in zip(*map(game.score, profiles), strict=True))
    if game.rules.combine == "majority":
        return means, covariances
    return means.sum(axis=1, keepdims=True), covariances.sum(axis=1, keepdims=True)


def _exceeds(values: Floats, bounds: Floats) -> bool:
    return bool(((values > bounds) & ~np.isclose(values, bounds, rtol=_SLACK, atol=0)).any())


def _breach(game: Game, agent: int, entry: int, how: str) -> Conditions:
    name = game.agents[agent]
    action = game.market.names[agent][entry]
    return Conditions(False, f"{name}'s action {action} {how}", name, action)
