"""Audits on the public networks."""

from common import Report, command

import ictourney


def audits(report: Report) -> None:
    facebook = ("--network", report.path("ego-Facebook"))
    command("audit", "--rounds", 1)  # compiles, if need be
    compared, audited = command("compare", *facebook)[0], command("audit", *facebook)[0]
    report.check(
        audited <= 5 * compared,
        f"audit of ego-Facebook: {audited:.1f} s, {audited / compared:.1f} comparisons",
    )
    for name in ("ego-Facebook", "LastFM Asia"):
        against_natural = ictourney.audit(network=report.path(name)).deviations.query("rivals == 'natural'")
        for (design, agent), rows in against_natural.groupby(["design", "agent"]):
            found = rows[rows.strategy == "best-response"].iloc[0]
            other = rows[rows.strategy != "best-response"].sort_values("profit").iloc[-1]
            gains = [f"{row.profit:+.4f} ({row.low:+.4f} to {row.high:+.4f})" for row in (found, other)]
            line = f"{name}, {design}, {agent}: best-response {gains[0]}; {other.strategy} {gains[1]}"
            report.check(found.high >= max(other.low, 0), line)


def disclosure(report: Report) -> None:
    """A finding, with no target."""
    designs = [
        {"kind": "two-group", "name": "hidden"},
        {"kind": "two-group", "name": "disclosed", "disclose": "assignment"},
    ]
    settings = {"setups": 10, "rounds": 50_000, "designs": designs}
    result = ictourney.audit(network=report.path("LastFM Asia"), overrides=settings)
    gains = result.deviations.query("strategy == 'best-response' and rivals == 'natural'")
    print(gains[["design", "agent", "profit", "low", "high"]].round(3).to_string(index=False))
    print(result)
