"""The win-rate matrix."""

from matplotlib.figure import Figure

from ictourney.analysis.profiles import plays_all
from ictourney.analysis.rows import Row
from ictourney.report.plots.matrix import MISSING, Cell, draw_matrix
from ictourney.report.plots.style import label, new_figure
from ictourney.results.record import Record


def win_rates(record: Record) -> Figure:
    agents = [row["agent"] for row in record.tables["agents"]]
    designs = [row["design"] for row in record.tables["designs"]]
    listed = dict.fromkeys((row["agent"], row["strategy"]) for row in record.tables["actions"])
    strategies = [[strategy for owner, strategy in listed if owner == agent] for agent in agents]
    rates = {(row["design"], row["agent"], row["profile"]): _cell(row) for row in record.tables["win_rates"]}
    is_duel = len(agents) == 2 and plays_all(list(map(len, strategies)))
    if not is_duel:
        return _against_natural(agents, designs, strategies, rates)
    across = min(len(designs), 2)
    down = -(-len(designs) // across)
    figure = new_figure(
        2 + across * max(2.6, 0.5 * min(len(strategies[1]), 11)),
        down * (1.6 + 0.42 * min(len(strategies[0]), 30)),
    )
    for place, design in enumerate(designs):
        axes = figure.add_subplot(down, across, place + 1)
        cells = [
            [rates.get((design, agents[0], f"{own},{rival}"), MISSING) for rival in strategies[1]]
            for own in strategies[0]
        ]
        image = draw_matrix(axes, cells, strategies[0], strategies[1], "cividis")
        axes.set(
            title=label(design),
            xlabel=label(f"{agents[1]} plays"),
            ylabel="" if place % across else label(f"{agents[0]} plays"),
        )
        axes.tick_params(labelleft=not place % across)
    figure.colorbar(image, ax=figure.axes, label=label(f"Win rate of {agents[0]}, %"))
    return figure


def _cell(row: Row) -> Cell:
    return row["win_rate"], row["low"], row["high"]


def _against_natural(
    agents: list[str],
    designs: list[str],
    strategies: list[list[str]],
    rates: dict[tuple[str, str, str], Cell],
) -> Figure:
    """More agents have no matrix, so show each one's strategies against natural rivals."""
    pairs = [(agent, strategy) for agent, own in zip(agents, strategies, strict=True) for strategy in own]
    cells = [
        [
            rates.get(
                (design, agent, ",".join(strategy if other == agent else "natural" for other in agents)),
                MISSING,
            )
            for design in designs
        ]
        for agent, strategy in pairs
    ]
    figure = new_figure(3.5 + 1.2 * len(designs), 1.2 + 0.35 * min(len(pairs), 33))
    image = draw_matrix(
        figure.subplots(), cells, [f"{agent}: {strategy}" for agent, strategy in pairs], designs, "cividis"
    )
    figure.colorbar(image, label="Win rate against natural rivals, %")
    return figure
