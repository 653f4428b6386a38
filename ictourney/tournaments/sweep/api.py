"""`compare` over a grid of settings."""

from collections.abc import Mapping
from contextlib import closing
from typing import Any, Unpack

from ictourney.model.scenario.load import ScenarioSource
from ictourney.play.options import Options, resolve, with_given
from ictourney.play.preparing import Preparer
from ictourney.play.setup import Setup, require_ranges
from ictourney.play.study import Study
from ictourney.report.storage import folder
from ictourney.stats.rows import point_words
from ictourney.support.errors import InputError, listing, several
from ictourney.support.memo import Memo
from ictourney.support.notes import with_context
from ictourney.support.progress import showing_progress, track
from ictourney.tournaments.compare.findings import play_studies
from ictourney.tournaments.compare.notes import without_call_to_race
from ictourney.tournaments.compare.tables import DesignRow, Findings
from ictourney.tournaments.compare.verdict_advice import advise_by_verdicts_over_grid
from ictourney.tournaments.glossary import design_meanings, glossary
from ictourney.tournaments.provenance import plain, provenance
from ictourney.tournaments.record import Record
from ictourney.tournaments.result import Result
from ictourney.tournaments.sweep.advice import advise_over_grid, mark_chosen
from ictourney.tournaments.sweep.checkpoints import Checkpoints
from ictourney.tournaments.sweep.fingerprint import fingerprint
from ictourney.tournaments.sweep.grid import axes_of, points_of
from ictourney.tournaments.sweep.situations import is_chosen, situations_of


def sweep(
    scenario: ScenarioSource = None, vary: Mapping[str, Any] | None = None, **options: Unpack[Options]
) -> Result:
    """Compare at every combination of the values in `vary`, and give one `Result` for the grid.

    `vary` maps dotted keys to their values, and each key becomes a column. The other arguments are those
    of `compare`. All points share random numbers. With `out`, each is saved as it ends, and the same call
    resumes, unless `force` says to start afresh.

    >>> result = ictourney.sweep("paper-3g", {"market.gamma": [0.2, 0.5]})
    >>> result.designs["market.gamma"].tolist()
    [0.2, 0.2, 0.5, 0.5]
    """
    axes = axes_of(vary)
    points = points_of(axes)
    memo = Memo()
    options["strategies"] = several(options.get("strategies"))  # an iterator would serve one point only
    options["designs"] = several(options.get("designs"))
    with showing_progress(options.get("progress", False)):
        studies = _prepare(scenario, options, points, memo)
        out = options.get("out")
        if out is None:
            return Result(_joined(studies, axes, _play(studies, None, options, memo)))
        force = options.get("force", False)
        checkpoints = Checkpoints(out, fingerprint(studies), afresh=force)
        with folder.claimed(out, force or checkpoints.resumes):
            checkpoints.start()
            try:
                result = Result(_joined(studies, axes, _play(studies, checkpoints, options, memo)))
                result.save(out, force=True)
            except KeyboardInterrupt as stop:
                stop.add_note(checkpoints.what_was_kept(len(studies)))
                raise
    return result


def _prepare(
    scenario: ScenarioSource, options: Options, points: list[dict[str, Any]], memo: Memo
) -> list[Study]:
    """Every point is checked before any is played: first its settings, and then its pools and groups."""
    scenarios = [resolve(scenario, options, point) for point in points]
    preparer = Preparer()
    studies = [with_given(preparer.prepare(one, options.get("engine")), options) for one in scenarios]
    for study, point in track(zip(studies, points, strict=True), "Checking the grid", len(points)):
        study.wants_drawing = False
        try:
            Setup(study, 0, memo)
            require_ranges(study, memo)
        except InputError as error:
            raise InputError(f"At {point_words(plain(point))}: {error}") from None
    return studies


def _play(
    studies: list[Study], checkpoints: Checkpoints | None, options: Options, memo: Memo
) -> list[Findings]:
    found = checkpoints.finished(len(studies)) if checkpoints else {}
    waiting = [index for index in range(len(studies)) if index not in found]
    playing = play_studies([studies[index] for index in waiting], options, memo, one_by_one=bool(checkpoints))
    with closing(playing):
        for index, one in zip(waiting, playing, strict=True):
            found[index] = one
            if checkpoints:
                checkpoints.keep(index, found[index])
    findings = [found[index] for index in range(len(studies))]
    if resumed := len(studies) - len(waiting):
        findings[0].reading.insert(0, f"Resumed: {resumed:,} of {len(studies):,} points were already done.")
    return findings


def _joined(studies: list[Study], axes: dict[str, list[Any]], found: list[Findings]) -> Record:
    points = points_of(plain(axes))
    tables = {
        table: [
            point | row for point, one in zip(points, found, strict=True) for row in one.tables.get(table, [])
        ]
        for table in dict.fromkeys(table for one in found for table in one.tables)
    }
    reading = list(dict.fromkeys(line for one in found for line in one.reading))
    inputs = {path: digest for study in studies for path, digest in study.inputs.items()}
    decisions = [one.decision for one in found if one.decision]
    if len(decisions) == len(found):
        situations = situations_of(points, decisions)
        advice = advise_over_grid(situations, design_meanings(studies))
        if any(map(is_chosen, axes)):
            mark_chosen(tables["decision"], situations)
    else:
        designs = DesignRow.read(tables["designs"])
        advice = advise_by_verdicts_over_grid(designs, min(one.scenario.setups for one in studies))
    return Record(
        command="sweep",
        tables=tables,
        notes=_joined_notes(points, found),
        reading=reading,
        advice=advice,
        provenance=provenance(studies[0]) | {"inputs": inputs},
        varied=plain(axes),
        glossary=glossary(studies),
        decision_setups=min(one.decision_setups for one in found),
    )


def _joined_notes(points: list[dict[str, Any]], found: list[Findings]) -> list[str]:
    """Each note once. One that does not hold everywhere says where it does."""
    places: dict[str, list[str]] = {}
    for point, findings in zip(points, found, strict=True):
        for note in findings.notes:
            told = without_call_to_race(note) if "market.rivalry" in point else note
            places.setdefault(told, []).append(point_words(point))
    return [
        note if len(at) >= len(points) else with_context(f"At {listing(at, 3)}", note)
        for note, at in places.items()
    ]
