"""The win-rate matrix."""

from ictourney.report.plots.canvas import Canvas
from ictourney.report.plots.matrix import MISSING, WIN_OR_LOSE, Cell, add_scale, draw_matrix
from ictourney.report.plots.style import label
from ictourney.tournaments.record import Record


class _Rates:
    def __init__(self, record: Record) -> None:
        self.agents = [row["agent"] for row in record.tables["agents"]]
        self.designs = [row["design"] for row in record.tables["designs"]]
        listed = dict.fromkeys((row["agent"], row["strategy"]) for row in record.tables["actions"])
        self.strategies = {agent: [own for owner, own in listed if owner == agent] for agent in self.agents}
        self._cells = {
            (row["design"], row["agent"], row["profile"]): (row["win_rate"], row["low"], row["high"])
            for row in record.tables["win_rates"]
        }

    def cell(self, design: str, agent: str, profile: list[str]) -> Cell:
        return self._cells.get((design, agent, ",".join(profile)), MISSING)

    def fill_a_matrix(self) -> bool:
        if len(self.agents) != 2:
            return False
        own, rivals = self.strategies.values()
        return self.cell(self.designs[0], self.agents[0], [own[-1], rivals[-1]]) is not MISSING


def win_rates(record: Record, canvas: Canvas) -> None:
    rates = _Rates(record)
    (_both_agents if rates.fill_a_matrix() else _against_natural)(rates, canvas)
    canvas.title("Who wins with each choice of strategies")


def _both_agents(rates: _Rates, canvas: Canvas) -> None:
    (first, rows), (second, columns) = rates.strategies.items()
    designs = canvas.chosen(rates.designs)
    height = 1.4 + 0.38 * min(len(rows), 30)
    panels = canvas.panels(0.9 + len(designs) * height, len(designs))[:, 0]
    for axes, design in zip(panels, designs, strict=True):
        cells = [[rates.cell(design, first, [own, rival]) for rival in columns] for own in rows]
        image = draw_matrix(axes, cells, rows, columns, WIN_OR_LOSE)
        axes.set(xlabel=label(f"{second} plays", 40), ylabel=label(f"{first} plays"))
        canvas.name(axes, design)
    add_scale(canvas, image, panels, f"Win rate of {first}, %")


def _against_natural(rates: _Rates, canvas: Canvas) -> None:
    """More agents have no matrix, so show each one's strategies against natural rivals."""
    labels = []
    cells = []
    for agent, strategies in rates.strategies.items():
        for strategy in strategies:
            profile = [strategy if other == agent else "natural" for other in rates.agents]
            labels.append(f"{agent}: {strategy}")
            cells.append([rates.cell(design, agent, profile) for design in rates.designs])
    axes = canvas.axes(2 + 0.38 * min(len(labels), 33))
    image = draw_matrix(axes, cells, labels, rates.designs, WIN_OR_LOSE)
    add_scale(canvas, image, [axes], "Win rate against honest rivals, %")
