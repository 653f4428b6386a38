"""The base class of every strategy."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from ictourney.agents.view import View
from ictourney.markets.choices import Action
from ictourney.plugins.naming import DefaultName

NATURAL = "natural"


@dataclass(frozen=True)
class Feedback:
    """What one contest of a league told an agent."""

    contest: int  # from 1
    action: Action
    won: float  # its share of the win
    score: float
    rival_scores: tuple[float, ...]
    rival_actions: tuple[Action, ...] | None = None  # None, as the next is, unless league.reveal is set
    rival_tricks: tuple[bool, ...] | None = None  # whether each sold less than that rival's natural action


class Strategy(ABC):
    """A rule that picks an action. Its name defaults to the class name in kebab case.

    If it also defines `observe(feedback)`, a league keeps it for a whole match and tells it of each contest.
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
