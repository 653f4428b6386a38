"""The `[decision]` and `[league]` tables."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ictourney.model.scenario.values import Cost, Name, Number, Settings, Whole
from ictourney.support import limits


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
    doubt: Annotated[Number, Field(ge=0, le=3)] = 0.25
    drift: Annotated[Number, Field(ge=0, le=3)] = 0.1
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
