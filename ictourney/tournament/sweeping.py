"""`compare` over a grid of settings."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from itertools import islice
from typing import Any, Unpack

from ictourney.analysis.advice import advise_over_grid
from ictourney.contest.options import Options, resolve, several
from ictourney.contest.playing import PlayedSetup, play_setup
from ictourney.contest.setup import Setup
from ictourney.contest.study import Preparer, Study
from ictourney.inputs.errors import InputError, listing
from ictourney.results import folder
from ictourney.results.checkpoints import Checkpoints
from ictourney.results.findings import gather
from ictourney.results.provenance import fingerprint, plain, provenance
from ictourney.results.record import Findings, Record, point_words
from ictourney.runtime.memo import Memo
from ictourney.runtime.progress import showing_progress, track
from ictourney.scenario.load import ScenarioSource
from ictourney.tournament.grid import axes_of, points_of
from ictourney.tournament.result import Result
from ictourney.workers.running import run_tasks


def sweep(
    scenario: ScenarioSource = None, vary: Mapping[str, Any] | None = None, **options: Unpack[Options]
) -> Result:
    """Compare at every combination of the values in `vary`, such as `{"market.gamma": [0, 0.5]}`.

    All points share random numbers. With `out`, each is saved as it ends, and the same call resumes.
    """
    axes = axes_of(vary)
    points, memo = points_of(axes), Memo()
    options["strategies"] = several(options.get("strategies"))  # an iterator would serve one point only
    options["designs"] = several(options.get("designs"))
    with showing_progress(options.get("progress", False)):
        studies = _prepare(scenario, options, points, memo)
        out, checkpoints = options.get("out"), None
        if out is not None:
            checkpoints = Checkpoints(out, fingerprint(studies))
            force = options.get("force", False) or checkpoints.are_ours
            folder.require_writable(out, force)
            checkpoints.start()
        found = _play(studies, checkpoints, options, memo)
    result = Result(_joined(studies, axes, found))
    if out is not None:
        result.save(out, force=True)
    return result


def _prepare(
    scenario: ScenarioSource, options: Options, points: list[dict[str, Any]], memo: Memo
) -> list[Study]:
    """Every point is checked before any is played: first its settings, and then its pools and groups."""
    scenarios = [resolve(scenario, options, point) for point in points]
    preparer = Preparer()
    studies = [preparer.prepare(one, options.get("engine")) for one in scenarios]
    for study, point in track(zip(studies, points, strict=True), "Checking the grid", len(points)):
        study.is_drawn = False
        try:
            Setup(study, 0, memo)
        except InputError as error:
            raise InputError(f"At {point_words(plain(point))}: {error}") from None
    return studies


def _play_task(studies: Sequence[Study], task: tuple[int, int], memo: Memo) -> PlayedSetup:
    return play_setup(studies[task[0]], task[1], memo)


def _play(
    studies: list[Study], checkpoints: Checkpoints | None, options: Options, memo: Memo
) -> list[Findings]:
    found = checkpoints.finished(len(studies)) if checkpoints else {}
    waiting = [index for index in range(len(studies)) if index not in found]
    tasks = [(index, setup) for index in waiting for setup in range(studies[index].scenario.setups)]
    workers, threaded = options.get("workers", 1), all(study.suits_threads for study in studies)
    with closing(
        run_tasks(_play_task, studies, tasks, workers, options.get("scheduler"), memo, threaded)
    ) as playing:
        played = track(playing, "Sweeping", len(tasks))
        for index in waiting:
            found[index] = gather(studies[index], list(islice(played, studies[index].scenario.setups)))
            if checkpoints:
                checkpoints.keep(index, found[index])
    findings = [found[index] for index in range(len(studies))]
    if resumed := len(studies) - len(waiting):
        findings[0].reading.insert(0, f"Resumed: {resumed:,} of {len(studies):,} points were already done.")
    return findings


def _joined(studies: list[Study], axes: dict[str, list[Any]], found: list[Findings]) -> Record:
    points = points_of(plain(axes))
    tables = {
        table: [point | row for point, one in zip(points, found, strict=True) for row in one.tables[table]]
        for table in found[0].tables
    }
    places: dict[str, list[str]] = {}
    for point, one in zip(points, found, strict=True):
        for note in one.notes:
            places.setdefault(note, []).append(point_words(point))
    notes = [
        note if len(at) >= len(points) else f"At {listing(at, 3)}: {note}" for note, at in places.items()
    ]
    reading = list(dict.fromkeys(line for one in found for line in one.reading))
    inputs = {path: digest for study in studies for path, digest in study.inputs.items()}
    advice, origin = advise_over_grid(tables["designs"]), provenance(studies[0]) | {"inputs": inputs}
    return Record("sweep", tables, notes, reading, advice, origin, plain(axes))
