"""Ids that are damaged, or stand for nobody. They stay, unless an option says how to mend them."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

import numpy as np

from ictourney.networks.build import Listing
from ictourney.networks.formats.placeholders import on_placeholders
from ictourney.networks.options import ReadOptions
from ictourney.support.arrays import Bools, Ints
from ictourney.support.errors import InputError, clipped, counted, listing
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
    found = _with_gaps_settled(found, options)
    if options.ids in _MENDS:
        found = _renamed(found, _MENDS[options.ids])
    if options.ids != "text":
        _require_whole_ids(found)
        found.warnings += [f"{found.name}: {words}" for words in _signs(found.nodes)]
    if options.leave_out:
        found = _with_ids_left_out(found, options.leave_out)
    if options.missing_ids != "keep":
        found.warnings += on_placeholders(found)
    return found


def _with_gaps_settled(found: Listing, options: ReadOptions) -> Listing:
    """An empty end is refused, and one such as NA gets a warning, unless an option says what to do."""
    gaps = sorted((GAPS | {"", "None"}).intersection(found.nodes).difference(options.leave_out or ()))
    if "" not in gaps and (not gaps or options.missing_ids == "keep"):
        return found
    is_gap, is_lost = _marked(found, gaps)
    count = counted(int(is_lost.sum()), "edge")
    if options.missing_ids == "drop":
        found.notes.append(f"{count} to a missing id dropped")
        return _without(found, is_gap, np.flatnonzero(~is_lost))
    where = found.where(int(is_lost.argmax())) if is_lost.any() else found.name
    if "" in gaps:
        raise InputError(
            f"{where}: an end is missing. Fill it in, or set the missing_ids option to drop such edges."
        )
    found.warnings.append(
        f"{where}: {listing(gaps)} may mark a missing id, but was read as a node with {count}. Set the "
        "missing_ids option (--missing-ids) to drop, or to keep if it is real."
    )
    return found


def _with_ids_left_out(found: Listing, ids: Sequence[str]) -> Listing:
    for stray in sorted(set(ids).difference(found.nodes)):
        raise InputError(f'{found.name}: there is no id "{clipped(stray)}" to leave out. Check its spelling.')
    is_left_out, is_lost = _marked(found, ids)
    found.notes.append(f"{listing(ids)} left out, with {counted(int(is_lost.sum()), 'edge')}")
    return _without(found, is_left_out, np.flatnonzero(~is_lost))


def _marked(found: Listing, ids: Sequence[str]) -> tuple[Bools, Bools]:
    """Which nodes have these ids, and which edges touch them."""
    is_marked = np.isin(np.arange(len(found.nodes)), list(map(found.nodes.index, ids)))
    return is_marked, is_marked[found.sources] | is_marked[found.targets]


def _renamed(found: Listing, mend: Callable[[str], str]) -> Listing:
    """Ids that become equal are one node."""
    mended = Column.of(list(map(mend, found.nodes)))
    return replace(
        found,
        nodes=mended.values,
        sources=mended.codes[found.sources],
        targets=mended.codes[found.targets],
        attributes={
            key: {mend(node): value for node, value in own.items()} for key, own in found.attributes.items()
        },
    )


def _require_whole_ids(found: Listing) -> None:
    """networkx writes a node such as (0, 1) as it is, though a space or a comma also parts its cells."""
    if not re.search(r"[(\[]", "".join(found.nodes)):
        return
    opened = [node for node in found.nodes if node[:1] in "([" and not re.search(r"[)\]]", node)]
    closed = [node for node in found.nodes if node[-1:] in ")]" and not re.search(r"[(\[]", node)]
    if opened and closed:
        raise InputError(
            f'{found.name}: ids that hold a space or a comma were cut in two, as "{clipped(opened[0])}" and '
            f'"{clipped(closed[0])}" show. Write the file again with a tab between its cells, or as GraphML. '
            "If those ids are right, pass --ids text."
        )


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


_MENDS: dict[str | None, Callable[[str], str]] = {"whole": _whole, "lower": str.lower}


def _signs(nodes: list[str]) -> Iterator[str]:
    """A clause for each sign that a spreadsheet or an export has changed these ids."""
    joined = "\n".join(["", *nodes])
    keep = "or to text if they are right."
    may_be_odd = "." in joined or "+" in joined or re.search(r"\n0[0-9]", joined)  # a quicker look
    odd = _NOT_PLAIN.findall(joined) if may_be_odd else []
    if rounded := list(filter(_ROUNDED.fullmatch, odd)):
        yield (
            f"ids such as {rounded[0]} were rounded by a spreadsheet, which may have merged nodes. Export "
            "them again as text, or set the ids option to text if they are right."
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
    if joined != joined.lower() and (extra := len(nodes) - len(set(map(str.lower, nodes)))):
        first, second = next(pair for pair in pairwise(sorted(nodes, key=str.lower)) if _are_alike(*pair))
        yield (
            f"ids such as {clipped(first)} and {clipped(second)} differ only in letter case, so there may be "
            f"{counted(extra, 'person', 'people')} too many. Pass --ids lower to merge them, or set the ids "
            "option to text if they are right."
        )
    dates = _DATE.findall(joined) if "-" in joined else []
    if 0 < 2 * len(dates) < len(nodes):
        yield (
            f"ids such as {dates[0]} look turned into dates by a spreadsheet. Export them again as "
            "text, or set the ids option to text."
        )


def _are_alike(first: str, second: str) -> bool:
    return first.lower() == second.lower()
