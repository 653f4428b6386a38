"""A league's ranking, its head-to-head matrix and its learning curves, with a panel for each design."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ictourney.model.strategies.strategy import NATURAL
from ictourney.play.picture import Layout, Run, draw_run
from ictourney.report.job import Plot
from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.colours import GREY, OTHER_COLOURS, colour, design_looks
from ictourney.report.plots.matrix import WIN_OR_LOSE, add_scale, draw_matrix
from ictourney.report.plots.style import label
from ictourney.stats.estimates import Figure
from ictourney.support.errors import clipped
from ictourney.tournaments.league.tables import (
    LeaderRow,
    LearningRow,
    MatchRow,
    Names,
    OpponentRow,
    StandingRow,
    designs_in,
)
from ictourney.tournaments.record import Record

_BY_LOT = "even chances"
_HONEST = "natural (honest play)"
_DASHES = ("-", "--", ":", "-.")
_LONGEST_NAME = 24
_MOST_SHOWN = 16  # in a plot that has no room for every name of a class


def _strategies(record: Record) -> list[str]:
    return list(dict.fromkeys(row.strategy for row in record.rows(MatchRow)))


def _shown(record: Record) -> tuple[list[str], str]:
    """All the strategies if they are few, or else the best. The words for the title say which."""
    names = _strategies(record)
    if len(names) <= _MOST_SHOWN:
        return names, ""
    wins = dict.fromkeys(names, 0.0)
    for row in record.rows(StandingRow):
        wins[row.strategy] += row.win_rate.value
    return sorted(names, key=lambda name: -wins[name])[:_MOST_SHOWN], f", for the best {_MOST_SHOWN}"


def _labels(record: Record, strategies: Sequence[str]) -> list[str]:
    shown = Names.of(record)
    return [clipped(shown[strategy], _LONGEST_NAME) for strategy in strategies]


def _ranked_name(record: Record, row: StandingRow, shown: Names) -> str:
    """Ranks under one design would contradict a leaderboard's, which are among the entries alone."""
    if not record.has(LeaderRow):
        return f"{row.rank}. {row.strategy}"
    is_opponent = bool(record.rows(OpponentRow, strategy=row.strategy))
    return f"({row.strategy})" if is_opponent else shown[row.strategy]


def _panels(record: Record, canvas: Canvas, height: float) -> Iterator[tuple[str, Axes]]:
    designs = canvas.chosen(designs_in(record))
    for design, axes in zip(
        designs, canvas.panels(0.9 + height * len(designs), len(designs))[:, 0], strict=True
    ):
        canvas.name(axes, design)
        yield design, axes


def ranking(record: Record, canvas: Canvas) -> None:
    looks = design_looks(designs_in(record))
    shown = Names.of(record)
    for design, axes in _panels(record, canvas, 0.8 + 0.24 * len(_strategies(record))):
        rows = record.rows(StandingRow, design=design)
        names = [_ranked_name(record, row, shown) for row in rows]
        _draw_ranks(axes, rows, names, looks[design]["color"], design)
        by_lot = _mark_to_beat(axes, 1 / len(record.scenario["agents"]), _BY_LOT)
    canvas.title("Who wins most", ", with 95% intervals")
    canvas.legend([by_lot], [_BY_LOT])


def leaderboard(record: Record, canvas: Canvas) -> None:
    """The best entries, by their means over the designs."""
    entries = record.rows(LeaderRow)
    rows = entries[:_MOST_SHOWN]
    axes = canvas.axes(1.6 + 0.22 * len(rows))
    shown = Names.of(record)
    names = [f"{row.rank}. {shown[row.entry]}" for row in rows]
    _draw_ranks(axes, rows, names, colour(0), "entries")
    which = "" if rows == entries else f": the top {len(rows)}"
    canvas.title(f"Who wins most{which}", ", with 95% intervals")
    (honest,) = record.rows(OpponentRow, strategy=NATURAL)
    canvas.legend([_mark_to_beat(axes, honest.win_rate.value, _HONEST)], [_HONEST])


def _mark_to_beat(axes: Axes, win_rate: float, name: str) -> Line2D:
    return axes.axvline(100 * win_rate, color=GREY, linewidth=0.8, linestyle=":", label=name)


