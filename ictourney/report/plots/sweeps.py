"""Profit and power against one swept key, or two. Further keys are reduced to their worst case."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ictourney.report.plots.matrix import MISSING, Cell, draw_matrix
from ictourney.report.plots.style import GREY, label, legend, new_figure, series
from ictourney.results.record import Record

_FIGURES = {"max_profit": "Gain from the best trick, points", "power": "Picks the best agent, %"}


def _figures(record: Record) -> dict[str, str]:
    has_losses = record.decision_setups and all(row["loss"] is not None for row in record.tables["decision"])
    return _FIGURES | {"loss": "Sales lost, %"} if has_losses else _FIGURES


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


def _subtitle(record: Record, shown: int) -> str:
    rest = ", ".join(map(label, list(record.varied)[shown:]))
    return "With 95% intervals" + (f"; the worst case over {rest}" if rest else "")


def curves(record: Record) -> Figure:
    key, values = next(iter(record.varied.items()))
    is_numeric = all(type(value) in (int, float) for value in values)
    values = sorted(values) if is_numeric else values
    places = values if is_numeric else list(range(len(values)))
    figures, designs = _figures(record), _designs(record)
    figure = new_figure(5.5, 0.8 + 2.1 * len(figures))
    for axes, (name, meaning) in zip(figure.subplots(len(figures)), figures.items(), strict=True):
        cells, handles = _worst(record, name, [key]), []
        for index, design in enumerate(designs):
            value, low, high = (
                100 * np.array([cells.get((design, str(value)), MISSING) for value in values]).T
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
        if not is_numeric:
            axes.set_xticks(places, [label(value) for value in values], rotation=20, ha="right")
        elif (
            values[0] > 0
            and values[-1] >= 50 * values[0]
            and len(values) > 2
            and values[len(values) // 2] < values[-1] / 4
        ):
            axes.set_xscale("log")
        axes.set(xlabel=label(key), title=meaning)
    figure.suptitle(_subtitle(record, 1), size=8, color=GREY)
    legend(figure, handles, designs)
    return figure


def heat_map(record: Record) -> Figure:
    (across, columns), (down, rows) = list(record.varied.items())[:2]
    designs = _designs(record)
    width, height = (min(len(values), 11) for values in (columns, rows))
    figure = new_figure(1.5 + len(designs) * max(2.8, 0.42 * width), 2 * (1.2 + 0.36 * max(height, 4)))
    grid = figure.subplots(2, len(designs), squeeze=False)
    for panels, (name, meaning), colours in zip(grid, _FIGURES.items(), ("Oranges", "cividis"), strict=True):
        found = _worst(record, name, [across, down])
        for axes, design in zip(panels, designs, strict=True):
            cells = [
                [found.get((design, str(column), str(row)), MISSING) for column in columns] for row in rows
            ]
            image = draw_matrix(axes, cells, rows, columns, colours)
            axes.invert_yaxis()
            axes.set(title=label(design), xlabel=label(across), ylabel=label(down))
        figure.colorbar(image, ax=list(panels), label=meaning)
    figure.suptitle(_subtitle(record, 2), size=8, color=GREY)
    return figure
