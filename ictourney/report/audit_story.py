"""What an audit adds to the story: the equilibria, and the best cheat's action."""

from collections.abc import Iterator

from ictourney.analysis.formatting import percent, points
from ictourney.analysis.rows import Row, figure_in
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.results.record import Record


def audit_blocks(record: Record) -> Iterator[Block]:
    designs = record.tables["designs"]
    yield Grid(
        "If every vendor plays to win (the worst equilibrium found)",
        ["Design", "Picks the best vendor", "Performance given up"],
        [
            [
                row["design"],
                percent(figure_in(row, "equilibrium_power")),
                percent(figure_in(row, "performance_lost")),
            ]
            for row in designs
        ],
    )
    yield Paragraph("Performance is what an action would sell with the whole market.", "note")
    for row in designs:
        played = [_equilibrium(record, row["design"])] if record.scenario["setups"] == 1 else []
        if words := [*played, *_how_sure(record, row)]:
            yield Paragraph(f"{row['design']}: {' '.join(words)}", "note")
    rows = [cells for design in designs for cells in _best_cheat(record, design["design"])]
    if rows:
        first = ", in the first setup" if record.scenario["setups"] > 1 else ""
        yield Grid(
            f"The best cheat against natural rivals, and its action{first}",
            ["Design", "Strategy", "Win rate, points", "Action"],
            rows,
        )


def action_words(row: Row) -> str:
    return str(row.get("action") or ", ".join(row["seeds"]) or "no seeds")


def _equilibrium(record: Record, design: str) -> str:
    found = record.rows("equilibria", design=design)
    if not found:
        return "No equilibrium was found among the profiles played."
    worst = found[0]
    agents = (agent["name"] for agent in record.scenario["agents"])
    plays = ", ".join(
        f"{agent} plays {own}" for agent, own in zip(agents, worst["profile"].split(","), strict=True)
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
        yield "It did not close, so vendors may play otherwise."
    if not design["all_equilibria"]:
        yield "The game is too large to be sure of finding the worst equilibrium."


def _best_cheat(record: Record, design: str) -> Iterator[list[str]]:
    gains = [
        row
        for row in record.rows("deviations", design=design, beats_natural=False)
        if set(row["rivals"].split(",")) == {"natural"} and row["low"] > 0
    ]
    if gains:
        cheat = max(gains, key=lambda row: (row["profit"], row["strategy"] == "best-response"))
        for strategy, label, gain in (
            (cheat["strategy"], design, points(figure_in(cheat, "profit"))),
            ("natural", "", ""),
        ):
            action = record.rows("actions", design=design, agent=cheat["agent"], strategy=strategy)[0]
            yield [label, f"{cheat['agent']}: {strategy}", gain, action_words(action)]
