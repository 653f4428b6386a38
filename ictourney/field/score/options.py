"""The options of `score`. A field here is an argument in Python and, with a `Flag`, a flag of the command.

`ictourney --help` reads this module, so it imports nothing heavy.
"""

import os
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

if TYPE_CHECKING:
    from ictourney.field.assign.assignment import Assignment
    from ictourney.stats.scores import Transform

_Column = str | int | None  # a heading, or a number from 1
GROUP_HELP = "The column of groups, such as towns."
BLOCK_HELP = "The column of blocks: sets of like customers, each split on its own."


class Flag(NamedTuple):
    """How the command line takes an option."""

    metavar: str
    help: str
    kind: Any = str


@dataclass(frozen=True)
class _UsualOptions:
    data: Any
    agent: Annotated[_Column, Flag("COL", "The column of vendors, if there is no --assignment.")] = None
    outcome: Annotated[_Column, Flag("COL", "The column to add up, such as each order's total.")] = None
    _: KW_ONLY
    assignment: Annotated[
        "Assignment | str | os.PathLike[str] | None", Flag("DIR", "The folder that assign wrote.")
    ] = None
    final: Annotated[
        bool, Flag("", "A shop's trial is over, though no order is from its last day.", bool)
    ] = False
    missing: Annotated[str | None, Flag("zero", "Count assigned customers that have no row as zeros.")] = None
    order: Annotated[_Column, Flag("COL", "The column of order ids. Each order then counts once.")] = None
    where: Annotated[
        str | Iterable[str] | None,
        Flag('"COL=VALUE"', "Keep only these rows. Also != < <= > >=. May be repeated.", list[str]),
    ] = None
    refund: Annotated[
        str | Iterable[str] | None,
        Flag('COL|"COL=VALUE"', "Take off the refunds in this column, or the rows that match.", list[str]),
    ] = None
    as_is: Annotated[
        str | Iterable[str] | None,
        Flag("COL", "This column is right as it stands, so doubt it no more. May be repeated.", list[str]),
    ] = None
    day: Annotated[_Column, Flag("COL", "The column of the orders' days.")] = None
    dates: Annotated[str | None, Flag("dmy|mdy", "For dates such as 01/02/2024.")] = None
    cap: Annotated[float | str | None, Flag("X|99%", "The most that one customer counts for.")] = None
    looks: Annotated[int | None, Flag("K", "How many times in all you will score this trial.", int)] = None
    before: Annotated[_Column, Flag("COL", "Adjust for each customer's value before the trial.")] = None
    cluster: Annotated[_Column, Flag("COL", "Take intervals across these clusters.")] = None
    shares: Annotated[Mapping[str, float] | None, Flag("A=3,B=1", "An uneven split that was planned.")] = None
    weights: Annotated[str | None, Flag("equal|size", "Of blocks. Default: size with --assignment.")] = None
    lottery: Annotated[float | None, Flag("SCALE", "Draw the winner by a lottery.", float)] = None
    random_seed: Annotated[int | None, Flag("N", "For the lottery. Default: drawn fresh.", int)] = None
    keep_na: Annotated[bool, Flag("", "Read NA as a label, not as missing.", bool)] = False
    # The command shares the flags for these two with other commands.
    out: str | os.PathLike[str] | None = None
    force: bool = False


@dataclass(frozen=True)
class Options(_UsualOptions):
    """In two classes, so that the help lists the usual flags before these positional arguments."""

    group: Annotated[_Column, Flag("COL", GROUP_HELP)] = None
    block: Annotated[_Column, Flag("COL", BLOCK_HELP)] = None
    gamma: Annotated[
        float | None,
        Flag("G", "The share of a campaign's effect on a rival's customers, if you know it.", float),
    ] = None
    _: KW_ONLY
    holdout: Annotated[
        str | None, Flag("LABEL", "What the column of vendors says for customers with no campaign.")
    ] = None
    base_rate: Annotated[float | None, Flag("RATE", "The outcome with no campaign.", float)] = None
    unit: Annotated[_Column, Flag("COL", "The column of ids. Each customer's rows are folded together.")] = (
        None
    )
    fold: Annotated[str | None, Flag("mean|sum", "How. Default: sum for purchases, or else mean.")] = None
    transform: Annotated[
        "str | Transform", Flag("NAME", "Score by identity, sqrt or negative-reciprocal.")
    ] = "identity"
    combine: Annotated[str, Flag("RULE", "How blocks add up: sum or majority.")] = "sum"
    decimal: Annotated[str | None, Flag("MARK", "The decimal mark, if it is ambiguous.")] = None
