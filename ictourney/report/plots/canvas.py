"""Where a plot goes: in the user's axes, or in a figure of its own."""

import textwrap
from typing import Any, Self, cast

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ictourney.inputs.errors import InputError
from ictourney.report.plots.fonts import find_fonts
from ictourney.report.plots.style import STYLE, WIDTH, NotebookFigure, label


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
