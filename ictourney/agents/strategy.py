"""The base class of every strategy."""

from abc import ABC, abstractmethod
from typing import Any

from ictourney.agents.view import View
from ictourney.markets.choices import Action
from ictourney.plugins.naming import DefaultName

NATURAL = "natural"


class Strategy(ABC):
    """A rule that picks an action. Its name defaults to the class name in kebab case."""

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
