"""Test an experiment's design against agents who want to win it."""

import importlib
import pkgutil
from typing import TYPE_CHECKING

__version__ = "0.4.0"

# Started in a checkout, Python finds this folder first. The installed one holds strategies and scenarios.
__path__ = pkgutil.extend_path(__path__, __name__)

if TYPE_CHECKING:
    from ictourney.field.assign.api import assign as assign
    from ictourney.field.assign.assignment import Assignment as Assignment
    from ictourney.field.score.api import score as score
    from ictourney.field.score.scorecard import Scorecard as Scorecard
    from ictourney.model.designs.base import Design as Design
    from ictourney.model.designs.base import Outcomes as Outcomes
    from ictourney.model.designs.base import Trial as Trial
    from ictourney.model.engines.mesa.consumer import Consumer as Consumer
    from ictourney.model.markets.choices import Action as Action
    from ictourney.model.markets.choices import Forecast as Forecast
    from ictourney.model.scenario.load import load_scenario as load_scenario
    from ictourney.model.scenario.schema import Scenario as Scenario
    from ictourney.model.strategies.strategy import Feedback as Feedback
    from ictourney.model.strategies.strategy import Strategy as Strategy
    from ictourney.model.strategies.view import Prospect as Prospect
    from ictourney.model.strategies.view import View as View
    from ictourney.networks.cascades.spread import best_seeds as best_seeds
    from ictourney.networks.cascades.spread import spread as spread
    from ictourney.networks.network import Network as Network
    from ictourney.networks.read import read_network as read_network
    from ictourney.support.errors import InputError as InputError
    from ictourney.support.errors import WorkerError as WorkerError
    from ictourney.tournaments.appraise.api import appraise as appraise
    from ictourney.tournaments.compare.api import audit as audit
    from ictourney.tournaments.compare.api import compare as compare
    from ictourney.tournaments.compare.api import run as run
    from ictourney.tournaments.league.api import league as league
    from ictourney.tournaments.plan.api import Sizing as Sizing
    from ictourney.tournaments.plan.api import plan as plan
    from ictourney.tournaments.result import Result as Result
    from ictourney.tournaments.result import load_result as load_result
    from ictourney.tournaments.sweep.api import sweep as sweep

# Loaded on first use, so that `ictourney --help` does not wait for numpy.
_HOMES = {
    "Action": "model.markets.choices",
    "Assignment": "field.assign.assignment",
    "Consumer": "model.engines.mesa.consumer",
    "Design": "model.designs.base",
    "Feedback": "model.strategies.strategy",
    "Forecast": "model.markets.choices",
    "InputError": "support.errors",
    "Network": "networks.network",
    "Outcomes": "model.designs.base",
    "Prospect": "model.strategies.view",
    "Result": "tournaments.result",
    "Scenario": "model.scenario.schema",
    "Scorecard": "field.score.scorecard",
    "Sizing": "tournaments.plan.api",
    "Strategy": "model.strategies.strategy",
    "Trial": "model.designs.base",
    "View": "model.strategies.view",
    "WorkerError": "support.errors",
    "appraise": "tournaments.appraise.api",
    "assign": "field.assign.api",
    "audit": "tournaments.compare.api",
    "best_seeds": "networks.cascades.spread",
    "compare": "tournaments.compare.api",
    "league": "tournaments.league.api",
    "load_result": "tournaments.result",
    "load_scenario": "model.scenario.load",
    "plan": "tournaments.plan.api",
    "read_network": "networks.read",
    "run": "tournaments.compare.api",
    "score": "field.score.api",
    "spread": "networks.cascades.spread",
    "sweep": "tournaments.sweep.api",
}

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name in ("theory", "strategies"):
            return importlib.import_module(f"{__name__}.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return [*_HOMES, "__version__", "strategies", "theory"]
