"""Where a plot goes: in the user's axes, or in a figure of its own."""

import textwrap
from collections.abc import Sequence
from typing import Any, Self, cast

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ictourney.report.plots import fitting
from ictourney.report.plots.fonts import find_fonts
from ictourney.report.plots.style import PLAIN_TEXT, STYLE, WIDTH, NotebookFigure, label
from ictourney.support.errors import InputError, listing, suggestion


class Canvas:
    """Open it while you draw. A figure of its own gets our style, and the user's axes keep theirs."""

    figure: Figure

    def __init__(self, ax: Axes | None = None, titled: bool = True, panel: str | None = None) -> None:
        self._given = ax
        self._titled = titled
        self._panel = panel
        self._offers_panels = False
        self._title = ""  # for the user's axes, where it must wait for the legend
        self._style = mpl.rc_context(PLAIN_TEXT if ax else STYLE | PLAIN_TEXT)

    def __enter__(self) -> Self:
        self._style.__enter__()
        return self

    def __exit__(self, *failure: Any) -> None:
        if not any(failure):
            if self._given:
                fitting.finish(self._given, self._title)
            find_fonts(self._given or self.figure)
        self._style.__exit__(*failure)

    @property
    def is_users(self) -> bool:
        """Then it may be as small as one column of a paper."""
        return self._given is not None

    def chosen(self, usual: Sequence[str], main: str | None = None, more: Sequence[str] = ()) -> list[str]:
        """The names of the panels to draw.

        Those are the `usual` ones, unless the user picked one of them or of the `more`. The user's axes hold
        just one, which is the `main` one if they did not pick.
        """
        self._offers_panels = True
        if self._panel is not None:
            if self._panel not in (*usual, *more):
                raise InputError(
                    f'This plot has no panel "{self._panel}". {suggestion(str(self._panel), [*usual, *more])}'
                )
            return [self._panel]
        if self._given is None or len(usual) == 1:
            return list(usual)
        if main is None:
            raise InputError(
                f"This plot has {len(usual)} panels, so it cannot go in one ax. Leave ax out, or pick one "
                f"with the keyword panel: {listing(usual)}."
            )
        return [main]

    def axes(self, height: float) -> Axes:
        return cast(Axes, self.panels(height, 1)[0, 0])

    def panels(self, height: float, down: int, across: int = 1, **sharing: Any) -> Any:
        """Axes as `[row, column]`."""
        if self._panel is not None and not self._offers_panels:
            raise InputError("This plot has no panels to pick from. Leave panel out.")
        if self._given is None:
            self.figure = NotebookFigure(figsize=(WIDTH, height), layout="constrained")
            return self.figure.subplots(down, across, squeeze=False, **sharing)
        if down * across > 1:
            raise InputError(
                f"This plot has {down * across} panels, so it cannot go in one ax. Leave ax out."
            )
        self.figure = cast(Figure, self._given.get_figure(root=True))
        return np.array([[self._given]])

    def title(self, words: str, more: str = "") -> None:
        """`more` follows the words where there is room. In a paper, the caption says such things."""
        if not self._titled:
            return
        if self._given:
            self._title = words
        else:
            self.figure.suptitle(textwrap.fill(words + more, 54), size="medium")

    def name(self, axes: Axes, words: str) -> None:
        """Tell a panel from the others, which even a plot without a title needs."""
        if not self._given:
            axes.set_title(label(words, 36))

    def legend(self, handles: list[Any], names: list[str], columns: int = 2) -> None:
        texts = [label(name, 26) for name in names]
        # Named afterwards, since matplotlib drops an entry whose label starts with an underscore.
        blanks = ["x"] * len(names)
        if self._given:
            drawn = self._given.legend(handles, blanks, **fitting.legend_place(self._given, texts))
        else:
            drawn = self.figure.legend(
                handles, blanks, loc="outside lower center", ncols=min(len(names), columns)
            )
        for handle, shown, text in zip(handles, drawn.get_texts(), texts, strict=True):
            shown.set_text(text)
            handle.set_label(text)  # for a user who makes the legend again
