"""ictourney paper"""

from typing import Annotated, Any

from ictourney.cli.options import Json, text
from ictourney.cli.output import emit, working


def paper(
    rounds: Annotated[int, text("N", "Trials to simulate for each figure.")] = 100_000,
    random_seed: Annotated[int, text("N", "The same number gives the same result.")] = 0,
    as_json: Json = False,
) -> None:
    """Set the paper's examples and table beside exact values."""
    from ictourney.report.blocks import Grid, Paragraph
    from ictourney.theory.examples import all_checks

    with working():
        rows = [check.row() for check in all_checks(rounds, random_seed)]
    cells = [_cells(row) for row in rows]
    strays = [f"{row['example']} {row['claim']}" for row in rows if row["simulation_agrees"] is False]
    words = (
        f"The paper agrees with the exact value in {sum(row['agrees'] for row in rows)} of {len(rows)} "
        "places; docs/reference/paper.md explains the rest. The simulation is within four standard errors "
        "of the exact value " + (f"except for: {'; '.join(strays)}." if strays else "everywhere.")
    )
    blocks: list[Grid | Paragraph] = [
        Paragraph("Toulis, Parkes, Pfeffer and Zou, Incentive-Compatible Experimental Design", "title"),
        Grid("", ["Place", "Claim", "Paper", "Exact", "Simulated", "Agrees"], cells),
        Paragraph(words),
        Paragraph(
            f"Wins and gains are those of vendor 1. Each rests on {rounds:,} simulated trials, and has its "
            "95% interval.",
            "note",
        ),
    ]
    emit(as_json, {"checks": rows}, blocks)


def _cells(row: dict[str, Any]) -> list[str]:
    in_paper = row["paper"] if isinstance(row["paper"], str) else f"{row['paper']:.3f}"
    simulated = ""
    if row["low"] is not None:
        margin = max(row["high"] - row["simulated"], 0.001)
        simulated = f"{row['simulated']:z.3f} ±{margin:.3f}"
    agrees = "yes" if row["agrees"] else "no"
    return [row["example"], row["claim"], in_paper, f"{row['exact']:z.3f}", simulated, agrees]
