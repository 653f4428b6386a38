"""Which design to use, in plain words."""

from typing import Any, NamedTuple

from ictourney.analysis.verdicts import GAMEABLE, INCONCLUSIVE, NO_GAIN_FOUND
from ictourney.report.record import Record, Row


class Advice(NamedTuple):
    design: str | None  # None if no design can be recommended
    words: str

    def to_json(self) -> dict[str, Any]:
        return {"recommended": self.design, "recommendation": self.words}


def recommend(record: Record) -> Advice:
    return advise(record.tables["designs"], len(record.scenario["agents"]))


def advise(designs: list[Row], agents: int) -> Advice:
    audited = [row for row in designs if row.get("equilibrium_power") is not None]
    return _by_equilibrium(audited, agents) if audited else _by_verdict(designs, agents)


def _by_equilibrium(designs: list[Row], agents: int) -> Advice:
    best, *others = sorted(designs, key=lambda row: -row["equilibrium_power"])
    words = f"If the agents play to win, it picks the best one {best['equilibrium_power']:.0%} of the time"
    words += f", against {others[0]['equilibrium_power']:.0%} under {others[0]['design']}" if others else ""
    if others and others[0]["equilibrium_power_high"] >= best["equilibrium_power_low"]:
        words += ", which is too close to call"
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
