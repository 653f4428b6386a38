"""Turning an exception in a user's code into one message that points at their line."""

import os
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ictourney.inputs.errors import InputError, PluginError, clipped

_LIBRARIES = (
    f"{Path(__file__).parents[1]}{os.sep}",
    *map(sysconfig.get_path, ("stdlib", "purelib")),
    "<frozen",
)


@contextmanager
def blamed_on(culprit: str, file: str | None = None) -> Iterator[None]:
    try:
        yield
    except PluginError:
        raise
    except (Exception, SystemExit) as error:
        what = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise PluginError(f"{culprit} raised an error{_place(error, file)}. {clipped(what, 600)}") from error


def _place(error: BaseException, file: str | None) -> str:
    if isinstance(error, SyntaxError) and error.filename == file:
        return f" at {file}, line {error.lineno}"
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename == file]
    own = own or [frame for frame in frames if not frame.filename.startswith(_LIBRARIES)]
    return f" at {own[-1].filename}, line {own[-1].lineno}" if own else ""
