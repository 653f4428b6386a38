"""What a scenario assumes, in words."""

from collections.abc import Collection, Iterator
from typing import Any

from ictourney.model.scenario.schema import label_of
from ictourney.report.formatting import periods, rough_percent

# These settings count only where figures are means over the decision's setups.
OF_THE_DECISION = ("decision.doubt", "decision.contract", "decision.drift")
_NO_DECISION = {"doubt": 0, "contract": 0, "ranges": {}}  # for results from before there was one


def assumed(scenario: dict[str, Any], leave_out: Collection[str], has_ranges: bool = True) -> list[str]:
    """Sentences. `leave_out` has the keys that vary in this job, or do not matter to it."""
    scenario = {"decision": _NO_DECISION} | scenario
    ranges = scenario["decision"]["ranges"] if has_ranges else {}
    sentences = [words for key, words in _stated(scenario) if key not in (*leave_out, *ranges)]
    for key, (low, high) in ranges.items():
        if key not in leave_out:
            sentences.append(f"The {label_of(key).words} ({key}) may be anything from {low:g} to {high:g}.")
    return sentences


def _stated(scenario: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each setting as its key and in words. Results of earlier releases lack some."""
    settings = scenario["decision"]
    market = scenario["market"]
    period = settings.get("period", "period")
    if doubt := settings["doubt"]:
        yield "decision.doubt", f"A vendor may be about {rough_percent(doubt)} better or worse than it seems."
    else:
        yield "decision.doubt", "Each vendor is just as good as it seems."
    yield "market.length", f"The trial lasts {periods(market.get('length', 1), period)}."
    yield "decision.contract", f"The winner is hired for {periods(settings['contract'], period)}."
    if "gamma" in market:
        kept = rough_percent(market["gamma"])
        yield "market.gamma", f"A campaign keeps {kept} of its effect on a rival's customers."
    yield from _on_usual_sales(scenario)
    if market.get("rivalry") == "first-come":
        yield "market.rivalry", "Customers keep the first campaign that they hear of."
    if market.get("waves") == "expected":
        yield "market.waves", "Campaigns have no good or bad luck (for that, --set market.waves=1)."


def _on_usual_sales(scenario: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """What customers buy with no campaign, as keys and their words."""
    settings = scenario["decision"]
    market = scenario["market"]
    if market.get("base_rate") or "market.base_rate" in settings["ranges"]:
        drift = settings.get("drift", 0)  # a result that was saved without one had none
        words = f"may drift by about {rough_percent(drift)}" if drift else "do not drift"
        yield "decision.drift", f"Each group's usual sales {words} during the trial."
    elif "base_rate" in market:  # then nothing drifts, which flatters a design that compares whole groups
        yield "market.base_rate", "Nobody buys without a campaign."
    if unevenness := market.get("unevenness"):
        words = f"Customers' usual sales differ by about {rough_percent(unevenness)}"
        if any(design.get("adjust") for design in scenario["designs"]):
            words += " (adjust knows these exactly, which flatters it)"
        yield "market.unevenness", f"{words}."
