"""A sweep's figures against one key, or two. Further keys are reduced to their worst case."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from ictourney.model.scenario.schema import label_of
from ictourney.report.job import Plot
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import GREY, Look, design_looks
from ictourney.report.plots.fitting import few_round_ticks
from ictourney.report.plots.matrix import MISSING, Cell, add_scale, draw_matrix
from ictourney.report.plots.style import key_words, label
from ictourney.stats.decision import DRAWING_LOTS, DecisionRow
from ictourney.support.arrays import Floats
from ictourney.tournaments.compare.tables import DesignRow, has_losses
from ictourney.tournaments.record import Record
from ictourney.tournaments.sweep.tables import designs_in, gains_on_honest_rivals, main_panel, place_of


class _Panel(NamedTuple):
    table: type[DesignRow | DecisionRow] | None  # that has it as a column
    meaning: str
    more_is_better: bool = False


_PANELS = {
    "profit": _Panel(None, "Gain against honest rivals, points"),
    "max_profit": _Panel(DesignRow, "Gain against any rivals, points"),
    "power": _Panel(DesignRow, "Best vendor wins if none cheats, %", more_is_better=True),
    "loss": _Panel(DecisionRow, "Sales lost, %"),
    "hires_best": _Panel(DecisionRow, "Best vendor is hired, %", more_is_better=True),
    "gamed": _Panel(DecisionRow, "Play that is a trick, %"),
}
_DASHES = ("-", "--", ":", "-.")  # for the values of a second key
_BESIDE = 1.3  # points between the bars of two lines


def curves(record: Record, canvas: Canvas) -> None:
    """A line for each design, and for each value of a second key if it has few."""
    main = main_panel(record)
    if has_losses(record):
        names = canvas.chosen(["max_profit", "power", "loss"], main, ["hires_best", "gamed", "profit"])
    else:
        names = canvas.chosen(["max_profit", "power"], main, ["profit"])
    keys = _keys_shown(record.varied)
    panels = canvas.panels(1.6 + 1.8 * len(names), len(names), sharex=True)[:, 0]
    drawn: dict[str, None] = {}
    for axes, name in zip(panels, names, strict=True):
        drawn |= dict.fromkeys(_draw_panel(axes, record, name, keys))
    _label_values(panels[-1], keys[0], record.varied[keys[0]])
    canvas.title(*_title(record, keys))
    _add_legend(canvas, record, list(drawn), keys[1:])


def heat_map(record: Record, canvas: Canvas) -> None:
    """Each design's best trick and power, over the first two keys."""
    (across, columns), (down, rows) = list(record.varied.items())[:2]
    designs = designs_in(record)
    count = 2 * len(designs)
    panel_height = 0.9 + 0.36 * min(max(len(rows), 3), 11)
    grid = canvas.panels(1.6 + count * panel_height, count).reshape(2, -1)
    for panels, name, colours in zip(grid, ("max_profit", "power"), ("Purples", "Greens"), strict=True):
        found = _worst(record, name, [across, down])
        for axes, design in zip(panels, designs, strict=True):
            cells = [
                [found.get((design, str(column), str(row)), MISSING) for column in columns] for row in rows
            ]
            image = draw_matrix(axes, cells, rows, columns, colours)
            axes.invert_yaxis()
            axes.set(xlabel=key_words(across), ylabel=key_words(down, 16))
            canvas.name(axes, design)
        add_scale(canvas, image, panels, _PANELS[name].meaning)
    canvas.title(*_title(record, [across, down]))


def _keys_shown(varied: dict[str, list[Any]]) -> list[str]:
    """The key along the axis, and then any whose values get lines of their own."""
    keys = list(varied)[:2]
    have_few = [key for key in keys if len(varied[key]) <= len(_DASHES)]
    if keys[0] in have_few and not _are_numbers(varied[keys[0]]) and _are_numbers(varied[keys[-1]]):
        keys.reverse()
    return [keys[0], *(key for key in keys[1:] if key in have_few)]


def _draw_panel(axes: Axes, record: Record, name: str, keys: Sequence[str]) -> list[str]:
    """Gives the designs that it drew, with drawing lots where that is a yardstick."""
    values = record.varied[keys[0]]
    is_numeric = _are_numbers(values)
    values = sorted(values) if is_numeric else values
    places = values if is_numeric else list(range(len(values)))
    cells = _worst(record, name, keys)
    designs = designs_in(record) + [DRAWING_LOTS] * (name in ("loss", "hires_best"))
    looks = design_looks([*designs, DRAWING_LOTS])
    variants = list(product(*(record.varied[key] for key in keys[1:])))
    lines = list(product(designs, zip(variants, _DASHES, strict=False)))
    for place, (design, (variant, dashes)) in enumerate(lines):
        found = [cells.get((design, *map(str, (value, *variant))), MISSING) for value in values]
        middle, low, high = 100 * np.array(found, dtype=float).T
        words = ", ".join([design, *map(_value_words, keys[1:], variant)])
        look: Look = looks[design] | {"linestyle": dashes if is_numeric else "", "fillstyle": _fill(dashes)}
        shift = _BESIDE * (place - (len(lines) - 1) / 2)
        _draw_line(axes, places, (middle, low, high), shift, look | {"label": label(words, 96)})
    if name == "power":
        by_lot = [100 / len(record.scenario["agents"])] * len(places)
        axes.plot(places, by_lot, label=DRAWING_LOTS, **looks[DRAWING_LOTS])
        designs.append(DRAWING_LOTS)
    else:
        axes.update_datalim([(places[0], 0)])
    if name in ("profit", "max_profit"):
        axes.axhline(0, color=GREY, linewidth=0.8, zorder=0)  # what honest play gains
    axes.autoscale_view()
    axes.set_ylabel(label(_PANELS[name].meaning, 22))
    return designs


