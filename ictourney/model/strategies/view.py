"""What a strategy may see."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ictourney.model.markets.choices import Action, BrokenRuleError, Choices, Forecast, Move, Objective
from ictourney.networks.network import Network
from ictourney.support.errors import InputError, NoNetworkError, clipped, counted
from ictourney.support.limits import MOST_ROUNDS, require_whole

if TYPE_CHECKING:
    import networkx as nx

# What the rivals play in a rehearsal: a strategy by its name, a move for each rival, or None for natural.
Against = str | Sequence[Move] | None


class Prospect(NamedTuple):
    """How an action fares in `View.rehearse`.

    `win_rate` has the standard `error`, from the luck of the rounds and of the planning worlds. `margin` is
    the mean lead over the best rival, in standard deviations.

    >>> class Rehearsed(ictourney.Strategy):
    ...     def choose(self, view):
    ...         win_rates = [prospect.win_rate for prospect in view.rehearse(view.pool)]
    ...         return view.pool[win_rates.index(max(win_rates))]
    >>> result = ictourney.run("paper-3g", "single-test-set", strategies=[Rehearsed])
    >>> set(result.actions.query("strategy == 'rehearsed'").action)
    {'narrow'}
    """

    win_rate: float
    margin: float
    error: float


@dataclass(frozen=True, eq=False, repr=False)
class View:
    """What `Strategy.choose` is given: read-only, fresh each time, and only what the design discloses.

    The manual describes its members, under "The view" in docs/reference/plugins.md.

    >>> class First(ictourney.Strategy):
    ...     def choose(self, view):
    ...         return view.pool[0]
    >>> set(ictourney.run("paper-3g", strategies=[First]).actions.query("strategy == 'first'").action)
    {'broad'}
    """

    pool: tuple[str, ...]
    budget: int
    gamma: float
    design: str
    waves: int | str
    rivalry: str
    rng: np.random.Generator
    _agent: str
    _choices: Choices
    _rivals: Sequence[Choices]
    _effort: Callable[[], int]
    _network: Network | None
    _rehearse: Callable[[Sequence[Move], Against, int | None, bool], list[Prospect]]
    _guess: Callable[[str], list[Move]]

    def __repr__(self) -> str:
        graph = f"a graph of {counted(len(self._network.nodes), 'person', 'people')}" if self._network else ""
        return (
            f"<View of vendor {self._agent!r}: picks {self.budget} from a pool of {len(self.pool):,}\n"
            f" {graph or 'no graph'}, {counted(len(self._rivals), 'rival')}, design {self.design!r}\n"
            f" gamma {self.gamma:g}, waves {self.waves!r}, rivalry {self.rivalry!r}>"
        )

    @property
    def rival_pools(self) -> tuple[tuple[str, ...], ...]:
        """Each rival's `pool`, in the agents' order."""
        return tuple(rival.pool for rival in self._rivals)

    @property
    def own_units(self) -> frozenset[str]:
        """The home group, unless the assignment is disclosed."""
        return self._choices.units[0]

    @property
    def rival_units(self) -> frozenset[str]:
        """The other units, but for any that a disclosed assignment holds out."""
        return self._choices.units[1]

    @property
    def effort(self) -> int:
        """How many actions it is cheap to rehearse for 512 rounds here."""
        return self._effort()

    @cached_property
    def graph(self) -> "nx.Graph[Any]":
        """This view's own networkx copy of the network, built on first use."""
        return self._require_network().to_networkx()

    def probability(self, source: str, target: str) -> float:
        """The chance that word passes along this edge; 0 if there is none."""
        network = self._require_network()
        return network.probability(*network.locate([source, target], "view.probability"))

    def forecast(self, action: Action) -> Forecast:
        """What to expect of this action, from the planning worlds."""
        return self._choices.forecast(self._move(action))

    def best(self, objective: Objective) -> Action:
        """The action whose forecast has the highest objective."""
        return self._choices.action(self._choices.best(_checked(objective)))

    def nearby(self, action: Action, objective: Objective, count: int = 3) -> list[Action]:
        """The best actions by the objective among those one swap, addition or removal away."""
        return [
            self._choices.action(move)
            for move in self._choices.nearby(self._move(action), _checked(objective), count)
        ]

    def all_actions(self, most: int) -> list[Action] | None:
        """Every action allowed, or None if there are more than `most`."""
        moves = self._choices.all_moves(most)
        return None if moves is None else [self._choices.action(move) for move in moves]

    def guess(self, strategy: str = "natural") -> list[Action]:
        """What this installed strategy would choose for each rival. `rehearse` takes it as `against`."""
        return [rival.action(move) for rival, move in zip(self._rivals, self._guess(strategy), strict=True)]

    def rehearse(
        self,
        actions: Iterable[Action],
        against: str | Iterable[Action] | None = None,
        rounds: int | None = None,
        *,
        whole_error: bool = True,
    ) -> list[Prospect]:
        """Play each action under this very design, on planning worlds.

        Without `whole_error` it is quicker, and each `error` is that of the rounds alone.
        """
        if rounds is not None:
            require_whole(rounds, "rounds", 2, MOST_ROUNDS)
        actions = list(actions)
        if self._network is not None and any(isinstance(action, str | Integral) for action in actions):
            raise InputError(
                "view.rehearse takes a list of actions, and each action is a list of seeds. "
                "For a single action, write view.rehearse([seeds])."
            )
        rivals = against if against is None or isinstance(against, str) else self._rivals_moves(against)
        return self._rehearse([self._move(action) for action in actions], rivals, rounds, whole_error)

    def _rivals_moves(self, against: object) -> list[Move]:
        """Check the actions that a rehearsal is to meet, each against its own rival's pool."""
        if not isinstance(against, Iterable) or isinstance(against, Mapping):
            raise InputError(
                f"against cannot be {clipped(repr(against))}. Give the name of an installed strategy, "
                "or a list with an action for each rival."
            )
        actions = list(against)
        if len(self._rivals) == 1 and all(isinstance(entry, str | Integral) for entry in actions):
            actions = [actions]
        if len(actions) != len(self._rivals):
            raise InputError(
                f"against has {counted(len(actions), 'entry', 'entries')} for "
                f"{counted(len(self._rivals), 'rival')}. List an action for each pool in view.rival_pools."
            )
        moves = []
        for place, (rival, action) in enumerate(zip(self._rivals, actions, strict=True)):
            try:
                moves.append(rival.move(action))
            except BrokenRuleError as error:
                raise InputError(
                    f"view.rehearse was given a rival's action that {error.fault}. Give that rival a list of "
                    f"at most {rival.budget} from view.rival_pools[{place}]."
                ) from None
        return moves

    def _move(self, action: Action) -> Move:
        try:
            return self._choices.move(action)
        except BrokenRuleError as error:
            raise InputError(f"The view was asked about an action that {error}") from None

    def _require_network(self) -> Network:
        if self._network is None:
            raise NoNetworkError(
                "This market has no network. Play the strategy in a network market, or use view.best."
            )
        return self._network


def _checked(objective: Objective) -> Objective:
    if not callable(objective):
        raise InputError(
            f"The objective {clipped(repr(objective))} is no function. Give one that takes a forecast, such "
            "as lambda forecast: forecast.performance."
        )
    return objective
