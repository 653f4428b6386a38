"""Colours that mean the same in every plot and in the app. Markers repeat each distinction.

The designs take Okabe and Ito's palette, which colour-blind readers can tell apart. Vendors and strategies
take other colours, so that none of them is mistaken for a design.
"""

import zlib
from collections.abc import Iterable
from typing import Any

Look = dict[str, Any]  # keywords for matplotlib's `plot`

GREY = "#666666"
LOTS = "drawing-lots"
OTHER_COLOURS = ("#7B3294", "#1B7837", "#B8860B", "#882255", "#44AA99", "#222222", "#AA7777")

_MARKERS = "osD^vPX*"
_BUILT_IN = {
    "single-test-set": ("#D55E00", "o"),
    "two-group": ("#0072B2", "s"),
    "unit-split": ("#009E73", "D"),
    "cluster": ("#CC79A7", "^"),
    LOTS: ("#888888", "x"),
}
_SPARE = (
    ("#E69F00", "v"),
    ("#56B4E9", "P"),
    ("#000000", "X"),
    ("#332288", "<"),
    ("#999933", ">"),
    ("#661100", "p"),
)


def design_looks(names: Iterable[str]) -> dict[str, Look]:
    """Each follows from the design's name alone, unless two of the user's own would share one."""
    looks = {}
    taken: set[int] = set()
    for name in sorted(set(names)):
        if name in _BUILT_IN:
            looks[name] = _look(*_BUILT_IN[name])
            continue
        place = zlib.crc32(name.encode("utf-8", "replace")) % len(_SPARE)
        while place in taken and len(taken) < len(_SPARE):
            place = (place + 1) % len(_SPARE)
        taken.add(place)
        looks[name] = _look(*_SPARE[place])
    return looks


def colour(index: int) -> str:
    """For the vendor, group or strategy at this place."""
    return OTHER_COLOURS[index % len(OTHER_COLOURS)]


def series(index: int) -> Look:
    return _look(colour(index), _MARKERS[index % len(_MARKERS)])


def _look(tint: str, marker: str) -> Look:
    return {"color": tint, "marker": marker, "markersize": 4}
