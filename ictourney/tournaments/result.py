"""What a simulated job gives in Python, and opening one that was saved."""

import functools
import importlib
import json
import os
import pkgutil
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ictourney import tournaments
from ictourney.report.job import Job, Report, produce
from ictourney.report.storage.folder import FORMAT, PAGE, RESULT
from ictourney.report.storage.writing import UNFINISHED
from ictourney.stats.rows import TypedRow
from ictourney.support.errors import InputError
from ictourney.support.progress import showing_progress
from ictourney.support.tables.text import read_file
from ictourney.tournaments.compare.payoffs import Payoffs, payoffs_of
from ictourney.tournaments.record import Record

if TYPE_CHECKING:
    import pandas as pd

    from ictourney.play.options import Options

_FindJob = Callable[[Mapping[str, Any]], Job[Record] | None]  # from a saved result's scenario


class Result(Report):
    """What a job found. Print it to read the advice.

    Each table is a DataFrame under its own name, such as `decision`, `win_rates` or `standings`. One that
    only other jobs have is empty.

    >>> result = ictourney.compare("paper-3g")
    >>> result.designs.set_index("design").verdict.to_dict()
    {'two-group': 'no-gain-found', 'single-test-set': 'gameable'}
    """

    def __init__(self, job: Job[Record], record: Record) -> None:
        self._job = job
        self._record = record

    @property
    def notes(self) -> list[str]:
        """What was assumed, and the warnings."""
        return list(self._record.notes)

    @property
    def recommendation(self) -> str:
        """The advice, in words. It starts with the `headline`."""
        return self._record.advice.words

    @property
    def headline(self) -> str:
        """What to do, and why."""
        return self._record.advice.headline

    @property
    def recommended(self) -> str | None:
        """The design that the advice names, if it names one. For an appraisal it is the `option`."""
        return self._record.advice.design

    def payoffs(self, design: str | None = None, setup: int | None = None, distinct: bool = False) -> Payoffs:
        """A design's win rates as a game, with `agents`, `strategies`, `win_rates` and `save(path)`.

        By default it is the first design, as a mean over the markets. `setup` picks one market.
        `distinct` merges strategies that always chose alike into the first of them.

        >>> payoffs = ictourney.run("paper-3g").payoffs(distinct=True)
        >>> [len(own) for own in payoffs.strategies], payoffs.win_rates.shape
        ([2, 2], (2, 2, 2))
        """
        return payoffs_of(self._record, design, setup, distinct)

    def __getattr__(self, name: str) -> "pd.DataFrame":
        """A table. It is made on first use, and then kept."""
        import pandas as pd  # slow to import, and the command line never needs it

        kind = None if name.startswith("_") else self._kind_of(name)
        if kind is None:
            raise AttributeError(f"'Result' object has no attribute {name!r}", name=name, obj=self)
        rows = self._record.tables.get(name)
        frame = pd.DataFrame(rows, columns=kind.columns_in(rows or [], self._record.varied))
        # A figure that is undefined in every row is still a column of numbers.
        undefined = [column for column in frame if rows and frame[column].isna().all()]
        frame = frame.astype(dict.fromkeys(undefined, float))
        setattr(self, name, frame)
        return frame

    def __dir__(self) -> list[str]:
        return list({*super().__dir__(), *_tables()})

    def _kind_of(self, table: str) -> type[TypedRow] | None:
        """Other jobs are imported only for a table that this one lacks."""
        own = {kind.table: kind for kind in self._job.tables}
        return own.get(table) or _tables().get(table)

    @property
    def _found(self) -> Record:
        return self._record

    def _found_in(self, directory: Path) -> Record:
        return replace(self._record, saved_in=directory)

    def _json(self, is_saved: bool) -> dict[str, Any]:
        return self._record.to_json(is_saved)


def play_job(
    job: Job[Record], play: Callable[[], Record], options: "Options", unused: Collection[str] = ()
) -> Result:
    """Play a job, with the options' progress bars and folder. `produce` explains `unused`."""

    def work() -> Result:
        with showing_progress(options.get("progress", False)):
            return Result(job, play())

    return produce(job, work, options.get("out"), options.get("force", False), unused)


def open_result(directory: str | os.PathLike[str], further: _FindJob) -> Result:
    """`further` gives the job if it belongs to a later room, and otherwise None."""
    path = Path(directory) / RESULT if Path(directory).is_dir() else Path(directory)
    if not path.exists() and (path.parent / UNFINISHED).exists():
        raise InputError(f"{path.parent}: a job was stopped while it saved here. Run that job again.")
    text = read_file(path).text()[0]
    try:
        return _opened(json.loads(text), path, further)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path}: this is not a whole ictourney result ({type(error).__name__}: {error}). "
            "Give a folder that --out wrote, or run the job again with --force."
        ) from None


def _opened(data: dict[str, Any], path: Path, further: _FindJob) -> Result:
    """A saved result, with the job that tells it. Its format must not be newer than ours."""
    if data["format"] > FORMAT:
        raise InputError(
            f"{path}: this result has format {data['format']}, which is newer than the format {FORMAT} "
            "that this version reads. Upgrade ictourney to open it."
        )
    job = further(data.get("scenario", {})) or _jobs().get(data["command"])
    if job is None:
        raise InputError(
            f"{path}: {data['command']} wrote this, and its page is final. Open {PAGE} beside it."
        )
    record = Record.from_json(data, job.tables)
    # Any damage should show now, and not when a table is first used.
    for kind in job.tables:
        record.rows(kind)
    job.story(record)
    return Result(job, record)


@functools.cache
def _jobs() -> dict[str, Job[Record]]:
    """By command, all that give a `Result`. Each folder's `api.py` lists its own in `JOBS`."""
    folders = [one.name for one in pkgutil.iter_modules(tournaments.__path__) if one.ispkg]
    modules = [importlib.import_module(f"{tournaments.__name__}.{name}.api") for name in folders]
    return {job.command: job for module in modules for job in getattr(module, "JOBS", ())}


@functools.cache
def _tables() -> dict[str, type[TypedRow]]:
    return {kind.table: kind for job in _jobs().values() for kind in job.tables}
