"""The error for a mistake in the input, and helpers for wording it."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any


class InputError(ValueError):
    """A mistake that the user can mend. The message names the file, the place and the cure.

    >>> try:
    ...     ictourney.compare(round=500)
    ... except ictourney.InputError as error:
    ...     print(error)
    round is not an option. Did you mean rounds?
    """


class PluginError(InputError):
    """A fault in a user's code, already traced to its plug-in."""


class RaggedError(InputError):
    """A row is longer or shorter than the rest of its table."""


class NoNetworkError(InputError):
    """A plug-in that needs a network met a market without one."""


class WorkerError(RuntimeError):
    """The processes of `workers=` or `scheduler=` could not start, or died. The message says which.

    >>> try:
    ...     result = ictourney.run("paper-3g", workers=1)
    ... except ictourney.WorkerError:
    ...     result = ictourney.run("paper-3g")  # the same tables, in this process
    >>> len(result.designs)
    1
    """


def listing(names: Iterable[object], most: int = 12) -> str:
    shown = [clipped(str(name)) for name in names]
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def joined(names: Sequence[str], most: int = 12) -> str:
    """As a sentence lists them: a, b and c."""
    if not 1 < len(names) <= most:
        return listing(names, most)
    return f"{listing(names[:-1], most)} and {clipped(names[-1])}"


def clipped(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def suggestion(word: str, choices: Iterable[str], prefix: str = "") -> str:
    """A sentence with the nearest choice or, failing that, all of them."""
    choices = list(choices)
    nearest = difflib.get_close_matches(word, choices, n=1)
    if nearest:
        return f"Did you mean {prefix}{nearest[0]}?"
    return f"Choose from: {listing(choices, 24)}." if choices else "There are none to choose from."


def require_known(given: Iterable[str], known: Collection[str], what: str = "an option") -> None:
    for keyword in sorted(set(given) - set(known)):
        raise InputError(f"{keyword} is not {what}. {suggestion(keyword, known)}")


def require_choice(option: str, value: object, choices: Collection[str]) -> None:
    if value not in list(choices):
        raise InputError(f'{option} cannot be "{value}". {suggestion(str(value), choices)}')


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def several(given: Any) -> list[Any]:
    """An option that takes a list may be given one thing, or nothing."""
    if given is None:
        return []
    is_one_thing = isinstance(given, str | Mapping) or not isinstance(given, Iterable)
    return [given] if is_one_thing else list(given)


def cure_for_quotes(refused: object) -> str:
    """Empty, unless the value is text that would be a number, true or false without its quotes."""
    if isinstance(refused, str) and re.fullmatch(r"[-+]?\d[\d_]*(\.\d+)?([eE][-+]?\d+)?|true|false", refused):
        return f"Drop the quotes, which make it text, and write {refused}"
    return ""