def _draw_line(axes: Axes, places: list[Any], figures: tuple[Floats, ...], shift: float, look: Look) -> None:
    """With its intervals. It is shifted by some points, so that those do not hide another line's."""
    middle, low, high = figures
    shifted = offset_copy(axes.transData, axes.get_figure(root=True), x=shift, units="points")
    axes.plot(places, middle, transform=shifted, **look)
    bars = [[(place, bottom), (place, top)] for place, bottom, top in zip(places, low, high, strict=True)]
    intervals = LineCollection(bars, colors=look["color"], linewidths=0.8, transform=shifted)
    axes.add_collection(intervals, autolim=False)
    axes.update_datalim([*zip(places, middle, strict=True), *(end for bar in bars for end in bar)])


def _value_words(key: str, value: object) -> str:
    """For a legend, which does not otherwise name the key."""
    return label_of(key).values.get(str(value), f"{key.rpartition('.')[2]} = {value}")


def _fill(dashes: str) -> str:
    """Markers repeat the distinction, for a key whose values are not joined by lines."""
    return ("full", "none", "left", "bottom")[_DASHES.index(dashes)]


def _label_values(axes: Axes, key: str, values: list[Any]) -> None:
    """Label the axis of the swept key. Values that span powers of ten get a logarithmic one."""
    axes.set_xlabel(key_words(key))
    if not _are_numbers(values):
        names = [label(label_of(key).values.get(str(value), value)) for value in values]
        slant: dict[str, Any] = {"rotation": 20, "ha": "right"} if sum(map(len, names)) > 24 else {}
        axes.set_xticks(range(len(values)), names, **slant)
        axes.set_xlim(-0.5, len(values) - 0.5)
        return
    axes.xaxis.set_major_locator(few_round_ticks())  # more could run together
    values = sorted(values)
    crowd_at_start = len(values) > 2 and values[len(values) // 2] <= values[-1] / 4
    if 0 < 16 * values[0] <= values[-1] and crowd_at_start:
        axes.set_xscale("log")
        if len(values) < 8:
            axes.set_xticks(values, [f"{value:,g}" for value in values])
            axes.minorticks_off()


def _add_legend(canvas: Canvas, record: Record, designs: list[str], second_keys: Sequence[str]) -> None:
    """Colours and dashes are each named once, which is shorter than naming every line."""
    looks = design_looks(designs)
    entries = {design: looks[design] for design in designs}
    for key in second_keys:
        # One design needs no entry of its own, and lends its look to the values.
        is_alone = len(designs) == 1
        base = entries.pop(designs[0]) if is_alone else {"color": "black", "marker": "p", "markersize": 4}
        for value, dashes in zip(record.varied[key], _DASHES, strict=False):
            name = f"{designs[0]}, " * is_alone + _value_words(key, value)
            entries[name] = base | {"linestyle": dashes, "fillstyle": _fill(dashes), "linewidth": 0.8}
    canvas.legend([Line2D([], [], **look) for look in entries.values()], list(entries))


def _worst(record: Record, name: str, keys: Sequence[str]) -> dict[tuple[str, ...], Cell]:
    """By design and the keys' values: the worst figure over all other keys."""
    panel = _PANELS[name]
    if panel.table is None:
        figures = gains_on_honest_rivals(record)
    else:
        figures = {place_of(row): getattr(row, name) for row in record.rows(panel.table)}
    shown = [0, *(1 + list(record.varied).index(key) for key in keys)]  # the parts of a place
    worst_last = sorted(figures, key=lambda place: figures[place].value, reverse=panel.more_is_better)
    return {tuple(place[part] for part in shown): figures[place] for place in worst_last}


def _title(record: Record, shown: Sequence[str]) -> tuple[str, str]:
    rest = ", ".join(key_words(key) for key in record.varied if key not in shown)
    words = f"The worst case over: {rest}" if rest else "How each design fares"
    return words, ", with 95% intervals"


def _are_numbers(values: Sequence[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


PLOTS = (
    Plot(
        "heat-map",
        "The best trick, and how often the best vendor wins if none cheats, over two settings",
        heat_map,
        suits=lambda record: len(record.varied) > 1,
        can_be_one_panel=False,
    ),
    Plot("sweep", "How each design fares as the setting changes", curves),
)
