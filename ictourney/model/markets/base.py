"""What an engine needs from a market for one setup, and how much work that setup gets.

These axes come up again and again:

- `round`: one run of the whole trial. An axis of length 1 stands for every round.
- `block`: one of several independent copies of the market. Only the paper's markets have more than one.
- `group`: a part of the units, such as a town. Once the homes are drawn, groups are renumbered so that
  group `i` is agent `i`'s home.
- `owner`: the agent that a unit is assigned to, and last the holdout. A *cell* is one group and one owner.
- `parameter`: of the distribution of outcomes. First the mean, and in the normal market then the variance.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ictourney.model.designs.base import Trial
from ictourney.model.designs.rules import Rules
from ictourney.model.markets.choices import Choices, Move
from ictourney.model.markets.exposure_model import ExposureModel
from ictourney.model.markets.exposures import Allocation
from ictourney.model.markets.files import MarketFiles
from ictourney.model.markets.poisson_draws import poisson_by_unit, poisson_quantile
from ictourney.model.scenario.schema import Scenario
from ictourney.networks.network import Network
from ictourney.stats.samples import ROUND_FOLDS, Sample
from ictourney.stats.scores import identity
from ictourney.support.arrays import Bools, Floats, Ints
from ictourney.support.memo import Memo, Once
from ictourney.support.randomness import Streams

# Worlds fall into this many folds, whose differences show the error in expected reach. Each nudges
# two folds of rounds, as `Sample.shifts` needs.
WORLD_FOLDS = ROUND_FOLDS // 2


def spillover_weights(is_own: Bools, gamma: float) -> Floats:
    """A campaign counts in full for the agent's own units, and by gamma for all others."""
    return np.where(is_own, 1.0, gamma)


class Unknowns(NamedTuple):
    """What the experimenter cannot know, as it fell in one setup of the decision or of a league."""

    values: Mapping[str, float]  # one from each range, by its dotted key within the market
    homes: Sequence[int]  # each agent's group


class Detail(NamedTuple):
    """How much work a network's setup gets."""

    most_worlds: float  # for measuring reach. `market.worlds` is a limit too
    has_small_plans: bool  # whether strategies choose on few planning worlds
    rehearsal_rounds: int  # unless a strategy asks for another number
    search_divisor: int  # a search may do the usual work divided by this
    least_effort: int  # actions that a search may always rehearse
    needs_errors: bool = True  # whether the error of measured reach must be carried into the win rates


# A scenario's own setup is shown up close, so each of its figures must be precise.
FULL = Detail(math.inf, has_small_plans=False, rehearsal_rounds=4096, search_divisor=1, least_effort=2000)
# The decision and leagues average over many setups, which also averages out the error within each.
QUICK = Detail(512, has_small_plans=True, rehearsal_rounds=512, search_divisor=40, least_effort=60)


class Panel(NamedTuple):
    """One action in a drawing."""

    agent: str
    strategies: list[str]
    move: Move
    reach: Floats


