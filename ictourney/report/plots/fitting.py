"""Fit a plot's words to the user's axes, by wrapping and placing them. Their fonts and sizes stay."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath
from matplotlib.ticker import AutoLocator, MaxNLocator

# These are in font sizes, as matplotlib measures a legend.
_HANDLE = 1.8
_AFTER_HANDLE = 0.4
_BETWEEN_COLUMNS = 0.9
_BETWEEN_ROWS = 0.2
_LINE = 1.1

# Words may be wider than the axes, since they can run on over the labels of its ticks.
_OVERHANG = 1.15
_TYPICAL_WORDS = "What each design loses: two-group, single-test-set"


def legend_place(axes: Axes, names: Sequence[str]) -> dict[str, Any]:
    """Keywords that put a legend above the axes, where it hides no data, in as many columns as fit."""
    return {
        "loc": "lower right",
        "bbox_to_anchor": (1, 1),
        "ncols": _legend_columns(axes, names),
        "frameon": False,
        "borderpad": 0,
        "borderaxespad": 0.2,
        "handlelength": _HANDLE,
        "handletextpad": _AFTER_HANDLE,
        "columnspacing": _BETWEEN_COLUMNS,
        "labelspacing": _BETWEEN_ROWS,
    }


def finish(axes: Axes, title: str) -> None:
    """Fix the ticks, wrap the labels of the axes, and set the title above the legend."""
    if isinstance(axes.yaxis.get_major_locator(), AutoLocator):
        # Ticks that changed with the height of the axes could grow into the label after the layout is done.
        axes.yaxis.set_major_locator(few_round_ticks())
    above = _legend_height(axes)
    width = _OVERHANG * _in_points(axes, axes.bbox.width) - _taken_by_names(axes)
    height = _in_points(axes, axes.bbox.height) - above
    for text, room in ((axes.xaxis.label, width), (axes.yaxis.label, height)):
        text.set(text=_wrapped(text.get_text(), room, float(text.get_fontsize())), usetex=False)
    if title:
        drawn = axes.set_title(title, pad=mpl.rcParams["axes.titlepad"] + above, usetex=False)
        drawn.set_text(_wrapped(title, width, float(drawn.get_fontsize())))


def few_round_ticks() -> MaxNLocator:
    return MaxNLocator(5, steps=[1, 2, 5, 10])


def _taken_by_names(axes: Axes) -> float:
    """Names along the side are wider than numbers, and a layout makes room for them by narrowing the axes."""
    ticks = axes.get_yticklabels()
    letters = max((len(line) for tick in ticks for line in tick.get_text().split("\n")), default=0)
    return max(letters - 5, 0) * _letter_width() * float(ticks[0].get_fontsize()) if ticks else 0


def _legend_columns(axes: Axes, names: Sequence[str]) -> int:
    size = FontProperties(size=mpl.rcParams["legend.fontsize"]).get_size_in_points()
    room = _OVERHANG * _in_points(axes, axes.bbox.width) / size
    fitting = (count for count in range(len(names), 1, -1) if _legend_width(names, count) <= room)
    return next(fitting, 1)


def _legend_width(names: Sequence[str], columns: int) -> float:
    letters = [max(map(len, name.split("\n"))) for name in names]
    longest = sum(column.max() for column in np.array_split(letters, columns))
    return float(
        _letter_width() * longest + columns * (_HANDLE + _AFTER_HANDLE) + (columns - 1) * _BETWEEN_COLUMNS
    )


def _legend_height(axes: Axes) -> float:
    """In points. It is worked out and not measured, since measuring would draw the user's figure."""
    legend = axes.get_legend()
    if legend is None:
        return 0
    texts = legend.get_texts()
    heights = [_LINE * (1 + text.get_text().count("\n")) + _BETWEEN_ROWS for text in texts]
    columns = _legend_columns(axes, [text.get_text() for text in texts])
    tallest = max(column.sum() for column in np.array_split(heights, columns))
    return float(tallest) * float(texts[0].get_fontsize())


def _wrapped(words: str, room: float, size: float) -> str:
    letters = max(math.floor(room / (_letter_width() * size)), 8)
    return textwrap.fill(" ".join(words.split()), letters, break_long_words=False, break_on_hyphens=False)


def _in_points(axes: Axes, pixels: float) -> float:
    return 72 * pixels / axes.figure.dpi


def _letter_width() -> float:
    """In font sizes, on average, in the user's font."""
    width, _, _ = TextToPath().get_text_width_height_descent(_TYPICAL_WORDS, FontProperties(size=10), False)
    return float(width) / 10 / len(_TYPICAL_WORDS)
