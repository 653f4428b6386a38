"""The rows of a result's tables. `docs/reference.md` and `docs/reference/league.md` explain each column."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ictourney.stats.decision import Decision
from ictourney.stats.estimates import Figure
from ictourney.stats.rows import Row, TypedRow
from ictourney.support.notes import read_lines


@dataclass(frozen=True)
class DesignRow(TypedRow):
    design: str
    verdict: str
    best_agent: str
    power: Figure  # the chance that a best agent wins. The `undecided` rounds count against it
    max_profit: Figure
    undecided: Figure
    to_settle: str | None
    gameable_setups: int


@dataclass(frozen=True)
class LotteryColumns(TypedRow):
    """Added to each `DesignRow` if any design is a lottery."""

    clipped: Figure
    power_price: Figure


@dataclass(frozen=True)
class AuditColumns(TypedRow):
    """Added to each `DesignRow` in an audit."""

    equilibrium_power: Figure
    performance_lost: Figure
    search: str
    closed: bool
    all_equilibria: bool


@dataclass(frozen=True)
class WinRateRow(TypedRow):
    main_figure = "win_rate"

    design: str
    profile: str
    agent: str
    strategy: str
    win_rate: Figure
    estimate: Figure


@dataclass(frozen=True)
class DeviationRow(TypedRow):
    main_figure = "profit"

    design: str
    agent: str
    strategy: str
    rivals: str
    profit: Figure
    performance_change: Figure
    pays: bool
    beats_natural: bool


@dataclass(frozen=True)
class ActionRow(TypedRow):
    """It is followed by `seeds` or `action`, by `setup`, and in an audit by `dominant`."""

    design: str
    agent: str
    strategy: str
    performance: Figure


@dataclass(frozen=True)
class AgentRow(TypedRow):
    main_figure = "quality"

    agent: str
    quality: Figure


@dataclass(frozen=True)
class GivenRow(TypedRow):
    main_figure = "win_rate"

    design: str
    agent: str
    strategy: str
    win_rate: Figure
    profit: Figure
    sales: Figure
    same_as: str | None


def too_close(agents: Sequence[AgentRow]) -> tuple[str, str] | None:
    """The names of the two best agents, if their qualities cannot be told apart."""
    first, second = sorted(agents, key=lambda row: -row.quality.value)[:2]
    lead = first.quality.value - second.quality.value
    margin = math.hypot(first.quality.value - first.quality.low, second.quality.high - second.quality.value)
    rounding = 1e-12 * abs(first.quality.value)
    return (first.agent, second.agent) if lead <= margin + rounding else None


@dataclass
class Findings:
    """What one scenario showed. A sweep has one for each grid point."""

    tables: dict[str, list[Row]]
    notes: list[str]
    reading: list[str]
    drawing: dict[str, Any] | None = None
    decision: Decision | None = None

    @property
    def decision_setups(self) -> int:
        return self.decision.setups if self.decision else 0

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"decision": self.decision and self.decision.to_json()}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Findings":
        decision = data["decision"] and Decision.from_json(data["decision"])
        return cls(
            data["tables"], read_lines(data["notes"]), read_lines(data["reading"]), data["drawing"], decision
        )
