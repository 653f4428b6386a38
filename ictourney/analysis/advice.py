"""Which design to use, in plain words."""

from typing import NamedTuple

from ictourney.analysis.rows import Row
from ictourney.analysis.verdicts import GAMEABLE, INCONCLUSIVE, NO_GAIN_FOUND
from ictourney.inputs.errors import counted


class Advice(NamedTuple):
    design: str | None  # None if no design can be recommended
    words: str


def advise(designs: list[Row], agents: int) -> Advice:
    audited = [row for row in designs if row.get("equilibrium_power") is not None]
    return _by_equilibrium(audited, agents) if audited else _by_verdict(designs, agents)


def advise_over_grid(rows: list[Row]) -> Advice:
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


def _by_equilibrium(designs: list[Row], agents: int) -> Advice:
    ranked = sorted(designs, key=lambda row: -row["equilibrium_power"])
    # Of those that cannot be told apart on power, the one that costs least in sales.
    close = [row for row in ranked if row["equilibrium_power_high"] >= ranked[0]["equilibrium_power_low"]]
    best = min(close, key=lambda row: round(row["performance_lost"] or 0, 2))
    others = [row for row in ranked if row is not best]
    words = f"If the agents play to win, it picks the best one {best['equilibrium_power']:.0%} of the time"
    words += f", against {others[0]['equilibrium_power']:.0%} under {others[0]['design']}" if others else ""
    if len(close) > 1:
        words += ", which is too close to call"
        if (cost := max(row["performance_lost"] or 0 for row in close)) >= (
            best["performance_lost"] or 0
        ) + 0.01:
            words += f". Sales decide it: under another design the agents give up {cost:.0%} of them"
    if best["equilibrium_power_high"] < 1 / agents:
        return Advice(None, f"No design beats drawing lots. The least bad is {best['design']}. {words}.")
    if (best["performance_lost"] or 0) >= 0.005:
        words += f". They give up {best['performance_lost']:.0%} of their sales during the trial"
    if best["verdict"] == GAMEABLE:
        words += ". It is gamed, though, so this rests on who cheats better: check it over several setups"
    return Advice(best["design"], f"Use {best['design']}. {words}.")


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
        f"more often without selling more. The gain is smallest under {least['design']}. "
        "ictourney audit shows what the tricks cost you.",
    )
