"""The look that all plots share."""

import io
from typing import Any

from matplotlib.figure import Figure

from ictourney.inputs.errors import clipped
from ictourney.report.escaping import printable

# Okabe and Ito's palette, which colour-blind readers can tell apart. Markers repeat the distinction.
_COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vPX*"
GREY = "#666666"

STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "font.size": 9,
    "legend.frameon": False,
    "text.usetex": False,
}


class NotebookFigure(Figure):
    """Shows itself in a notebook, though pyplot and its global state never hear of it."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def new_figure(width: float, height: float) -> Figure:
    return NotebookFigure(figsize=(width, height), layout="constrained")


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def series(index: int) -> dict[str, Any]:
    return {"color": colour(index), "marker": _MARKERS[index % len(_MARKERS)], "markersize": 5}


def label(text: object) -> str:
    """A user's text, kept from being read as a formula."""
    return clipped(printable(str(text)), 48).replace("$", r"\$")


def legend(figure: Figure, handles: list[Any], names: list[str], columns: int = 3) -> None:
    # Set afterwards, since matplotlib drops an entry whose label starts with an underscore.
    drawn = figure.legend(
        handles, ["x"] * len(names), loc="outside lower center", ncols=min(len(names), columns)
    )
    for text, name in zip(drawn.get_texts(), names, strict=True):
        text.set_text(label(name))
