"""The parts of a report, which the terminal and the HTML page each lay out in their own way."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str = "plain"  # or "title", "advice", "heading", "item", "warning", "note", "command", "code"


@dataclass(frozen=True)
class Grid:
    title: str
    header: list[str]
    rows: list[list[str]]


Block = Paragraph | Grid


@dataclass(frozen=True)
class Section:
    """Details, which a page folds away under their title."""

    title: str
    blocks: Sequence[Block]
    plots: Sequence[str] = ()  # their kinds
    is_printed: bool = False  # whether a printed page holds it even while it is folded


@dataclass(frozen=True)
class Story:
    """A report in the order in which someone who was sent it needs its parts."""

    title: str
    question: str
    answer: Sequence[Block]  # with any warning that may overturn it
    figures: Sequence[Block]  # the main table, and how to read it
    sections: Sequence[Section] = ()

    def for_terminal(self) -> list[Block]:
        """Whoever typed the command knows the question."""
        blocks = [Paragraph(self.title, "title"), *self.answer, *self.figures]
        for section in self.sections:
            if section.blocks:
                blocks += [Paragraph(section.title, "heading"), *section.blocks]
        return blocks


def titled(scenario_title: str, question: str) -> str:
    """A report's title: the scenario's own, if it has one, and what the job asks."""
    if not scenario_title or scenario_title.endswith((".", "?", "!")):
        return f"{scenario_title} {question}".lstrip()
    return f"{scenario_title}{'.' if ':' in scenario_title else ':'} {question}"
