"""Results go to standard output, and everything else to standard error."""

import json
import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import TYPE_CHECKING, Any

from ictourney.support.notes import Caution, warnings_among

if TYPE_CHECKING:
    from ictourney.report.blocks import Block
    from ictourney.report.job import Report

# A sweep over networks has two for each, and the JSON result holds them all.
_MOST_READING_LINES = 24


def say(message: str) -> None:
    """Write one line to standard error. A terminal gets it wrapped, and in colour if it is a warning."""
    from ictourney.report.escaping import printable

    line = printable(message)
    if sys.stderr.isatty():  # a log keeps each message on one line
        line = textwrap.fill(
            line, shutil.get_terminal_size().columns, break_long_words=False, break_on_hyphens=False
        )
    with suppress(OSError):  # there is nowhere left to say so
        if isinstance(message, Caution) and sys.stderr.isatty() and "NO_COLOR" not in os.environ:
            from rich.console import Console  # which knows how to colour an old console

            Console(stderr=True).out(line, style="bold yellow", highlight=False)
        else:
            print(line, file=sys.stderr, flush=True)


@contextmanager
def working() -> Iterator[None]:
    """Show progress, and keep what plug-ins, workers and C libraries print out of standard output."""
    from ictourney.support.progress import showing_progress

    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr), showing_progress():
            yield
    finally:
        sys.stdout.flush()
        _flush_c_streams()
        os.dup2(saved, 1)
        os.close(saved)


def _flush_c_streams() -> None:
    import ctypes

    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)


def answer(job: Callable[[], object], as_json: bool, out: str | None) -> None:
    """Run a job that gives a report. That is printed as soon as it is found, and only then saved."""
    from ictourney.report.job import shown_first

    with ExitStack() as work:
        work.enter_context(working())

        def show(report: "Report") -> None:
            work.close()
            present(report, as_json)

        with shown_first(show):
            job()
    if out is not None:
        say(f"Saved in {out}.")


def present(report: "Report", as_json: bool) -> None:
    """The answer goes to standard output, and what was read on the way to standard error."""
    from ictourney.report.blocks import Paragraph
    from ictourney.report.job import story_of

    story = story_of(report)
    blocks = story.for_terminal()
    aside = [
        line
        for place, line in enumerate(story.reading)
        if place < _MOST_READING_LINES or isinstance(line, Caution)
    ]
    if as_json:  # nobody then sees the blocks
        aside += [block.text for block in blocks if isinstance(block, Paragraph) and block.style == "warning"]
    for line in dict.fromkeys(aside):
        say(line)
    emit(as_json, report.to_dict() if as_json else {}, blocks)


def emit(as_json: bool, data: dict[str, Any], blocks: Sequence["Block"], said: Iterable[str] = ()) -> None:
    """The warnings among `said` go to standard error, and into the JSON."""
    warnings = warnings_among(said)
    for warning in warnings:
        say(Caution.of(warning))
    try:
        if as_json:
            print(json.dumps({"format": 1, "warnings": warnings, **data}, allow_nan=False), flush=True)
        else:
            from ictourney.report.terminal import show

            show(blocks)
    except KeyboardInterrupt as stop:  # as when a pager holds the output up
        stop.add_note("The job had ended, and any files that it writes were saved.")
        raise
