"""The look that all plots share."""

import io
import textwrap
import warnings
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from ictourney.model.scenario.schema import label_of
from ictourney.report.escaping import printable
from ictourney.support.errors import clipped

# In inches: one column of a paper, whose text can still be read when it is shrunk to a phone.
WIDTH = 4.6

STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "figure.constrained_layout.hspace": 0.07,
    "legend.fontsize": 9,
    "font.size": 10,
    "legend.frameon": False,
}
PLAIN_TEXT: dict[Any, Any] = {"text.usetex": False}  # TeX would read a % or a user's name as a command


class NotebookFigure(Figure):
    """Shows itself in a notebook, though pyplot and its global state never hear of it."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png")


def rendered(figure: Figure, kind: str) -> bytes:
    """As PNG or SVG, with the same bytes every time."""
    image = io.BytesIO()
    with warnings.catch_warnings(), mpl.rc_context({"svg.hashsalt": "ictourney"}):
        # A name in a script that no font has, or a very long one, must not stop a save.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support|constrained_layout")
        figure.savefig(
            image,
            format=kind,
            dpi=150,
            metadata={"Software": None} if kind == "png" else {"Date": None, "Creator": None},
        )
    return image.getvalue()


def label(text: object, width: int = 20) -> str:
    """A user's text, wrapped, and kept from being read as a formula."""
    shown = clipped(printable(str(text)), 96)
    wrapped = textwrap.fill(shown, width, break_on_hyphens=False)
    return wrapped.replace("$", r"\$")


def key_words(key: str, width: int = 44) -> str:
    """A scenario's key as an axis says it."""
    return label(label_of(key).heading, width)
