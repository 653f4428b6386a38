"""Audits on the public networks."""

import sys
from pathlib import Path

from common import SPEED_UP, Report, command

import ictourney


def audits(report: Report) -> None:
    facebook = ("--network", report.path("ego-Facebook"))
    command("audit", "--rounds", 1)  # compiles, if need be
    compared, audited = command("compare", *facebook)[0], command("audit", *facebook)[0]
    report.check_comparisons(f"an audit, in {audited:.1f} s", audited / compared, 3 * SPEED_UP["network"])
    six, eight = (
        command("compare", "--json", "--set", f"agents=[{','.join(['{}'] * count)}]").seconds
        for count in (6, 8)
    )
    report.check(six <= eight, f"six agents: {six:.0f} s; eight: {eight:.0f} s")
    for name in ("ego-Facebook", "LastFM Asia"):
        against_natural = ictourney.audit(
            network=report.path(name), overrides={"decision.setups": 0}
        ).deviations.query("rivals == 'natural'")
        for (design, agent), rows in against_natural.groupby(["design", "agent"]):
            found = rows[rows.strategy == "best-response"].iloc[0]
            other = rows[rows.strategy != "best-response"].sort_values("profit").iloc[-1]
            gains = [f"{row.profit:+.4f} ({row.low:+.4f} to {row.high:+.4f})" for row in (found, other)]
            line = f"{name}, {design}, {agent}: best-response {gains[0]}; {other.strategy} {gains[1]}"
            report.check(found.high >= max(other.low, 0), line)


def search(report: Report) -> None:
    """The heuristic search against brute force, on random markets of gambles."""
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    from gambles import shortfall_of_search

    for pool, budget in ((150, 2), (40, 3)):  # about 10,000 actions, of which 2,000 are screened
        close = sum(shortfall_of_search(100 + case, pool, budget, 400, 2000) <= 0.02 for case in range(30))
        report.check(
            close >= 0.95 * 30, f"a pool of {pool}, budget {budget}: within 2 points in {close} of 30 cases"
        )


def disclosure(report: Report) -> None:
    """A finding, with no target."""
    designs = [
        {"kind": "two-group", "name": "hidden"},
        {"kind": "two-group", "name": "disclosed", "disclose": "assignment"},
    ]
    settings = {"setups": 10, "rounds": 50_000, "designs": designs, "decision.setups": 0}
    result = ictourney.audit(network=report.path("LastFM Asia"), overrides=settings)
    gains = result.deviations.query("strategy == 'best-response' and rivals == 'natural'")
    print(gains[["design", "agent", "profit", "low", "high"]].round(3).to_string(index=False))
    print(result)
