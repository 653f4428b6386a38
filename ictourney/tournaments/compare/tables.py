"""What a comparison measures. `docs/reference.md` explains each column."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ictourney.model.strategies.strategy import NATURAL
from ictourney.stats.decision import Decision, DecisionRow
from ictourney.stats.estimates import UNDEFINED, ZERO, Figure
from ictourney.stats.rows import LEFT_OUT, Row, TypedRow
from ictourney.support.notes import kinds_to_store, read_lines
from ictourney.tournaments.record import Record


@dataclass(frozen=True)
class DesignRow(TypedRow):
    table = "designs"
    is_required = True

    design: str
    verdict: str
    best_agent: str
    power: Figure  # the chance that a best agent wins. The `undecided` rounds count against it
    max_profit: Figure
    undecided: Figure = UNDEFINED
    to_settle: str | None = None
    gameable_setups: int = 0
    # If any design is a lottery.
    clipped: Figure = LEFT_OUT
    power_price: Figure = LEFT_OUT
    # In an audit.
    equilibrium_power: Figure = LEFT_OUT
    performance_lost: Figure = LEFT_OUT
    search: str | None = LEFT_OUT
    closed: bool | None = LEFT_OUT
    all_equilibria: bool | None = LEFT_OUT
    # In the paper's markets, `beside_theory.py` adds these, and `exact` and `large_sample` below.
    power_exact: float | None = LEFT_OUT
    power_large_sample: float | None = LEFT_OUT
    max_profit_exact: float | None = LEFT_OUT
    max_profit_large_sample: float | None = LEFT_OUT


@dataclass(frozen=True)
class WinRateRow(TypedRow):
    table = "win_rates"
    main_figure = "win_rate"
    is_required = True

    design: str
    profile: str
    agent: str
    strategy: str
    win_rate: Figure
    estimate: Figure
    exact: float | None = LEFT_OUT
    large_sample: float | None = LEFT_OUT


@dataclass(frozen=True)
class SetupWinRateRow(TypedRow):
    table = "win_rates_by_setup"
    main_figure = "win_rate"

    design: str
    setup: int
    profile: str
    agent: str
    win_rate: Figure


@dataclass(frozen=True)
class MarketRow(TypedRow):
    table = "markets"

    setup: int
    best_agent: str  # several, joined by commas, if they are exactly equal
    overlap: Figure
    cut: float | None


@dataclass(frozen=True)
class DeviationRow(TypedRow):
    table = "deviations"
    main_figure = "profit"
    is_required = True

    design: str
    agent: str
    strategy: str
    rivals: str
    profit: Figure
    performance_change: Figure
    pays: bool
    beats_natural: bool
    exact: float | None = LEFT_OUT
    large_sample: float | None = LEFT_OUT

    @property
    def meets_natural(self) -> bool:
        """Whether every rival plays honestly."""
        return set(self.rivals.split(",")) == {NATURAL}


@dataclass(frozen=True, kw_only=True)
class ActionRow(TypedRow):
    table = "actions"
    is_required = True

    design: str
    agent: str
    strategy: str
    performance: Figure
    seeds: list[str] | None = LEFT_OUT  # on a network
    action: str | None = LEFT_OUT  # on a menu
    setup: int
    dominant: bool | None = LEFT_OUT  # in an audit
    purchases: Figure = LEFT_OUT  # the performance, as purchases in a period


@dataclass(frozen=True)
class AgentRow(TypedRow):
    table = "agents"
    main_figure = "quality"
    is_required = True

    agent: str
    quality: Figure


@dataclass(frozen=True)
class GivenRow(TypedRow):
    table = "given"
    main_figure = "win_rate"

    design: str
    agent: str
    strategy: str
    win_rate: Figure
    profit: Figure
    sales: Figure
    same_as: str | None


@dataclass(frozen=True, kw_only=True)
class EquilibriumRow(TypedRow):
    table = "equilibria"

    design: str
    setup: int
    kind: str
    profile: str
    power: Figure
    performance_lost: Figure
    regret: float
    exploitability: Figure = UNDEFINED
    mix: list[dict[str, float]]


TABLES = (
    DesignRow,
    WinRateRow,
    DeviationRow,
    ActionRow,
    AgentRow,
    GivenRow,
    EquilibriumRow,
    DecisionRow,
    SetupWinRateRow,
    MarketRow,
)


def has_losses(record: Record) -> bool:
    """Whether there was a decision, with sales of which its losses can be shares."""
    rows = record.rows(DecisionRow)
    return bool(rows) and all(row.loss.is_defined for row in rows)


class Tried(Enum):
    """How far a run put a design to the test."""

    NOTHING = "Only honest play was played, so no trick was tried."
    ONLY_TWINS = "Every strategy chose just as honest play did, so no trick was tried."
    TRICKS = ""

    @classmethod
    def in_(cls, deviations: Sequence[DeviationRow]) -> "Tried":
        if not deviations:
            return cls.NOTHING
        are_twins = all(row.profit == row.performance_change == ZERO for row in deviations)
        return cls.ONLY_TWINS if are_twins else cls.TRICKS


def choosing_alike(actions: Iterable[ActionRow]) -> list[list[str]]:
    """From one agent's rows: its strategies, in lots that chose the same in every setup."""
    histories: dict[str, list[object]] = {}
    for row in actions:
        histories.setdefault(row.strategy, []).append(row.action or row.seeds)
    lots: dict[str, list[str]] = {}
    for strategy, history in histories.items():
        lots.setdefault(repr(history), []).append(strategy)
    return list(lots.values())


def best_agents(agents: Sequence[AgentRow]) -> list[str]:
    """Those of the highest quality. It is empty if all are exactly equal, since then nobody is best."""
    top = max(row.quality.value for row in agents)
    best = [row.agent for row in agents if math.isclose(row.quality.value, top, rel_tol=1e-12)]
    return best if len(best) < len(agents) else []


def why_none_is_best(agents: Sequence[AgentRow]) -> str:
    return "the vendors are equally good" if any(row.quality.value for row in agents) else "nothing is sold"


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
        decision = self.decision and self.decision.to_json()
        return vars(self) | {"decision": decision, "note_kinds": kinds_to_store(self.notes)}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Findings":
        notes = read_lines(data["notes"], data.get("note_kinds", ()))
        decision = data["decision"] and Decision.from_json(data["decision"])
        return cls(data["tables"], notes, read_lines(data["reading"]), data["drawing"], decision)
