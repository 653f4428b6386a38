"""Whether two columns that nobody named are really the ends of edges."""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ictourney.networks.formats import headings
from ictourney.support.errors import InputError
from ictourney.support.tables.numbers import looks_numeric
from ictourney.support.tables.table import Column, Table, simplified

_MOST_COLUMNS = 8
_THINGS = re.compile(
    "(item|product|sku|movie|film|book|isbn|song|track|artist|album|game|event|group|club|paper|article|page|post|video|"
    "tag|hashtag|business|store|shop|course|project|repo|company|board|place|venue|order)s?(id|no|name|title)?"
)
_DESCRIPTIONS = re.compile(rf"{headings.LABEL.pattern}|name|title|age|sex|gender|type|email")
_NAME_THEM = "name them with the source_column and target_column options"


def doubts(table: Table, ends: tuple[int, int], sources: Column, targets: Column) -> Iterator[str]:
    """At most one warning. Where the two columns are plainly not the ends, it refuses."""
    shared = _overlap(sources, targets)
    columns = dict(zip(ends, (sources, targets), strict=True))  # by their places
    if table.header is None and table.width > 2 and (shared < 0.5 or len(sources.values) == len(table)):
        for place in range(min(table.width, _MOST_COLUMNS)):
            if place not in ends and _may_hold_ids(table, place):
                (columns[place],) = table.columns(place)
    later = [column for place, column in columns.items() if place not in ends]

    if warning := _on_a_likelier_pair(table, columns, shared):
        yield warning
    elif any(_holds_more_friends(table, sources, targets, column) for column in later):
        yield (
            f"{table.name}: only two columns were read, but later ones seem to hold ids too. If each line is "
            "a node and its friends, set the format option to adjacency-list. If the two are right, "
            f"{_NAME_THEM}."
        )
    else:
        words = [simplified(table.header[end]) for end in ends] if table.header else ["", ""]
        yield from _on_other_tables(table, words, sources, targets, shared)


def _on_a_likelier_pair(table: Table, columns: dict[int, Column], shared: float) -> str | None:
    """The ends of edges have many ids in common. `shared` is the overlap of the two that were taken."""
    pairs = combinations(sorted(columns), 2)
    overlaps = {(first, second): _overlap(columns[first], columns[second]) for first, second in pairs}
    first, second = max(overlaps, key=overlaps.__getitem__)
    most = overlaps[first, second]
    have_next_to_none = shared <= 0.05
    if not ((have_next_to_none and most >= 0.3) or (len(table) >= 10 and most >= 2 * shared + 0.2)):
        return None
    warning = (
        f"{table.name}: columns {first + 1} and {second + 1} look more like the ends of edges than the first "
        f"two do. Pass --source-column {first + 1} --target-column {second + 1}, or 1 and 2 if those are "
        "meant."
    )
    if have_next_to_none:
        raise InputError(warning)
    return warning


def _on_other_tables(
    table: Table, words: list[str], sources: Column, targets: Column, shared: float
) -> Iterator[str]:
    """A table of nodes is refused, and one of people and things gets a warning. `words` are the headings."""
    has_a_row_for_each = not shared and len(sources.values) == len(table) > 1
    if has_a_row_for_each and headings.NODE.fullmatch(words[0]) and _DESCRIPTIONS.fullmatch(words[1]):
        raise InputError(
            f"{table.name}: this looks like a table of nodes, and not of edges. Give the edges' "
            f"file, or if these columns are the ends, {_NAME_THEM}."
        )
    if _are_two_kinds(words):
        why = "the headings name two kinds of thing"
    elif not shared and len(table) > 2 and min(len(sources.values), len(targets.values)) > 1:
        why = "no id is in both columns"
    else:
        return
    yield (
        f"{table.name}: {why}, so this may be a two-sided list, such as users and items, and not who tells "
        "whom. To keep the sides apart, set two_sided (--two-sided). If the columns are right as they are, "
        f"{_NAME_THEM}."
    )


def _are_two_kinds(words: list[str]) -> bool:
    kinds = {
        found[1] if (found := _THINGS.fullmatch(word)) else "person" * bool(headings.NODE.match(word))
        for word in words
    }
    return len(kinds) == 2 and "" not in kinds


def _overlap(first: Column, second: Column) -> float:
    """The share of their ids that two columns have in common; 0 if one mostly copies the other."""
    merged = Column.of(first.values + second.values)
    own = merged.codes[: len(first.values)]
    other = merged.codes[len(first.values) :]
    is_copy = np.mean(own[first.codes[:1000]] == other[second.codes[:1000]]) > 0.5
    return 0.0 if is_copy and len(first.codes) > 2 else len(merged.codes) / len(merged.values) - 1


def _may_hold_ids(table: Table, place: int) -> bool:
    cells = [row[place] for row in table.head]
    return not any(looks_numeric(cell) and not cell.isdecimal() for cell in cells)


def _holds_more_friends(table: Table, sources: Column, targets: Column, extra: Column) -> bool:
    ids = {*sources.values, *targets.values}
    filled = set(extra.values) - {""}
    if all(map(looks_numeric, filled)):
        return len(sources.values) == len(table) and len(filled & ids) >= max(6, 0.6 * len(ids | filled))
    return len(filled) > 1 and (len(filled & ids) > len(filled) / 4 or not _overlap(sources, targets))
