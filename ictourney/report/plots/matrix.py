"""A grid of shares, coloured and labelled with their intervals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.style import label

Cell = tuple[float, float, float]  # a share, and the ends of its interval

MISSING: Cell = (np.nan, np.nan, np.nan)
WIN_OR_LOSE = "PRGn"  # white at even chances, so that the eye sees which side wins
_MOST_LABELLED = 8
_MOST_TICKS = 16


def draw_matrix(
    axes: Axes,
    cells: Sequence[Sequence[Cell]],
    rows: Sequence[object],
    columns: Sequence[object],
    colours: str,
) -> Any:
    """A heat map of shares, with the figures written in its cells."""
    values = 100 * np.array(cells, dtype=float)
    image = axes.imshow(values[..., 0], cmap=colours, vmin=0, vmax=100, aspect="auto")
    slanted: dict[str, Any] = (
        {"rotation": 40, "ha": "right"} if sum(len(str(name)) + 2 for name in columns) > 30 else {}
    )
    for set_ticks, names, style in ((axes.set_xticks, columns, slanted), (axes.set_yticks, rows, {})):
        step = -(-len(names) // _MOST_TICKS)
        set_ticks(range(0, len(names), step), [label(name, 16) for name in names[::step]], **style)
    axes.spines[:].set_visible(False)
    if len(columns) > _MOST_LABELLED or len(rows) > 4 * _MOST_LABELLED:
        widest = np.nanmax(values[..., 2] - values[..., 1], initial=0) / 2
        axes.set_title(f"each ±{widest:.1f} at most", loc="right", size="small")
        return image
    for row, column in np.ndindex(values.shape[:2]):
        value, low, high = values[row, column]
        if not np.isnan(value):
            is_dark = np.dot(image.to_rgba(value)[:3], [0.3, 0.6, 0.1]) < 0.5
            text = f"{value:z.0f}\n±{max(high - value, value - low):.1f}"
            axes.text(
                column,
                row,
                text,
                ha="center",
                va="center",
                size=8 if len(columns) > 5 else 9,
                color="white" if is_dark else "black",
            )
    return image


def add_scale(canvas: Canvas, image: Any, panels: Sequence[Axes], meaning: str) -> None:
    canvas.figure.colorbar(
        image, ax=list(panels), label=label(meaning, 44), location="bottom", aspect=40, pad=0.02
    )
