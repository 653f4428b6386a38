"""The win-rate matrix."""

from ictourney.analysis.profiles import plays_all
from ictourney.analysis.rows import Row
from ictourney.report.plots.matrix import MISSING, Cell, add_scale, draw_matrix
from ictourney.report.plots.style import Canvas, label
from ictourney.results.record import Record


def win_rates(record: Record, canvas: Canvas) -> None:
    agents = [row["agent"] for row in record.tables["agents"]]
    designs = [row["design"] for row in record.tables["designs"]]
    listed = dict.fromkeys((row["agent"], row["strategy"]) for row in record.tables["actions"])
    strategies = [[strategy for owner, strategy in listed if owner == agent] for agent in agents]
    rates = {(row["design"], row["agent"], row["profile"]): _cell(row) for row in record.tables["win_rates"]}
    if len(agents) > 2 or not plays_all(list(map(len, strategies))):
        _against_natural(canvas, agents, designs, strategies, rates)
    else:
        _both_agents(canvas, agents, designs, strategies, rates)
    canvas.title("Who wins with each choice of strategies")


def _both_agents(
    canvas: Canvas,
    agents: list[str],
    designs: list[str],
    strategies: list[list[str]],
    rates: dict[tuple[str, str, str], Cell],
) -> None:
    height = 1.4 + 0.38 * min(len(strategies[0]), 30)
    panels = canvas.panels(0.9 + len(designs) * height, len(designs))[:, 0]
    for axes, design in zip(panels, designs, strict=True):
        cells = [
            [rates.get((design, agents[0], f"{own},{rival}"), MISSING) for rival in strategies[1]]
            for own in strategies[0]
        ]
        image = draw_matrix(axes, cells, strategies[0], strategies[1], "cividis")
        axes.set(xlabel=label(f"{agents[1]} plays", 40), ylabel=label(f"{agents[0]} plays"))
        canvas.name(axes, design)
    add_scale(canvas, image, panels, f"Win rate of {agents[0]}, %")


def _cell(row: Row) -> Cell:
    return row["win_rate"], row["low"], row["high"]


def _against_natural(
    canvas: Canvas,
    agents: list[str],
    designs: list[str],
    strategies: list[list[str]],
    rates: dict[tuple[str, str, str], Cell],
) -> None:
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
    axes = canvas.axes(2 + 0.38 * min(len(pairs), 33))
    image = draw_matrix(
        axes, cells, [f"{agent}: {strategy}" for agent, strategy in pairs], designs, "cividis"
    )
    add_scale(canvas, image, [axes], "Win rate against natural rivals, %")
