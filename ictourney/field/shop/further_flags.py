"""The flags that `score` still takes once a trial is sealed: only those that settle a new doubt."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

from ictourney.field.score.api import Scored
from ictourney.field.score.request import Request
from ictourney.support.errors import InputError, listing, several

# These only say how the new export is written, which may differ from the old one.
_OF_THE_FILE = ("encoding", "delimiter", "comments", "header", "sheet", "dates", "decimal")
_NO_RULES = ("data", "assignment", "final", "out", "force", *_OF_THE_FILE)
_SETTLING = ("order", "where", "refund", "as_is")


class Further(NamedTuple):
    option: str
    value: str

    @property
    def flag(self) -> str:
        return shlex.join([f"--{self.option.replace('_', '-')}", self.value])

    def added_to(self, request: Request) -> Request:
        earlier = getattr(request, self.option)
        changed: Any = {self.option: self.value if self.option == "order" else [*earlier, self.value]}
        return replace(request, **changed)


def how_it_is_written(given: Request) -> dict[str, Any]:
    values = {option: getattr(given, option) for option in _OF_THE_FILE}
    return {option: value for option, value in values.items() if value is not None}


def further_flags(given: Request, sealed: Mapping[str, Any]) -> list[Further]:
    """All that were given beyond the `sealed` options. One that cannot settle a doubt is refused."""
    flags = []
    for option in fields(given):
        value = getattr(given, option.name)
        if option.name not in _NO_RULES and value is not None:
            usual = several(sealed.get(option.name, option.default))
            flags += [Further(option.name, str(one)) for one in several(value) if one not in usual]
    for one in flags:
        if one.option not in _SETTLING:
            raise _refusal(one, [])
    return flags


def scored_with(flags: Sequence[Further], request: Request, score: Callable[[Request], Scored]) -> Scored:
    """Each flag must be one that the answer offers, perhaps only once the others are there."""
    found = score(request)
    waiting = list(flags)
    while waiting:
        offered = list(found.card.flags)
        for doubt in found.doubts:
            offered += [flag.posix for answer in doubt.answers for flag in answer.flags]
            offered.append(doubt.keep.posix)
        taken = [one for one in waiting if one.flag.casefold() in map(str.casefold, offered)]
        if not taken:
            raise _refusal(waiting[0], offered)
        for one in taken:
            request = one.added_to(request)
        waiting = [one for one in waiting if one not in taken]
        found = score(request)
    return found


def _refusal(refused: Further, offered: Sequence[str]) -> InputError:
    others = f" These would settle a new doubt: {listing(dict.fromkeys(offered))}." * bool(offered)
    return InputError(
        f"{refused.flag} would change a rule that was sealed before the trial. Leave it out.{others}"
    )
