"""Warnings that a result leaves out what vendors who chase the same customers can do to each other."""

from collections.abc import Iterator, Sequence

from ictourney.model.scenario.markets import NetworkSettings
from ictourney.play.study import Study
from ictourney.report.formatting import share
from ictourney.stats.samples import Sample
from ictourney.support.notes import Caution

# Below this, blocking has not been seen to pay under two-group. `docs/findings.md` has the measurements.
OVERLAP_THAT_MATTERS = 0.2
_FACT = "campaigns reach many of the same customers"
_RACE = "--set market.rivalry=first-come"


def on_overlap(study: Study, overlaps: Sequence[Sample]) -> Iterator[str]:
    """`overlaps` has that of the natural campaigns in each setup."""
    market = study.scenario.market
    overlap = Sample.across(overlaps).estimate_share(counts_events=False).at()
    if not isinstance(market, NetworkSettings) or overlap.value < OVERLAP_THAT_MATTERS:
        return
    fact = f"the vendors' {_FACT} (an overlap of {share(overlap)})"
    if market.rivalry == "none":
        yield Caution.of(
            f"{fact}, and this run lets a customer follow more than one. If the first to arrive keeps the "
            f"customer, a vendor may win by blocking its rival, and the advice may change. {_cure(market)}"
        )
    elif not _looks_for_blocks(study):
        yield Caution.of(
            f"{fact}, so a vendor may win by blocking its rival. No built-in strategy that was played here "
            "tries that. Run ictourney audit with the same settings, which does."
        )


def is_on_overlap(note: str) -> bool:
    """By its words, since a saved result holds only those."""
    return isinstance(note, Caution) and _FACT in note.words


def without_call_to_race(note: str) -> str:
    """A sweep over the rivalry needs no warning to try the race, but the overlap still explains its gains."""
    if not (is_on_overlap(note) and _RACE in note):
        return note
    fact, _, _ = Caution(note).words.partition(", and this run")
    return f"{fact[0].upper()}{fact[1:]}."


def _cure(market: NetworkSettings) -> str:
    if market.diffusion == "independent-cascade":
        return f"To see, run ictourney audit with {_RACE}."
    return (
        "The race cannot be played under linear thresholds. For a rough check, run ictourney audit with "
        f"{_RACE} --set market.diffusion=independent-cascade."
    )


def _looks_for_blocks(study: Study) -> bool:
    return any(
        plugin.is_ours and plugin.kind().__name__ == "BestResponse" for own in study.players for plugin in own
    )
