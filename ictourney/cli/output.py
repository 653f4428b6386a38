"""Results go to standard output, and everything else to standard error."""

import json
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from typing import TYPE_CHECKING, Any

from ictourney.support.notes import Caution, warnings_among

if TYPE_CHECKING:
    from ictourney.report.blocks import Block


def say(message: str) -> None:
    from ictourney.report.escaping import printable

    line = printable(message)
    if sys.stderr.isatty():  # a log keeps each message on one line
        line = textwrap.fill(
            line, shutil.get_terminal_size().columns, break_long_words=False, break_on_hyphens=False
        )
        if isinstance(message, Caution) and "NO_COLOR" not in os.environ:
            line = f"\x1b[1;33m{line}\x1b[0m"
    with suppress(OSError):  # there is nowhere left to say so
        print(line, file=sys.stderr, flush=True)


def say_saved(out: str | None) -> None:
    if out is not None:
        say(f"Saved in {out}.")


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


def emit(as_json: bool, data: dict[str, Any], blocks: Sequence["Block"], said: Iterable[str] = ()) -> None:
    """The warnings among `said` go to standard error, and into the JSON."""
    warnings = warnings_among(said)
    for warning in warnings:
        say(Caution.of(warning))
    try:
        if as_json:
            print(json.dumps({"format": 1, "warnings": warnings, **data}, allow_nan=False))
        else:
            from ictourney.report.terminal import show

            show(blocks)
    except KeyboardInterrupt as stop:  # as when a pager holds the output up
        stop.add_note("The job had ended, and any files that it writes were saved.")
        raise
