"""Names in scripts that the usual font lacks."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

_NOTE = "No installed font has some letters here. The CSV files have them."


def find_fonts(drawn: Axes | Figure) -> None:
    """Give each text the fonts that it needs, and add a note if there is none."""
    is_lacking = False
    for text in drawn.findobj(Text):
        if text.get_text().isascii():
            continue
        usual = font_manager.findfont(text.get_fontproperties())
        others = [
            _family_with(letter)
            for letter in text.get_text()
            if not letter.isspace() and not _has(usual, letter)
        ]
        text.set_fontfamily([*text.get_fontfamily(), *dict.fromkeys(filter(None, others))])
        is_lacking |= None in others
    if is_lacking:
        axes = drawn if isinstance(drawn, Axes) else drawn.axes[0]
        axes.annotate(
            _NOTE, (1, 1), (0, 24), xycoords="axes fraction", textcoords="offset points", ha="right", size=7
        )


def _has(file: str, letter: str) -> bool:
    with suppress(OSError, RuntimeError):
        return bool(font_manager.get_font(file).get_char_index(ord(letter)))
    return False


@cache
def _family_with(letter: str) -> str | None:
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: font.name)
    # Last Resort has only boxes, and an emoji font's pictures cannot be drawn.
    usable = (
        font
        for font in fonts
        if not font.name.startswith("Last Resort") and "Color" not in font.name and font.style == "normal"
    )
    return next((font.name for font in usable if _has(font.fname, letter)), None)
