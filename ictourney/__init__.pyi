# The public names, and where each lives. `__init__.py` loads them from this list.

from . import strategies as strategies  # type: ignore[attr-defined]  # it ships from another folder
from . import theory as theory
from .field.assign.assignment import Assignment as Assignment
from .field.score.scorecard import Scorecard as Scorecard
from .front import appraise as appraise
from .front import assign as assign
from .front import load_result as load_result
from .front import score as score
from .model.designs.base import Design as Design
from .model.designs.base import Outcomes as Outcomes
from .model.designs.base import Trial as Trial
from .model.engines.mesa.consumer import Consumer as Consumer
from .model.markets.choices import Action as Action
from .model.markets.choices import Forecast as Forecast
from .model.scenario.load import load_scenario as load_scenario
from .model.scenario.schema import Scenario as Scenario
from .model.spread import best_seeds as best_seeds
from .model.spread import spread as spread
from .model.strategies.strategy import Feedback as Feedback
from .model.strategies.strategy import Strategy as Strategy
from .model.strategies.view import Prospect as Prospect
from .model.strategies.view import View as View
from .networks.network import Network as Network
from .networks.read import read_network as read_network
from .play.game import Game as Game
from .play.trial_model import TrialModel as TrialModel
from .support.errors import InputError as InputError
from .support.errors import WorkerError as WorkerError
from .tournaments.compare.api import audit as audit
from .tournaments.compare.api import compare as compare
from .tournaments.compare.api import run as run
from .tournaments.league.api import league as league
from .tournaments.plan.api import Sizing as Sizing
from .tournaments.plan.api import plan as plan
from .tournaments.result import Result as Result
from .tournaments.sweep.api import sweep as sweep

__version__: str
