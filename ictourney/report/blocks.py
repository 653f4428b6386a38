"""The parts of a report, which the terminal and the HTML page each lay out in their own way."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str = "plain"  # or "title", "advice", "heading", "item", "warning", "note", "command", "code"
    is_for_page: bool = False  # then the terminal leaves it out


@dataclass(frozen=True)
class Grid:
    title: str
    header: list[str]
    rows: list[list[str]]


Block = Paragraph | Grid


@dataclass(frozen=True)
class Section:
    """Details, which a page folds away under their title."""

    title: str  # a section for the terminal alone may have none
    blocks: Sequence[Block] = ()
    plots: Sequence[str] = ()  # their kinds. Those that this result does not have are left out
    only_for: Literal["page", "terminal"] | None = None
    is_printed: bool = False  # whether a printed page holds it even while it is folded
    is_open: bool = False  # when the page is opened


@dataclass(frozen=True, kw_only=True)
class Story:
    """A report in the order in which someone who was sent it needs its parts."""

    title: str
    question: str
    answer: Sequence[Block]  # with any warning that may overturn it
    plot: str = ""  # the kind that stands beside the answer on a page
    panel: str | None = None  # if only one of that plot's does
    figures: Sequence[Block]  # the main table, and how to read it
    sections: Sequence[Section] = ()
    reading: Sequence[str] = ()  # how the files were read, which a command says on standard error
    has_title_on_terminal: bool = True

    def for_terminal(self) -> list[Block]:
        """Whoever typed the command knows the question."""
        blocks: list[Block] = [Paragraph(self.title, "title")] if self.has_title_on_terminal else []
        blocks += [*self.answer, *self.figures]
        for section in self.sections:
            if section.blocks and section.only_for != "page":
                heading = [Paragraph(section.title, "heading")] if section.title else []
                blocks += [*heading, *section.blocks]
        return [block for block in blocks if not (isinstance(block, Paragraph) and block.is_for_page)]


def titled(scenario_title: str, question: str) -> str:
    """A report's title: the scenario's own, if it has one, and what the job asks."""
    if not scenario_title or scenario_title.endswith((".", "?", "!")):
        return f"{scenario_title} {question}".lstrip()
    return f"{scenario_title}{'.' if ':' in scenario_title else ':'} {question}"
