"""The parts of a report, which the terminal and the HTML page each lay out in their own way."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str = "plain"  # or "title", "advice", "heading", "item", "warning", "note", "command"


@dataclass(frozen=True)
class Grid:
    title: str
    header: list[str]
    rows: list[list[str]]


Block = Paragraph | Grid
