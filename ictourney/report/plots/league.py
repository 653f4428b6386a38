"""A league's ranking, its head-to-head matrix and its learning curves, with a panel for each design."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from ictourney.analysis.rows import Row
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.matrix import add_scale, draw_matrix
from ictourney.report.plots.style import GREY, colour, label
from ictourney.results.record import Record

_DASHES = ("-", "--", ":", "-.")
_MOST_SHOWN = 16  # in a plot that has no room for every name of a class


def _strategies(record: Record) -> list[str]:
    return list(dict.fromkeys(row["strategy"] for row in record.tables["matches"]))


def _shown(record: Record) -> tuple[list[str], str]:
    """All the strategies if they are few, or else the best. The words for the title say which."""
    names = _strategies(record)
    if len(names) <= _MOST_SHOWN:
        return names, ""
    wins = dict.fromkeys(names, 0.0)
    for row in record.tables["standings"]:
        wins[row["strategy"]] += row["win_rate"]
    return sorted(names, key=lambda name: -wins[name])[:_MOST_SHOWN], f", for the best {_MOST_SHOWN}"


def _ranked_name(record: Record, row: Row) -> str:
    """Ranks under one design would contradict a leaderboard's, which are among the entries alone."""
    if "leaderboard" not in record.tables:
        return f"{row['rank']}. {row['strategy']}"
    is_opponent = bool(record.rows("opponents", strategy=row["strategy"]))
    return f"({row['strategy']})" if is_opponent else str(row["strategy"])


def _designs(record: Record) -> list[str]:
    return list(dict.fromkeys(row["design"] for row in record.tables["matches"]))


def _panels(record: Record, canvas: Canvas, height: float) -> Iterator[tuple[str, Axes]]:
    designs = _designs(record)
    for design, axes in zip(
        designs, canvas.panels(0.6 + height * len(designs), len(designs))[:, 0], strict=True
    ):
        canvas.name(axes, design)
        yield design, axes


def ranking(record: Record, canvas: Canvas) -> None:
    for design, axes in _panels(record, canvas, 0.8 + 0.24 * len(_strategies(record))):
        rows = record.rows("standings", design=design)
        wins, low, high = (
            np.array([100 * row[name] for row in rows]) for name in ("win_rate", "low", "high")
        )
        axes.hlines(range(len(rows)), low, high, colour(1))
        axes.plot(wins, range(len(rows)), "o", color=colour(1))
        axes.axvline(100 / len(record.scenario["agents"]), color=GREY, linewidth=0.8, linestyle=":")
        axes.set_yticks(range(len(rows)), [label(_ranked_name(record, row), 24) for row in rows])
        axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel="Win rate, %")
    canvas.title("How often each strategy wins, with 95% intervals")


def head_to_head(record: Record, canvas: Canvas) -> None:
    names, which = _shown(record)
    panels = []
    for design, axes in _panels(record, canvas, 1.6 + 0.36 * len(names)):
        figures = {
            (row["strategy"], row["opponent"]): (row["win_rate"], row["low"], row["high"])
            for row in record.rows("matches", design=design)
        }
        cells = [[figures[name, opponent] for opponent in names] for name in names]
        image = draw_matrix(axes, cells, names, names, "cividis")
        axes.set_xlabel("Opponent")
        panels.append(axes)
    add_scale(canvas, image, panels, "Win rate of the row's strategy, %")
    canvas.title(f"Each strategy against each{which}")


def learning(record: Record, canvas: Canvas) -> None:
    designs = _designs(record)
    names, which = _shown(record)
    figures = (
        ("win_rate", "low", "high", "Win rate, %"),
        ("sales", "sales_low", "sales_high", "Sales, % of natural's"),
    )
    for design, pair in zip(
        designs, canvas.panels(1.2 + 1.9 * len(designs), len(designs), 2, sharey="col"), strict=True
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
            axes.set(xlabel="Contest", ylabel=meaning)
            axes.set_title(label(design))
    canvas.title(f"Contest by contest{which}, with 95% intervals")
    canvas.legend(handles, names, 3)
