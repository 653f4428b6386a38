"""The jobs that play one scenario."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

from ictourney.model.scenario.load import ScenarioSource
from ictourney.model.scenario.schema import BEST_RESPONSE
from ictourney.play.options import Options, prepare, prepare_one_design, with_given
from ictourney.play.setup import require_ranges
from ictourney.play.study import Study
from ictourney.report.job import Job, Plot
from ictourney.support.errors import several
from ictourney.support.memo import Memo
from ictourney.tournaments.compare import words
from ictourney.tournaments.compare.advice import advise
from ictourney.tournaments.compare.findings import play_studies, too_long
from ictourney.tournaments.compare.tables import TABLES
from ictourney.tournaments.compare.verdict_advice import advise_by_verdict
from ictourney.tournaments.glossary import design_meanings, glossary
from ictourney.tournaments.provenance import provenance
from ictourney.tournaments.record import Record
from ictourney.tournaments.result import Result, play_job


def _plots() -> Sequence[Plot[Record]]:
    from ictourney.tournaments.compare.plots import PLOTS

    return PLOTS


COMPARE = Job("compare", TABLES, words.compare_story, _plots)
RUN = Job("run", TABLES, words.run_story, _plots)
AUDIT = Job("audit", TABLES, words.audit_story, _plots)
JOBS = (COMPARE, RUN, AUDIT)


def compare(scenario: ScenarioSource = None, **options: Unpack[Options]) -> Result:
    """Play every design of a scenario, and give a `Result` that says which to use.

    `scenario` is a path, a bundled name, a dictionary or a `Scenario`; left out, it is the default one.
    `network` (a path, a networkx graph or a `Network`), `rounds` and `random_seed` replace its own, and
    `strategies` and `designs` add to its lists. `overrides` maps dotted keys to values, and `ranges` maps
    them to (low, high) for the decision. `engine` is "fast" or "mesa". `workers` is a number of processes,
    and `scheduler` a Dask address. `out` is a folder to save in, `force` replaces a result there, and
    `progress` shows bars.

    Use `appraise` to learn whether a trial is worth its cost, and `plan` to size one for a stated power.

    >>> result = ictourney.compare("paper-3g", overrides={"market.gamma": 0.6})
    >>> result.recommended
    'two-group'
    """
    return _play(COMPARE, prepare(scenario, options), options)


def run(scenario: ScenarioSource = None, design: object = None, **options: Unpack[Options]) -> Result:
    """Play one design, with no decision, and give a `Result`.

    `design` is a name in the scenario (by default the first), an installed name, "FILE.py[:Class]" or an
    object. The other arguments are those of `compare`.

    >>> list(ictourney.run("paper-3g", "single-test-set").designs.verdict)
    ['gameable']
    """
    study = prepare_one_design(scenario, design, options)
    study.wants_decision = False
    return _play(RUN, study, options)


def audit(scenario: ScenarioSource = None, **options: Unpack[Options]) -> Result:
    """Search for the best cheat, and give a `Result` that also holds each design's `equilibria`.

    The arguments are those of `compare`.

    >>> power = ictourney.audit("paper-3g").designs.set_index("design").equilibrium_power
    >>> bool(power["two-group"] > 0.5 > power["single-test-set"])
    True
    """
    added = several(options.get("strategies"))
    study = prepare(scenario, options | {"strategies": [*added, BEST_RESPONSE]})
    study = with_given(study, {"strategies": added})
    study.is_audit = True
    return _play(AUDIT, study, options)


def _play(job: Job[Record], study: Study, options: Options) -> Result:
    return play_job(job, partial(_record, job.command, study, options), options)


def _record(command: str, study: Study, options: Options) -> Record:
    memo = Memo()
    require_ranges(study, memo)
    (found,) = play_studies([study], too_long([study]), options, memo)
    if found.decision:
        advice = advise(found.decision, design_meanings([study]))
    else:
        advice = advise_by_verdict(found, study.scenario.setups)
    return Record(
        command=command,
        tables=found.tables,
        notes=found.notes,
        reading=found.reading,
        advice=advice,
        provenance=provenance(study),
        drawing=found.drawing,
        glossary=glossary([study]),
        decision_setups=found.decision_setups,
    )
