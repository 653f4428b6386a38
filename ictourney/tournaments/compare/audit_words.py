"""What an audit adds to the story: the equilibria, and the best cheat's action."""

from collections.abc import Iterator

from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.formatting import percent, points, vendor
from ictourney.stats.rows import Row, figure_in
from ictourney.tournaments.record import Record


def audit_blocks(record: Record) -> Iterator[Block]:
    """Each design's worst equilibrium, how sure that is, and its best trick."""
    designs = record.tables["designs"]
    yield Grid(
        "If every vendor plays to win",
        ["Design", "Best vendor wins", "Sales given up"],
        [
            [
                row["design"],
                percent(figure_in(row, "equilibrium_power")),
                percent(figure_in(row, "performance_lost")),
            ]
            for row in designs
        ],
    )
    yield Paragraph(
        "That is in the worst equilibrium found: a choice of strategies from which no vendor gains by "
        "moving. Sales given up says how much less its campaigns would sell than honest ones.",
        "note",
    )
    for row in designs:
        played = [_equilibrium(record, row["design"])] if record.scenario["setups"] == 1 else []
        if words := [*played, *_how_sure(record, row)]:
            yield Paragraph(f"{row['design']}: {' '.join(words)}", "note")
    rows = [cells for design in designs for cells in _best_cheat(record, design["design"])]
    if rows:
        first = ", in the first market" if record.scenario["setups"] > 1 else ""
        yield Grid(
            f"The best trick against honest rivals, and what it chose{first}",
            ["Design", "Strategy", "Wins, points", "Choice"],
            rows,
        )


def action_words(row: Row) -> str:
    return str(row.get("action") or ", ".join(row["seeds"]) or "nobody")


def _played(strategy: str) -> str:
    return "honestly" if strategy == "natural" else strategy


def _equilibrium(record: Record, design: str) -> str:
    found = record.rows("equilibria", design=design)
    if not found:
        return "No equilibrium was found among the strategies played."
    worst = found[0]
    agents = (agent["name"] for agent in record.scenario["agents"])
    plays = ", ".join(
        f"{vendor(agent)} plays {_played(own)}"
        for agent, own in zip(agents, worst["profile"].split(","), strict=True)
    )
    kind = "dominant strategies" if worst["kind"] == "dominant" else worst["kind"]
    return f"{plays} ({kind}{f'; the worst of {len(found):,}' if len(found) > 1 else ''})."


def _how_sure(record: Record, design: Row) -> Iterator[str]:
    if "search" not in design:  # saved before audits searched again
        return
    rows = record.rows("equilibria", design=design["design"])
    found = ""
    if rows:
        gain = points(max(figure_in(row, "exploitability") for row in rows))
        found = ", and found nothing more to gain" if gain == "0" else f", and could still gain {gain} points"
    yield f"The search was {design['search']}{found}."
    if not design["closed"]:
        yield "It was stopped while it still found gains, so vendors may play otherwise."
    if not design["all_equilibria"]:
        yield "The game is too large to be sure of finding the worst equilibrium."


def _best_cheat(record: Record, design: str) -> Iterator[list[str]]:
    """Two rows of cells: the design's best trick, and the same vendor's honest choice."""
    gains = [
        row
        for row in record.rows("deviations", design=design, beats_natural=False)
        if set(row["rivals"].split(",")) == {"natural"} and row["low"] > 0
    ]
    if gains:
        cheat = max(gains, key=lambda row: (row["profit"], row["strategy"] == "best-response"))
        agent = cheat["agent"]
        trick, honest = (
            action_words(record.rows("actions", design=design, agent=agent, strategy=strategy)[0])
            for strategy in (cheat["strategy"], "natural")
        )
        yield [design, f"{agent}: {cheat['strategy']}", points(figure_in(cheat, "profit")), trick]
        yield ["", f"{agent}: honest play", "", honest]
