"""The names under which entries are listed."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ictourney.play.entries.roster import Candidate

# Commas join names into lists. The rest cannot stand in the name of a log file on every system.
_NOT_ALLOWED = re.compile(r'[,/\\:*?"<>|\x00-\x1f\x7f-\x9f\ud800-\udfff]')
_LONGEST = 60


def give_names(candidates: Sequence[Candidate], taken: Iterable[str]) -> None:
    """Those that are still in choose first, so that their names are the same without the others."""
    used = {name.casefold() for name in taken}
    for candidate in sorted(candidates, key=_claim):
        allowed = _allowed(candidate.entry.wanted_name)
        candidate.name = allowed
        number = 1
        while candidate.name.casefold() in used:
            number += 1
            candidate.name = f"{allowed}-{number}"
        used.add(candidate.name.casefold())


def on_changed_names(candidates: Sequence[Candidate]) -> Iterator[str]:
    for candidate in candidates:
        wanted = candidate.entry.wanted_name
        if candidate.name != wanted:
            why = (
                "is taken"
                if _allowed(wanted) == wanted
                else "is too long, or has a character that is not allowed"
            )
            yield f"{candidate.entry.path.name} is listed as {candidate.name}, since its own name {why}."


def _allowed(name: str) -> str:
    return _NOT_ALLOWED.sub("-", name)[:_LONGEST].strip() or "entry"


def _claim(candidate: Candidate) -> tuple[bool, bool]:
    """Among equals, a name that needs no change comes first."""
    wanted = candidate.entry.wanted_name
    return candidate.forfeit is not None, _allowed(wanted) != wanted
