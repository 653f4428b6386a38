"""Mesa's Solara page. Solara imports this module once the study is set."""

from typing import Any

import numpy as np
import solara
from mesa.visualization import SolaraViz
from mesa.visualization.utils import update_counter
from scipy.stats import binomtest

from ictourney.app.model import PACES, LiveModel
from ictourney.report.escaping import printable
from ictourney.report.plots.network import draw_edges
from ictourney.report.plots.style import colour, label, legend, new_figure
from ictourney.runtime.arrays import Floats

_STUDY = LiveModel.study
_AGENTS = [agent.name for agent in _STUDY.scenario.agents]


def _controls() -> dict[str, dict[str, Any]]:
    def select(title: str, values: list[str]) -> dict[str, Any]:
        return {"type": "Select", "label": title, "value": values[0], "values": values}

    return {
        "gamma": {
            "type": "SliderFloat",
            "label": "gamma",
            "value": dict(_STUDY.scenario.market)["gamma"],
            "min": 0.0,
            "max": 1.0,
            "step": 0.05,
        },
        "design": select("design", [design.name for design in _STUDY.designs]),
        **{
            f"strategy_{agent}": select(
                f"strategy of {name}", [plugin.name for plugin in _STUDY.players[agent]]
            )
            for agent, name in enumerate(_AGENTS)
        },
        "pace": select("each step plays", list(PACES)),
    }


def _network_figure(model: LiveModel) -> Any:
    figure = new_figure(6.5, 5)
    axes = figure.subplots()

    def dots(points: Floats, **style: Any) -> Any:
        return axes.scatter(points[:, 0], points[:, 1], **style)

    draw_edges(axes, model.positions, model.drawn_edges)
    owner_of = dict(zip(model.units, model.experimenter.owners, strict=True))
    shown = [model.consumers[node] for node in model.drawn]
    owners = np.array([owner_of.get(consumer, -1) for consumer in shown])
    dots(model.positions[owners < 0], s=10, color="#bbbbbb", linewidths=0)
    handles, names = [], []
    for agent, vendor in enumerate(model.vendors):
        convinced, tint = set(vendor.convinced), colour(agent)
        reached = model.positions[[consumer in convinced for consumer in shown]]
        seeds = model.positions[[consumer in vendor.seeds for consumer in shown]]
        handles += [
            dots(model.positions[owners == agent], s=14, color=tint, alpha=0.5, linewidths=0),
            dots(reached, s=60 + 40 * agent, facecolors="none", edgecolors=tint),
            dots(seeds, s=170, marker="*", color=tint, edgecolors="black", zorder=3),
        ]
        names += [f"{what} {_AGENTS[agent]}" for what in ("test set of", "convinced by", "seeds of")]
    axes.set_title(label(f"{len(shown):,} of {len(model.consumers):,} nodes"))
    legend(figure, handles, names, columns=min(len(_AGENTS), 4))
    return figure


@solara.component
def _network(model: LiveModel) -> None:
    update_counter.get()
    solara.FigureMatplotlib(_network_figure(model), format="png")


@solara.component
def _win_rates(model: LiveModel) -> None:
    update_counter.get()
    wins = np.array(model.datacollector.model_vars["wins"]).reshape(-1, len(_AGENTS))
    figure = new_figure(5.5, 3.2)
    axes = figure.subplots()
    rounds = np.arange(1, len(wins) + 1)
    lines = [
        axes.plot(rounds, own.cumsum() / rounds, color=colour(agent))[0] for agent, own in enumerate(wins.T)
    ]
    axes.set(xlabel="Rounds", ylabel="Running win rate", ylim=(-0.03, 1.03))
    legend(figure, lines, _AGENTS)
    with solara.Column():
        solara.Text(
            printable(
                f"{model.experimenter.rules.name}, gamma {model.settings.gamma:g}, {len(wins)} rounds played"
            )
        )
        for name, strategy, own in zip(_AGENTS, model.strategies, wins.T, strict=True):
            words = f"{name} plays {strategy}"
            if len(own):
                low, high = binomtest(round(own.sum()), len(own)).proportion_ci(method="wilson")
                words += (
                    f" and wins {own.mean():.0%} (95% interval for these rounds: {low:.0%} to {high:.0%})"
                )
            solara.Text(printable(words))
        solara.FigureMatplotlib(figure, format="png")
        solara.Text("Press Reset to apply the controls.")


@solara.component
def Page() -> None:
    controls = _controls()
    model = solara.use_memo(
        lambda: LiveModel(**{key: control["value"] for key, control in controls.items()}), []
    )
    SolaraViz(
        model,
        components=[_network, _win_rates],
        model_params=controls,
        name=printable(_STUDY.scenario.title) or "ictourney",
    )
