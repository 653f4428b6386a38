"""The look that all plots share."""

import io
import textwrap
import warnings
from typing import Any, Self, cast

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ictourney.inputs.errors import InputError, clipped
from ictourney.report.escaping import printable
from ictourney.report.plots.fonts import find_fonts

# Okabe and Ito's palette, which colour-blind readers can tell apart. Markers repeat the distinction.
_COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vPX*"
_KEYS = {
    "market.gamma": "Spillover, \N{GREEK SMALL LETTER GAMMA}",
    "market.rate": "Purchases by a customer who is reached",
    "market.base_rate": "Purchases with no campaign",
    "market.unevenness": "Unevenness of customers' usual sales",
    "decision.drift": "Drift in a group's usual sales",
    "market.length": "Length of the trial, in periods",
    "market.units": "Customers in the trial",
    "market.waves": "Cascades in a round",
    "market.probability": "Chance that word passes along an edge",
}
# In inches: one column of a paper, whose text can still be read when it is shrunk to a phone.
WIDTH = 4.6
GREY = "#666666"

STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "figure.constrained_layout.hspace": 0.07,
    "legend.fontsize": 9,
    "font.size": 10,
    "legend.frameon": False,
    "text.usetex": False,
}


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


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def series(index: int) -> dict[str, Any]:
    return {"color": colour(index), "marker": _MARKERS[index % len(_MARKERS)], "markersize": 5}


def label(text: object, width: int = 20) -> str:
    """A user's text, wrapped, and kept from being read as a formula."""
    return textwrap.fill(clipped(printable(str(text)), 96), width, break_on_hyphens=False).replace("$", r"\$")


def key_words(key: str, width: int = 44) -> str:
    """A scenario's key as an axis says it."""
    plain = key.removeprefix("market.").removeprefix("designs.").replace(".", ": ").replace("_", " ")
    return label(_KEYS.get(key) or plain[0].upper() + plain[1:], width)


class Canvas:
    """Where a plot goes: in the user's axes, or in a figure of its own. It styles the plot while open."""

    figure: Figure

    def __init__(self, ax: Axes | None = None, titled: bool = True) -> None:
        self._given = ax
        self._titled = titled
        self._style = mpl.rc_context(STYLE)

    def __enter__(self) -> Self:
        self._style.__enter__()
        return self

    def __exit__(self, *failure: Any) -> None:
        if not any(failure):
            find_fonts(self._given or self.figure)
        self._style.__exit__(*failure)

    def axes(self, height: float) -> Axes:
        return cast(Axes, self.panels(height, 1)[0, 0])

    def panels(self, height: float, down: int, across: int = 1, **sharing: Any) -> Any:
        """Axes as `[row, column]`."""
        if self._given is None:
            self.figure = NotebookFigure(figsize=(WIDTH, height), layout="constrained")
            return self.figure.subplots(down, across, squeeze=False, **sharing)
        if down * across > 1:
            raise InputError(
                f"This plot has {down * across} panels, so it cannot go in one ax. Leave ax out."
            )
        self.figure = cast(Figure, self._given.get_figure(root=True))
        return np.array([[self._given]])

    def title(self, words: str) -> None:
        if self._titled:
            wrapped = textwrap.fill(words, 54)
            self._given.set_title(wrapped) if self._given else self.figure.suptitle(wrapped, size="medium")

    def name(self, axes: Axes, words: str) -> None:
        """Tell a panel from the others, which even a plot without a title needs."""
        if not self._given:
            axes.set_title(label(words, 36))

    def legend(self, handles: list[Any], names: list[str], columns: int = 2) -> None:
        # Named afterwards, since matplotlib drops an entry whose label starts with an underscore.
        blanks = ["x"] * len(names)
        columns = min(len(names), columns)
        if self._given:
            drawn = self._given.legend(handles, blanks)
        else:
            drawn = self.figure.legend(handles, blanks, loc="outside lower center", ncols=columns)
        for text, name in zip(drawn.get_texts(), names, strict=True):
            text.set_text(label(name, 26))
