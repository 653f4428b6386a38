"""A scenario: the market, the agents, their strategies and the designs to try."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, PrivateAttr, TypeAdapter, model_validator

from ictourney.model.scenario.decision import DecisionSettings, LeagueSettings
from ictourney.model.scenario.markets import MenuSettings, NetworkSettings
from ictourney.model.scenario.values import Cost, Listed, Name, Nodes, Number, Settings, Share, Text, Whole
from ictourney.support import limits

DEFAULT_STRATEGIES = ("natural", "risk-seeking", "conservative", "free-riding")
_NODES: TypeAdapter[list[str]] = TypeAdapter(Nodes)


class WithParameters(Settings):
    """Keys that we do not know go to the plug-in's class."""

    model_config = ConfigDict(extra="allow")

    name: Name | None = None

    @property
    def parameters(self) -> dict[str, Any]:
        return self.model_extra or {}


class StrategySettings(WithParameters):
    use: Any


class DesignSettings(WithParameters):
    kind: Any
    transform: Any = "identity"
    combine: Literal["sum", "majority"] = "sum"
    disclose: Literal["groups", "assignment"] = "groups"
    winner: Literal["highest", "lottery"] = "highest"
    scale: Annotated[Number, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _lottery_is_defined(self) -> Self:
        if (self.winner == "lottery") != (self.scale is not None):
            raise ValueError('winner = "lottery" and scale go together. Set both or neither')
        if self.winner == "lottery" and (
            self.combine == "majority" or self.transform == "negative-reciprocal"
        ):
            raise ValueError('a lottery needs finite, summed scores. Use combine "sum" and another transform')
        return self


def _as_table(key: str) -> BeforeValidator:
    return BeforeValidator(lambda value: value if isinstance(value, dict) else {key: value})


def _pool(value: Any) -> Any:
    if isinstance(value, str | bool | int | dict) or (isinstance(value, float) and not 0 < value < 1):
        raise ValueError("give a share of the nodes between 0 and 1, such as 0.05, or a list of nodes")
    return float(value) if isinstance(value, float) else _NODES.validate_python(value, strict=True)


Strategies = Annotated[list[Annotated[StrategySettings, _as_table("use")]], Listed]


class AgentSettings(Settings):
    name: Name
    budget: Annotated[Whole, Field(ge=1)] = 5
    pool: Annotated[Any, BeforeValidator(_pool)] = 0.05
    fee: Cost = 0.0  # for each period that it works
    start_fee: Cost = 0.0  # once, if it works at all
    strategies: Strategies | None = None
    actions: dict[Name, Any] = Field(default_factory=dict)


class Scenario(Settings):
    """The checked settings of a tournament: its `market`, `agents`, `designs`, `strategies` and the rest.

    `load_scenario` makes one. It never changes: `load_scenario(scenario, overrides)` gives another.

    >>> [(agent.name, agent.budget) for agent in ictourney.load_scenario().agents]
    [('a', 6), ('b', 5)]
    """

    title: Text = ""
    rounds: Annotated[Whole, Field(ge=1, le=limits.MOST_ROUNDS)] = 10_000
    random_seed: Annotated[Whole, Field(ge=0)] = 0
    setups: Annotated[Whole, Field(ge=1, le=limits.MOST_SETUPS)] = 1
    tolerance: Share = 0.02
    strategies: Strategies
    market: NetworkSettings | MenuSettings
    designs: Annotated[list[Annotated[DesignSettings, _as_table("kind")]], Listed, Field(min_length=1)]
    agents: Annotated[list[AgentSettings], Listed, Field(min_length=2, max_length=limits.MOST_AGENTS)]

    decision: DecisionSettings = DecisionSettings()
    league: LeagueSettings = LeagueSettings()

    _source: str = PrivateAttr("scenario")
    _written: Mapping[str, Any] = PrivateAttr(default_factory=dict)
    _sha256: str | None = PrivateAttr(None)

    @property
    def source(self) -> str:
        """The file or bundled name, for messages."""
        return self._source


def default_for(key: str, written: Mapping[str, Any]) -> Any:
    """The defaults that are lists, which an override may reach into."""
    market = written.get("market")
    kind = market.get("kind") if isinstance(market, dict) else None
    if key == "strategies":
        return list(DEFAULT_STRATEGIES)
    if key == "designs":
        return ["single-test-set", "two-group"] if kind in ("network", "spillover") else ["single-test-set"]
    if key == "agents" and kind == "network":
        return [{"name": "a", "budget": 6}, {"name": "b", "budget": 5}]
    return None
