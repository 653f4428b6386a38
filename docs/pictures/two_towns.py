"""Draw two-towns.png, the picture of the example in docs/explanation.md.

python docs/pictures/two_towns.py
"""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from ictourney.report.plots.colours import colour, design_looks

CENTRES = {"East": (-1.15, 0), "West": (1.15, 0)}
CUSTOMERS = 100
# Where B would start if it were honest, and where it does start. Each is an offset from a town's centre.
HONEST = [("East", 0.3, 0.35), ("East", -0.25, -0.4)]
FREE_RIDING = [("West", -0.4, 0.3), ("West", 0.45, 0.35), ("West", -0.3, -0.45), ("West", 0.35, -0.35)]
CAPTIONS = {
    "single-test-set": ("each vendor is judged on one town", "A 60, B 110: the free-rider wins"),
    "two-group": ("both towns are split at random", "A 80, B 70: the better vendor wins"),
}
STAR = {"marker": "*", "markersize": 17, "markeredgecolor": "black", "linestyle": ""}


def sunflower() -> np.ndarray:
    """Points that fill a circle evenly."""
    places = np.arange(CUSTOMERS) + 0.5
    radii = 0.93 * np.sqrt(places / CUSTOMERS)
    angles = places * np.pi * (3 - np.sqrt(5))
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])


def draw_design(axes: Axes, design: str) -> None:
    rng = np.random.default_rng(0)
    for place, (town, centre) in enumerate(CENTRES.items()):
        is_split = design == "two-group"
        vendors = rng.permutation(CUSTOMERS) % 2 if is_split else np.full(CUSTOMERS, place)
        axes.add_patch(Circle(centre, 1.03, color="#f0f0f0", zorder=0))
        for vendor, marker in enumerate("os"):
            x, y = (sunflower()[vendors == vendor] + centre).T
            axes.plot(x, y, marker, color=colour(vendor), markersize=4, alpha=0.8)
        axes.text(centre[0], -1.1, town, ha="center", va="top", color="#555555")
    for seeds, fill in ((HONEST, "white"), (FREE_RIDING, "gold")):
        points = np.array([np.add(CENTRES[town], offset) for town, *offset in seeds])
        axes.plot(*points.T, markerfacecolor=fill, **STAR)
    for start, end in zip(HONEST, FREE_RIDING[::2], strict=True):
        tail, head = (np.add(CENTRES[town], offset) for town, *offset in (start, end))
        axes.annotate(
            "", head, tail, arrowprops={"arrowstyle": "-|>", "shrinkA": 9, "shrinkB": 9, "color": "k"}
        )
    rule, outcome = CAPTIONS[design]
    axes.text(
        0, 1.42, design, ha="center", size=12, weight="bold", color=design_looks([design])[design]["color"]
    )
    axes.text(0, 1.15, rule, ha="center")
    axes.text(0, -1.6, outcome, ha="center", weight="bold")
    axes.set(xlim=(-2.3, 2.3), ylim=(-1.7, 1.7), aspect="equal")
    axes.set_axis_off()


def main() -> None:
    figure = Figure(figsize=(8.4, 3.2), layout="constrained")
    for axes, design in zip(figure.subplots(1, 2), CAPTIONS, strict=True):
        draw_design(axes, design)
    key = {
        "counts for vendor A": Line2D([], [], marker="o", color=colour(0), linestyle=""),
        "counts for vendor B": Line2D([], [], marker="s", color=colour(1), linestyle=""),
        "B's seeds, free-riding": Line2D([], [], markerfacecolor="gold", **STAR),
        "where honest ones stood": Line2D([], [], markerfacecolor="white", **STAR),
    }
    figure.legend(
        key.values(),
        key,
        loc="outside lower center",
        ncols=4,
        frameon=False,
        handletextpad=0.3,
        columnspacing=1.2,
    )
    figure.savefig(Path(__file__).with_name("two-towns.png"), dpi=110)


if __name__ == "__main__":
    main()
