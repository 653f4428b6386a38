"""What `run` adds to a verdict: every figure of one design."""

from collections.abc import Iterator
from statistics import fmean

from ictourney.model.strategies.strategy import NATURAL
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.formatting import amount, gain, percent, share
from ictourney.stats.estimates import ZERO, Figure
from ictourney.tournaments.compare.tables import (
    ActionRow,
    AgentRow,
    DeviationRow,
    WinRateRow,
    choosing_alike,
)
from ictourney.tournaments.compare.verdict_words import (
    action_words,
    in_first,
    in_theory,
    named_actions,
    strategies_of,
)
from ictourney.tournaments.record import Record

# By an agent and the strategy that stands for them, all of its strategies that always chose alike.
_Alike = dict[tuple[str, str], list[str]]


def in_full(record: Record) -> Iterator[Block]:
    """Every figure of one design. Strategies that always chose alike share a row."""
    alike = _alike(record)
    yield Paragraph(
        "The strategy natural is honest play. Those in one row chose alike, and the first stands for them "
        "all. Sales are what a choice would sell if every customer counted for that vendor.",
        "note",
    )
    yield _choices(record, alike)
    yield _win_rates(record, alike)


def _alike(record: Record) -> _Alike:
    alike = {}
    for agent in (row.agent for row in record.rows(AgentRow)):
        # Honest play says most, and after it the name that the scenario gives the action.
        telling = (NATURAL, *named_actions(record, agent))
        for strategies in choosing_alike(record.rows(ActionRow, agent=agent)):
            first = [name for name in telling if name in strategies]
            in_order = list(dict.fromkeys([*first, *strategies]))
            alike[agent, in_order[0]] = in_order
    return alike


def _choices(record: Record, alike: _Alike) -> Grid:
    naturals = record.rows(ActionRow, strategy=NATURAL)
    changes = {(row.agent, row.strategy): row.performance_change for row in record.rows(DeviationRow)}
    actions = {(row.agent, row.strategy): row for row in record.rows(ActionRow, setup=0)}
    cells = []
    for (agent, first), strategies in alike.items():
        honest = fmean(row.performance.value for row in naturals if row.agent == agent)
        sales = _sales_change(changes.get((agent, first), ZERO), abs(honest))
        cells.append([agent, ", ".join(strategies), sales, action_words(actions[agent, first])])
    header = ["Vendor", "Strategy", "Sales, over honest", "Choice"]
    return Grid(f"What each strategy chose{in_first(record)}", header, cells)


def _win_rates(record: Record, alike: _Alike) -> Grid:
    """Each vendor's win rate in each profile, and how much of it comes from leaving honest play."""
    agents = [row.agent for row in record.rows(AgentRow)]
    profits = {(row.agent, row.strategy, row.rivals): row.profit for row in record.rows(DeviationRow)}
    rows = record.rows(WinRateRow)
    has_theory = any((row.exact, row.large_sample) != (None, None) for row in rows)
    cells = []
    for row in rows:
        played = dict(zip(agents, row.profile.split(","), strict=True))
        if not all(choice in alike for choice in played.items()):
            continue
        rivals = ",".join(strategy for agent, strategy in played.items() if agent != row.agent)
        profit = "" if row.strategy == NATURAL else gain(profits[row.agent, row.strategy, rivals])
        formulas = in_theory(percent, row.exact, row.large_sample) if has_theory else []
        strategies = strategies_of(row.profile) if row.agent == agents[0] else ""
        cells.append([strategies, row.agent, share(row.win_rate), profit, *formulas])
    header = ["Strategies", "Vendor", "Wins", "Points over honest play"]
    header += ["Exact", "Large-sample"] if has_theory else []
    return Grid("Who wins, with the strategies in the order of the vendors", header, cells)


def _sales_change(change: Figure, honest: float) -> str:
    """As a share of what honest play sells, if that is anything."""
    if not honest:
        return amount(change)
    value, low, high = (part / honest for part in change)
    digits = 0 if abs(value) >= 0.1 else 1
    interval = f" ({100 * low:z.{digits}f} to {100 * high:z.{digits}f})" if high - low > 1e-9 else ""
    return f"{value:+z.{digits}%}{interval}" if value else "0"