def _draw_ranks(
    axes: Axes, rows: Sequence[StandingRow | LeaderRow], names: list[str], tint: str, what: str
) -> None:
    wins, low, high = 100 * np.array([row.win_rate for row in rows]).T
    places = range(len(rows))
    axes.hlines(places, low, high, tint)
    axes.plot(wins, places, "o", color=tint, markersize=5, label=label(what))
    axes.set_yticks(places, [label(clipped(name, _LONGEST_NAME), 99) for name in names])
    axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel="Contests won, %")


def head_to_head(record: Record, canvas: Canvas) -> None:
    names, which = _shown(record)
    labels = _labels(record, names)
    panels = []
    for design, axes in _panels(record, canvas, 1.6 + 0.36 * len(names)):
        figures = {(row.strategy, row.opponent): row.win_rate for row in record.rows(MatchRow, design=design)}
        cells = [[figures[name, opponent] for opponent in names] for name in names]
        image = draw_matrix(axes, cells, labels, labels, WIN_OR_LOSE)
        axes.set_xlabel("Opponent")
        panels.append(axes)
    add_scale(canvas, image, panels, "Win rate of the row's strategy, %")
    canvas.title(f"Each strategy against each{which}")


def learning(record: Record, canvas: Canvas) -> None:
    """For each design, the win rates and the sales side by side."""
    designs = designs_in(record)
    names, which = _shown(record)
    labels = _labels(record, names)
    grid = canvas.panels(1.2 + 1.9 * len(designs), len(designs), 2, sharey="col")
    for design, (of_wins, of_sales) in zip(designs, grid, strict=True):
        handles = []
        for place, name in enumerate(names):
            rows = record.rows(LearningRow, design=design, strategy=name)
            _draw_contests(of_wins, [row.win_rate for row in rows], place, labels[place])
            handles += _draw_contests(of_sales, [row.sales for row in rows], place, labels[place])
        for axes, meaning in ((of_wins, "Win rate, %"), (of_sales, "Sales, % of honest play's")):
            axes.set(xlabel="Contest", ylabel=label(meaning, 16), title=label(design))
    canvas.title(f"Contest by contest{which}", ", with 95% intervals")
    canvas.legend(handles, labels, 3)


def _draw_contests(axes: Axes, figures: Sequence[Figure], place: int, name: str) -> list[Line2D]:
    value, low, high = 100 * np.array(figures).T
    contests = range(1, len(figures) + 1)
    dashes = _DASHES[place // len(OTHER_COLOURS) % len(_DASHES)]  # these change when the colours run out
    axes.fill_between(contests, low, high, color=colour(place), alpha=0.12, linewidth=0)
    return axes.plot(contests, value, color=colour(place), linestyle=dashes, linewidth=0.9, label=label(name))


def has_examples(record: Record) -> bool:
    return bool(record.drawing and record.drawing["runs"])


def example(record: Record, canvas: Canvas, entry: str, name: str) -> None:
    """What `Game.plot` draws of the entry's game against natural."""
    assert record.drawing is not None
    stored = record.drawing["runs"][entry]
    rivals = [agent["name"] for agent in record.scenario["agents"][1:]]
    names = [name, "natural"] if len(rivals) == 1 else [name, *(f"natural {rival}" for rival in rivals)]
    draw_run(canvas, Layout(**record.drawing["layouts"][stored["layout"]]), Run(**stored["run"]), names)


def winner(record: Record, canvas: Canvas) -> None:
    entry = record.rows(LeaderRow)[0].entry
    example(record, canvas, entry, Names.of(record)[entry])


PLOTS = (
    Plot("ranking", "How often each strategy wins under each design", ranking),
    Plot("head-to-head", "Each strategy against each", head_to_head),
    Plot(
        "learning",
        "Contests won and sales, contest by contest",
        learning,
        suits=lambda record: record.has(LearningRow),
    ),
    Plot("leaderboard", "How often each entry wins", leaderboard, suits=lambda record: record.has(LeaderRow)),
    Plot(
        "winner", "The seeds of the leading entry and of natural, and whom each reached", winner, has_examples
    ),
)
