"""What `audit` adds to the verdicts: each design's equilibria, and its best trick."""

from collections.abc import Iterator

from ictourney.model.scenario.schema import BEST_RESPONSE
from ictourney.model.strategies.strategy import NATURAL
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.formatting import percent, points, vendor
from ictourney.tournaments.compare.tables import (
    ActionRow,
    DesignRow,
    DeviationRow,
    EquilibriumRow,
)
from ictourney.tournaments.compare.verdict_words import action_words, has_best, in_first
from ictourney.tournaments.record import Record


def audit(record: Record) -> Iterator[Block]:
    """Each design's worst equilibrium, how sure that is, and its best trick."""
    designs = record.rows(DesignRow)
    yield Grid(
        "If every vendor plays to win",
        ["Design", "Best vendor wins", "Sales given up"],
        [[row.design, _power_in_equilibrium(record, row), percent(row.performance_lost)] for row in designs],
    )
    yield Paragraph(
        "That is in the worst equilibrium found: a choice of strategies from which no vendor gains by "
        "moving. Sales given up says how much less its campaigns would sell than honest ones.",
        "note",
    )
    for row in designs:
        played = [_equilibrium(record, row.design)] if record.scenario["setups"] == 1 else []
        if sentences := [*played, *_how_sure(record, row)]:
            yield Paragraph(f"{row.design}: {' '.join(sentences)}", "note")
    if cells := [line for row in designs for line in _best_cheat(record, row.design)]:
        title = f"The best trick against honest rivals, and what it chose{in_first(record)}"
        yield Grid(title, ["Design", "Strategy", "Wins, points", "Choice"], cells)


def _power_in_equilibrium(record: Record, design: DesignRow) -> str:
    return percent(design.equilibrium_power) if has_best(record) else "nobody is best"


def _equilibrium(record: Record, design: str) -> str:
    found = record.rows(EquilibriumRow, design=design)
    if not found:
        return "No equilibrium was found among the strategies played."
    worst = found[0]
    plays = [
        f"{vendor(agent['name'])} plays {'honestly' if own == NATURAL else own}"
        for agent, own in zip(record.scenario["agents"], worst.profile.split(","), strict=True)
    ]
    kind = "dominant strategies" if worst.kind == "dominant" else worst.kind
    among = f"; the worst of {len(found):,}" if len(found) > 1 else ""
    return f"{', '.join(plays)} ({kind}{among})."


def _how_sure(record: Record, design: DesignRow) -> Iterator[str]:
    """How far the search for tricks went, and what it may have missed."""
    if design.search is None:  # saved before audits searched again
        return
    found = ""
    if rows := record.rows(EquilibriumRow, design=design.design):
        most = max(row.exploitability for row in rows)
        can_gain = most.has_width or most.value > 0
        against = "that equilibrium" if len(rows) == 1 else "any equilibrium"
        found = (
            f", and the most that it found to gain against {against} is {points(most)} points"
            if can_gain
            else ", and found nothing more to gain"
        )
    yield f"The search was {design.search}{found}."
    if not design.closed:
        yield "It was stopped while it still found gains, so vendors may play otherwise."
    if not design.all_equilibria:
        yield "The game is too large to be sure of finding the worst equilibrium."


def _best_cheat(record: Record, design: str) -> Iterator[list[str]]:
    """Two rows of cells: the design's best trick, and the same vendor's honest choice."""
    tricks = record.rows(DeviationRow, design=design, beats_natural=False)
    chosen = {(row.agent, row.strategy): row for row in record.rows(ActionRow, design=design, setup=0)}
    gains = [row for row in tricks if row.meets_natural and row.profit.is_clearly_positive]
    gains = [row for row in gains if (row.agent, row.strategy) in chosen]  # a reply may be another market's
    if not gains:
        return
    cheat = max(gains, key=lambda row: (row.profit.value, row.strategy == BEST_RESPONSE))
    yield [
        design,
        f"{cheat.agent}: {cheat.strategy}",
        points(cheat.profit),
        action_words(chosen[cheat.agent, cheat.strategy]),
    ]
    yield ["", f"{cheat.agent}: honest play", "", action_words(chosen[cheat.agent, NATURAL])]
