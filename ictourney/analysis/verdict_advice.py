"""Advice from verdicts alone, for a run that made no decision. It never favours a gameable design."""

from ictourney.analysis.advice import Advice
from ictourney.analysis.rows import Row
from ictourney.analysis.verdicts import GAMEABLE, INCONCLUSIVE, NO_GAIN_FOUND
from ictourney.inputs.errors import counted


def advise_by_verdict(designs: list[Row], agents: int, setups: int) -> Advice:
    return _limited(_by_verdict(designs, agents), setups)


def advise_by_verdicts_over_grid(rows: list[Row], setups: int) -> Advice:
    return _limited(_over_grid(rows), setups)


def _limited(advice: Advice, setups: int) -> Advice:
    return advice._replace(
        words=f"{advice.words} No decision was made, so this is limited to {counted(setups, 'setup')} with "
        "fixed homes and known skills, and does not weigh what a wrong hire costs."
    )


def _over_grid(rows: list[Row]) -> Advice:
    by_design: dict[str, list[Row]] = {}
    for row in rows:
        by_design.setdefault(row["design"], []).append(row)

    def count(design: str, verdict: str) -> int:
        return sum(row["verdict"] == verdict for row in by_design[design])

    def powers(design: str) -> list[float]:
        return sorted(row["power"] for row in by_design[design])

    tallies = " ".join(
        f"{design} is gameable at {count(design, GAMEABLE)} of {len(own)} grid points."
        for design, own in by_design.items()
        if count(design, GAMEABLE)
    )
    ungamed = [design for design in by_design if not count(design, GAMEABLE)]
    if not ungamed:
        return Advice(None, f"No design is safe over the whole grid. {tallies}")
    best = max(ungamed, key=lambda design: (not count(design, INCONCLUSIVE), powers(design)))
    span = (
        f"picks the best agent {powers(best)[0]:.0%} to {powers(best)[-1]:.0%} of the time. {tallies}".strip()
    )
    if unsettled := count(best, INCONCLUSIVE):
        return Advice(
            None,
            f"No trick clearly pays under {best}, though at {counted(unsettled, 'grid point')} a small gain "
            f"cannot be ruled out (more rounds or worlds would settle it). It {span}",
        )
    return Advice(
        best, f"Use {best}. No trick that was tried pays under it anywhere on the grid, and it {span}"
    )


def _by_verdict(designs: list[Row], agents: int) -> Advice:
    ranked = sorted(designs, key=lambda row: -row["power"])
    safe, unsettled = (
        [row for row in ranked if row["verdict"] == word] for word in (NO_GAIN_FOUND, INCONCLUSIVE)
    )
    if safe:
        best = safe[0]
        if best["power_high"] < 1 / agents:
            return Advice(
                None,
                f"No design can be recommended. No trick pays under {best['design']}, "
                "but it picks the best agent less often than drawing lots.",
            )
        words = f"Use {best['design']}. No trick that was tried pays under it, "
        words += f"and it picks the best agent {best['power']:.0%} of the time."
        if best["power_low"] <= 1 / agents:
            words += " That is not clearly better than drawing lots: see ictourney plan for a longer trial."
        return Advice(best["design"], words)
    if unsettled:
        best = unsettled[0]
        return Advice(
            None,
            f"No design is shown to be safe yet. No trick clearly pays under {best['design']}, but a small "
            f"gain cannot be ruled out. About {best['to_settle']} would settle it.",
        )
    if len(designs) == 1:
        return Advice(
            None,
            f"{designs[0]['design']} is not safe: an agent can win more often without selling more.",
        )
    least = min(designs, key=lambda row: row["max_profit"])
    return Advice(
        None,
        f"{'Neither design' if len(designs) == 2 else 'No design'} is safe: under each, an agent can win "
        f"more often without selling more. The gain is smallest under {least['design']}.",
    )
