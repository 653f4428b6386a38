"""The points of a sweep."""

import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import product
from numbers import Number
from typing import Any

import numpy as np

from ictourney.model.scenario.overrides import parse_value
from ictourney.support import limits
from ictourney.support.errors import InputError
from ictourney.tournaments.provenance import plain

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*"


def axes_of(vary: Mapping[str, Any] | None) -> dict[str, list[Any]]:
    if not vary or not isinstance(vary, Mapping):
        raise InputError("A sweep needs a key to vary, as in --vary market.gamma=0:1:0.25.")
    axes = {key: _values(key, values) for key, values in vary.items()}
    limits.require_at_most(math.prod(map(len, axes.values())), limits.MOST_GRID_POINTS, "points", "The sweep")
    return axes


def labelled(axes: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """With each value as the tables hold it."""
    return {key: _labels(values) for key, values in axes.items()}


def points_of(axes: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def point_words(point: dict[str, Any]) -> str:
    """A point of a sweep as text, such as "market.gamma=0.5 rounds=100"."""
    return " ".join(f"{key}={value}" for key, value in point.items())


def _values(key: str, given: Any) -> list[Any]:
    given = _parse(key, given) if isinstance(given, str) else given
    values = list(given) if isinstance(given, Iterable) else [given]
    shown = list(map(repr, _labels(values)))
    if not values or len(set(shown)) < len(shown):
        raise InputError(
            f"{key}: the values to try must be one or more, and all differently written. Mend the list."
        )
    return values


def _labels(values: list[Any]) -> list[Any]:
    """Objects are only named, so different ones that have the same name are numbered too."""
    labels = [plain(value) for value in values]
    times = Counter(map(repr, labels))
    numbers: dict[int, int] = {}  # by the object's id
    for place, (value, label) in enumerate(zip(values, labels, strict=True)):
        if times[repr(label)] > 1 and _holds_an_object(value):
            labels[place] = f"{label} #{numbers.setdefault(id(value), place + 1)}"
    return labels


def _holds_an_object(value: object) -> bool:
    if isinstance(value, dict | list | tuple):
        return any(map(_holds_an_object, value.values() if isinstance(value, dict) else value))
    return not isinstance(value, str | Number | np.generic | os.PathLike | None)


def _parse(key: str, text: str) -> list[Any]:
    """`A:B:STEP` with both ends, or `A,B,C`."""
    if span := re.fullmatch(f"{_NUMBER}:{_NUMBER}:{_NUMBER}", text):
        start, stop, step = map(Decimal, span.groups())  # so that 0.1 + 0.2 is 0.3
        if step == 0 or (stop - start) / step < 0:
            raise InputError(
                f"{key}={text}: steps of {step} never get from {start} to {stop}. Change the step."
            )
        steps = math.ceil((stop - start) / step)
        limits.require_at_most(steps + 1, limits.MOST_GRID_POINTS, "points", f"{key}={text}")
        numbers = [*(start + index * step for index in range(steps)), stop]
        is_whole = all(re.fullmatch(r"[-+]?\d+", part) for part in span.groups())
        return [int(number) if is_whole else float(number) for number in numbers]
    if re.match(f"{_NUMBER}:", text):
        raise InputError(f"{key}={text} is not a range. Write A:B:STEP, as in 0:1:0.25, or a list A,B,C.")
    listed = parse_value(f"[{text}]")
    return listed if isinstance(listed, list) else [parse_value(part.strip()) for part in text.split(",")]
