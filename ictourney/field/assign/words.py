"""What `assign` tells the experimenter. None of it gives the split away."""

from collections.abc import Iterator, Mapping, Sequence

from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.escaping import is_formula
from ictourney.support.errors import clipped, counted
from ictourney.support.shell import for_shell

HOMES_SAY_NOTHING = (
    "Under this design that says nothing of who counts for whom, so tell the vendors to campaign to "
    "everybody."
)
HOMES_UNUSED = "--homes was not used, since there are no groups. Give --group or --network."
DIRECTION_UNUSED = "The direction of links was not used, since there is no --network."


def terminal_blocks(
    units: Mapping[str, int], sheets: Mapping[str, str], private: str, folder: str, notes: Sequence[str]
) -> list[Block]:
    """`units` has each agent's count and the holdout's. The next three are the paths that were written."""
    rows = [[agent, f"{count:,}", sheets.get(agent, "")] for agent, count in units.items()]
    command = f"ictourney score FILE --assignment {for_shell([folder])} --missing zero --outcome COL"
    return [
        Grid("", ["Vendor", "Customers", "Sheet to send"], rows),
        Paragraph(f"Keep {private} secret. It says which customer counts for which vendor.", "advice"),
        *(Paragraph(note, "note") for note in notes),
        Paragraph("Send each vendor its sheet. When the trial is over, export your orders, and run:"),
        Paragraph(command, "command"),
    ]


def on_homes(agents: Sequence[str], homes: Sequence[str]) -> str:
    pairs = (f'{agent} has "{home}"' for agent, home in zip(agents, homes, strict=True))
    return f"The column home of each sheet marks one group for that vendor: {', '.join(pairs)}."


def on_escaped_ids(ids: Sequence[str]) -> Iterator[str]:
    if escaped := [one for one in ids if is_formula(one)]:
        yield (
            f"In the files, {counted(len(escaped), 'id')} such as {clipped(escaped[0])} are escaped with a "
            "leading ', so that a spreadsheet does not run them. score --assignment joins them either way."
        )


def on_before(heading: str, gaps: int) -> str:
    empty = f" {counted(gaps, 'empty cell')} will count as average, so write 0 where you mean that." * bool(
        gaps
    )
    return f'The private file keeps "{heading}", and score will adjust for it.{empty}'


def on_other_ids(heading: str, gaps: int) -> str:
    lacking = f", except for the {counted(gaps, 'customer')} with none" * bool(gaps)
    return f'Orders can also be joined by "{heading}"{lacking}.'


def on_the_unlinked(ids: Sequence[str]) -> str:
    return (
        f"The network lacks {counted(len(ids), 'customer')}, such as {clipped(ids[0])}. They were spread "
        "over the groups, to even out their sizes."
    )
