"""A league's ranking, its head-to-head matrix and its learning curves, with a panel for each design."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ictourney.report.plots.matrix import draw_matrix
from ictourney.report.plots.style import GREY, colour, label, legend, new_figure
from ictourney.results.record import Record

_DASHES = ("-", "--", ":", "-.")


def _strategies(record: Record) -> list[str]:
    return list(dict.fromkeys(row["strategy"] for row in record.tables["matches"]))


def _designs(record: Record) -> list[str]:
    return list(dict.fromkeys(row["design"] for row in record.tables["matches"]))


def _panels(record: Record, figure: Figure) -> Iterator[tuple[str, Axes]]:
    designs = _designs(record)
    for design, axes in zip(designs, figure.subplots(len(designs), squeeze=False)[:, 0], strict=True):
        axes.set_title(label(design))
        yield design, axes


def ranking(record: Record) -> Figure:
    figure = new_figure(5.5, len(_designs(record)) * (0.9 + 0.24 * len(_strategies(record))))
    for design, axes in _panels(record, figure):
        rows = record.rows("standings", design=design)
        wins, low, high = (
            np.array([100 * row[name] for row in rows]) for name in ("win_rate", "low", "high")
        )
        axes.hlines(range(len(rows)), low, high, colour(1))
        axes.plot(wins, range(len(rows)), "o", color=colour(1))
        axes.axvline(100 / len(record.scenario["agents"]), color=GREY, linewidth=0.8, linestyle=":")
        axes.set_yticks(range(len(rows)), [label(f"{row['rank']}. {row['strategy']}") for row in rows])
        axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel="Win rate, %, with its 95% interval")
    return figure


def head_to_head(record: Record) -> Figure:
    names = _strategies(record)
    figure = new_figure(
        2.6 + 0.45 * max(min(len(names), 11), 6), len(_designs(record)) * (1.4 + 0.36 * min(len(names), 20))
    )
    for design, axes in _panels(record, figure):
        cells = [
            [
                (row["win_rate"], row["low"], row["high"])
                for row in record.rows("matches", design=design, strategy=name)
            ]
            for name in names
        ]
        image = draw_matrix(axes, cells, names, names, "cividis")
        axes.set_xlabel("Opponent")
    figure.colorbar(image, ax=figure.axes, label="Win rate of the row's strategy, %")
    return figure


def learning(record: Record) -> Figure:
    designs, names = _designs(record), _strategies(record)
    figure = new_figure(6.5, 1.1 + 2.1 * len(designs))
    figures = (
        ("win_rate", "low", "high", "Win rate, %"),
        ("sales", "sales_low", "sales_high", "Sales, % of natural's"),
    )
    for design, pair in zip(
        designs, figure.subplots(len(designs), 2, squeeze=False, sharey="col"), strict=True
    ):
        for axes, (*columns, meaning) in zip(pair, figures, strict=True):
            handles = []
            for index, name in enumerate(names):
                rows = record.rows("learning", design=design, strategy=name)
                value, low, high = (
                    100 * np.array([[row[column] for column in columns] for row in rows], dtype=float).T
                )
                contests = range(1, len(rows) + 1)
                axes.fill_between(contests, low, high, color=colour(index), alpha=0.12, linewidth=0)
                handles += axes.plot(
                    contests, value, color=colour(index), linestyle=_DASHES[index // 7 % 4], linewidth=0.9
                )
            axes.set(title=label(design), xlabel="Contest", ylabel=meaning)
    figure.suptitle("Bands are 95% intervals", size=8, color=GREY)
    legend(figure, handles, names, 4)
    return figure
