"""Ids that a spreadsheet, R or pandas has damaged. They stay text, unless an option says how to mend them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ictourney.networks.build import Listing
from ictourney.networks.options import ReadOptions
from ictourney.support.arrays import Bools, Ints
from ictourney.support.errors import InputError, counted, listing
from ictourney.support.tables.numbers import GAPS
from ictourney.support.tables.table import Column

_NOT_PLAIN = re.compile(r"^(?:[0-9]+\.0+|[0-9](?:[.,][0-9]+)?[eE]\+[0-9]{1,2}|0[0-9]+)$", re.MULTILINE)
_ROUNDED = re.compile(r"[0-9](?:[.,][0-9]{1,5})?E\+[1-9][0-9]")
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_DATE = re.compile(
    rf"^(?:[0-9]{{1,2}}-{_MONTH}|{_MONTH}-[0-9]{{2}}|[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}} 00:00:00)$",
    re.MULTILINE,
)


def with_sound_ids(found: Listing, options: ReadOptions) -> Listing:
    gaps = sorted((GAPS | {"", "None"}).intersection(found.nodes))
    if "" in gaps or (gaps and options.missing_ids != "keep"):
        is_gap = np.isin(np.arange(len(found.nodes)), list(map(found.nodes.index, gaps)))
        lost = is_gap[found.sources] | is_gap[found.targets]
        count = counted(int(lost.sum()), "edge")
        if "" in gaps and options.missing_ids != "drop":
            raise InputError(
                f"{found.where(int(lost.argmax()))}: an end is missing. Fill it in, or set the missing_ids "
                "option to drop such edges."
            )
        if options.missing_ids == "drop":
            found = _without(found, is_gap, np.flatnonzero(~lost))
            found.notes.append(f"{count} to a missing id dropped")
        else:
            found.warnings.append(
                f"{found.where(int(lost.argmax())) if lost.any() else found.name}: {listing(gaps)} "
                "may mark a missing id, "
                f"but was read as a node with {count}. Set the missing_ids option (--missing-ids) "
                "to drop, or to keep if it is real."
            )
    if options.ids == "whole":
        mended = Column.of([_whole(node) for node in found.nodes])
        found = replace(
            found,
            nodes=mended.values,
            sources=mended.codes[found.sources],
            targets=mended.codes[found.targets],
            attributes={
                key: {_whole(node): value for node, value in own.items()}
                for key, own in found.attributes.items()
            },
        )
    elif options.ids != "text":
        found.warnings += [f"{found.name}: {words}" for words in _signs(found.nodes)]
    return found


def _without(found: Listing, is_gap: Bools, kept: Ints) -> Listing:
    line_of = found.line_of
    numbers = np.cumsum(~is_gap) - 1
    return replace(
        found,
        nodes=[node for node, gap in zip(found.nodes, is_gap, strict=True) if not gap],
        sources=numbers[found.sources[kept]],
        targets=numbers[found.targets[kept]],
        values=None if found.values is None else found.values[kept],
        both_ways=None if found.both_ways is None else found.both_ways[kept],
        line_of=line_of and (lambda edge: line_of(int(kept[edge]))),
    )


def _whole(node: str) -> str:
    if not _NOT_PLAIN.fullmatch(node):
        return node
    number = Decimal(node.replace(",", "."))
    return str(int(number)) if number == int(number) and not _ROUNDED.fullmatch(node) else node


def _signs(nodes: list[str]) -> Iterator[str]:
    joined = "\n".join(["", *nodes])
    keep = "or to text if they are right."
    odd = (
        _NOT_PLAIN.findall(joined) if "." in joined or "+" in joined or re.search(r"\n0[0-9]", joined) else []
    )
    if rounded := list(filter(_ROUNDED.fullmatch, odd)):
        yield (
            f"ids such as {rounded[0]} were rounded by a spreadsheet, which may have merged nodes. "
            "Export them again "
            "as text, or set the ids option to text if they are right."
        )
    known = set(nodes) if odd else set()
    twins = [node for node in odd if _whole(node) != node and _whole(node) in known]
    floats = [node for node in odd if not node.isdecimal() and _whole(node) != node]
    is_mixed = floats and sum(map(str.isdecimal, nodes)) + len(floats) == len(nodes) > len(floats)
    if is_mixed or len(twins) > 1 or set(twins) & set(floats):
        first = (twins or floats)[0]
        yield (
            f"{first} and {_whole(first)} would be different nodes, so some ids look rewritten as numbers. "
            f"Set the ids option (--ids) to whole to mend them, {keep}"
        )
    dates = _DATE.findall(joined) if "-" in joined else []
    if 0 < 2 * len(dates) < len(nodes):
        yield (
            f"ids such as {dates[0]} look turned into dates by a spreadsheet. Export them again as "
            "text, or set the ids option to text."
        )