class Market(ABC):
    """The customers of one setup, what agents can do to them, and what they then buy."""

    # What is true of every market of a kind.
    engines: tuple[str, ...] = ("fast",)
    agent_keys: tuple[str, ...] = ()  # which of budget and pool an agent has here
    has_groups = True  # if not, the trial's groups are only the agents' shares of a plain random split
    setups_differ = False  # whether a setup draws anything that a result depends on

    trial: Trial  # what a design is told
    exposure_model: ExposureModel  # what campaigns do to the units

    # What is really so. Rates are for the whole trial, and not for one period.
    gamma: float
    length: float = 1.0  # in periods
    base_rate: float = 0.0
    baselines: Floats | None = None  # [unit], if their base rates differ
    network: Network | None = None
    waves: int | str = "expected"
    rivalry: str = "none"
    blocks: int = 1
    customers: float  # the units that a contract would serve, in each block

    batch_rounds: int  # how many rounds to simulate at once: a multiple of the 64 folds
    size_key = "units"  # the setting that stands for the size of a trial
    notes: Sequence[str] = ()
    reading: Sequence[str] = ()  # what was read and assumed

    @abstractmethod
    def __init__(
        self,
        scenario: Scenario,
        files: MarketFiles,
        streams: Streams,
        memo: Memo,
        unknowns: Unknowns | None = None,
        detail: Detail = FULL,
    ) -> None: ...

    @classmethod
    def read(cls, scenario: Scenario, once: Once) -> MarketFiles:
        """Read the files that the scenario names, once for all of its setups."""
        return MarketFiles()

    @classmethod
    def edges(cls, scenario: Scenario, files: MarketFiles) -> float:
        """How large a setup's network will be, by which its cost is judged."""
        return 0.0

    @classmethod
    def bytes_needed(cls, scenario: Scenario, files: MarketFiles, strategies: int, engine: str) -> float:
        """A rough bound on its largest arrays."""
        return 0.0

    @property
    def cut(self) -> float | None:
        """The share of links between groups, if there is a network."""
        return None

    @property
    def fold_sizes(self) -> Ints:
        """The worlds behind each row of `performance`."""
        return np.ones(1, dtype=np.int64)

    @abstractmethod
    def allocate(self, rules: Rules, rounds: int, rng: np.random.Generator) -> Allocation:
        """Have the design assign the units for this many rounds."""

    @abstractmethod
    def choices(self, agent: int, disclosed: Allocation | None) -> Choices:
        """What the agent can do, and what it expects, given the assignment if that is `disclosed`."""

    @abstractmethod
    def performance(self, agent: int, moves: Sequence[Move]) -> Floats:
        """`[fold, move]`: independent measurements, or a single row if it is exact.

        As in the paper, it is the mean purchases of a unit over the trial, summed over the groups. Where
        there are groups, that is the number of agents times the mean over all units. `sales` undoes this.
        """

    def performance_together(self, profile: Sequence[Move]) -> Floats:
        """`[agent]`: the mean `performance` of each of these moves, while the others run too."""
        alone = [self.performance(agent, [move])[:, 0] for agent, move in enumerate(profile)]
        return Sample(np.column_stack(alone), self.fold_sizes).mean

    @abstractmethod
    def sales(self, performance: Floats) -> Floats:
        """The purchases that an action of this performance adds in a period, with every unit its own."""

    @abstractmethod
    def enlarged(self, data: float) -> Trial:
        """The trial that gives this many times the data."""

    def reach(self, agent: int, moves: Sequence[Move]) -> Floats:
        """`[move, unit]`: the chance that one cascade reaches each unit that is told apart."""
        return np.empty((len(moves), 0))

    def reach_together(self, profile: Sequence[Move]) -> Floats:
        """`[agent, unit]`: the same for each of these moves, while the others run too."""
        return np.concatenate([self.reach(agent, [move]) for agent, move in enumerate(profile)])

    def reach_in_folds(self, agent: int, move: Move) -> Sample:
        """`[unit]`: the same for one move, with the folds from which its error follows."""
        return Sample(np.empty((len(self.fold_sizes), 0)), self.fold_sizes)

    def one_run(self, profile: Sequence[Move], world: int) -> Bools:
        """`[agent, node]`: whom each campaign reaches when all run together, in the world of this number."""
        return np.empty((len(profile), 0), dtype=bool)

    def drawing(self, panels: Sequence[Panel], rng: np.random.Generator) -> dict[str, Any] | None:
        """What a result keeps, so that the market can be drawn without its files."""
        return None

    def is_estimated_by(self, rules: Rules) -> bool:
        """Whether the design's score is an unbiased estimate of performance here."""
        if self.rivalry != "none":  # a campaign then reaches less than it would alone, by its rivals' choice
            return False
        design = rules.built_in
        return design is not None and rules.transform is identity and design.is_unbiased(self.has_groups)

    def lasting_noise(self, rules: Rules) -> Iterator[str]:
        """The luck that a larger `size_key` does not average out."""
        yield from ()

    def rehearsal_rounds(self, wanted: int | None) -> int:
        """The rounds that a rehearsal gets, if a strategy `wanted` that many."""
        return min(wanted or self.batch_rounds, 4 * self.batch_rounds)

    def effort(self, agent: int) -> int:
        """How many actions it is cheap to rehearse for 512 rounds."""
        return 2000

    def require_playable(self, rules: Rules, where: str) -> None:
        rules.require_playable(self.trial, where)

    def cell_totals(self, parameters: Floats, luck: Floats, is_rough: bool = False) -> Floats:
        """Draw each cell's total from a standard normal `luck`, which profiles and designs share."""
        return poisson_quantile(parameters[..., 0], luck, is_rough)

    def unit_luck(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        """The random numbers that `unit_outcomes` takes."""
        return rng.random(shape)

    def unit_outcomes(self, parameters: Floats, luck: Floats) -> Floats:
        """Like `cell_totals`, for single units and their `unit_luck`."""
        return poisson_by_unit(parameters[..., 0], luck)
