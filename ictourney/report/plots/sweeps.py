"""Profit and power against one swept key, or two. Further keys are reduced to their worst case."""

from collections.abc import Sequence

import numpy as np

from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.matrix import MISSING, Cell, add_scale, draw_matrix
from ictourney.report.plots.style import GREY, key_words, label, series
from ictourney.results.record import Record

_FIGURES = {
    "max_profit": "Gain from the best trick, points",
    "power": "Picks the best vendor if none cheats, %",
}


def _figures(record: Record) -> dict[str, str]:
    has_losses = record.decision_setups and all(row["loss"] is not None for row in record.tables["decision"])
    return _FIGURES | {"loss": "Sales lost when vendors play to win, %"} if has_losses else _FIGURES


def _worst(record: Record, name: str, keys: Sequence[str]) -> dict[tuple[str, ...], Cell]:
    """By design and the keys' values: the highest loss or profit, or the lowest power."""
    table, prefix = ("decision", "") if name == "loss" else ("designs", f"{name}_")
    rows = sorted(record.tables[table], key=lambda row: row[name], reverse=name == "power")
    return {
        (row["design"], *(str(row[key]) for key in keys)): (
            row[name],
            row[f"{prefix}low"],
            row[f"{prefix}high"],
        )
        for row in rows
    }


def _designs(record: Record) -> list[str]:
    return list(dict.fromkeys(row["design"] for row in record.tables["designs"]))


def _title(record: Record, shown: int) -> str:
    rest = ", ".join(map(key_words, list(record.varied)[shown:]))
    return "How each design fares, with 95% intervals" + (f". The worst case over: {rest}" if rest else "")


def curves(record: Record, canvas: Canvas) -> None:
    key, values = next(iter(record.varied.items()))
    is_numeric = all(type(value) in (int, float) for value in values)
    values = sorted(values) if is_numeric else values
    places = values if is_numeric else list(range(len(values)))
    figures = _figures(record)
    designs = _designs(record)
    panels = canvas.panels(1.2 + 1.8 * len(figures), len(figures), sharex=True)[:, 0]
    for axes, (name, meaning) in zip(panels, figures.items(), strict=True):
        cells = _worst(record, name, [key])
        handles = []
        for index, design in enumerate(designs):
            value, low, high = (
                100 * np.array([cells.get((design, str(value)), MISSING) for value in values], dtype=float).T
            )
            style = series(index) | {"linestyle": "-" if is_numeric else ""}
            axes.vlines(places, low, high, style["color"])
            handles += axes.plot(places, value, **style)
        axes.axhline(
            100 / len(record.scenario["agents"]) if name == "power" else 0,
            color=GREY,
            linewidth=0.8,
            linestyle=":",
        )
        axes.set_ylabel(label(meaning, 22))
    if not is_numeric:
        axes.set_xticks(places, [label(value) for value in values], rotation=20, ha="right")
    elif 0 < 16 * values[0] <= values[-1] and len(values) > 2 and values[len(values) // 2] <= values[-1] / 4:
        axes.set_xscale("log")
        if len(values) < 8:
            axes.set_xticks(values, [f"{value:,g}" for value in values])
            axes.minorticks_off()
    axes.set_xlabel(key_words(key))
    canvas.title(_title(record, 1))
    canvas.legend(handles, designs)


def heat_map(record: Record, canvas: Canvas) -> None:
    (across, columns), (down, rows) = list(record.varied.items())[:2]
    designs = _designs(record)
    count = 2 * len(_designs(record))
    grid = canvas.panels(1.6 + count * (0.9 + 0.36 * min(max(len(rows), 3), 11)), count).reshape(2, -1)
    for panels, (name, meaning), colours in zip(grid, _FIGURES.items(), ("Oranges", "cividis"), strict=True):
        found = _worst(record, name, [across, down])
        for axes, design in zip(panels, designs, strict=True):
            cells = [
                [found.get((design, str(column), str(row)), MISSING) for column in columns] for row in rows
            ]
            image = draw_matrix(axes, cells, rows, columns, colours)
            axes.invert_yaxis()
            axes.set(xlabel=key_words(across), ylabel=key_words(down, 16))
            canvas.name(axes, design)
        add_scale(canvas, image, panels, meaning)
    canvas.title(_title(record, 2))
