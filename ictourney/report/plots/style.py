"""The look that all plots share."""

import io
import textwrap
import warnings
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from ictourney.report.escaping import printable
from ictourney.support.errors import clipped

_KEYS = {
    "market.gamma": "Spillover, \N{GREEK SMALL LETTER GAMMA}",
    "market.rate": "Purchases added for each customer reached",
    "market.base_rate": "Purchases with no campaign",
    "market.unevenness": "Unevenness of customers' usual sales",
    "decision.drift": "Drift in a group's usual sales",
    "market.length": "Length of the trial, in periods",
    "market.units": "Customers in the trial",
    "market.waves": "Runs of each campaign in a trial",
    "market.probability": "Chance that word passes to a friend",
    "market.rivalry": "Whether campaigns race",
    "decision.doubt": "How much vendors may differ",
}
_RIVALRIES = {"none": "no race", "first-come": "race"}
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
    return textwrap.fill(clipped(printable(str(text)), 96), width, break_on_hyphens=False).replace("$", r"\$")


def key_words(key: str, width: int = 44) -> str:
    """A scenario's key as an axis says it."""
    plain = key.removeprefix("market.").removeprefix("designs.").replace(".", ": ").replace("_", " ")
    return label(_KEYS.get(key) or plain[0].upper() + plain[1:], width)


def value_words(key: str, value: object, is_key_known: bool = False) -> str:
    """One value of a scenario's key, for a legend or a tick."""
    if key == "market.rivalry":
        return _RIVALRIES[str(value)]
    return str(value) if is_key_known else f"{key.rpartition('.')[2]} = {value}"
