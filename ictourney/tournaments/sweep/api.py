"""`compare` over a grid of settings."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from ictourney.model.scenario.load import ScenarioSource
from ictourney.play.options import Options, resolve, with_given, with_lists
from ictourney.play.preparing import Preparer
from ictourney.play.setup import Setup, require_ranges
from ictourney.play.study import Study
from ictourney.report.job import Job, Plot
from ictourney.report.storage.folder import unfinished_sweep
from ictourney.stats.decision import DecisionRow
from ictourney.stats.estimates import Figure
from ictourney.support.errors import InputError, listing
from ictourney.support.memo import Memo
from ictourney.support.notes import Note, with_context
from ictourney.support.progress import showing_progress, track
from ictourney.tournaments.compare.findings import play_studies, too_long
from ictourney.tournaments.compare.notes import OVERLAP, overlap_words
from ictourney.tournaments.compare.tables import Findings
from ictourney.tournaments.compare.verdict_advice import advise_by_verdicts_over_grid
from ictourney.tournaments.glossary import glossary
from ictourney.tournaments.provenance import plain, provenance
from ictourney.tournaments.record import Record
from ictourney.tournaments.result import Result, play_job
from ictourney.tournaments.sweep import words
from ictourney.tournaments.sweep.advice import advise_over_grid, mark_chosen
from ictourney.tournaments.sweep.checkpoints import Checkpoints
from ictourney.tournaments.sweep.fingerprint import fingerprint
from ictourney.tournaments.sweep.grid import axes_of, labelled, point_words, points_of
from ictourney.tournaments.sweep.situations import is_chosen, situations_of
from ictourney.tournaments.sweep.tables import TABLES, joined_tables


def _plots() -> Sequence[Plot[Record]]:
    from ictourney.tournaments.sweep.plots import PLOTS

    return PLOTS


SWEEP = Job("sweep", TABLES, words.story, _plots)
JOBS = (SWEEP,)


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
    options = with_lists(options)
    with showing_progress(options.get("progress", False)):
        studies = _prepare(scenario, options, points, memo)
    out = options.get("out")
    if out is None:
        return play_job(SWEEP, partial(_record, studies, axes, None, options, memo), options)
    force = options.get("force", False)
    checkpoints = Checkpoints(out, fingerprint(studies), afresh=force)
    play = partial(_record, studies, axes, checkpoints, options, memo)
    try:
        return play_job(SWEEP, play, options | {"force": force or checkpoints.resumes})
    except KeyboardInterrupt as stop:
        if unfinished_sweep(Path(out)):
            stop.add_note(checkpoints.what_was_kept(len(studies)))
        raise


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
    """The findings at each point. Those that an earlier run kept are not played again."""
    found = {}
    if checkpoints:
        checkpoints.start()
        found = checkpoints.finished(len(studies))
    waiting = [index for index in range(len(studies)) if index not in found]
    unplayed = [studies[index] for index in waiting]
    playing = play_studies(unplayed, too_long(studies), options, memo, one_by_one=bool(checkpoints))
    with closing(playing):
        for index, one in zip(waiting, playing, strict=True):
            found[index] = one
            if checkpoints:
                checkpoints.keep(index, found[index])
    findings = [found[index] for index in range(len(studies))]
    if resumed := len(studies) - len(waiting):
        findings[0].reading.insert(0, f"Resumed: {resumed:,} of {len(studies):,} points were already done.")
    return findings


def _record(
    studies: list[Study],
    axes: dict[str, list[Any]],
    checkpoints: Checkpoints | None,
    options: Options,
    memo: Memo,
) -> Record:
    """Play the grid, and advise from its decisions, or from its verdicts if any point made none."""
    found = _play(studies, checkpoints, options, memo)
    points = points_of(labelled(axes))
    tables = joined_tables(points, found)
    reading = list(dict.fromkeys(line for one in found for line in one.reading))
    inputs = {path: digest for study in studies for path, digest in study.inputs.items()}
    decisions = [one.decision for one in found if one.decision]
    if len(decisions) == len(found):
        situations = situations_of(points, decisions)
        advice = advise_over_grid(situations)
        if any(map(is_chosen, axes)):
            mark_chosen(tables[DecisionRow.table], situations)
    else:
        advice = advise_by_verdicts_over_grid(found, min(one.scenario.setups for one in studies))
    return Record(
        command="sweep",
        tables=tables,
        notes=_joined_notes(points, found),
        reading=reading,
        advice=advice,
        provenance=provenance(studies[0]) | {"inputs": inputs},
        varied=labelled(axes),
        glossary=glossary(studies),
        decision_setups=min(one.decision_setups for one in found),
    )


def _joined_notes(points: list[dict[str, Any]], found: list[Findings]) -> list[str]:
    """Each note once. One that does not hold everywhere says where it does."""
    places: dict[str, list[str]] = {}
    for point, findings in zip(points, found, strict=True):
        for note in findings.notes:
            told = _without_call_to_race(note) if "market.rivalry" in point else note
            places.setdefault(told, []).append(point_words(point))
    return [
        note if len(at) >= len(points) else with_context(f"At {listing(at, 3)}", note)
        for note, at in places.items()
    ]


def _without_call_to_race(note: str) -> str:
    """A sweep over the rivalry needs no warning to try the race, but the overlap still explains its gains."""
    if isinstance(note, Note) and note.kind == OVERLAP and not note.figures["is_race"]:
        return f"The {overlap_words(Figure(*note.figures['overlap']))}."
    return note
