"""Definition 3.1 of the paper: a statistic that estimates every agent's performance."""

from dataclasses import dataclass

from ictourney.model.scenario.load import ScenarioSource
from ictourney.support.arrays import Floats
from ictourney.theory.game import Entries, Game, Profile

# Each agent's action, as a scenario would write it.
Actions = dict[str, dict[str, list[float]]]


@dataclass(frozen=True)
class Identification:
    """What `identify` gives: whether a statistic `exists` that estimates performance, and the `reason`.

    If so, it is `matrix` times the cell means, and has this `covariance`. If not, `lookalikes` holds two
    profiles with the same outcomes and different performance.

    >>> ictourney.theory.identify("paper-3g", design="two-group").covariance.shape
    (2, 2)
    """

    exists: bool
    reason: str
    # T = matrix @ Y, where Y lists the cell means group by group.
    matrix: Floats | None = None
    # Of T at the scenario's number of units, summed over blocks. The paper's Sigma is this times k.
    covariance: Floats | None = None
    # If there is no statistic: two profiles with the same outcomes, in which performance differs.
    lookalikes: tuple[Actions, Actions] | None = None


def identify(scenario: ScenarioSource, profile: Profile = None, design: str | None = None) -> Identification:
    """Give the `Identification` of a scenario's design, by default its first.

    `profile` names an action for each agent, by default the natural ones.

    >>> ictourney.theory.identify("paper-3g", design="single-test-set").exists
    False
    """
    game = Game.load(scenario, design)
    return identification(game, game.entries(profile))


def identification(game: Game, entries: Entries) -> Identification:
    if game.market.has_groups and game.rules.traits.is_fixed:
        reason = "a vendor's sales in a rival's group show only mixed with that rival's own"
        return Identification(False, reason, lookalikes=_lookalikes(game, entries))
    if game.trial.gamma == 1:
        reason = "at gamma = 1 outcomes show only the sum of all vendors' rates"
        return Identification(False, reason, lookalikes=_lookalikes(game, entries))
    reason = "T = B C^-1 Y" if game.market.has_groups else "each vendor's sample mean"
    return Identification(True, reason, game.matrix, game.statistic(entries)[1].sum(axis=0))


def _lookalikes(game: Game, entries: Entries) -> tuple[Actions, Actions]:
    """The first agent gains one in `away`; or instead each rival gains what that would have spilled.

    At gamma = 1 the spill is the whole of it, under either design.
    """
    first = {}
    second = {}
    for agent, (name, entry) in enumerate(zip(game.agents, entries, strict=True)):
        rates = game.market.menus[agent][entry, :, :, 0]
        home = rates[:, agent]
        away = rates[:, agent - 1]
        first[name] = {"home": home.tolist(), "away": (away + (agent == 0)).tolist()}
        second[name] = {"home": (home + game.trial.gamma * (agent != 0)).tolist(), "away": away.tolist()}
    return first, second
