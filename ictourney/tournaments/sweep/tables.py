"""What a sweep measures: a comparison's tables, with a column in front for each key of the grid."""

from collections.abc import Sequence
from typing import Any

from ictourney.stats.decision import DecisionRow
from ictourney.stats.estimates import ZERO, Figure
from ictourney.stats.rows import Row
from ictourney.tournaments.compare import tables as comparison
from ictourney.tournaments.compare.tables import DesignRow, DeviationRow, Findings, has_losses
from ictourney.tournaments.record import Record

TABLES = comparison.TABLES

Place = tuple[str, ...]  # a design, and then each key's value as text, since a value may be a list


def joined_tables(points: Sequence[dict[str, Any]], found: Sequence[Findings]) -> dict[str, list[Row]]:
    tables: dict[str, list[Row]] = {}
    for point, findings in zip(points, found, strict=True):
        for name, rows in findings.tables.items():
            tables.setdefault(name, []).extend(point | row for row in rows)
    return tables


def designs_in(record: Record) -> list[str]:
    return list(dict.fromkeys(row.design for row in record.rows(DesignRow)))


def place_of(row: DesignRow | DeviationRow | DecisionRow) -> Place:
    return row.design, *map(str, row.point.values())


def gains_on_honest_rivals(record: Record) -> dict[Place, Figure]:
    """The profit of the best trick, while the rivals play natural. It is 0 where there is no trick."""
    tricks = [row for row in record.rows(DeviationRow, beats_natural=False) if row.meets_natural]
    tricks.sort(key=lambda row: row.profit.value)
    no_gains = {place_of(row): ZERO for row in record.rows(DesignRow)}
    return no_gains | {place_of(row): row.profit for row in tricks}


def main_panel(record: Record) -> str:
    """The figure that stands for the whole sweep where there is room for no more."""
    return "loss" if has_losses(record) else "max_profit"
