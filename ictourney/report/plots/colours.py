"""Colours that mean the same in every plot and in the app. Markers repeat each distinction.

The designs take Okabe and Ito's palette, which colour-blind readers can tell apart. Vendors and strategies
take other colours, so that none of them is mistaken for a design.
"""

import zlib
from collections.abc import Iterable
from typing import Any

from ictourney.model.designs.base import built_in_designs
from ictourney.stats.decision import DRAWING_LOTS

Look = dict[str, Any]  # keywords for matplotlib's `plot`

GREY = "#666666"
OTHER_COLOURS = ("#7B3294", "#1B7837", "#B8860B", "#882255", "#44AA99", "#222222", "#AA7777")

_MARKERS = "osD^vPX*"
_LOOK_OF_LOTS = ("#888888", "x")
_SPARE = (
    ("#E69F00", "v"),
    ("#56B4E9", "P"),
    ("#000000", "X"),
    ("#332288", "<"),
    ("#999933", ">"),
    ("#661100", "p"),
)


def design_looks(names: Iterable[str]) -> dict[str, Look]:
    """Each follows from the design's name alone, unless two would share a spare one."""
    stated = {name: design.look for name, design in built_in_designs().items()} | {
        DRAWING_LOTS: _LOOK_OF_LOTS
    }
    looks = {}
    taken: set[int] = set()
    for name in sorted(set(names)):
        if look := stated.get(name):
            looks[name] = _look(*look)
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
