"""A scenario with everything that it names read and checked, ready to travel to any worker."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from ictourney.model.markets.base import Market
from ictourney.model.markets.choices import Move
from ictourney.model.markets.files import MarketFiles
from ictourney.model.markets.menu import MENU_MARKETS
from ictourney.model.markets.network import NetworkMarket
from ictourney.model.scenario.designs import DesignEntry
from ictourney.model.scenario.schema import Scenario
from ictourney.model.strategies.choosing import Seated
from ictourney.model.strategies.strategy import NATURAL, NamedAction
from ictourney.stats.verdicts import GainTest
from ictourney.support.plugins.plugin import Plugin

DEFAULT_SETUPS = (8, 64)  # of the decision: the fewest and the most
_ROUNDS_FOR_A_SETUP = 150
_EDGES_IN_ALL_SETUPS = 6_400_000
_MOST_LEAGUE_SETUPS = 16  # unless the scenario asks for more
_MANY_EDGES = 500_000  # from here on, a single setup keeps all cores busy

MARKETS: dict[str, type[Market]] = {"network": NetworkMarket, **MENU_MARKETS}
Choice = TypeVar("Choice", bound=Hashable)


class Place(NamedTuple):
    """Where in a league a strategy is asked to choose."""

    setup: int
    design: str
    seat: int


@dataclass(frozen=True)
class Entrant:
    """A strategy of a league whose code runs elsewhere. `entries/` makes them."""

    name: str
    moves: Mapping[Place, Move]  # what it chose before it heard of any contest
    # Puts a fresh object of it in a seat, for one match. Without that it keeps to its first move.
    seat_learner: Callable[[Place], Seated] | None = None


@dataclass
class Study:
    """All that is needed to play any setup of one job."""

    scenario: Scenario
    players: list[list[Plugin]]  # each agent's strategies, with natural first
    designs: list[DesignEntry]
    engine: str = "fast"
    consumer: Plugin | None = None  # a custom one, for the Mesa engine
    files: MarketFiles = field(default_factory=MarketFiles)

    # What the job wants.
    is_audit: bool = False
    wants_drawing: bool = True  # of the network, for a plot
    wants_decision: bool = True
    given: frozenset[str] = frozenset()  # the strategies that the user brought, and so wants to hear about
    entrants: Sequence[Entrant] = ()  # in a league, they follow the players in every seat

    @property
    def market(self) -> type[Market]:
        return MARKETS[self.scenario.market.kind]

    @property
    def inputs(self) -> dict[str, str]:
        """The hash of each file read."""
        own = {self.scenario.source: self.scenario._sha256} if self.scenario._sha256 else {}
        code = {plugin.source.path: plugin.source.sha256 for plugin in self.plugins if plugin.source}
        return own | self.files.hashes | code

    @property
    def loaded(self) -> list[str]:
        """A line for each file of a user's code."""
        paths = dict.fromkeys(plugin.source.path for plugin in self.plugins if plugin.source)
        return [f"Loaded and ran {path}." for path in paths]

    @property
    def plugins(self) -> list[Plugin]:
        strategies = [plugin for own in self.players for plugin in own]
        return [*strategies, *(design.plugin for design in self.designs), *filter(None, [self.consumer])]

    @property
    def draws_network_or_pools(self) -> bool:
        if not self.market.setups_differ:
            return False
        has_drawn_pool = any(isinstance(agent.pool, float) for agent in self.scenario.agents)
        return self.files.network is None or has_drawn_pool

    @property
    def swaps_homes(self) -> bool:
        """Whether the decision plays each of its setups with the homes both ways round."""
        homes_matter = self.market.setups_differ and self.scenario.decision.homes == "random"
        return homes_matter and len(self.players) == 2

    @property
    def decision_setups(self) -> int:
        """As many as the scenario asks for, or else as its rounds and the size of its network afford."""
        if not self.wants_decision:
            return 0
        if self.scenario.decision.setups is not None:
            return self.scenario.decision.setups
        if self.engine == "mesa":
            return 0
        affordable = self._affordable_setups()
        if not self.swaps_homes:
            return affordable
        # With the homes swapped, fewer setups tell designs apart as well. To equal 64 without, it took about
        # 17 on the generated network and 26 on ego-Facebook, whose hubs make setups differ in other ways.
        share = 3 / 8 if self.files.network is None else 7 / 16
        return max(int(share * affordable), DEFAULT_SETUPS[0])

    @property
    def league_setups(self) -> int:
        """A league draws its setups as the decision does, and by default no more than that was given."""
        usual = self.scenario.decision.setups or self._affordable_setups() or _MOST_LEAGUE_SETUPS
        return self.scenario.league.setups or min(usual, _MOST_LEAGUE_SETUPS)

    @property
    def league_names(self) -> list[str]:
        return [strategy.name for strategies in (self.players[0], self.entrants) for strategy in strategies]

    @property
    def plays_only_ours(self) -> bool:
        transforms = [design.settings.transform for design in self.designs]
        return all(plugin.is_ours for plugin in self.plugins) and not any(map(callable, transforms))

    @property
    def suits_threads(self) -> bool:
        """Whether setups may run side by side: users' code never does, and a large one uses all cores."""
        is_small = self.market.edges(self.scenario, self.files) < _MANY_EDGES
        return self.plays_only_ours and self.engine == "fast" and is_small

    def gain_test(self, design: DesignEntry) -> GainTest:
        return GainTest.of(self.scenario.tolerance, design.is_lottery)

    def names(self, agent: int, count: int) -> list[str]:
        """Of the agent's strategies, and after them of the replies that an audit added."""
        names = [plugin.name for plugin in self.players[agent]]
        added = (f"best-response-{number}" for number in range(2, count + 2))
        return [*names, *(name for name in added if name not in names)][:count]

    def built_in_among(self, agent: int, strategies: Iterable[int], other_than: int) -> str | None:
        """The name of the first of these strategies that is one of ours."""
        places = set(strategies) - {other_than}
        plugins = (plugin for place, plugin in enumerate(self.players[agent]) if place in places)
        return next((one.name for one in plugins if one.is_ours and one.origin is not NamedAction), None)

    def telling_names(self, agent: int, chosen: Sequence[Choice]) -> dict[Choice, str]:
        """For each distinct choice, the most telling name among the agent's strategies that made it.

        That is natural, or else the action's own name in the scenario, or else the first.
        """
        preferred = {NATURAL, *self.scenario.agents[agent].actions}
        names: dict[Choice, str] = {}
        for name, choice in zip(self.names(agent, len(chosen)), chosen, strict=True):
            if choice not in names or (name in preferred and names[choice] not in preferred):
                names[choice] = name
        return names

    def _affordable_setups(self) -> int:
        fewest, most = DEFAULT_SETUPS
        edges = max(self.market.edges(self.scenario, self.files), 1)
        affordable = int(min(self.scenario.rounds / _ROUNDS_FOR_A_SETUP, _EDGES_IN_ALL_SETUPS / edges))
        return min(max(affordable, fewest), most)
