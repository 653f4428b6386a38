"""The file `sealed.json`: the rules by which a shop's trial will be scored, fixed before it starts."""

import datetime
import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from ictourney.field.assign.assignment import Assignment, sealed_file
from ictourney.field.orders.doubts import Doubt
from ictourney.field.shop.history import WEEK, Counting
from ictourney.field.shop.quotes import Quotes
from ictourney.support.errors import InputError
from ictourney.support.tables.text import read_file
from ictourney.tournaments.provenance import plain

_FORMAT = 1
DAMAGED = "this is damaged, or belongs to another assignment. Use the folder as assign wrote it."


class Seal(NamedTuple):
    start: datetime.date
    quotes: Quotes
    counting: Counting
    past_doubts: list[str]  # the flags that would have settled them
    past_spending: Mapping[str, float]  # by the customer's id

    @property
    def end(self) -> datetime.date:
        return self.last_day_of(self.quotes.shop.length)

    def last_day_of(self, week: int) -> datetime.date:
        return self.start + datetime.timedelta(days=week * WEEK - 1)

    def has_settled(self, doubt: Doubt) -> bool:
        """What the past orders raised was sealed as it stood."""
        return set(settling_flags(doubt)) <= set(self.past_doubts)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": _FORMAT,
            "start": self.start.isoformat(),
            "end": self.end.isoformat(),
            "trial": plain(self.quotes),
            "cap": self.counting.cap,
            "scale": self.counting.scale,
            "past_doubts": self.past_doubts,
            "past_spending": self.past_spending,
        }


def settling_flags(doubt: Doubt) -> list[str]:
    return [flag.posix for flag in doubt.leave_out or [doubt.keep]]


def open_seal(assignment: object) -> tuple[Seal, str]:
    """From an `Assignment` or its folder. Also the seal's name, for messages."""
    name = str(sealed_file(assignment) or "the assignment")
    try:
        if isinstance(assignment, Assignment):
            return _from_json(assignment.sealed or {}, name), name
        return _from_json(json.loads(read_file(name).text()[0]), name), name
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError):
        raise InputError(f"{name}: {DAMAGED}") from None


def _from_json(data: Mapping[str, Any], name: str) -> Seal:
    if data["format"] > _FORMAT:
        raise InputError(
            f"{name}: this has format {data['format']}, which is newer than the format {_FORMAT} that this "
            "version reads. Upgrade ictourney to open it."
        )
    seal = Seal(
        start=datetime.date.fromisoformat(data["start"]),
        quotes=Quotes.model_validate(data["trial"]),
        counting=Counting(float(data["cap"]), float(data["scale"])),
        past_doubts=list(data["past_doubts"]),
        past_spending={unit: float(spent) for unit, spent in data["past_spending"].items()},
    )
    if data["end"] != seal.end.isoformat():
        raise InputError(f"{name}: {DAMAGED}")
    return seal
