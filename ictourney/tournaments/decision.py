"""The decision from the setups that were played for it, and how far to trust it."""

from collections.abc import Iterator, Sequence

from ictourney.model.scenario.schema import DecisionSettings, Scenario
from ictourney.play.deciding import SetupOutcomes
from ictourney.play.study import Study
from ictourney.report.formatting import markets
from ictourney.stats.decision import Decision, Option
from ictourney.stats.outcomes import TrialOutcome, among_equals
from ictourney.stats.qualities import differ_only_by_error, tolerable_error, worlds_needed
from ictourney.stats.samples import ENOUGH_SETUPS
from ictourney.support import limits
from ictourney.support.notes import Caution


def decision_of(study: Study, setups: Sequence[SetupOutcomes], stated: int = 0) -> Decision:
    """`stated` is a place among the amounts of data that were played. The last stands for ten times that."""
    are_equal = _count_as_equal(study, setups)

    def outcomes(design: int, data: int) -> list[TrialOutcome]:
        if are_equal:
            return [among_equals(setup.outcomes[design][data], setup.measured.values) for setup in setups]
        return [setup.outcomes[design][data] for setup in setups]

    options = [
        Option(design.name, outcomes(place, stated), outcomes(place, -1))
        for place, design in enumerate(study.designs)
    ]
    settings = study.scenario.decision
    return Decision(options, settings.contract, settings.value)


def notes_on_decision(study: Study, setups: Sequence[SetupOutcomes]) -> Iterator[str]:
    """How far to trust it."""
    if 1 < len(setups) < ENOUGH_SETUPS:
        yield Caution.of(
            f"{markets(len(setups))} are too few for the intervals to hold 95% of the time. "
            f"Set decision.setups to {ENOUGH_SETUPS} or more."
        )
    if _drifts_in_vain(study.scenario):
        yield Caution.of("decision.drift does nothing without usual sales. Set market.base_rate.")
    if _count_as_equal(study, setups):
        yield (
            "The vendors' campaigns differ by no more than the error of measuring them, "
            "so the advice counts them as equally good."
        )
    doubt = study.scenario.decision.doubt
    error = _worst_error(setups)
    if error > tolerable_error(doubt):
        worlds = min(worlds_needed(study.scenario.market.worlds, error, doubt), limits.MOST_WORLDS)
        yield Caution.of(
            f"what a vendor sells is measured with a standard error of up to {error:.1%}, which may pass "
            f"for a real difference between vendors. Set market.worlds to {worlds}."
        )


def _drifts_in_vain(scenario: Scenario) -> bool:
    """Whether the user set a drift of their own, though nobody buys without a campaign."""
    settings = scenario.decision
    has_base_rate = getattr(scenario.market, "base_rate", 0) or "market.base_rate" in settings.ranges
    return not has_base_rate and settings.drift not in (0, DecisionSettings().drift)


def _worst_error(setups: Sequence[SetupOutcomes]) -> float:
    return max(setup.measured.worst_error for setup in setups)


def _count_as_equal(study: Study, setups: Sequence[SetupOutcomes]) -> bool:
    """Beside enough doubt the error of measuring does no harm, and the qualities stay as measured."""
    error_matters = _worst_error(setups) > study.scenario.decision.doubt / 4
    return error_matters and differ_only_by_error([setup.measured for setup in setups])
