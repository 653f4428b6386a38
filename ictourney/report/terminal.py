"""Blocks on a terminal. Every string goes in as `Text`, so none is read as markup."""

import io
import re
import textwrap
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.escaping import printable

_STYLES = {
    "plain": "",
    "title": "bold",
    "advice": "bold",
    "heading": "italic",
    "item": "",
    "warning": "bold yellow",
    "note": "dim",
    "command": "",
}

_WIDEST = 110
_NARROWEST = 15  # letters in a column of words, such as a design's name
_HEADING = 13  # letters in a line of a heading that has to wrap
_FIGURE = re.compile(r"[-+\d.%]{1,8} \([-\d.]{1,8} to [-\d.]{1,8}\)|[-+\d.,%]{1,10} ±[\d.,]{1,8}")


def show(blocks: Sequence[Block], console: Console | None = None) -> None:
    console = console or Console()
    console.width = min(console.width, _WIDEST)
    previous: Block | None = None
    for block in blocks:
        if previous is not None and not _follows_on(previous, block):
            console.print()
        if isinstance(block, Paragraph):
            is_command = block.style == "command"  # which must stay one line, to be pasted
            console.print(Text(printable(block.text), _STYLES[block.style]), soft_wrap=is_command)
        else:
            if block.title:
                console.print(Text(printable(block.title), "italic"))
            console.print(_table(block, console))
        previous = block


def as_text(blocks: Sequence[Block]) -> str:
    output = io.StringIO()
    show(blocks, Console(file=output, width=80, force_terminal=False, force_jupyter=False))
    return "\n".join(line.rstrip() for line in output.getvalue().splitlines())


def _follows_on(previous: Block, block: Block) -> bool:
    """Whether no empty line parts the two."""
    if isinstance(block, Grid):
        return False
    if isinstance(previous, Grid):
        return block.style == "note"  # its key
    if previous.style in ("title", "heading"):
        return True
    return previous.style == block.style and block.style in ("note", "item", "warning")


def _table(grid: Grid, console: Console) -> Table:
    """A grid that fits the console."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    columns = list(zip(*grid.rows, strict=True)) or [()] * len(grid.header)
    widths = [max(map(len, cells), default=0) for cells in columns]
    unwrapped = [max(width, len(heading)) for width, heading in zip(widths, grid.header, strict=True)]
    is_cramped = sum(unwrapped) + 2 * (len(unwrapped) - 1) > console.width
    # Headings wrap first, then words, and figures last.
    are_figures = [any(map(_FIGURE.fullmatch, cells)) for cells in columns]
    least = [
        width if is_figure else min(width, _NARROWEST)
        for width, is_figure in zip(widths, are_figures, strict=True)
    ]
    figures_fit = sum(least) + 2 * (len(least) - 1) <= console.width
    for heading, width, is_figure in zip(grid.header, widths, are_figures, strict=True):
        lines = (
            textwrap.wrap(printable(heading), max(width, _HEADING)) if is_cramped else [printable(heading)]
        )
        stays_whole = is_figure if figures_fit else console.width >= 80 and width <= _NARROWEST
        table.add_column(Text("\n".join(lines)), overflow="fold", no_wrap=stays_whole)
    for row in grid.rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table
