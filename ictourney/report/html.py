"""`report.html`: one file that opens offline. Jinja escapes every value."""

import base64
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, Template

from ictourney.report.blocks import Block, Grid, Story
from ictourney.report.escaping import printable

_LETTERS_ON_A_PHONE = 52


class Picture(NamedTuple):
    caption: str
    png: bytes


def page(story: Story, beside_answer: Picture | None, plots: Mapping[str, Picture]) -> bytes:
    """`plots` has each kind that a section names."""
    text = _template("page").render(story=story, beside_answer=beside_answer, plots=plots)
    return text.encode("utf-8", "replace")


def notebook_html(blocks: Sequence[Block]) -> str:
    return str(_template("blocks").module.blocks(blocks))  # type: ignore[attr-defined]


@cache  # a class has a page for each student
def _template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("ictourney.report", "."), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["printable"] = printable
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.tests["wide"] = _is_wide
    macros = environment.get_template("blocks.html").module
    environment.globals |= {macro: getattr(macros, macro) for macro in ("blocks", "figure")}
    return environment.get_template(f"{name}.html")


def _is_wide(grid: Grid) -> bool:
    """Whether it is too wide for a phone, even if every cell wraps."""
    columns = zip(grid.header, *grid.rows, strict=True)
    longest_words = [max(map(len, " ".join(column).split()), default=0) for column in columns]
    return sum(letters + 2 for letters in longest_words) > _LETTERS_ON_A_PHONE
