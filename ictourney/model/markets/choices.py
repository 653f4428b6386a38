"""What one agent can do in a market, and what it expects each action to bring."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ictourney.support.arrays import Floats
from ictourney.support.errors import InputError

# Node ids on a network; in the paper's markets, the name of a menu entry.
Action = Sequence[str] | str
# An action once checked: its seeds as node numbers in order, or its place in the menu.
Move = tuple[int, ...]
Moves = Sequence[Sequence[Move]]  # a list for each agent
MoveMix = Mapping[Move, float]  # the chance that an agent plays each move


@dataclass(frozen=True)
class Forecast:
    """What an agent expects of an action. `View.forecast` gives one, and an objective takes one.

    `performance` is what it would sell if every unit were its own. `own` and `rival` are the mean rates
    that it induces on its own units and on the rivals', before gamma. `risk` is the standard deviation of
    performance over single cascades; on a menu, of one outcome.

    >>> forecast = ictourney.Forecast(performance=4.5, own=4.0, rival=0.5, risk=2.0)
    >>> forecast.own - 0.5 * forecast.rival  # what free-riding maximises at gamma = 0.5
    3.75
    """

    performance: float
    own: float
    rival: float
    risk: float


Objective = Callable[[Forecast], Any]


def evaluate(objective: Objective, forecasts: Floats) -> Floats:
    """The objective of each row of forecasts. An undefined value, such as 0/0, ranks last."""
    with np.errstate(all="ignore"):
        try:
            values = np.asarray(objective(Forecast(*forecasts.T.copy())), dtype=np.float64)
        except (TypeError, ValueError):  # it uses `if`, `max` or `math`, so it needs one forecast at a time
            values = np.empty(0)
        if values.shape != (len(forecasts),):
            values = np.array([float(objective(Forecast(*row))) for row in forecasts])
    return np.fmax(values, -np.inf)


class BrokenRuleError(InputError):
    """An action that the market does not allow. The message completes "The action ..."."""

    def __init__(self, fault: str, cure: str) -> None:
        super().__init__(f"{fault}. {cure}.")
        self.fault = fault  # alone, for an action that is not the strategy's own and so has another cure


class Choices(ABC):
    pool: tuple[str, ...]
    budget: int

    @cached_property
    def units(self) -> Sequence[frozenset[str]]:
        """The ids of the agent's own units, and of its rivals'."""
        return frozenset(), frozenset()

    @abstractmethod
    def move(self, action: object) -> Move:
        """Check an action against the rules."""

    @abstractmethod
    def action(self, move: Move) -> Action: ...

    @abstractmethod
    def forecast(self, move: Move) -> Forecast: ...

    @abstractmethod
    def best(self, objective: Objective) -> Move: ...

    @abstractmethod
    def nearby(self, move: Move, objective: Objective, count: int) -> list[Move]:
        """The best moves that are one change away."""

    @abstractmethod
    def all_moves(self, most: int) -> list[Move] | None:
        """None if there are more than `most`."""
