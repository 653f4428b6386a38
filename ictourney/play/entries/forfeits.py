"""Why an entry leaves the league, in words for the student who wrote it. Every reason ends with its cure."""

import re
import traceback
from pathlib import Path
from typing import NamedTuple

from ictourney.model.strategies.choosing import BrokenActionError
from ictourney.support.errors import InputError, PluginError, clipped, suggestion

_LONGEST_ERROR = 240
_CURES: dict[type[BaseException], str] = {
    NameError: "Check the name's spelling, and define or import it before this line.",
    ImportError: "Check the name's spelling, and keep your own modules in the same folder as this file.",
    KeyError: "Look up only keys that are there. Ids are text, such as '7', and differ between networks.",
    IndexError: "Check the list's length first. Positions count from 0, and a list may be empty.",
    ZeroDivisionError: "Do not divide by a number that can be 0.",
    TypeError: "Print the values on this line, to see which is not of the kind that it needs.",
}
_ANY_CURE = "Print the values on this line to see why, and try again with ictourney check."


class Forfeit(NamedTuple):
    reason: str
    file: str | None = None  # within the folder of entries. None stands for the entry's own
    line: int | None = None
    has_no_strategy: bool = False  # which is no fault in a module that another entry imports


class ForfeitError(Exception):
    def __init__(self, forfeit: Forfeit) -> None:
        super().__init__(forfeit.reason)
        self.forfeit = forfeit


LOADING = "while loading"
WAITS_FOR_INPUT = (
    "It waits for someone to type, and nobody can in a league. Remove input() or breakpoint(), and take what "
    "you need from the view."
)
ENDS_PROCESS = "It ended its own process. Return an action from choose, and call no exit function."
CRASHED = (
    "Its process crashed or was killed. That is usually a fault in compiled code, or too much memory. "
    "Use plain Python, and less memory."
)


def too_slow(seconds: float, doing: str) -> str:
    if doing == LOADING:
        return (
            f"It took more than {seconds:g} s {doing}. Delete the lines outside the class that try it out, "
            "or look for a loop that never ends."
        )
    return (
        f"It took more than {seconds:g} s {doing}. Look for a loop that never ends, or do less work, "
        "such as rehearsing fewer actions."
    )


def for_error(error: BaseException, doing: str, folder: Path) -> Forfeit:
    """`doing` says when it happened, such as "in choose". `folder` holds all the entries."""
    if isinstance(error, ForfeitError):
        return error.forfeit
    if isinstance(error, BrokenActionError):
        return Forfeit(f"It broke a rule {doing}: its action {error.fault}", line=error.line)
    while isinstance(error, PluginError) and error.__cause__:
        error = error.__cause__
    if isinstance(error, SyntaxError) and (file := within(folder, error.filename or "")):
        reason = f"Python cannot read this line: {error.msg.rstrip('.?')}. Mend it, or the line before it."
        return Forfeit(reason, file, error.lineno)
    return at_last_line(_reason(error, doing, folder), traceback.extract_tb(error.__traceback__), folder)


def at_last_line(reason: str, frames: traceback.StackSummary, folder: Path) -> Forfeit:
    """The place is that of the innermost frame that a student wrote."""
    for frame in reversed(frames):
        if file := within(folder, frame.filename):
            return Forfeit(reason, file, frame.lineno)
    return Forfeit(reason)


def within(folder: Path, file: str) -> str | None:
    """The file's path from the folder, if it is in there and is no library's."""
    path = Path(file)
    if file.startswith("<") or not path.is_relative_to(folder):  # such as <frozen os>
        return None
    inside = path.relative_to(folder)
    return None if "site-packages" in inside.parts else inside.as_posix()


def _reason(error: BaseException, doing: str, folder: Path) -> str:
    """The error in a student's terms, with its cure, and without the path of our scratch folder."""
    if isinstance(error, SystemExit):
        return ENDS_PROCESS
    if isinstance(error, MemoryError):
        return f"It ran out of memory {doing}. Look for a list that grows without end, or keep less."
    if isinstance(error, ModuleNotFoundError):
        return (
            f'It imports "{clipped(str(error.name))}", which is neither installed here nor handed in. '
            "If it is your own, hand in both files together. Otherwise do without it."
        )
    if isinstance(error, RecursionError):
        return f"A function called itself without end {doing}. Give it a case in which it stops."
    slash = r"[\\/]+"  # an error that quotes a path of Windows doubles each backslash
    scratch = slash.join(map(re.escape, re.split(slash, str(folder))))  # which differs in every run
    scratch += rf"{slash}(_\d+{slash})?"
    words = clipped(re.sub(scratch, "", str(error)), _LONGEST_ERROR).rstrip(".")
    if isinstance(error, InputError):  # ours, which names its own cure
        return f"It was stopped {doing}. {words}."
    what = f"{type(error).__name__} ({words})" if words else type(error).__name__
    return f"It raised {what} {doing}. {_cure(error)}"


def _cure(error: BaseException) -> str:
    if isinstance(error, AttributeError) and error.name:
        if error.obj is None:
            return "The value before the dot is None. Look for a function that returns nothing."
        return suggestion(error.name, (name for name in dir(error.obj) if not name.startswith("_")))
    if type(error).__module__.startswith("networkx"):
        return "Ids are text: write view.graph['7'], and not view.graph[7]. They differ between networks."
    return next((cure for kind, cure in _CURES.items() if isinstance(error, kind)), _ANY_CURE)
