"""Say whether a trial is worth running, and for how long, in money."""

from collections.abc import Iterable, Sequence
from functools import partial
from numbers import Real
from typing import Unpack

from ictourney.model.scenario.load import ScenarioSource
from ictourney.model.scenario.schema import Scenario
from ictourney.play.deciding import play_appraisal_setup
from ictourney.play.options import Options, resolve, with_given, with_lists
from ictourney.play.preparing import Preparer
from ictourney.play.setup import require_ranges
from ictourney.play.study import Study
from ictourney.report.job import Job, Plot
from ictourney.stats.rows import flat
from ictourney.stats.samples import ENOUGH_SETUPS
from ictourney.support import limits
from ictourney.support.errors import InputError, NoNetworkError, clipped, several
from ictourney.support.memo import Memo
from ictourney.tournaments.appraise import words
from ictourney.tournaments.appraise.tables import SETUPS_FOR_THIRDS, TABLES, appraisal_record, terms_of
from ictourney.tournaments.appraise.worth import Terms, hire_name, trial_name
from ictourney.tournaments.compare.findings import play_given
from ictourney.tournaments.compare.tables import GivenRow
from ictourney.tournaments.record import Record
from ictourney.tournaments.result import Result, play_job
from ictourney.tournaments.running import play_setups

_USUAL_FACTORS = (0.5, 1, 2)  # of the stated length


def _plots() -> Sequence[Plot[Record]]:
    from ictourney.tournaments.appraise.plots import PLOTS

    return PLOTS


APPRAISE = Job("appraise", TABLES, words.story, _plots)
JOBS = (APPRAISE,)


def appraise(
    scenario: ScenarioSource = None,
    *,
    lengths: Iterable[float] | float | None = None,
    **options: Unpack[Options],
) -> Result:
    """On a network. `ictourney.appraise` explains the arguments."""
    options = with_lists(options)
    resolved = resolve(scenario, options)
    _require_appraisable(resolved)
    terms = terms_of(resolved)
    checked = _checked_lengths(lengths, terms, resolved.source)
    study = with_given(Preparer().prepare(resolved, options.get("engine")), options)
    _require_playable(study, terms, checked)
    unused = [] if study.given else [GivenRow.table]
    return play_job(APPRAISE, partial(_record, study, checked, options), options, unused)


def _require_appraisable(scenario: Scenario) -> None:
    source = scenario.source
    if scenario.market.kind != "network":
        raise NoNetworkError(
            f"{source}: appraise needs a network, and the {scenario.market.kind} market has none. "
            "Start from ictourney new trial NAME, or use ictourney compare on this scenario."
        )
    if scenario.decision.value is None:
        raise InputError(
            f"{source}: decision.value is missing. Give what you earn from one purchase, under [decision] or "
            "as in --set decision.value=40. Or start from ictourney new trial NAME."
        )
    if "market.length" in scenario.decision.ranges:
        raise InputError(
            f"{source}: decision.ranges cannot hold market.length, since appraise chooses the length. "
            "Remove that range, and list the lengths to try with --lengths."
        )


def _checked_lengths(given: object, terms: Terms, source: str) -> list[float]:
    """In order, and each once."""
    if given is None:
        usual = [factor * terms.length for factor in _USUAL_FACTORS]
        return [length for length in usual if length < terms.horizon]
    lengths = several(given)
    if not lengths:
        raise InputError("lengths is empty. List the periods to try, as in --lengths 4,8,12.")
    limits.require_at_most(len(lengths), limits.MOST_LENGTHS, "lengths", "lengths")
    for length in lengths:
        if isinstance(length, bool) or not isinstance(length, Real) or not float(length) > 0:
            raise InputError(
                f"A length cannot be {clipped(repr(length))}. Give numbers of periods above 0, such as 4 "
                "and 8."
            )
        if float(length) >= terms.horizon:
            raise InputError(
                f"{source}: a trial of length {length:g} leaves no time to hire the winner, since the "
                f"horizon is {terms.horizon:g} (market.length plus decision.contract). Give shorter "
                "lengths, or raise decision.contract."
            )
    return sorted({float(f"{length:.12g}") for length in lengths})  # as an option's name gives them


def _require_playable(study: Study, terms: Terms, lengths: list[float]) -> None:
    source = study.scenario.source
    if not study.decision_setups:
        raise InputError(
            f"{source}: appraise needs markets to simulate, and there are none. "
            f"Set decision.setups to {ENOUGH_SETUPS} or more."
        )
    trials = {trial_name(design.name, length) for design in study.designs for length in lengths}
    for name in sorted(trials & set(map(hire_name, terms.agents))):
        raise InputError(f'{source}: "{name}" would name both a trial and a hire. Rename the design.')


def _setups(study: Study) -> int:
    """Each third of a range needs setups of its own, so ranges may double the usual number."""
    settings = study.scenario.decision
    usual = study.decision_setups
    if settings.setups is not None or not settings.ranges:
        return usual
    return max(usual, min(2 * usual, SETUPS_FOR_THIRDS))


def _record(study: Study, lengths: list[float], options: Options) -> Record:
    memo = Memo()
    require_ranges(study, memo)
    setups = play_setups(partial(play_appraisal_setup, lengths), study, _setups(study), options, memo)
    record = appraisal_record(study, lengths, setups)
    if given := play_given(study, options, memo):
        record.tables[GivenRow.table] = flat(given)
    return record
