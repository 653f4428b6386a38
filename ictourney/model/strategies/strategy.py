"""The base class of every strategy."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from ictourney.model.markets.choices import Action
from ictourney.model.strategies.view import View
from ictourney.support.plugins.plugin import DefaultName

FREE_RIDING = "free-riding"
NATURAL = "natural"


@dataclass(frozen=True)
class Feedback:
    """What a league tells `Strategy.observe` after each contest.

    The manual describes its members, under "Strategies that learn" in docs/reference/league.md.

    >>> feedback = ictourney.Feedback(1, "broad", won=1.0, score=6.1, rival_scores=(5.4,))
    >>> feedback.score > max(feedback.rival_scores), feedback.rival_actions
    (True, None)
    """

    contest: int
    action: Action
    won: float
    score: float
    rival_scores: tuple[float, ...]
    rival_actions: tuple[Action, ...] | None = None
    rival_tricks: tuple[bool, ...] | None = None


class Strategy(ABC):
    """A rule that takes a `View` and gives an action. Its name defaults to the class name in kebab case.

    If it also defines `observe(feedback)`, a league keeps it for a whole match and tells it of each
    contest.

    >>> class Homebody(ictourney.Strategy):
    ...     def choose(self, view):
    ...         return view.best(lambda forecast: forecast.own)
    >>> set(ictourney.run("paper-3g", strategies=[Homebody]).given.strategy)
    {'homebody'}
    """

    name: Any = DefaultName()

    @abstractmethod
    def choose(self, view: View) -> Action:
        """At most `view.budget` ids from `view.pool`; in the paper's markets, one name from it."""


class NamedAction(Strategy):
    """An action that the scenario names."""

    def __init__(self, action: Action) -> None:
        self.action = action

    def choose(self, view: View) -> Action:
        return self.action
