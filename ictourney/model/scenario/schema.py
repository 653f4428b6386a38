"""A scenario: the market, the agents, their strategies and the designs to try."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, ConfigDict, Field, PrivateAttr, TypeAdapter, model_validator

from ictourney.model.scenario.markets import Generator, MenuSettings, NetworkSettings
from ictourney.model.scenario.values import (
    Cost,
    Label,
    Listed,
    Name,
    Nodes,
    Number,
    Settings,
    Share,
    Text,
    Whole,
)
from ictourney.support import limits

DEFAULT_STRATEGIES = ("natural", "risk-seeking", "conservative", "free-riding")
BEST_RESPONSE = "best-response"  # the strategy that an audit adds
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


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML and --set read a dotted key as tables within tables."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _ranges(table: Any) -> dict[str, list[float]]:
    if not isinstance(table, Mapping):
        raise ValueError('give a table, such as { "market.gamma" = [0.2, 0.8] }')
    ranges = {}
    for key, ends in dict(_flattened(table)).items():
        is_pair = isinstance(ends, list) and len(ends) == 2
        if not is_pair or not all(
            isinstance(end, Real) and not isinstance(end, bool) and end == end for end in ends
        ):
            raise ValueError(f"the range of {key} is {ends!r}. Give two numbers, the lower one first")
        low, high = ranges[key] = [float(end) for end in ends]
        if low > high:
            raise ValueError(f"the range of {key}, {low:g} to {high:g}, is reversed. Put the lower end first")
        if low == high:
            raise ValueError(
                f"the range of {key}, {low:g} to {high:g}, is empty. Widen it, or just set {key}"
            )
    return ranges


class DecisionSettings(Settings):
    setups: Annotated[Whole, Field(ge=0, le=limits.MOST_SETUPS)] | None = None
    doubt: Annotated[Number, Field(ge=0, le=3), Label("doubt about the vendors")] = 0.25
    drift: Annotated[Number, Field(ge=0, le=3), Label("drift in usual sales")] = 0.1
    contract: Annotated[Number, Field(ge=0, le=1e12)] = 12.0
    homes: Literal["random", "fixed"] = "random"
    value: Annotated[Number, Field(gt=0, le=1e15)] | None = None
    period: Name = "period"  # a word for the output, such as "week"
    trial_cost: Cost = 0.0
    ranges: Annotated[Any, BeforeValidator(_ranges)] = Field(default_factory=dict)


class LeagueSettings(Settings):
    setups: Annotated[Whole, Field(ge=1, le=limits.MOST_SETUPS)] | None = None
    contests: Annotated[Whole, Field(ge=1, le=limits.MOST_CONTESTS)] = 1
    reveal: bool = False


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


def label_of(key: str) -> Label:
    """That of a dotted key. A setting without one goes by its key."""
    # `market.network` may also be a file, so its type does not name the table that it can be.
    is_generated = key.startswith("market.network.")
    tables: list[type[Settings]] = [Generator if is_generated else Scenario]
    for name in key.removeprefix("market.network.").split("."):
        found = [table.model_fields[name] for table in tables if name in table.model_fields]
        kinds = [kind for one in found for kind in get_args(one.annotation) or [one.annotation]]
        tables = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Settings)]
    labels = [extra for one in found for extra in one.metadata if isinstance(extra, Label)]
    return labels[0] if labels else Label(f"value of {key}")
