"""A word or number that stands for nobody, such as the referrer "direct", and so seems to know everybody."""

import re
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from ictourney.networks.build import Listing
from ictourney.support.errors import clipped, counted
from ictourney.support.shell import for_shell

WORDS_FOR_NOBODY = re.compile(
    r"\W*(direct|organic|none|null|nil|nan|n/?a|unknown|undefined|not[ _]?(set|given|provided)|no|nobody|"
    r"no[ _]?(one|referr(er|al))|missing|blank|empty|other|self|anonymous|guest|system|website)?\W*",
    re.IGNORECASE,
)
_NUMBERS = re.compile(r"-1|0+|-?9{2,}")
_MOST_SUSPECTS = 4  # a file may have several placeholders
_FEWEST_EDGES = 3
_FAR_MORE = 3  # times the edges of the best-connected person, for an id that could be a person's


def on_placeholders(found: Listing) -> Iterator[str]:
    """Warnings. Only an id with more edges than any person can do much harm, so only those are suspected."""
    size = len(found.nodes)
    as_source = np.bincount(found.sources, minlength=size)
    as_target = np.bincount(found.targets, minlength=size)
    edges = as_source + as_target
    hubs = np.argsort(-edges, kind="stable")[: _MOST_SUSPECTS + 1].tolist()
    suspects = list(takewhile(lambda hub: _may_be_nobody(found.nodes[hub], found.nodes), hubs))
    of_a_person = max((edges[hub] for hub in hubs[len(suspects) :]), default=0)

    for hub in suspects:
        node = found.nodes[hub]
        # Real hubs are often numbered 0, or have odd names. But they tell and are told, or else know all.
        stands_out = (
            edges[hub] >= _FAR_MORE * of_a_person
            and not (as_source[hub] and as_target[hub])
            and len(found.sources) / 10 <= edges[hub] < 0.9 * (size - 1)
        )
        if edges[hub] >= _FEWEST_EDGES and (WORDS_FOR_NOBODY.fullmatch(node) or stands_out):
            yield (
                f'{found.name}: "{clipped(node)}" may stand for nobody, but was read as a person with '
                f"{counted(int(edges[hub]), 'edge')}, which no other person passes. To leave it out, pass "
                f"--leave-out {for_shell([node])}. If it is a person, set the missing_ids option to keep."
            )


def _may_be_nobody(node: str, nodes: list[str]) -> bool:
    """It is a known word or number, or it lacks the digit or @ that nearly all ids have."""
    if WORDS_FOR_NOBODY.fullmatch(node) or _NUMBERS.fullmatch(node):
        return True
    sample = nodes[:: 1 + len(nodes) // 1000]
    for mark in (re.compile(r"\d"), re.compile("@")):
        if not mark.search(node) and sum(map(bool, map(mark.search, sample))) >= 0.9 * len(sample):
            return True
    return False
